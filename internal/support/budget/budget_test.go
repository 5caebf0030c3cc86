package budget_test

import (
	"errors"
	"testing"

	"github.com/kblstep/kblstep/internal/support/budget"
)

func TestAnAccountReservesInStepsAndCancelsWhenRefused(t *testing.T) {
	errFull := errors.New("full")
	var reserved, calls int64
	ctx, done := budget.Open(t.Context(), func(bytes int64) error {
		if reserved+bytes > 10<<20 {
			return errFull
		}
		reserved, calls = reserved+bytes, calls+1
		return nil
	})
	defer done()
	account := budget.Of(ctx)
	if !account.Take(budget.Allowance) || calls != 0 {
		t.Fatal("the allowance is not free")
	}
	for range 2 {
		for range 5 << 10 {
			account.Take(1 << 10)
		}
		account.Return(5 << 20)
	}
	if reserved < 5<<20 || reserved > 5<<20+budget.Step || calls > 3 || ctx.Err() != nil {
		t.Fatalf("%d bytes were reserved in %d calls", reserved, calls)
	}
	if account.Take(20<<20) || ctx.Err() == nil || !errors.Is(account.Err(), errFull) {
		t.Errorf("after a refusal, the context has %v and the account %v", ctx.Err(), account.Err())
	}
}

func TestWithoutAnAccountAllIsGranted(t *testing.T) {
	if account := budget.Of(t.Context()); !account.Take(1<<30) || account.Err() != nil {
		t.Error("memory was refused")
	}
}
