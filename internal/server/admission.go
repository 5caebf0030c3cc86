package server

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/kblstep/kblstep/internal/diag"
)

// How the memory budget is used, in percent. Streams and jobs reserve what they expect to need. The
// collector works to keep the process below its share. Should a file need far more than its size
// suggests, jobs are cancelled at the last mark, before the kernel would kill the process.
const (
	streamShare    = 20
	jobShare       = 55
	collectorShare = 75
	emergencyShare = 85
)

// memoryPerStream is for its flow-control window and the message in hand.
const memoryPerStream = 2 << 20

// gate admits streams and jobs.
type gate struct {
	budget       int64
	maxStreams   int64
	queueTimeout time.Duration
	workers      *semaphore.Weighted
	memory       *memoryPool
	disk         *disk

	// An HTTP request is a stream too, but outlasts it while its answer is read.
	streams, requests, waiting atomic.Int64

	mutex   sync.Mutex
	running map[*ticket]bool
	started chan struct{} // wakes watchMemory
}

func newGate(config Config, budget int64) *gate {
	return &gate{
		budget: budget, maxStreams: min(int64(config.MaxStreams), budget/100*streamShare/memoryPerStream), queueTimeout: config.QueueTimeout,
		workers: semaphore.NewWeighted(int64(config.MaxConcurrent)), memory: &memoryPool{size: budget / 100 * jobShare},
		running: map[*ticket]bool{}, started: make(chan struct{}, 1), disk: &disk{budget: int64(min(config.SpoolBudget, largestBudget))},
	}
}

func (g *gate) admitStream(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if isMapperMethod(info.FullMethod) {
		defer g.streams.Add(-1)
		if g.streams.Add(1) > g.maxStreams {
			return overloaded(fmt.Sprintf("the server has %d open streams, which is its limit", g.maxStreams))
		}
	}
	return handler(server, stream)
}

// ticket is what one job holds. It holds no worker or memory until its first reserve.
type ticket struct {
	gate *gate
	// ctx is the job's. Its cause is the status with which the gate has cancelled it.
	ctx                context.Context
	cancel             context.CancelCauseFunc
	running, hasWorker bool
	// held is what the job has of the pool. That is more than it has asked for while its uploads foretell more.
	asked, held int64
	foreseen    atomic.Int64
	spooled     diskShare
	// isShed is true if the job was cancelled for want of memory.
	isShed atomic.Bool
}

func (g *gate) newTicket(ctx context.Context) *ticket {
	t := &ticket{gate: g, spooled: diskShare{disk: g.disk}}
	t.ctx, t.cancel = context.WithCancelCause(ctx)
	return t
}

// foresee refuses a job that is still receiving, once the memory that it will need can never be had.
func (t *ticket) foresee(bytes int64) error {
	if needed := t.foreseen.Add(bytes); needed > t.gate.forJobs() {
		return t.gate.tooLarge("the part of the input that has arrived", needed, "KBL takes a --memory-budget of about 15 times its size")
	}
	return nil
}

// reserve waits, for a bounded time, for a worker and for more memory.
func (t *ticket) reserve(bytes int64) error {
	g := t.gate
	// All files of a job count from the start, or two jobs could each hold half and wait for the rest.
	needed := max(t.asked+bytes, t.foreseen.Load())
	if needed > g.forJobs() {
		return g.neverFits(needed)
	}
	g.waiting.Add(1)
	defer g.waiting.Add(-1)
	queued, stop := context.WithTimeout(t.ctx, g.queueTimeout)
	defer stop()
	if !t.running {
		if !g.workers.TryAcquire(1) && g.workers.Acquire(queued, 1) != nil {
			return t.turnedAway()
		}
		t.running, t.hasWorker = true, true
		g.setRunning(t, true)
	}
	if needed > t.held && !g.memory.acquire(queued, t.held, needed-t.held) {
		return t.turnedAway()
	}
	t.asked, t.held = t.asked+bytes, max(t.held, needed)
	return nil
}

func (t *ticket) turnedAway() error {
	return cmp.Or(context.Cause(t.ctx), overloaded("the server has no room for more work"))
}

// forJobs is the memory that all jobs may reserve together.
func (g *gate) forJobs() int64 { return g.memory.size }

// neverFits refuses a job that is known to need some bytes.
func (g *gate) neverFits(needed int64) error {
	enough := needed/jobShare*100 + 100
	advice := fmt.Sprintf("it was stopped there, so it takes a --memory-budget of %d MiB or more", mebibytes(enough))
	return g.tooLarge("the job", needed, advice)
}

func (g *gate) tooLarge(what string, needed int64, advice string) error {
	message := fmt.Sprintf("%s needs at least %d MiB of memory, but the server's budget of %d MiB has %d MiB for jobs; %s",
		what, mebibytes(needed), g.budget>>20, g.forJobs()>>20, advice)
	return failure(codes.InvalidArgument, diag.TooLarge, message)
}

func mebibytes(bytes int64) int64 { return (bytes + 1<<20 - 1) >> 20 }

func (t *ticket) releaseWorker() {
	if t.hasWorker {
		t.hasWorker = false
		t.gate.workers.Release(1)
	}
}

// finishWork leaves the job only its memory. From here the caller sets the pace, and a slow one must not keep others out.
func (t *ticket) finishWork() {
	t.releaseWorker()
	t.spooled.release()
}

func (t *ticket) release() {
	t.cancel(nil)
	t.spooled.release()
	if t.isShed.Load() {
		debug.FreeOSMemory() // or the next job would start on top of this one's garbage
	}
	if t.running {
		t.gate.memory.release(t.held)
		t.releaseWorker()
		t.gate.setRunning(t, false)
	}
}

func (g *gate) setRunning(t *ticket, running bool) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if !running {
		delete(g.running, t)
		return
	}
	g.running[t] = true
	select {
	case g.started <- struct{}{}:
	default:
	}
}

func (g *gate) jobs() int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return len(g.running)
}

// isBusy reports whether a job has company, or so much memory that it might yet be cancelled for want of more.
func (g *gate) isBusy() bool {
	return g.jobs() > 1 || g.waiting.Load() > 0 || g.memory.inUse() > g.forJobs()/2
}
