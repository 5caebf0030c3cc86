package merge_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These tests change the curves of faults/original.kbl, where S1 leads from N1 to N2, and S2 on to N3.
var atN1, atN2, atN3 = geom.XYZ(0, 0, 0), geom.XYZ(1000, 0, 0), geom.XYZ(1000, 500, 0)

// redrawn merges a file that has other curves for S1 and S2.
func redrawn(t *testing.T, curves ...*curve) outcome {
	t.Helper()
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.lines().curves = curves
	return mustMerge(t, original, cad)
}

func drawn(name string, points ...geom.Vector) *curve {
	return &curve{name: name, spline: through(points...)}
}

func (o outcome) courseOf(segment int) string {
	return fmt.Sprint(slices.Compact(o.Line(context.Background(), o.Route(context.Background(), o.Container.GetSegment()[segment]))))
}

func (o outcome) nodeAt(id string) geom.Vector {
	position, _ := o.NodePosition(id)
	return position
}

func TestTheSameLineInAnotherFormIsNoChange(t *testing.T) {
	middle := geom.XYZ(1000, 250, 0)
	for name, c := range map[string]struct {
		s2        []*curve
		isChanged bool
	}{
		"reversed":               {[]*curve{drawn("", atN3, atN2)}, false},
		"cut in two":             {[]*curve{drawn("", atN2, middle), drawn("", middle, atN3)}, false},
		"another kind, 0.04 off": {[]*curve{drawn("", atN2, geom.XYZ(1000, 250, 0.04), atN3)}, false},
		"another kind, 0.06 off": {[]*curve{drawn("", atN2, geom.XYZ(1000, 250, 0.06), atN3)}, true},
	} {
		equal(t, name, len(redrawn(t, append(c.s2, drawn("", atN1, atN2))...).saysNo("warning").changes) > 0, c.isChanged)
	}
}

func TestTheSameKindOfCurveShowsASmallerMove(t *testing.T) {
	bent := redrawn(t, drawn("", atN1, geom.XYZ(500, 0, 10), atN2), drawn("", atN2, atN3)).Container
	for shift, isChanged := range map[float64]bool{0.004: false, 0.006: true} {
		cad := openInCAD(t, bent)
		cad.route("S1").name = "S1"
		cad.route("S1").spline.Points[1].Z += shift
		equal(t, fmt.Sprint("whether ", shift, " mm is a change"), len(mustMerge(t, bent, cad).changes) > 0, isChanged)
	}
}

func TestACurveKeepsItsDirection(t *testing.T) {
	o := redrawn(t, drawn("", atN1, atN2), drawn("", geom.XYZ(1000, 600, 0), geom.XYZ(1000, 300, 40), atN2))
	points := o.Container.GetSegment()[1].GetCenterCurve()[0].GetControlPoints()
	equal(t, "its first point", points[0], "p2")
	equal(t, "N3", o.nodeAt("n3"), geom.XYZ(1000, 600, 0))
	equal(t, "its last point", points[2], o.Node("n3").GetCartesianPoint())
}

func TestTheRightNodeMovesThoughTheCurveRunsAgainstItsSegment(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	slices.Reverse(original.GetSegment()[1].GetCenterCurve()[0].GetControlPoints())
	cad := openInCAD(t, original)
	cad.route("S2").spline = through(geom.XYZ(1000, 600, 0), atN2)
	o := mustMerge(t, original, cad)
	equal(t, "the nodes", fmt.Sprint(o.nodeAt("n2"), o.nodeAt("n3")), "{1000 0 0} {1000 600 0}")
	equal(t, "its last point", o.Container.GetSegment()[1].GetCenterCurve()[0].GetControlPoints()[1], "p2")
}

func TestANodeMovesIfAllItsSegmentsEndAtOneNewPlace(t *testing.T) {
	const warning = `warning MOVED_FROM_NODE Node "N2" stays, since its 2 segments do not all end at one new place; ` +
		`one of them now ends 40.0 mm`
	up := func(z float64) geom.Vector { return geom.XYZ(1000, 0, z) }
	for name, c := range map[string]struct {
		endOfS1, startOfS2, want geom.Vector
		warns                    bool
	}{
		"both":                 {up(40), up(40), up(40), false},
		"both, 0.09 mm apart":  {up(40), up(40.09), up(40), false},
		"both, 0.11 mm apart":  {up(40), up(40.11), atN2, true},
		"only one":             {up(40), atN2, atN2, true},
		"both, but by 0.09 mm": {up(0.09), up(0.09), atN2, false},
		"both by 0.11 mm":      {up(0.11), up(0.11), up(0.11), false},
	} {
		o := redrawn(t, drawn("S1", atN1, c.endOfS1), drawn("S2", c.startOfS2, atN3))
		equal(t, name+": N2", o.nodeAt("n2"), c.want)
		equal(t, name+": the warning", o.hasFinding(warning), c.warns)
	}
}

func TestANodeThatWasOffTheEndOfItsCurve(t *testing.T) {
	for name, c := range map[string]struct{ node, end, want geom.Vector }{
		"stays if the curve still passes it":   {geom.XYZ(1000, 400, 0), geom.XYZ(1000, 600, 0), geom.XYZ(1000, 400, 0)},
		"moves if it no longer does":           {geom.XYZ(1000, 400, 0), geom.XYZ(1100, 500, 0), geom.XYZ(1100, 500, 0)},
		"stays if the end does":                {geom.XYZ(1000, 520, 0), atN3, geom.XYZ(1000, 520, 0)},
		"stays if the end comes to within 0.1": {geom.XYZ(1000, 520, 0), geom.XYZ(1000, 520, 0.09), geom.XYZ(1000, 520, 0)},
	} {
		original := sample(t, "faults/original.kbl")
		original.CartesianPoint = append(original.CartesianPoint, editedCopy(original).GetCartesianPoint()[0])
		original.CartesianPoint[3].Id, original.CartesianPoint[3].Coordinates, original.Node[2].CartesianPoint = "off", c.node.Slice(), "off"
		cad := openInCAD(t, original)
		*cad.route("S2") = *drawn("S2", atN2, geom.XYZ(1030, 100, 0), geom.XYZ(1000, 200, 0), c.end)
		equal(t, name, mustMerge(t, original, cad).nodeAt("n3"), c.want)
	}
}

func TestCurvesThatHaveFallenApartAreNotApplied(t *testing.T) {
	withGap := func(gap float64) outcome {
		return redrawn(t, drawn("", atN1, atN2), drawn("S2", atN2, geom.XYZ(1050, 250, 0)), drawn("S2", geom.XYZ(1050, 250, gap), atN3))
	}
	withGap(0.15).lists().says("warning AMBIGUOUS", `Segment "S2" do not make one line`)
	equal(t, "curves with a smaller gap", len(withGap(0.09).saysNo("AMBIGUOUS").Container.GetSegment()[1].GetCenterCurve()), 2)
}

func TestTheVectorsOfAChangedSegmentAreNamed(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.route("S1").spline = detour
	mustMerge(t, original, cad).saysNo("Start_vector")
	original.Segment[0].EndVector = []float64{1, 0, 0}
	mustMerge(t, original, cad).says("info NEEDS_LOOK", `"S1" has another course; its Start_vector and End_vector are left`)
}

func TestACurveToAnotherNodeIsInDoubt(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.route("S2").spline = through(atN1, atN3)
	mustMerge(t, original, cad, removeMissing).lists().
		says("warning AMBIGUOUS", `the curve from (0, 0, 0) to (1000, 500, 0) may be a new route or a changed Segment "S2"`)
}

func TestACurveIsNamedByItselfItsSetItsProductOrItsLayer(t *testing.T) {
	const want = "[{1000 0 0} {1100 250 0} {1000 500 0}]"
	for name, c := range map[string]struct{ curve, set, product, layer string }{
		"its set": {set: "S2", product: "COMPOUND"},
		"itself":  {curve: "S2", product: "COMPOUND"}, "its product": {product: "S2"}, "its layer": {product: "COMPOUND", layer: "S2"},
	} {
		original := sample(t, "faults/original.kbl")
		cad, options := openInCAD(t, original), merge.Options{}
		cad.add("", &product{name: c.product, curves: []*curve{drawn(c.curve, atN2, geom.XYZ(1100, 250, 0), atN3)}}, geom.Identity)
		model := export(cad, &options)
		model.CentreLine[2].Id = c.set
		options.Mapping.Extras.Layers = map[string][]string{model.GetCentreLine()[2].GetKey(): {c.layer}}
		o := mergeModel(t, original, model, options)
		equal(t, name, o.courseOf(1), want)
		equal(t, name+": segments", len(o.Container.GetSegment()), 2)
	}
}

func TestAMarkKeepsASegmentThatIsRenamedAndRedrawn(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	edited := editedCopy(original, setText("s2", "Id", "S9"), setLinks("s2k", "Control_points", "p1", "p3"))
	o := mergeModel(t, original, nativeModel(t, edited), merge.Options{})
	equal(t, "segments", len(o.Container.GetSegment()), 2)
	equal(t, "its Id", o.Container.GetSegment()[1].GetIdentifier(), "S9")
	equal(t, "where it starts", o.Line(t.Context(), o.Route(t.Context(), o.Container.GetSegment()[1]))[0], atN1)
}

func TestAPieceThatFollowsTheEndOfItsRouteIsNotInDoubt(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	// Each is now about as far from the other's old place as from its own.
	x2, x3 := geom.XYZ(1000, 0, 2000), geom.XYZ(1000, 500, 2300)
	cad.child("X2").frame.Origin, cad.child("X3").frame.Origin = x2, x3
	mustMerge(t, original, cad.forgetIDs()).lists().says("warning AMBIGUOUS")
	cad.lines().curves = []*curve{drawn("S1", x2, atN1), drawn("S2", x3, x2)}
	o := mustMerge(t, original, cad).saysNo("AMBIGUOUS")
	equal(t, "X2", o.frameOf("x2").Origin, x2)
	equal(t, "X3", o.frameOf("x3").Origin, x3)
}

func TestTheCurvesOfASegmentMayComeInAnyOrder(t *testing.T) {
	first, second := geom.XYZ(1050, 100, 0), geom.XYZ(1050, 400, 0)
	o := redrawn(t, drawn("", atN1, atN2), drawn("S2", atN3, second), drawn("S2", atN2, first), drawn("S2", second, first))
	equal(t, "its course", o.saysNo("warning").courseOf(1), fmt.Sprint(geom.Polyline{atN2, first, second, atN3}))
}

func TestANewCurveCountsInAGroupWithOurPiecesButNotInAnother(t *testing.T) {
	for holdsX2, segments := range map[bool]int{true: 3, false: 2} {
		original := sample(t, "faults/original.kbl")
		cad, group := openInCAD(t, original), &product{name: "Left side", curves: []*curve{drawn("", atN2, geom.XYZ(1000, -80, 0))}}
		group.add("", &product{name: "SOLID"}, geom.Identity)
		if x2 := cad.child("X2"); holdsX2 {
			cad.remove(x2)
			group.children = append(group.children, x2)
		}
		cad.add("", group, geom.Identity)
		equal(t, fmt.Sprint("segments if it holds X2: ", holdsX2), len(mustMerge(t, original, cad).Container.GetSegment()), segments)
	}
}

func TestAStraightenedRouteLeavesNoPointBehind(t *testing.T) {
	bent := redrawn(t, drawn("", atN1, geom.XYZ(500, 0, 10), atN2), drawn("", atN2, atN3)).Container
	cad := openInCAD(t, bent)
	cad.route("S1").spline = through(atN1, atN2)
	equal(t, "points", len(mustMerge(t, bent, cad).Container.GetCartesianPoint()), 3)
}

func TestCurvesAloneShowAMotionOfTheWhole(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	cad := &product{name: "Roof"}
	cad.add("", openInCAD(t, original).lines(), at(0, 0, 7))
	mustMerge(t, original, cad).says("warning WHOLE_MOVED", "shifted by (0, 0, 7) mm")
}
