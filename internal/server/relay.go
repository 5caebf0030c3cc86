package server

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/kblstep/kblstep/internal/parallel"
)

// relay maps the records of one stream on several processors. Each worker receives, maps and sends a record
// itself, so a lone record passes no queue. Only small records overlap: a large one is admitted as a job,
// and nothing is received until it is answered.
type relay struct {
	stream  grpc.ServerStream
	respond func(record []byte) (proto.Message, error)
	// ended takes the outcome of the stream: nil, a status, or a workerPanic.
	ended chan error

	receiving sync.Mutex
	// lastSent gets true when the answer to the latest record is sent, and false if the stream has ended instead.
	lastSent chan bool
	isOver   bool
}

type workerPanic struct{ error }

func answerInOrder(stream grpc.ServerStream, respond func(record []byte) (proto.Message, error)) error {
	r := &relay{stream: stream, respond: respond, ended: make(chan error, parallel.Workers()), lastSent: make(chan bool, 1)}
	r.lastSent <- true
	for range parallel.Workers() {
		go r.work()
	}
	err := <-r.ended // the end of the call releases a worker that still waits for a record
	if cause, isPanic := errors.AsType[workerPanic](err); isPanic {
		panic(cause.error) // here the server's recovery sees it
	}
	return err
}

func (r *relay) work() {
	defer func() {
		if cause := recover(); cause != nil {
			r.ended <- workerPanic{fmt.Errorf("%v\n%s", cause, debug.Stack())}
		}
	}()
	for r.answerNext() {
	}
}

// answerNext reports whether the stream goes on.
func (r *relay) answerNext() (goesOn bool) {
	r.receiving.Lock()
	release := sync.OnceFunc(r.receiving.Unlock)
	defer release()
	if r.isOver {
		return false
	}
	turn, sent := r.lastSent, make(chan bool, 1)
	r.lastSent = sent
	defer func() { sent <- goesOn }()

	// A record is received undecoded, as the unknown fields of an empty message. So its memory can be
	// reserved before it is decoded, and one that cannot be decoded does not end the stream.
	var raw emptypb.Empty
	if err := r.stream.RecvMsg(&raw); err != nil {
		r.isOver = true
		if errors.Is(err, io.EOF) {
			err = nil
		}
		if <-turn {
			r.ended <- err
		}
		return false
	}
	record := raw.ProtoReflect().GetUnknown()
	awaitTurn := sync.OnceValue(func() bool { return <-turn })
	if len(record) <= smallRecord {
		release()
	} else if !awaitTurn() { // a job must not hold memory while its caller reads no answers
		return false
	}
	response, err := r.respond(record)
	if !awaitTurn() {
		return false
	}
	if err == nil {
		err = r.stream.SendMsg(response)
	}
	if err != nil {
		r.ended <- toStatus(err, nil)
	}
	return err == nil
}
