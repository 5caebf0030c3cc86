package mapping

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// The centre curves of a Segment are a named set of B-splines in the shape of the Harness.

func (f *toAP214) centreLines() {
	if f.kbl.GetHarness() == nil {
		return
	}
	for _, route := range f.scene.Routes(f.report) {
		if len(route.Curves) == 0 {
			continue
		}
		id := route.Segment.GetId()
		line := &ap214v1.CentreLine{Key: id, DescribedElement: f.kbl.GetHarness().GetId(), Id: id, Name: ap214.Fit(route.Segment.GetIdentifier())}
		for _, curve := range route.Curves {
			knots := route.Knots(curve)
			line.Curve = append(line.Curve, &ap214v1.BSplineCurve{
				Degree: int32(curve.Degree), ControlPoint: curve.Points, Knot: knots.Values, KnotMultiplicity: knots.Multiplicities,
			})
		}
		f.model.CentreLine = append(f.model.CentreLine, line)
		f.remainder(schema.Object{Class: segmentClass, Message: route.Segment}, "")
	}
}

func (b *toKBL) centreLines() {
	for _, s := range b.segments {
		b.setText(s.mapped, "Id", s.line.GetName())
		for _, curve := range s.line.GetCurve() {
			ids := make([]string, len(curve.GetControlPoint()))
			for j, key := range curve.GetControlPoint() {
				ids[j] = b.pointID(key)
			}
			s.Add("Center_curve", &kblv1.BSplineCurve{Degree: new(int64(curve.GetDegree())), ControlPoints: ids})
			if uniform, _ := ap214.Knots(curve).Uniform(int(curve.GetDegree())); !uniform && curve.GetDegree() > 1 {
				b.notMapped(s.line.GetKey(), "KBL has no knots, so the uneven ones of %q are left out, and its course changes", s.line.GetName())
			}
		}
	}
}

// lineEnds returns where a centre line begins and ends.
func (b *bindings) lineEnds(line *ap214v1.CentreLine) (ends [2]geom.Vector) {
	for i, curve := range line.GetCurve() {
		points := make([]geom.Vector, len(curve.GetControlPoint()))
		for j, key := range curve.GetControlPoint() {
			points[j] = ap214.Position(b.pointAt.Get(key).model)
		}
		_, clamped := ap214.Knots(curve).Uniform(int(curve.GetDegree()))
		start, end := geom.SplineEnds(int(curve.GetDegree()), points, clamped || curve.GetDegree() > scene.HighestDegree)
		if i == 0 {
			ends[0] = start
		}
		ends[1] = end
	}
	return ends
}
