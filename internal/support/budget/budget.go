// Package budget reserves the memory that the size of an input does not foretell, such as that of
// flattened curves, changes and diagnostics, while it is being used up.
//
// An account travels in the context of its job, and cancels that if memory is refused. So a loop that
// heeds its context needs no other way out.
package budget

import (
	"context"
	"sync"
	"sync/atomic"
)

const (
	// Allowance is what a job may take without asking. The least reservation of a job covers it.
	Allowance = 1 << 20
	// Step is how much more than it needs an account asks for, so that it seldom has to.
	Step = 2 << 20
)

// Account counts what a job has taken. It is safe for concurrent use, and a nil Account grants everything.
type Account struct {
	ctx     context.Context
	cancel  context.CancelFunc
	reserve func(bytes int64) error

	taken, granted atomic.Int64

	mutex   sync.Mutex // held while reserving
	refusal error
}

type key struct{}

// Open returns a context with an account, which asks reserve for further bytes. Done must be called when the job is over.
func Open(parent context.Context, reserve func(bytes int64) error) (ctx context.Context, done context.CancelFunc) {
	a := &Account{reserve: reserve}
	a.granted.Store(Allowance)
	a.ctx, a.cancel = context.WithCancel(parent)
	return context.WithValue(a.ctx, key{}, a), a.cancel
}

// Of returns the account of a context, or nil.
func Of(ctx context.Context) *Account {
	a, _ := ctx.Value(key{}).(*Account)
	return a
}

// Take counts bytes that are about to be used, or have just been. It may wait. If it returns false, the context is done.
func (a *Account) Take(bytes int) bool {
	if a == nil || a.taken.Add(int64(bytes)) <= a.granted.Load() {
		return true
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	lacking := a.taken.Load() - a.granted.Load()
	if lacking > 0 && a.ctx.Err() == nil {
		if err := a.reserve(lacking + Step); err == nil {
			a.granted.Add(lacking + Step)
		} else if a.ctx.Err() == nil {
			a.refusal = err
			a.cancel()
		}
	}
	return a.ctx.Err() == nil
}

// Return takes back bytes that are no longer used. They stay reserved, for what is taken next.
func (a *Account) Return(bytes int) {
	if a != nil {
		a.taken.Add(-int64(bytes))
	}
}

// Err returns the error with which memory was refused, or nil. Whatever the job has made since is incomplete.
func (a *Account) Err() error {
	if a == nil {
		return nil
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.refusal
}
