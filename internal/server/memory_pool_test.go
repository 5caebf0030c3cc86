package server

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
)

// ask requests memory in the background. Its outcome is "waits" until it is "granted" or "refused".
func ask(ctx context.Context, pool *memoryPool, held, wanted int64) *string {
	outcome := "waits"
	go func() {
		outcome = map[bool]string{true: "granted", false: "refused"}[pool.acquire(ctx, held, wanted)]
	}()
	synctest.Wait()
	return &outcome
}

func wantOutcomes(t *testing.T, want string, outcomes ...*string) {
	t.Helper()
	synctest.Wait()
	var got []string
	for _, outcome := range outcomes {
		got = append(got, *outcome)
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNewJobsGetMemoryInTheirOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := &memoryPool{size: 100}
		impatient, giveUp := context.WithCancel(t.Context())
		first, large, small := ask(t.Context(), pool, 0, 60), ask(impatient, pool, 0, 50), ask(t.Context(), pool, 0, 40)
		wantOutcomes(t, "granted waits waits", first, large, small)
		giveUp()
		wantOutcomes(t, "refused granted", large, small)
		if pool.inUse() != 100 {
			t.Errorf("%d are in use", pool.inUse())
		}
	})
}

func TestAJobThatGrowsKeepsItsMemoryAndComesFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := &memoryPool{size: 100, reserved: 40 + 50}
		large := ask(t.Context(), pool, 0, 70)
		wantOutcomes(t, "granted", ask(t.Context(), pool, 40, 5))
		growing := ask(t.Context(), pool, 45, 20)
		wantOutcomes(t, "waits waits", large, growing)
		if pool.inUse() != 95 {
			t.Errorf("%d are in use", pool.inUse())
		}
		pool.release(50)
		wantOutcomes(t, "waits granted", large, growing)
		pool.release(65)
		wantOutcomes(t, "granted", large)
	})
}

func TestOfJobsThatWaitForEachOtherTheSmallestIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := &memoryPool{size: 100, reserved: 30 + 50 + 10}
		small, large, newcomer := ask(t.Context(), pool, 30, 40), ask(t.Context(), pool, 50, 40), ask(t.Context(), pool, 0, 10)
		wantOutcomes(t, "waits waits waits", small, large, newcomer)
		pool.release(10)
		wantOutcomes(t, "refused waits waits", small, large, newcomer)
		pool.release(30)
		wantOutcomes(t, "granted granted", large, newcomer)
	})
}

func TestAJobReservesAllThatItsUploadsForetellAtOnce(t *testing.T) {
	g := newGate(DefaultConfig(), 1<<30)
	job := g.newTicket(t.Context())
	err := errors.Join(job.foresee(30), job.foresee(50))
	for _, step := range []struct{ asked, reserved int64 }{{30, 80}, {45, 80}, {10, 85}} {
		if err = errors.Join(err, job.reserve(step.asked)); err != nil || g.memory.inUse() != step.reserved {
			t.Errorf("after asking for %d, %d are reserved: %v", step.asked, g.memory.inUse(), err)
		}
	}
	if job.release(); g.memory.inUse() != 0 {
		t.Errorf("%d are left", g.memory.inUse())
	}
}
