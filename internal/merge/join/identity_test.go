package join_test

import (
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
)

// These tests are about which object of one side is which of the other.

func TestAnObjectThatBothAddUnderOneNameGoesWholeToTheWinner(t *testing.T) {
	withX3 := smallHarness()
	base := edited(withX3, remove("x3"), remove("n3"))
	ours := edited(withX3, remove("n3"), control("x1", "x2", "f2"))
	theirs := edited(ours, describe(3, "theirs"), func(h harness) {
		h.Harness.Connection[2].Extremities[0].ContactPoint = "x3_contact1"
		connector(h, 3).ContactPoints = append(connector(h, 3).ContactPoints,
			&kblv1.ContactPoint{Id: "third", Identifier: new("3"), ContactedCavity: []string{"x3_1"}})
	}, reexport)
	conflicts := mustJoin(t, base, ours, theirs, neither).conflictTexts()
	for _, want := range []string{"X3: Description: base none; ours none; theirs theirs", "X3: Contact_point: ", "K3: Extremities: "} {
		equal(t, "whether a conflict has "+want, strings.Contains(conflicts, want), true)
	}
	equal(t, "with ours preferred", differences(t, ours, mustJoin(t, base, ours, theirs, preferOurs).harness), "")
	equal(t, "with theirs preferred", differences(t, theirs, mustJoin(t, base, ours, theirs, preferTheirs).harness), "")
}

func TestAnEditStaysWithItsObjectWhenNamesChange(t *testing.T) {
	swapNumbers := func(h harness) {
		a, b := h.Harness.GeneralWireOccurrence[0].GetWireOccurrence(), h.Harness.GeneralWireOccurrence[1].GetWireOccurrence()
		a.WireNumber, b.WireNumber = b.WireNumber, a.WireNumber
	}
	renameBranch := func(h harness) { h.Segment[2].Identifier, h.Node[3].Identifier = new("S30"), new("N30") }
	reshape := func(h harness) { h.Segment[2].Form = new("noncircular") }
	for name, edits := range map[string][]func(harness){
		"two wires swap their numbers":          {setLength("cut", 5), swapNumbers},
		"a segment is renamed with its node":    {reshape, renameBranch},
		"the same, and exported with other ids": {reshape, renameBranch, reexport},
	} {
		base := smallHarness()
		result := mustJoin(t, base, edited(base, edits[0]), edited(base, edits[1:]...), neither)
		equal(t, name+": conflicts", result.conflictTexts(), "")
		equal(t, name, differences(t, edited(base, edits[:2]...), result.harness), "")
	}
}

func TestIdsThatAnExporterHasShiftedDoNotCount(t *testing.T) {
	base := smallHarness()
	for _, wire := range base.GetHarness().GetGeneralWireOccurrence() {
		wire.LengthInformation[0].LengthValue.ValueComponent = new(1.0) // so that only their numbers tell them apart
	}
	theirs := edited(base, func(h harness) {
		wires, connections := h.GetHarness().GetGeneralWireOccurrence(), h.GetHarness().GetConnection()
		wires[0].Id, wires[1].Id, connections[0].Wire, connections[1].Wire = "w2", "w1", "w2", "w1"
	})
	ours := edited(base, setLength("cut", 5))
	equal(t, "the changes", differences(t, ours, mustJoin(t, base, ours, theirs, neither).harness), "")
}

func TestAnEditToAnApprovalDoesNotLandOnItsSuccessor(t *testing.T) {
	approve := func(id, kind string) func(harness) {
		return func(h harness) {
			h.Approval = []*kblv1.Approval{{Id: id, Date: new("2026-01-01"), TypeOfApproval: &kind, IsAppliedTo: []string{"harness"}}}
		}
	}
	base := edited(smallHarness(), approve("first", "series"))
	ours := edited(base, func(h harness) { kbl.IndexOf(h).Get("first").SetText("Department", new("EE-5")) })
	equal(t, "the conflicts", mustJoin(t, base, ours, edited(base, approve("second", "prototype")), neither).conflictTexts(),
		"Approval first: Department: base none; ours EE-5; theirs removed")
}
