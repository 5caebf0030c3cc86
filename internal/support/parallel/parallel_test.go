package parallel_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/support/parallel"
)

func TestMapKeepsTheOrderAndTheMinimum(t *testing.T) {
	for _, count := range []int{0, 1, 19, 20, 21, 10_007} {
		list := make([]int, count)
		for i := range list {
			list[i] = i
		}
		parts := parallel.Map(list, 10, slices.Clone)
		isShort := func(part []int) bool { return len(part) < min(10, count) }
		if !slices.Equal(slices.Concat(parts...), list) || slices.ContainsFunc(parts, isShort) || len(parts) > 1 != (count >= 20) {
			t.Errorf("%d members are cut into %d parts, or out of order", count, len(parts))
		}
	}
}

func TestInOrderUsesResultsInOrderAndHoldsFew(t *testing.T) {
	for _, processors := range []int{1, 2, 4} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
		var kept []int
		var filled atomic.Int64
		used := 0
		fill := func(i int, result *int) {
			if i%50 == 0 {
				time.Sleep(time.Millisecond)
			}
			filled.Add(1)
			*result = i
		}
		err := parallel.InOrder(500, &kept, fill, func(result *int) error {
			if *result != used || int(filled.Load()) > used+3*processors {
				return fmt.Errorf("result %d comes as number %d, with %d filled", *result, used, filled.Load())
			}
			used++
			return nil
		})
		if err != nil || used != 500 {
			t.Errorf("%d processors: %d results, and %v", processors, used, err)
		}
	}
}

func TestInOrderStopsAtAFailure(t *testing.T) {
	full, latest := errors.New("full"), 0
	err := parallel.InOrder(1000, new([]int), func(i int, result *int) { *result = i }, func(result *int) error {
		if latest = *result; latest == 7 {
			return full
		}
		return nil
	})
	if !errors.Is(err, full) || latest != 7 {
		t.Errorf("got %v after result %d", err, latest)
	}
}

func TestAPanicReachesTheCallerAndStopsNoOneForEver(t *testing.T) {
	failAt := func(i int) {
		if i == 7 {
			panic("seven")
		}
	}
	for name, work := range map[string]func(){
		"Do": func() { parallel.Do(func() {}, func() { failAt(7) }) },
		"fill": func() {
			_ = parallel.InOrder(100, new([]int), func(i int, _ *int) { failAt(i) }, func(*int) error { return nil })
		},
		"use": func() {
			_ = parallel.InOrder(100, new([]int), func(i int, result *int) { *result = i }, func(i *int) error { failAt(*i); return nil })
		},
	} {
		func() {
			defer func() {
				if cause := fmt.Sprint(recover()); !strings.Contains(cause, "seven") {
					t.Errorf("%s: got %q", name, cause)
				}
			}()
			work()
		}()
	}
}
