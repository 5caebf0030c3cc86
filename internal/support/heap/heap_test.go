package heap_test

import (
	"container/list"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/support/heap"
)

// awaitGoal waits until the size at which the heap will be collected is between some mebibytes.
func awaitGoal(t *testing.T, least, most uint64) {
	t.Helper()
	goal := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}}
	for range 500 {
		if metrics.Read(goal); least <= goal[0].Value.Uint64()>>20 && goal[0].Value.Uint64()>>20 <= most {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatalf("the goal is %d MiB, want %d to %d", goal[0].Value.Uint64()>>20, least, most)
}

func TestTheGoalIsWhatIsExpectedOrElseTheUsual(t *testing.T) {
	t.Setenv("GOGC", "")
	heap.Expect(100 << 20)
	awaitGoal(t, 90, 110)

	held := make([]byte, 30<<20)
	runtime.GC()
	awaitGoal(t, 90, 110)

	more := make([]byte, 50<<20)
	runtime.GC()
	awaitGoal(t, 160, 170)
	runtime.KeepAlive(held)
	runtime.KeepAlive(more)

	heap.Release(100 << 20)
	runtime.GC()
	awaitGoal(t, 4, 8)
}

func TestACollectionThatIsUnderWayDoesNotMultiplyTheGoal(t *testing.T) {
	t.Setenv("GOGC", "")
	runtime.GC()
	time.Sleep(50 * time.Millisecond) // the pacer has seen that, and watches no more
	debug.SetGCPercent(-1)
	held := list.New()
	for range 600_000 { // about 30 MiB, which are slow to mark
		held.PushBack(nil)
	}
	collected := make(chan struct{})
	go func() {
		runtime.GC()
		close(collected)
	}()
	time.Sleep(2 * time.Millisecond)
	heap.Expect(200 << 20)
	<-collected
	awaitGoal(t, 190, 220)
	runtime.KeepAlive(held)
	heap.Release(200 << 20)
	runtime.GC()
}

func TestGOGCIsLeftAlone(t *testing.T) {
	t.Setenv("GOGC", "100")
	heap.Expect(100 << 20)
	defer heap.Release(100 << 20)
	awaitGoal(t, 4, 8)
}

func TestOnlyTheLargestJobHasItsGarbageCollected(t *testing.T) {
	t.Setenv("GOGC", "")
	forced := func() uint64 {
		time.Sleep(200 * time.Millisecond)
		cycles := []metrics.Sample{{Name: "/gc/cycles/forced:gc-cycles"}}
		metrics.Read(cycles)
		return cycles[0].Value.Uint64()
	}
	heap.Expect(300 << 20)
	before := forced()
	heap.Release(100 << 20)
	afterSmall := forced()
	heap.Release(200 << 20)
	afterLarge := forced()
	for tries := 0; afterLarge == before && tries < 25; tries++ {
		afterLarge = forced()
	}
	if afterSmall != before || afterLarge != before+1 {
		t.Errorf("%d collections after the smaller job, and %d after both", afterSmall-before, afterLarge-before)
	}
}
