package server

import (
	"context"
	"slices"
	"sync"
)

// memoryPool shares out the memory for jobs. A job keeps what it has while it waits for more, since it is using that.
// Such jobs come before new ones. Should all that hold memory be waiting, the one with the least is refused, so the others go on.
type memoryPool struct {
	size int64

	mutex    sync.Mutex
	reserved int64
	waiters  []*memoryWaiter // in the order of their arrival
}

type memoryWaiter struct {
	held, wanted int64
	// answer gets true when the memory is granted, and false when it is refused.
	answer chan bool
}

// acquire reserves wanted bytes for a job that holds some already, or none. It reports false if the job is refused, or the context is done.
func (p *memoryPool) acquire(ctx context.Context, held, wanted int64) bool {
	waiter := &memoryWaiter{held: held, wanted: wanted, answer: make(chan bool, 1)}
	p.change(func() { p.waiters = append(p.waiters, waiter) })
	select {
	case isGranted := <-waiter.answer:
		return isGranted
	case <-ctx.Done():
		p.change(func() {
			if slices.Contains(p.waiters, waiter) {
				p.answer(waiter, false)
			}
		})
		return <-waiter.answer
	}
}

func (p *memoryPool) release(bytes int64) { p.change(func() { p.reserved -= bytes }) }

func (p *memoryPool) inUse() int64 {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.reserved
}

// change applies one, and answers whoever can then be answered.
func (p *memoryPool) change(apply func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	apply()
	var smallest *memoryWaiter
	heldByWaiters := int64(0)
	for _, waiter := range slices.Clone(p.waiters) {
		switch {
		case waiter.held == 0:
		case p.fits(waiter):
			p.answer(waiter, true)
		default:
			heldByWaiters += waiter.held
			if smallest == nil || waiter.held <= smallest.held {
				smallest = waiter
			}
		}
	}
	if smallest == nil {
		for len(p.waiters) > 0 && p.fits(p.waiters[0]) { // in order, or a large job might wait for ever
			p.answer(p.waiters[0], true)
		}
	} else if heldByWaiters == p.reserved {
		p.answer(smallest, false)
	}
}

func (p *memoryPool) fits(waiter *memoryWaiter) bool { return p.reserved+waiter.wanted <= p.size }

func (p *memoryPool) answer(waiter *memoryWaiter, isGranted bool) {
	if isGranted {
		p.reserved += waiter.wanted
	}
	p.waiters = slices.DeleteFunc(p.waiters, func(other *memoryWaiter) bool { return other == waiter })
	waiter.answer <- isGranted
}
