package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// largeJob is the memory from which putting off the collector pays.
const largeJob = 32 << 20

var firstLargeJob sync.Once

// prepareHeap is told of the further memory that a job in this process expects. It admits any job.
func prepareHeap(bytes int64) error {
	if bytes >= largeJob {
		firstLargeJob.Do(func() { putOffCollection(bytes) })
	}
	return nil
}

// putOffCollection has the next collection wait until the heap has a size. A conversion keeps
// nearly all that it allocates, so those on its way up would free little.
func putOffCollection(until int64) {
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetMemoryLimit(until)
	runtime.AddCleanup(new([32]byte), func(percent int) {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(math.MaxInt64)
	}, debug.SetGCPercent(-1))
}
