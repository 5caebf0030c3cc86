package merge_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

func tailgateInCAD(t *testing.T) (*kblv1.KblContainer, *product) {
	t.Helper()
	original := sample(t, "tailgate.kbl")
	return original, openInCAD(t, original)
}

func TestATurnIsApplied(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.child("X2").turn()
	o := mustMerge(t, original, cad.forgetIDs()).lists("Connector_occurrence X2 turned by 90.0 degrees")
	placement := o.Container.GetHarness().GetConnectorOccurrence()[1].GetPlacement()
	equal(t, "U, V and the point", fmt.Sprint(placement.GetU(), placement.GetV(), placement.GetCartesianPoint()), "[0 1 0] [-1 0 0]p2")
}

func TestPiecesInDoubtAreNeitherMovedNorRemoved(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.child("X2").shift(0, 250, 40) // half way to X3
	cad.remove(cad.child("X3"))
	mustMerge(t, original, cad.forgetIDs(), removeMissing).lists().
		says("warning AMBIGUOUS", `"X2"`, "(1000, 250, 40)").says("warning AMBIGUOUS", `"X3"`).saysNo("NOT_RETURNED")
}

func TestACopyHasThePartAndClassOfItsOriginal(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	original.GeneralTerminal = []*kblv1.GeneralTerminal{{
		Id: "lug", PartNumber: new("RT-6"), CompanyName: new("Example"), Version: new("1"), Abbreviation: new("Lug"), Description: new("Lug"),
	}}
	placement := proto.CloneOf(original.GetHarness().GetConnectorOccurrence()[0].GetPlacement())
	placement.Id = "lug_place"
	original.Harness.SpecialTerminalOccurrence = []*kblv1.SpecialTerminalOccurrence{
		{Id: "g1", Identifier: new("G1"), Part: "lug", Placement: placement},
	}
	cad := openInCAD(t, original)
	cad.add("G2", cad.child("G1").product, at(1, 2, 3))
	o := mustMerge(t, original, cad).lists("Special_terminal_occurrence G2 added")
	equal(t, "its part", o.Container.GetHarness().GetSpecialTerminalOccurrence()[1].GetPart(), "lug")
}

func TestANewPieceIsPlacedInTheUnitOfThePoints(t *testing.T) {
	original := sample(t, "lamp.kbl") // in metres
	cad := openInCAD(t, original)
	cad.add("X2", cad.child("X1").product, geom.Identity) // it has a model, but no Placement
	cad.add("X9", cad.child("X1").product, at(250, 0, -40).Place(quarterTurn))
	o := mustMerge(t, original, cad).lists("Connector_occurrence X9 added")
	connectors := o.Container.GetHarness().GetConnectorOccurrence()
	placement := connectors[len(connectors)-1].GetPlacement()
	point := o.Objects.Get(placement.GetCartesianPoint()).Message.(*kblv1.CartesianPoint)
	equal(t, "its point and U", fmt.Sprint(point.GetCoordinates(), placement.GetU()), "[0.25 0 -0.04] [0 1 0]")
}

func TestANewPartIsAdded(t *testing.T) {
	original, cad := tailgateInCAD(t)
	bracket := &product{name: "Bracket"}
	bracket.add("", &product{name: "SOLID001"}, geom.Identity)
	bracket.add("", &product{name: "SOLID002"}, at(0, 0, 5))
	cad.add("Bracket:1", bracket, at(10, 20, 30))
	cad.add("Door panel:1", &product{name: "Door panel"}, geom.Identity)
	mustMerge(t, original, cad).lists("Accessory Bracket added", "Accessory_occurrence Bracket:1 added").says("info NO_PIECE", "27 shapes")
}

func TestAnotherOfOurPartsIsAChangeOfPart(t *testing.T) {
	original, cad := tailgateInCAD(t)
	cad.child("X3").product = cad.child("X6").product
	o := mustMerge(t, original, cad.forgetIDs()).saysNo("warning")
	equal(t, "the first change", o.changes[0], "Connector_occurrence X3: Part CH-2 (version B) -> CH-3 (version B)")
	equal(t, "connections", len(o.Container.GetHarness().GetConnection()), 23)
}

func TestAChangeThatWouldCostAConnectionIsNotApplied(t *testing.T) {
	for name, part := range map[string]func(cad *product) *product{
		"a housing with fewer cavities": func(cad *product) *product { return cad.child("X4").product },
		"a new part":                    func(*product) *product { return &product{name: "Sealed housing"} },
	} {
		t.Run(name, func(t *testing.T) {
			original, cad := tailgateInCAD(t)
			cad.child("X3").shift(30, 0, 0).product = part(cad)
			cad.child("F1").product = &product{name: "Tie"}
			o := mustMerge(t, original, cad).says("warning WIRING_KEPT", `"X3" keeps its part`, "--remove-missing").saysNo("OBJECT_DROPPED")
			o.lists("Fixing Tie added", "Connector_occurrence X3 moved by 30.0 mm", "Fixing_occurrence F1: Part FX-7 (version A) -> Tie")
			equal(t, "connections", len(o.Container.GetHarness().GetConnection()), 23)
			equal(t, "routings", len(o.Container.GetRouting()), len(original.GetRouting()))

			o = mustMerge(t, original, cad, removeMissing).saysNo("WIRING_KEPT")
			equal(t, "the remedy works", len(o.Container.GetHarness().GetConnection()) < 23, true)
		})
	}
}

func TestANameThatAllPiecesOfAPartBearNeedsALook(t *testing.T) {
	original, cad := tailgateInCAD(t)
	cad.child("F1").product.name = "Klammer"
	mustMerge(t, original, cad).lists().says("warning NEEDS_LOOK", `"FX-7"`, `"Klammer"`)
}

func TestOnlyWhatTheFileWouldHaveShownIsMissing(t *testing.T) {
	original := testkit.WiredHarness(1, 6)
	// A part with an unplaced piece gets no stand-in, so an application drops all its pieces.
	original.Harness.FixingOccurrence[0].Placement = nil
	cad := openInCAD(t, original)
	cad.remove(cad.child("F4"))
	mustMerge(t, original, cad, removeMissing).lists().saysNo("warning")
	cad.remove(cad.child("X5"))
	mustMerge(t, original, cad).lists().says("warning NOT_RETURNED", `"X5"`).saysNo(`"F4"`)
	equal(t, "X5 is removed", slices.Contains(mustMerge(t, original, cad, removeMissing).changes, "Connector_occurrence X5 removed"), true)
}

func TestOneBodyGetsAWarning(t *testing.T) {
	original, cad := tailgateInCAD(t)
	mustMerge(t, original, &product{name: cad.name}, removeMissing).lists().says("warning ONE_BODY")
}

// twoLampUnits has an assembly with two members, and uses it twice.
func twoLampUnits(t *testing.T) *kblv1.KblContainer {
	t.Helper()
	c := testkit.WiredHarness(1, 5)
	placed := func(id string, x, y float64) *kblv1.Transformation {
		c.CartesianPoint = append(c.CartesianPoint, &kblv1.CartesianPoint{Id: id + "_point", Coordinates: []float64{x, y, 0}})
		return &kblv1.Transformation{Id: id + "_place", U: geom.XAxis.Slice(), V: geom.YAxis.Slice(), CartesianPoint: id + "_point"}
	}
	c.AssemblyPart = []*kblv1.AssemblyPart{
		{
			Id:           "unit",
			PartNumber:   new("LU-1"),
			CompanyName:  new("Example"),
			Version:      new("1"),
			Abbreviation: new("Lamp unit"),
			Description:  new("Lamp"),
			ConnectorOccurrence: []*kblv1.ConnectorOccurrence{
				{Id: "a", Identifier: new("A"), Part: "housing0", Placement: placed("a", 10, 0)},
				{Id: "b", Identifier: new("B"), Part: "housing1", Placement: placed("b", 0, 20)},
			},
		},
	}
	c.Harness.AssemblyPartOccurrence = []*kblv1.AssemblyPartOccurrence{
		{Id: "e1", Identifier: new("E1"), Part: "unit", Placement: placed("e1", 2000, 0)},
		{Id: "e2", Identifier: new("E2"), Part: "unit", Placement: placed("e2", 2000, 900)},
	}
	return c
}

// ungroup puts the children of a node in its place.
func (p *product) ungroup(group *node) {
	p.remove(group)
	for _, n := range group.product.children {
		p.add(n.name, n.product, group.frame.Place(n.frame))
	}
}

func TestAssembliesAndTheirMembers(t *testing.T) {
	for name, c := range map[string]struct {
		edit    func(cad *product)
		changes []string
		warning string
	}{
		"one is moved": {func(cad *product) { cad.child("E1").shift(0, 0, 50) }, []string{"Assembly_part_occurrence E1 moved by 50.0 mm"}, ""},
		"its members are moved alike, without their group": {
			func(cad *product) { cad.ungroup(cad.child("E2").shift(0, 0, 50)) }, []string{"Assembly_part_occurrence E2 moved by 50.0 mm"}, "",
		},
		"a member is moved in both": {
			func(cad *product) { cad.child("E1").product.child("A").shift(0, 0, 5) }, []string{"Connector_occurrence LU-1/A moved by 5.0 mm"}, "",
		},
		"a member is moved in one": {func(cad *product) {
			cad.ungroup(cad.child("E2"))
			cad.child("A").shift(0, 0, 5)
		}, nil, "differently"},
		"one is a single body": {func(cad *product) { cad.child("E1").product = &product{name: "Lamp unit"} }, nil, ""},
		"one is copied": {
			func(cad *product) { cad.add("E3", cad.child("E1").product, at(0, 3000, 0)) },
			[]string{"Assembly_part_occurrence Lamp unit:14 added"},
			"",
		},
		"one is deleted": {func(cad *product) { cad.remove(cad.child("E1")) }, []string{"Assembly_part_occurrence E1 removed"}, ""},
		"a member is added": {
			func(cad *product) { cad.child("E1").product.add("", cad.child("F2").product, at(0, 0, 7)) },
			[]string{"Fixing_occurrence LU-1/Edge clip:2 added"},
			"",
		},
	} {
		t.Run(name, func(t *testing.T) {
			original := twoLampUnits(t)
			cad := openInCAD(t, original)
			c.edit(cad)
			o := mustMerge(t, original, cad.forgetIDs(), removeMissing).lists(c.changes...)
			if c.warning == "" {
				o.saysNo("warning")
			} else {
				o.says("warning", c.warning)
			}
		})
	}
}

func (p *product) moveAll(motion geom.Frame) *product {
	for _, n := range p.children {
		n.frame = motion.Place(n.frame)
	}
	return p
}

func TestAMotionOfTheWholeIsAppliedToAll(t *testing.T) {
	original := twoLampUnits(t)
	before, _ := sceneOf(t, original)
	cad, motion := openInCAD(t, original), at(100, 0, 0).Place(quarterTurn)
	cad.child("X1").shift(0, 0, 30)
	cad.children = slices.DeleteFunc(cad.children, func(n *node) bool { return n.product.name == "Edge clip" })
	original.Harness.FixingOccurrence[0].Placement = nil // so CAD cannot show the other clip
	o := mustMerge(t, original, cad.forgetIDs().moveAll(motion)).says("warning WHOLE_MOVED", "(100, 0, 0)", "is applied")
	was := outcome{Scene: before}
	equal(t, "X2", o.frameOf("x2"), motion.Place(was.frameOf("x2")))
	equal(t, "X1", o.frameOf("x1"), motion.Place(at(0, 0, 30).Place(was.frameOf("x1"))))
	equal(t, "the clip that CAD has not shown", o.frameOf("f4"), motion.Place(was.frameOf("f4")))
	equal(t, "a member", o.frameOf("a"), at(10, 0, 0))
	node, _ := o.NodePosition("n3")
	equal(t, "a node", node, motion.Point(was.frameOf("x3").Origin))
	wireOf := func(c *kblv1.KblContainer) proto.Message { return c.GetHarness().GetGeneralWireOccurrence()[0] }
	equal(t, "a wire is as it was", proto.Equal(wireOf(o.Container), wireOf(original)), true)
	o.saysNo("MOVED_FROM_NODE", `"X2"`).says("MOVED_FROM_NODE", `"X1" is now 30.0 mm`)
}

func TestAWrongUnitIsNotApplied(t *testing.T) {
	original, cad := tailgateInCAD(t)
	cad.child("X3").shift(30, 0, 0)
	for _, n := range cad.children {
		n.frame.Origin = n.frame.Origin.Times(25.4)
	}
	for _, c := range cad.lines().curves {
		for i, point := range c.spline.Points {
			c.spline.Points[i] = point.Times(25.4)
		}
	}
	o := mustMerge(t, original, cad.forgetIDs())
	o.lists("Connector_occurrence X3 moved by 30.0 mm").says("warning WHOLE_MOVED", "25.4 times", "not applied")
}

func TestThePlaceOfTheRootInAVehicleIsNotApplied(t *testing.T) {
	for _, name := range []string{"Tailgate", "Tailgate001", "Kabelsatz"} {
		original, cad := tailgateInCAD(t)
		cad.child("X3").shift(30, 0, 0)
		cad.name = name
		vehicle := &product{name: "Vehicle"}
		vehicle.add("", cad.forgetIDs(), at(3000, 0, 0))
		vehicle.add("Wheel:1", &product{name: "Wheel"}, at(0, 700, 0))
		mustMerge(t, original, vehicle).lists("Connector_occurrence X3 moved by 30.0 mm").says("info WHOLE_MOVED", `"Vehicle"`)
	}
}

func TestAnotherHarnessOfTheSameNameIsRefusedUnlessItsRootIsNamed(t *testing.T) {
	original, sister := testkit.WiredHarness(1, 8), openInCAD(t, testkit.WiredHarness(2, 8))
	o := tryMerge(t, original, sister).says("error OTHER_HARNESS", `--root "Roof"`)
	equal(t, "refused", errors.Is(o.err, diag.ErrRefused), true)
	equal(t, "changes with --root", len(mustMerge(t, original, sister, withRoot(t, "Roof")).changes) > 0, true)
	sister.name = "H-100"
	mustMerge(t, original, sister)
}

func TestATreeThatExplodesIsRefused(t *testing.T) {
	original, cad := tailgateInCAD(t)
	level := &product{name: "SOLID"}
	for range 40 {
		above := &product{name: "Group"}
		above.add("", level, geom.Identity)
		above.add("", level, at(1, 0, 0))
		level = above
	}
	cad.add("", level, geom.Identity)
	tryMerge(t, original, cad, merge.Options{}).says("error TOO_LARGE")
}
