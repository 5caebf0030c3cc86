package ptr_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/support/ptr"
)

func TestEnsureFillsOnlyAnEmptySlot(t *testing.T) {
	var slot *int
	*ptr.Ensure(&slot) = 7
	if got := ptr.Ensure(&slot); got != slot || *got != 7 {
		t.Errorf("got %d, want the 7 that is in the slot", *got)
	}
}

func TestTheValueOfNilIsZero(t *testing.T) {
	seven := 7
	if absent, present := ptr.Value[int](nil), ptr.Value(&seven); absent != 0 || present != 7 {
		t.Errorf("got %d and %d, want 0 and 7", absent, present)
	}
}
