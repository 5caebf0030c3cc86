package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// scriptedStream has records that are their number, padded. It keeps the numbers that are sent back.
type scriptedStream struct {
	grpc.ServerStream
	ctx     context.Context
	count   int64
	padding func(number int64) int
	// pauseEvery, unless 0, is after how many records the sender waits for all answers, and a while longer.
	pauseEvery int64
	received   atomic.Int64
	answered   atomic.Int64
	disorder   atomic.Bool
}

func (s *scriptedStream) Context() context.Context { return s.ctx }

func (s *scriptedStream) RecvMsg(message any) error {
	number := s.received.Load()
	if number == s.count {
		return io.EOF
	}
	if s.pauseEvery > 0 && number%s.pauseEvery == 0 {
		for s.answered.Load() < number && s.ctx.Err() == nil {
			time.Sleep(shortestWait)
		}
		time.Sleep(time.Millisecond)
	}
	s.received.Add(1)
	message.(proto.Message).ProtoReflect().SetUnknown(append(strconv.AppendInt(nil, number, 10), make([]byte, s.padding(number))...))
	return nil
}

func (s *scriptedStream) SendMsg(message any) error {
	var answer wrapperspb.Int64Value
	encoded, err := proto.Marshal(message.(proto.Message))
	err = errors.Join(err, proto.Unmarshal(encoded, &answer))
	if answer.GetValue() != s.answered.Add(1)-1 {
		s.disorder.Store(true)
	}
	return err
}

func numberOf(record []byte) int64 {
	number, _ := strconv.ParseInt(string(bytes.TrimRight(record, "\x00")), 10, 64)
	return number
}

func TestRecordsAreAnsweredInOrderAndLargeOnesAlone(t *testing.T) {
	s := &scriptedStream{
		ctx:        t.Context(),
		count:      5000,
		pauseEvery: 1000,
		padding:    func(number int64) int { return int(number%701/700)*smallRecord + int(number%50) },
	}
	err := relayRecords(s, func(record []byte) (proto.Message, error) {
		number := numberOf(record)
		if number%97 == 0 {
			time.Sleep(time.Millisecond)
		}
		if len(record) > smallRecord && (s.answered.Load() != number || s.received.Load() != number+1) {
			return nil, errors.New("a large record has company")
		}
		if s.received.Load()-s.answered.Load() > queuedRecords+4*batchRecords+1 {
			return nil, errors.New("too many records are held")
		}
		return wrapperspb.Int64(number), nil
	})
	if err != nil || s.answered.Load() != s.count || s.disorder.Load() {
		t.Errorf("%v after %d answers; out of order: %v", err, s.answered.Load(), s.disorder.Load())
	}
}

func TestAFailureComesAfterAllEarlierAnswersAndNoLaterOne(t *testing.T) {
	s := &scriptedStream{ctx: t.Context(), count: 5000, padding: func(int64) int { return 0 }}
	err := relayRecords(s, func(record []byte) (proto.Message, error) {
		if numberOf(record) == 1234 {
			return nil, overloaded("no room")
		}
		return wrapperspb.Int64(numberOf(record)), nil
	})
	if status.Code(err) != codes.ResourceExhausted || s.answered.Load() != 1234 || s.disorder.Load() {
		t.Errorf("%v after %d answers; out of order: %v", err, s.answered.Load(), s.disorder.Load())
	}
}

func TestALoneRecordIsAnsweredInItsTurnOrEndsTheStream(t *testing.T) {
	s := &scriptedStream{ctx: t.Context(), count: 200, pauseEvery: 5, padding: func(int64) int { return 0 }}
	err := relayRecords(s, func(record []byte) (proto.Message, error) {
		if numberOf(record) == 150 {
			return nil, overloaded("no room")
		}
		return wrapperspb.Int64(numberOf(record)), nil
	})
	if status.Code(err) != codes.ResourceExhausted || s.answered.Load() != 150 || s.disorder.Load() {
		t.Errorf("%v after %d answers; out of order: %v", err, s.answered.Load(), s.disorder.Load())
	}
}
