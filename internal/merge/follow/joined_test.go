package follow_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/merge/follow"
)

// Ours adds W1, while theirs changes its segment.
func TestAWireOfOneSideOnASegmentThatTheOtherHasChanged(t *testing.T) {
	source := func(h *harness) follow.Source {
		s := sceneOf(t, h.KblContainer)
		return follow.Source{Scene: s, ID: func(id string) string {
			if !s.Objects.Get(id).Exists() {
				return ""
			}
			return id
		}}
	}
	withoutW1 := func(h *harness) *harness {
		kbl.Withdraw(h.KblContainer, map[string]bool{"w1": true, "k1": true})
		return h
	}
	for want, c := range map[string]struct {
		change   func(*harness)
		warnings []string
	}{
		"1250": {func(h *harness) { h.follow(t, h.detour) }, nil},
		"1000": {func(h *harness) { h.follow(t, nil, upFrom(400, 0)) }, []string{`the Routing of Wire_occurrence "W1"`}},
	} {
		theirs, result, report := newHarness(), newHarness(), &diag.Report{}
		c.change(withoutW1(theirs))
		c.change(result)
		dmu(result.wire(1)).ValueComponent, result.Routing[0].Segments = new(1000.0), []string{"s1"}
		sides := [2]follow.Source{source(newHarness()), source(theirs)}
		base, editor := source(withoutW1(newHarness())), edit.New(sceneOf(t, result.KblContainer))
		if err := follow.Join(t.Context(), editor, base, sides, report); err != nil {
			t.Fatal(err)
		}
		findingsOf(report).warnOf(t, c.warnings...)
		equal(t, "W1", amounts(dmu(result.wire(1))), want)
	}
}
