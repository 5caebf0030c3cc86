package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/kblstep/kblstep/internal/convert"
)

// A conversion keeps most of what it allocates, so collections on its way up would free little, and
// cost a fifth of its time. They are put off until the heap has the size that the job expects.

// largeJob is the memory from which that pays.
const largeJob = 32 << 20

// heap is the state of the collector in this process.
var heap struct {
	sync.Mutex
	// limit is the size that collection is put off until, or 0.
	limit int64
	// isOver is true once the collector is back at its usual pace.
	isOver bool
}

// localEnvironment is that of one job in this process. It admits any job.
func localEnvironment() convert.Environment {
	var expected int64
	return convert.Environment{
		Reserve: func(bytes int64) error {
			expected += bytes
			putOffCollection(expected + expected/8) // a collection begins well before its limit
			return nil
		},
		OnGarbage: collectNow,
	}
}

func putOffCollection(until int64) {
	heap.Lock()
	defer heap.Unlock()
	if until < max(largeJob, heap.limit) || heap.isOver || os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetMemoryLimit(until)
	if heap.limit == 0 {
		watchCollections(debug.SetGCPercent(-1))
	}
	heap.limit = until
}

// watchCollections restores the usual pace after the first collection that leaves half of the limit in use.
func watchCollections(percent int) {
	runtime.AddCleanup(new([32]byte), func(percent int) {
		heap.Lock()
		defer heap.Unlock()
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		if metrics.Read(live); int64(live[0].Value.Uint64()) < heap.limit/2 {
			watchCollections(percent)
			return
		}
		heap.isOver = true
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(math.MaxInt64)
	}, percent)
}

// collectNow has a collection that has been put off run beside the job.
func collectNow() {
	heap.Lock()
	defer heap.Unlock()
	if heap.limit > 0 && !heap.isOver {
		go runtime.GC()
	}
}
