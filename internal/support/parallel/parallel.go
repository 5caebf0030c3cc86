// Package parallel spreads work over the processors without making its result depend on them.
package parallel

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// mostWorkers is where memory bandwidth ends the gain.
const mostWorkers = 4

// mostParts is enough to keep all workers busy though parts differ in cost.
const mostParts = 8 * mostWorkers

// Workers returns how many processors Map and Each use at most.
func Workers() int { return min(runtime.GOMAXPROCS(0), mostWorkers) }

// Map cuts a list into consecutive parts of at least minimum members, and returns what work makes of each, in order.
func Map[T, R any](list []T, minimum int, work func(part []T) R) []R {
	if len(list) < 2*minimum {
		return []R{work(list)}
	}
	results := make([]R, min(len(list)/minimum, mostParts))
	Each(len(results), func(i int) { results[i] = work(list[i*len(list)/len(results) : (i+1)*len(list)/len(results)]) })
	return results
}

// Each calls work with each number below count, in any order. A panic in it is raised in the caller,
// whose recovery can then see it.
func Each(count int, work func(i int)) {
	if count == 1 {
		work(0)
		return
	}
	panics := make([]error, min(count, Workers()))
	var next atomic.Int64
	var workers sync.WaitGroup
	for worker := range panics {
		workers.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					panics[worker] = fmt.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				work(i)
			}
		})
	}
	workers.Wait()
	if cause := errors.Join(panics...); cause != nil {
		panic(cause)
	}
}

// Do runs steps that do not depend on each other, as Each does.
func Do(steps ...func()) {
	Each(len(steps), func(i int) { steps[i]() })
}
