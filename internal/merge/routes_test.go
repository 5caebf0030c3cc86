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
