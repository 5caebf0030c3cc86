package merge_test

import (
	"fmt"
	"math"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestDriftIsNoMove(t *testing.T) {
	turnBy := func(radians float64) geom.Frame {
		sin, cos := math.Sincos(radians)
		return geom.Frame{X: geom.XYZ(cos, sin, 0), Y: geom.XYZ(-sin, cos, 0), Z: geom.ZAxis}
	}
	for _, c := range []struct {
		motion geom.Frame
		want   []string
	}{
		{at(0, 0, 0.0009), nil},
		{at(0, 0, 0.0011), []string{"Connector_occurrence X2 moved by 0.0011 mm"}},
		{turnBy(0.9e-5), nil},
		{turnBy(1.1e-5), []string{"Connector_occurrence X2 turned by 0.00063 degrees"}},
		{at(0, 0, 5).Place(turnBy(0.9e-5)), []string{"Connector_occurrence X2 moved by 5.0 mm"}},
	} {
		original := sample(t, "faults/original.kbl")
		cad := openInCAD(t, original)
		cad.child("X2").frame = cad.child("X2").frame.Place(c.motion)
		mustMerge(t, original, cad).lists(c.want...)
	}
}

func TestAShiftedPieceGetsItsOwnPointAndKeepsItsAxesAsWritten(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	original.Harness.ConnectorOccurrence[1].Placement.U = []float64{2, 0, 0}
	cad := openInCAD(t, original)
	cad.child("X2").shift(0, 0, 30)
	o := mustMerge(t, original, cad).lists("Connector_occurrence X2 moved by 30.0 mm")
	node, _ := o.NodePosition("n2")
	equal(t, "X2", o.frameOf("x2"), at(1000, 0, 30))
	equal(t, "its node", node, geom.XYZ(1000, 0, 0))
	cad.child("X2").shift(0, 0, 10)
	equal(t, "points after a second move", len(mustMerge(t, o.Container, cad).Container.GetCartesianPoint()), 4)
}

func TestAPieceWithoutAPlacementGetsOneUnlessItIsAtTheOrigin(t *testing.T) {
	placed := sample(t, "faults/original.kbl")
	original, cad := editedCopy(placed), openInCAD(t, placed)
	original.Harness.ConnectorOccurrence[1].Placement = nil
	mustMerge(t, original, cad).lists("Connector_occurrence X2: Placement gains [1 0 0, 0 1 0, (1000 0 0) mm]")
	cad.child("X2").frame = quarterTurn
	mustMerge(t, original, cad).lists("Connector_occurrence X2: Placement gains [0 1 0, -1 0 0, (0 0 0) mm]")
	cad.child("X2").frame = geom.Identity
	mustMerge(t, original, cad).lists()
}

func TestAWireCannotBePlaced(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	model := nativeModel(t, original)
	pieceNamed(model, "1").Placement = pieceNamed(model, "X2").GetPlacement()
	mergeModel(t, original, model, merge.Options{}).lists().says("warning NEEDS_LOOK", "KBL has no Placement for its class")
}

// withSpecifiedA gives twoLampUnits the occurrence "sa" for the member A of E1, 3 mm above where that is.
func withSpecifiedA(t *testing.T) *kblv1.KblContainer {
	t.Helper()
	c := twoLampUnits(t)
	c.CartesianPoint = append(c.CartesianPoint, &kblv1.CartesianPoint{Id: "sa_point", Coordinates: []float64{2010, 0, 3}})
	specified := &kblv1.SpecifiedConnectorOccurrence{RelatedAssembly: []string{"e1"}, RelatedOccurrence: []string{"a"}}
	c.Harness.ConnectorOccurrence = append(c.Harness.ConnectorOccurrence, &kblv1.ConnectorOccurrence{
		Id: "sa", Identifier: new("E1.A"), Part: "housing0",
		Placement: &kblv1.Transformation{Id: "sa_place", U: geom.XAxis.Slice(), V: geom.YAxis.Slice(), CartesianPoint: "sa_point"},
		Subclass:  &kblv1.ConnectorOccurrence_SpecifiedConnectorOccurrence{SpecifiedConnectorOccurrence: specified},
	})
	return c
}

func TestASpecifiedOccurrenceMovesWithItsAssemblyAndItsMember(t *testing.T) {
	member := func(cad *product, name string) *node { return cad.child("E1").product.child(name) }
	for name, c := range map[string]struct {
		edit func(*product)
		want geom.Frame
	}{
		"its assembly":     {func(cad *product) { cad.child("E1").shift(0, 0, 50).turn() }, at(2000, 10, 53).Place(quarterTurn)},
		"its member":       {func(cad *product) { member(cad, "A").shift(0, 5, 0) }, at(2010, 5, 3)},
		"both":             {func(cad *product) { cad.child("E1").turn(); member(cad, "A").shift(0, 5, 0) }, at(1995, 10, 3).Place(quarterTurn)},
		"another assembly": {func(cad *product) { cad.child("E2").shift(0, 0, 50) }, at(2010, 0, 3)},
		"another member":   {func(cad *product) { member(cad, "B").shift(0, 5, 0) }, at(2010, 0, 3)},
	} {
		original := withSpecifiedA(t)
		cad := openInCAD(t, original)
		c.edit(cad)
		equal(t, name, mustMerge(t, original, cad).frameOf("sa"), c.want)
	}
	original := withSpecifiedA(t)
	original.Harness.ConnectorOccurrence[5].Placement = nil
	cad := openInCAD(t, original)
	cad.child("E1").shift(0, 0, 50)
	mustMerge(t, original, cad).lists("Assembly_part_occurrence E1 moved by 50.0 mm")
}

func TestASpecifiedOccurrenceTakesThePartOfItsMember(t *testing.T) {
	original := withSpecifiedA(t)
	cad := openInCAD(t, original)
	cad.child("E1").product.child("A").product = &product{name: "1J0973703"}
	mustMerge(t, original, cad).lists(
		"Connector_occurrence LU-1/A: Part CH-2 (version B) -> 1J0973703 (version B)",
		"Specified_connector_occurrence E1.A: Part CH-2 (version B) -> 1J0973703 (version B)",
	)
}

func TestAMemberKeepsItsPartIfOnlyOneUseHasAnother(t *testing.T) {
	original := twoLampUnits(t)
	cad := openInCAD(t, original)
	cad.ungroup(cad.child("E1"))
	cad.child("A").product = &product{name: "1J0973703"}
	mustMerge(t, original, cad).lists().says("warning NEEDS_LOOK", `"A" has come back differently`)
}

func TestAMemberThatOneUseLacksIsLeftAsItWas(t *testing.T) {
	original := twoLampUnits(t)
	cad := openInCAD(t, original)
	cad.ungroup(cad.child("E1"))
	cad.remove(cad.child("A"))
	mustMerge(t, original, cad, removeMissing).lists().says("warning NEEDS_LOOK", `"A" has come back differently`)
}

func TestALoneMemberMovesItsAssemblyOnlyIfThatHasNotComeBack(t *testing.T) {
	original := editedCopy(twoLampUnits(t), withdraw("b"), withdraw("e2"))
	cad := openInCAD(t, original)
	cad.child("E1").product.child("A").shift(0, 0, 5)
	mustMerge(t, original, cad).lists("Connector_occurrence LU-1/A moved by 5.0 mm")
	cad.ungroup(cad.child("E1"))
	mustMerge(t, original, cad).lists("Assembly_part_occurrence E1 moved by 5.0 mm")
}

func TestANewMemberIsPlacedInItsAssemblyAsThatIsNow(t *testing.T) {
	original := twoLampUnits(t)
	cad := openInCAD(t, original)
	cad.child("E1").shift(0, 0, 50).product.add("F9", cad.child("F2").product, at(0, 0, 7))
	o := mustMerge(t, original, cad).lists("Fixing_occurrence LU-1/F9 added", "Assembly_part_occurrence E1 moved by 50.0 mm")
	equal(t, "its place", o.frameOf(o.Container.GetAssemblyPart()[0].GetFixingOccurrence()[0].GetId()), at(0, 0, 7))
}

func TestAMemberIsMovedInAFileThatKeepsProductData(t *testing.T) {
	original := twoLampUnits(t)
	edited := editedCopy(original, setLinks("a_place", "Cartesian_point", "b_point"))
	for keeps, through := range pdmSystems {
		t.Run(keeps, func(t *testing.T) {
			mergeModel(t, original, through(t, edited), removeMissing).lists("Connector_occurrence LU-1/A moved by 22.4 mm")
		})
	}
}

func TestANewAssemblyComesWithItsMembers(t *testing.T) {
	with := editedCopy(twoLampUnits(t), withdraw("e2"))
	o := mergeModel(t, editedCopy(with, withdraw("unit")), carryingModel(t, with), merge.Options{})
	o.lists("Assembly_part LU-1 (version 1) added", "Assembly_part_occurrence E1 added")
	members := o.Container.GetAssemblyPart()[0].GetConnectorOccurrence()
	equal(t, "members", len(members), 2)
	equal(t, "the place of the second", o.frameOf(members[1].GetId()), at(0, 20, 0))
}

func TestATurnOfTheWholeTurnsDirectionsAndNewRoutes(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	segment := original.GetSegment()[1]
	segment.StartVector, segment.EndVector, segment.FixingAssignment[0].Orientation = []float64{1, 0, 0}, []float64{0, 1, 0}, []float64{1, 0}
	cad, motion := openInCAD(t, original), at(100, 0, 0).Place(quarterTurn)
	cad.lines().curves = append(cad.lines().curves, &curve{spline: through(geom.XYZ(5000, 0, 0), geom.XYZ(5000, 0, 80))})
	o := mustMerge(t, original, cad.moveAll(motion))
	o.says("warning WHOLE_MOVED", "turned (its X axis is now (0, 1, 0), and its Z axis (0, 0, 1))")
	segments := o.Container.GetSegment()
	directions := fmt.Sprint(segments[1].GetStartVector(), segments[1].GetEndVector(), segments[1].GetFixingAssignment()[0].GetOrientation())
	equal(t, "the directions", directions, "[0 1 0] [-1 0 0] [0 1 0]")
	equal(t, "the old route", o.Line(t.Context(), o.Route(t.Context(), segments[0]))[0], o.frameOf("x0").Origin)
	start, _ := o.NodePosition(segments[4].GetStartNode())
	equal(t, "the new route", start, geom.XYZ(100, 5000, 0))
}

func TestAShiftOfTheWholeTakesAnAssemblyWithoutAPlacementAlong(t *testing.T) {
	original := twoLampUnits(t)
	original.Harness.AssemblyPartOccurrence[1].Placement, original.Harness.FixingOccurrence[0].Placement = nil, nil
	original.Harness.ConnectorOccurrence[0].Placement.U = []float64{1, 1, 1}
	o := mustMerge(t, original, openInCAD(t, original).moveAll(at(0, 0, 12.34)))
	o.says("warning WHOLE_MOVED", "has been shifted by (0, 0, 12.3) mm")
	equal(t, "the assembly", o.frameOf("e2").Origin.Minus(geom.XYZ(0, 0, 12.34)).Length() < 1e-6, true)
	equal(t, "the Placement of a clip that had none", o.Container.GetHarness().GetFixingOccurrence()[0].GetPlacement(), nil)
	equal(t, "an axis", fmt.Sprint(o.Container.GetHarness().GetConnectorOccurrence()[0].GetPlacement().GetU()), "[1 1 1]")
}

func TestOtherAxesAreAFaultOfTheExport(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	mustMerge(t, original, openInCAD(t, original).moveAll(quarterTurn)).lists().
		says("warning WHOLE_MOVED", "the axes of the file are turned", "not applied").saysNo("times ours")
}

func TestANewRouteIsTakenOutOfOtherAxesToo(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	cad := openInCAD(t, original)
	cad.lines().curves = append(cad.lines().curves, drawn("", geom.XYZ(5000, 0, 0), geom.XYZ(5000, 0, 80)))
	o := mustMerge(t, original, cad.moveAll(quarterTurn))
	equal(t, "its start", o.nodeAt(o.Container.GetSegment()[4].GetStartNode()), geom.XYZ(5000, 0, 0))
}

func TestAMemberWithoutAPlacementGetsOneOnlyIfItIsMoved(t *testing.T) {
	original := editedCopy(twoLampUnits(t), withdraw("e2"))
	cad := openInCAD(t, original)
	original.AssemblyPart[0].ConnectorOccurrence[0].Placement = nil
	member := cad.child("E1").product.child("A")
	member.frame = geom.Identity
	mustMerge(t, original, cad).lists()
	member.shift(0, 5, 0)
	mustMerge(t, original, cad).lists("Connector_occurrence LU-1/A: Placement gains [1 0 0, 0 1 0, (0 5 0) mm]")
}

func TestAMemberThatIsPlacedOnlyFromAboveMovesThere(t *testing.T) {
	original := editedCopy(withSpecifiedA(t), withdraw("e2"))
	cad := openInCAD(t, original)
	original.AssemblyPart[0].ConnectorOccurrence[0].Placement = nil
	cad.child("E1").product.child("A").frame = at(10, 5, 3)
	mustMerge(t, original, cad).lists("Specified_connector_occurrence E1.A moved by 5.0 mm")
}

func TestAPieceThatComesBackWithoutAPlaceStays(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	cad, options := openInCAD(t, original), removeMissing
	model := export(cad, &options)
	pieceNamed(model, "X1").Placement = nil
	mergeModel(t, original, model, options).lists()
}

func TestAGroupThatIsMovedWithinOurRootMovesTheWhole(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	group, root := openInCAD(t, original), &product{name: "Roof"}
	group.name = "Group"
	root.add("", group, at(3000, 0, 0))
	mustMerge(t, original, root).says("warning WHOLE_MOVED", "shifted by (3000, 0, 0) mm")
}
