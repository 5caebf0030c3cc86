// Package heap paces the garbage collector by what the jobs of a process expect to need.
//
// A job keeps most of what it allocates, so collections on its way up would free little, and cost a fifth of its time.
// They are put off until the heap has the size that is expected. A memory limit still holds, and GOGC turns this off.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	usualPercent = 100
	// largeJob is the memory from which a job is worth a collection.
	largeJob = 16 << 20
	// smallestExpectation is the least that makes a difference to the collector.
	smallestExpectation = 2 * smallestHeap
	// ownMemory is for what the process holds besides its jobs. Without it, a small job would be collected just before its end.
	ownMemory = 8 << 20
	// smallestHeap is the size that the runtime assumes of any smaller one.
	smallestHeap = 4 << 20
)

var pacer = struct {
	sync.Mutex
	expected   int64
	percent    int
	isWatching bool
}{percent: usualPercent}

// Expect adds to the bytes that jobs will need.
func Expect(bytes int64) {
	pacer.Lock()
	defer pacer.Unlock()
	pacer.expected += bytes
	adjust()
}

// Release takes back what a job has expected, once it is over. What it leaves is best collected now, and not in the middle of the next.
func Release(bytes int64) {
	Collect(bytes)
	Expect(-bytes)
}

// Collect is called when a job that expects some bytes has let go of much. It starts a collection that has been
// put off, unless the other jobs expect more: the cost goes by what is live, and so would be mostly theirs.
func Collect(bytes int64) {
	pacer.Lock()
	defer pacer.Unlock()
	if pacer.percent > usualPercent && bytes >= max(largeJob, pacer.expected/2) {
		go runtime.GC()
	}
}

func adjust() {
	percent := usualPercent
	if pacer.expected >= smallestExpectation && os.Getenv("GOGC") == "" {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		percent = percentFor(pacer.expected+ownMemory, int64(live[0].Value.Uint64()))
	}
	// A change stops the world, so a small one is not made.
	if change := max(percent-pacer.percent, pacer.percent-percent); change > percent/32 || change > 0 && percent == usualPercent {
		pacer.percent = percent
		debug.SetGCPercent(percent)
	}
	if percent > usualPercent && !pacer.isWatching {
		pacer.isWatching = true
		runtime.AddCleanup(new([32]byte), afterCollection, struct{}{})
		// A collection that is already under way keeps that object, so its end goes unseen. What it finds live would
		// then be multiplied by a percentage that was meant for a far smaller heap.
		for _, delay := range [...]time.Duration{50 * time.Millisecond, time.Second} {
			time.AfterFunc(delay, func() { Expect(0) })
		}
	}
}

// percentFor returns by how much a heap may grow beyond what is live, so that it is collected at a size.
func percentFor(size, live int64) int {
	const most = 1 << 20
	return int(min(max(usualPercent, 100*(size-live)/max(live, smallestHeap)), most))
}

func afterCollection(struct{}) {
	pacer.Lock()
	defer pacer.Unlock()
	pacer.isWatching = false
	adjust()
}
