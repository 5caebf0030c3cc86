package join_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/join"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

// smallHarness has X0 to X3, the wires W1 to W3, and the clip F2 on S2. X3 has no wire but W3.
func smallHarness() harness {
	h := testkit.WiredHarness(1, 4)
	h.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{
		{Id: "all", LogisticControlInformation: new("A"), ControlledComponents: []string{"x1", "x2", "x3", "f2"}},
	}
	connector(h, 1).AliasId = []*kblv1.AliasIdentification{{Id: "alias", AliasId: new("a")}}
	return h
}

func connector(h harness, n int) *kblv1.ConnectorOccurrence {
	return kbl.IndexOf(h).Get(fmt.Sprint("x", n)).Message.(*kblv1.ConnectorOccurrence)
}

func describe(n int, text string) func(harness) {
	return func(h harness) { connector(h, n).Description = &text }
}

func remove(id string) func(harness) {
	return func(h harness) { kbl.Withdraw(h, map[string]bool{id: true}) }
}

func setLength(kind string, length float64) func(harness) {
	return func(h harness) {
		wire := h.GetHarness().GetGeneralWireOccurrence()[0]
		isOld := func(l *kblv1.WireLength) bool { return l.GetLengthType() == kind }
		value := &kblv1.NumericalValue{Id: kind + "_value", UnitComponent: "mm", ValueComponent: &length}
		wire.LengthInformation = slices.DeleteFunc(wire.LengthInformation, isOld)
		wire.LengthInformation = append(wire.LengthInformation, &kblv1.WireLength{Id: kind, LengthType: &kind, LengthValue: value})
	}
}

func addNode(name string, x float64, components ...string) func(harness) {
	return func(h harness) {
		h.CartesianPoint = append(h.CartesianPoint, &kblv1.CartesianPoint{Id: "new_point", Coordinates: []float64{x, 0, 0}})
		h.Node = append(h.Node, &kblv1.Node{Id: "new_node", Identifier: &name, CartesianPoint: "new_point", ReferencedComponents: components})
	}
}

func alias(text string) func(harness) {
	return func(h harness) { connector(h, 1).AliasId[0].AliasId = &text }
}

func control(ids ...string) func(harness) {
	return func(h harness) { h.Harness.ModuleConfiguration[0].ControlledComponents = ids }
}

func replug(end int, contact string) func(harness) {
	return func(h harness) { h.Harness.Connection[0].Extremities[end].ContactPoint = contact }
}

// In each of these, the preferred side comes out just as it was.
func TestAConflictHasThreeValuesAndGoesToThePreferredSide(t *testing.T) {
	turn := func(h harness) {
		connector(h, 1).Placement.U, connector(h, 1).Placement.V = []float64{-1, 0, 0}, []float64{0, 1, 0}
	}
	shift := func(h harness) { connector(h, 1).Placement.CartesianPoint = "origin" }
	slide := func(h harness) { h.Segment[1].FixingAssignment[0].Location = new(0.7) }
	useX3 := func(h harness) { h.Node[0].ReferencedComponents = []string{"x0", "x3"} }
	base := edited(smallHarness(), setLength("DMU", 100), func(h harness) {
		h.CartesianPoint = append(h.CartesianPoint, &kblv1.CartesianPoint{Id: "origin", Coordinates: []float64{0, 0, 0}},
			&kblv1.CartesianPoint{Id: "near", Coordinates: []float64{1, 2, 3}})
		connector(h, 1).Placement = &kblv1.Transformation{Id: "place", U: []float64{1, 0, 0}, V: []float64{0, 1, 0}, CartesianPoint: "near"}
	})
	for want, edits := range map[string][2]func(harness){
		"Connector_occurrence X1: Description: base none; ours a; theirs b": {describe(1, "a"), describe(1, "b")},
		"Connector_occurrence X1: Placement: base [1 0 0, 0 1 0, (1 2 3) mm]; " +
			"ours [-1 0 0, 0 1 0, (1 2 3) mm]; theirs [1 0 0, 0 1 0, (0 0 0) mm]": {
			turn, shift,
		},
		"Wire_occurrence W1: Length_information (DMU)/Length_value: base 100 mm; ours 110 mm; theirs 120 mm": {
			setLength("DMU", 110), setLength("DMU", 120),
		},
		"Wire_occurrence W1: Length_information (cut): base none; ours [cut, 1 mm]; theirs [cut, 2 mm]": {
			setLength("cut", 1), setLength("cut", 2),
		},
		"Connector_occurrence X1: Alias_id/Alias_id: base a; ours b; theirs c": {alias("b"), alias("c")},
		"Connection K1: Extremities/Contact_point: base X1/2; ours X2/1; theirs X3/1": {
			replug(1, "x2_contact1"), replug(1, "x3_contact1"),
		},
		"Node N9: Cartesian_point: base none; ours (5 0 0) mm; theirs (6 0 0) mm":           {addNode("N9", 5), addNode("N9", 6)},
		"Connector_occurrence X3: Description: base none; ours a; theirs removed":           {describe(3, "a"), remove("x3")},
		"Fixing_assignment S2/F2: Location: base 0.5; ours removed; theirs 0.7":             {remove("f2"), slide},
		"Connector_occurrence X3: base present; ours used by Node N0; theirs removed":       {useX3, remove("x3")},
		"Connector_occurrence X3: base present; ours removed; theirs used by Connection K1": {remove("x3"), replug(1, "x3_contact1")},
	} {
		t.Run(want[:20], func(t *testing.T) {
			ours, theirs := edited(base, edits[0]), edited(base, edits[1], reexport)
			equal(t, "the conflicts", mustJoin(t, base, ours, theirs, neither).conflictTexts(), want)
			same := func(a, b harness) string { return differences(t, withoutLoosePoints(a), withoutLoosePoints(b)) }
			equal(t, "with ours preferred", same(ours, mustJoin(t, base, ours, theirs, preferOurs).harness), "")
			equal(t, "with theirs preferred", same(theirs, mustJoin(t, base, ours, theirs, preferTheirs).harness), "")
		})
	}
}

func TestAConflictIsData(t *testing.T) {
	base := smallHarness()
	ours := edited(base, describe(3, "a"), func(h harness) { connector(h, 3).Id, h.Node[3].ReferencedComponents = "other", nil }, control())
	found := mustJoin(t, base, ours, edited(base, remove("x3")), preferOurs).conflicts[0]
	got := fmt.Sprint([]string{
		found.GetKind().String(), found.GetKblClass(), found.GetName(), found.GetBaseId(), found.GetOursId(), found.GetElement(),
		found.GetOursValue(), found.GetPreferred().String(),
	})
	equal(t, "the fields", got, "[CONFLICT_KIND_REMOVED_BY_THEIRS Connector_occurrence X3 x3 other Description a PREFER_OURS]")
}

func TestChangesToOneObjectThatDoNotConflict(t *testing.T) {
	scope := func(h harness) { connector(h, 1).AliasId[0].Scope = new("plant") }
	for name, edits := range map[string][2]func(harness){
		"two elements":                   {describe(1, "a"), alias("b")},
		"two elements of a nested value": {scope, alias("b")},
		"two kinds of length":            {setLength("DMU", 5), setLength("cut", 6)},
		"the two ends of a connection":   {replug(0, "x2_contact1"), replug(1, "x3_contact1")},
		"two members of a set":           {remove("f2"), remove("x3")},
		"a wire and its connector":       {remove("w3"), remove("x3")},
	} {
		base := smallHarness()
		for _, order := range [][2]int{{0, 1}, {1, 0}} {
			result := mustJoin(t, base, edited(base, edits[order[0]]), edited(base, edits[order[1]], reexport), neither)
			equal(t, name+": conflicts", result.conflictTexts(), "")
			want := withoutLoosePoints(edited(base, edits[0], edits[1]))
			equal(t, name, differences(t, want, withoutLoosePoints(result.harness)), "")
		}
	}
}

func TestEachSideAddsToASetAndDropsFromIt(t *testing.T) {
	base := smallHarness()
	result := mustJoin(t, base, edited(base, control("x2", "x3", "f2", "w1")), edited(base, control("x0", "x1", "x2", "w1")), neither)
	equal(t, "the members", fmt.Sprint(result.GetHarness().GetModuleConfiguration()[0].GetControlledComponents()), "[x2 w1 x0]")
}

func TestWhatBothSidesAddUnderOneIdGetsTwo(t *testing.T) {
	base := smallHarness()
	result := mustJoin(t, base, edited(base, addNode("N8", 5)), edited(base, addNode("N9", 6, "x3")), neither)
	added := result.GetNode()[5]
	position, _ := sceneOf(t, result.harness).NodePosition(added.GetId())
	equal(t, "their node", fmt.Sprint(added.GetId(), position, added.GetReferencedComponents()), "new_node_2{6 0 0} [x3]")
}

func TestAnEditToARemovedRoutingDoesNotLandOnANewOne(t *testing.T) {
	base := smallHarness()
	base.Routing = base.GetRouting()[:1]
	ours := edited(base, func(h harness) { h.Routing[0].RoutedWire = "k2" })
	theirs := edited(base, func(h harness) { h.Routing[0].SpecialRouted = new(true) })
	equal(t, "the conflicts", mustJoin(t, base, ours, theirs, neither).conflictTexts(),
		"Routing r1 (K1): Special_routed: base none; ours removed; theirs true")
}

func TestWhatNeedsARemovedObjectIsNamedWhenItGoes(t *testing.T) {
	base := smallHarness()
	ours := edited(base, func(h harness) {
		h.DimensionSpecification = []*kblv1.DimensionSpecification{{Id: "d", Identifier: new("D1"), Origin: "n0", Target: "f2"}}
	})
	result := mustJoin(t, base, ours, edited(base, remove("f2")), preferTheirs)
	equal(t, "dimensions", len(result.GetDimensionSpecification()), 0)
	equal(t, "the warning", result.warnings[0].GetMessage(), "Dimension_specification D1 is left out: what it needs has been removed")
}

func TestTheirsMayBeInOtherUnits(t *testing.T) {
	base := smallHarness()
	theirs := edited(base, addNode("N9", 500), setLength("cut", 250), func(h harness) {
		h.Unit[0].SiPrefix = nil
		for _, point := range h.GetCartesianPoint() {
			for i := range point.GetCoordinates() {
				point.Coordinates[i] /= 1000
			}
		}
		schema.Of(h).Walk(func(object schema.Object) {
			if value, isValue := object.Message.(*kblv1.NumericalValue); isValue {
				*value.ValueComponent /= 1000
			}
		})
	})
	result := mustJoin(t, base, base, theirs, neither)
	equal(t, "the changes", differences(t, base, result.harness), "Node N9 added\nWire_occurrence W1: Length_information gains [cut, 0.25 m]")
	equal(t, "the new point", fmt.Sprint(result.GetCartesianPoint()[len(base.GetCartesianPoint())].GetCoordinates()), "[500 0 0]")
}

func TestACancelledContextEndsTheJoin(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	input := join.Input{Base: sceneOf(t, smallHarness()), Ours: sceneOf(t, smallHarness()), Theirs: sceneOf(t, smallHarness())}
	if _, err := join.Join(ctx, input, join.Options{Meaning: units.Meaning}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPointsThatNothingUsesComeAndGoToo(t *testing.T) {
	loose := func(xs ...float64) func(harness) {
		return func(h harness) {
			for _, x := range xs {
				h.CartesianPoint = append(h.CartesianPoint, &kblv1.CartesianPoint{Id: fmt.Sprint("loose", x), Coordinates: []float64{x, 0, 0}})
			}
		}
	}
	h := smallHarness()
	result := mustJoin(t, edited(h, loose(1, 2, 3)), edited(h, loose(2, 3, 4)), edited(h, loose(1, 3, 5)), neither)
	equal(t, "the changes", differences(t, edited(h, loose(3, 4, 5)), result.harness), "")
}

func TestAModuleListIsReferences(t *testing.T) {
	list := func(id, modules string) func(harness) {
		return func(h harness) {
			remove(id)(h)
			configuration := &kblv1.ModuleConfiguration{Id: id, ConfigurationType: new("module list"), LogisticControlInformation: &modules}
			h.Harness.ModuleConfiguration = append(h.Harness.ModuleConfiguration, configuration)
		}
	}
	base := edited(smallHarness(), list("old", "x0 x1"))
	ours, theirs := edited(base, list("old", "x0 x1 x2"), list("new", "x1 f2")), edited(base, list("old", "x1"), remove("f2"), reexport)
	lists := mustJoin(t, base, ours, theirs, preferTheirs).GetHarness().GetModuleConfiguration()
	equal(t, "the lists", lists[1].GetLogisticControlInformation()+"; "+lists[2].GetLogisticControlInformation(), "x1 x2; x1")
}
