package server

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/support/parallel"
)

// A stream holds up to queuedRecords small ones that wait, and a batch for each worker. A batch ends
// with batchRecords, or once it has the bytes of a small record.
const (
	queuedRecords = 128
	batchRecords  = 32
)

// shortestWait is longer than it takes to receive a record that has already arrived.
const shortestWait = 20 * time.Microsecond

// relay maps the records of one stream on several processors, and answers them in order.
//
// A worker takes the records that are waiting, and never waits for more. Their answers then share a packet,
// which spares both sides most of their system calls. Only small records overlap: a large one is admitted
// as a job, and nothing is received until it is answered. The receiver maps that itself, and also a lone record,
// which the time to wake a worker would only delay.
type relay struct {
	stream  grpc.ServerStream
	respond func(record []byte) (proto.Message, error)
	// ended takes the outcome of the stream: nil, a status, or a workerPanic.
	ended chan error

	// queue is closed when nothing more can be received. Unless the caller has just finished, receiveErr says why.
	queue      chan []byte
	receiveErr error
	// unanswered counts the records that went into the queue. When it falls to 0, caughtUp gets a signal if it has none.
	unanswered atomic.Int64
	caughtUp   chan struct{}

	taking sync.Mutex
	// lastSent gets true when the answers to the latest batch are sent, and false if the stream has ended instead.
	lastSent chan bool
}

type workerPanic struct{ error }

func relayRecords(stream grpc.ServerStream, respond func(record []byte) (proto.Message, error)) error {
	workers := parallel.Workers()
	r := &relay{
		stream: stream, respond: respond, ended: make(chan error, workers+1),
		queue: make(chan []byte, queuedRecords), caughtUp: make(chan struct{}, 1), lastSent: make(chan bool, 1),
	}
	r.lastSent <- true
	go r.receive()
	for range workers {
		go r.work()
	}
	err := <-r.ended // the end of the call releases the receiver, and that the workers
	if cause, isPanic := errors.AsType[workerPanic](err); isPanic {
		panic(cause.error) // here the server's recovery sees it
	}
	return err
}

func (r *relay) passOnPanic() {
	if cause := recover(); cause != nil {
		r.ended <- workerPanic{fmt.Errorf("%v\n%s", cause, debug.Stack())}
	}
}

func (r *relay) receive() {
	defer close(r.queue)
	defer r.passOnPanic()
	for r.receiveErr == nil {
		r.receiveErr = r.receiveNext()
	}
	if errors.Is(r.receiveErr, io.EOF) {
		r.receiveErr = nil
	}
}

func (r *relay) receiveNext() error {
	raw, began := newEncoded(nil), time.Now()
	if err := r.stream.RecvMsg(raw); err != nil {
		return err
	}
	record := raw.GetUnknown()
	isLone := r.unanswered.Load() == 0 && time.Since(began) > shortestWait
	if isLone || len(record) > smallRecord {
		return r.answerAlone(record)
	}
	r.unanswered.Add(1)
	select {
	case r.queue <- record:
		return nil
	case <-r.stream.Context().Done():
		return toStatus(r.stream.Context().Err(), nil)
	}
}

// answerAlone first waits until all earlier answers are sent, since a job must not hold memory while its caller reads none.
func (r *relay) answerAlone(record []byte) error {
	for r.unanswered.Load() > 0 {
		select {
		case <-r.caughtUp:
		case <-r.stream.Context().Done():
			return toStatus(r.stream.Context().Err(), nil)
		}
	}
	response, err := r.respond(record)
	if err == nil {
		err = r.stream.SendMsg(response)
	}
	return toStatus(err, nil)
}

func (r *relay) work() {
	defer r.passOnPanic()
	for r.answer(r.take()) {
	}
}

// batch is some records in a row, or none at the end of the stream.
type batch struct {
	records [][]byte
	// turn is the lastSent of the batch before, and sent its own.
	turn, sent chan bool
}

func (r *relay) take() batch {
	r.taking.Lock()
	defer r.taking.Unlock()
	b := batch{turn: r.lastSent, sent: make(chan bool, 1)}
	r.lastSent = b.sent
	bytes := 0
	for record := range r.queue {
		b.records, bytes = append(b.records, record), bytes+len(record)
		if len(r.queue) == 0 || len(b.records) == batchRecords || bytes > smallRecord {
			break
		}
	}
	return b
}

// answer reports whether the stream goes on.
func (r *relay) answer(b batch) (goesOn bool) {
	defer func() { b.sent <- goesOn }()
	answers, failure := r.encodedAnswers(b.records)
	if !<-b.turn {
		return false
	}
	if err := cmp.Or(r.send(answers), failure); err != nil {
		r.ended <- toStatus(err, nil)
		return false
	}
	if len(b.records) == 0 {
		r.ended <- r.receiveErr
		return false
	}
	if r.unanswered.Add(-int64(len(b.records))) == 0 {
		select {
		case r.caughtUp <- struct{}{}:
		default:
		}
	}
	return true
}

// encodedAnswers returns those up to the first failure.
func (r *relay) encodedAnswers(records [][]byte) (answers [][]byte, err error) {
	for _, record := range records {
		response, err := r.respond(record)
		if err != nil {
			return answers, err
		}
		answer, err := proto.Marshal(response)
		if err != nil {
			return answers, fmt.Errorf("encoding an answer: %w", err)
		}
		answers = append(answers, answer)
	}
	return answers, nil
}

func (r *relay) send(answers [][]byte) error {
	for _, answer := range answers {
		if err := r.stream.SendMsg(newEncoded(answer)); err != nil {
			return err
		}
	}
	return nil
}
