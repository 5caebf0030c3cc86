package merge_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
)

func through(points ...geom.Vector) geom.Spline {
	return geom.NewSpline(1, points, geom.UniformKnots(1, len(points), true))
}

// route returns the first curve of a segment.
func (p *product) route(segment string) *curve {
	curves := p.lines().curves
	return curves[slices.IndexFunc(curves, func(c *curve) bool { return c.segment == segment })]
}

// detour is S1 of faults/original.kbl, 1,250 mm long in place of 1,000.
var detour = through(geom.Vector{}, geom.XYZ(500, 0, 375), geom.XYZ(1000, 0, 0))

func TestLengthsFollowOnlyARouteThatWasWithinOnePerCentOfItsLength(t *testing.T) {
	for stated, want := range map[float64]string{1009: "1259 1750", 991: "1241 1750", 1011: "1011 1500", 989: "989 1500"} {
		original := sample(t, "faults/original.kbl")
		original.Segment[0].VirtualLength.ValueComponent = &stated
		cad := openInCAD(t, original)
		cad.route("S1").spline = detour
		c := mustMerge(t, original, cad).Container
		wire := c.GetHarness().GetGeneralWireOccurrence()[0].GetLengthInformation()[0].GetLengthValue()
		equal(t, "the segment and the wire", fmt.Sprint(c.GetSegment()[0].GetVirtualLength().GetValueComponent(), wire.GetValueComponent()), want)
	}
}

func TestTheCurvesOfPartsAreNoRoutes(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	sketch := &product{name: "COMPOUND", curves: []*curve{{spline: through(geom.XYZ(5, 5, 5), geom.XYZ(9, 9, 9))}}}
	housing, panel := cad.child("X2").product, &product{name: "Door panel"}
	for _, part := range []*product{housing, panel} {
		part.add("", &product{name: "SOLID"}, geom.Identity)
		part.add("", sketch, geom.Identity)
	}
	cad.add("", panel, geom.Identity)
	mustMerge(t, original, cad, removeMissing).lists().saysNo("warning")
}

func TestANewConnectorAtTheEndOfANewBranchIsAtItsNode(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	cad.add("X4", cad.child("X2").product, at(400, -80, 0))
	cad.add("", &product{name: "S9", curves: []*curve{{spline: through(geom.XYZ(400, 0, 0), geom.XYZ(400, -80, 0))}}}, geom.Identity)
	o := mustMerge(t, original, cad)
	branch := o.Container.GetSegment()[len(original.GetSegment())]
	equal(t, "its Id", branch.GetIdentifier(), "S9")
	equal(t, "what is at its end", *o.Objects.Get(o.Node(branch.GetEndNode()).GetReferencedComponents()[0]).Text("Id"), "X4")
}

func TestAnExportWithoutTheCentreLinesRemovesNoRoute(t *testing.T) {
	original := sample(t, "tailgate.kbl")
	cad := openInCAD(t, original)
	cad.lines().curves = []*curve{{spline: through(geom.XYZ(100, 450, 1300), geom.XYZ(100, 450, 1200))}}
	mustMerge(t, original, cad, removeMissing).lists("Node Node_1 added", "Segment Segment_1 added").says("info", "left out our centre lines")
}

func TestAShiftOfTheWholeIsSeenThoughAnEditHasChangedEveryCurve(t *testing.T) {
	original := sample(t, "faults/original.kbl")
	cad := openInCAD(t, original)
	for _, c := range cad.lines().curves {
		for i, point := range c.spline.Points {
			if point == geom.XYZ(1000, 0, 0) {
				c.spline.Points[i].Z = 15
			}
		}
	}
	for _, child := range cad.children {
		child.shift(100, 50, 0)
	}
	o := mustMerge(t, original, cad, removeMissing).says("warning WHOLE_MOVED")
	position, _ := o.NodePosition("n2")
	equal(t, "N2 and the segments", fmt.Sprint(position, len(o.Container.GetSegment())), "{1100 50 15} 2")
}
