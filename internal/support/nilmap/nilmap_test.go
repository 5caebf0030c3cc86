package nilmap_test

import (
	"maps"
	"testing"

	"github.com/kblstep/kblstep/internal/support/nilmap"
)

func TestPutMakesTheMapOnce(t *testing.T) {
	var lengths map[string]int
	nilmap.Put(&lengths, "W1", 100)
	nilmap.Put(&lengths, "W2", 200)
	if want := map[string]int{"W1": 100, "W2": 200}; !maps.Equal(lengths, want) {
		t.Errorf("got %v, want %v", lengths, want)
	}
}

func TestAMemberIsNewOnlyOnce(t *testing.T) {
	var seen map[string]bool
	if !nilmap.IsNew(&seen, "X1") || !nilmap.IsNew(&seen, "X2") {
		t.Error("a new member counts as known")
	}
	if nilmap.IsNew(&seen, "X1") {
		t.Error("a known member counts as new")
	}
}
