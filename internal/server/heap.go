package server

import (
	"context"
	"log/slog"
	"runtime/debug"
	runtimemetrics "runtime/metrics"
	"time"

	"github.com/kblstep/kblstep/internal/support/heap"
)

// tuneHeap fits the collector to the budget, and returns what undoes that.
func tuneHeap(budget int64) (undo func()) {
	// The heap of a server that maps records is so small that the collector would run hundreds of
	// times a second.
	room := min(budget/16, 48<<20)
	heap.Expect(room)
	before := debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), budget/100*collectorShare)) // a lower GOMEMLIMIT still holds
	return func() {
		heap.Release(room)
		debug.SetMemoryLimit(before)
	}
}

// watchMemory cancels the running jobs whenever the process is about to exceed its budget.
func (g *gate) watchMemory(ctx context.Context, logger *slog.Logger) {
	samples := []runtimemetrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-g.started:
		}
		for ; g.jobs() > 0 && ctx.Err() == nil; time.Sleep(2 * time.Millisecond) {
			runtimemetrics.Read(samples)
			inUse := int64(samples[0].Value.Uint64() - samples[1].Value.Uint64() - samples[2].Value.Uint64())
			if inUse <= g.budget/100*emergencyShare {
				continue
			}
			if jobs := g.cancelAll(inUse); jobs > 0 {
				logger.WarnContext(ctx, "cancelled jobs for want of memory", "jobs", jobs, "bytes_in_use", inUse)
			}
		}
	}
}

// cancelAll blames a job only if it is alone: those that are still sending their answer count too.
// It returns how many it had not cancelled before.
func (g *gate) cancelAll(inUse int64) (cancelled int) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	cause := overloaded("the server is short of memory")
	if len(g.running) == 1 {
		cause = g.neverFits(inUse - g.budget/100*streamShare)
	}
	for t := range g.running {
		if !t.isShed.Swap(true) {
			cancelled++
		}
		t.cancel(cause)
	}
	return cancelled
}
