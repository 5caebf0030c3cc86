package server

import (
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/kblstep/kblstep/internal/diag"
)

// supervise ends streams that would otherwise last for ever: a mapper stream whose caller has
// stalled, and a health or reflection stream once the server drains.
//
// Nothing interrupts a blocked Recv or Send but the end of the call. So the handler runs in a
// goroutine of its own, and the supervisor ends the call by returning, which releases the handler.
func supervise(idleTimeout time.Duration, draining <-chan struct{}) grpc.StreamServerInterceptor {
	const ticksPerTimeout = 10
	return func(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
		var ticks <-chan time.Time
		var ending <-chan struct{}
		if !isMapperMethod(info.FullMethod) {
			ending = draining
		} else if idleTimeout > 0 {
			ticker := time.NewTicker(max(idleTimeout/ticksPerTimeout, time.Millisecond))
			defer ticker.Stop()
			ticks = ticker.C
		}
		watched, done := &watchedStream{ServerStream: stream}, make(chan error, 1)
		go func() { done <- handler(server, watched) }()
		for last, idleTicks := uint64(0), 0; idleTicks < ticksPerTimeout; {
			select {
			case err := <-done:
				return err
			case <-ending:
				return failure(codes.Unavailable, diag.Draining, "the server is shutting down")
			case <-ticks:
			}
			if now := watched.steps.Load(); now == last && watched.waiting.Load() > 0 {
				idleTicks++
			} else {
				last, idleTicks = now, 0
			}
		}
		return failure(codes.DeadlineExceeded, diag.Stalled, "the caller has neither sent nor read a message for "+idleTimeout.String())
	}
}

// watchedStream counts the starts and ends of its operations, and those that wait for the caller.
type watchedStream struct {
	grpc.ServerStream
	steps   atomic.Uint64
	waiting atomic.Int64
}

func (w *watchedStream) step(waiting int64) {
	w.steps.Add(1)
	w.waiting.Add(waiting)
}

func (w *watchedStream) RecvMsg(message any) error {
	w.step(1)
	defer w.step(-1)
	return w.ServerStream.RecvMsg(message)
}

func (w *watchedStream) SendMsg(message any) error {
	w.step(1)
	defer w.step(-1)
	return w.ServerStream.SendMsg(message)
}
