package mapping

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// The centre curves of a Segment are a named set of B-splines in the shape of the Harness.

func (f *toAP214) centreLines() {
	if f.kbl.GetHarness() == nil {
		f.routes = f.scene.Routes(f.ctx, nil)
		return
	}
	f.routes = f.scene.Routes(f.ctx, f.report)
	for _, route := range f.routes {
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
		f.remainder(schema.Object{Class: kbl.SegmentClass, Message: route.Segment}, "")
	}
}

func (b *toKBL) centreLines() {
	fileIsClamped := clampedLead(b.Model.GetCentreLine()...) >= 0
	names := b.layerNames()
	for _, s := range b.Segments {
		name := s.Line.GetName()
		if !s.IsOurs && apmodel.SaysNothing(name) {
			name = cmp.Or(names[s.Line.GetKey()], name)
		}
		b.setText(s.Bound, "Id", name)
		clamped := fileIsClamped
		if lead := clampedLead(s.Line); lead != 0 {
			clamped = lead > 0
		}
		for _, curve := range s.Line.GetCurve() {
			b.centreCurve(s, curve, clamped)
		}
	}
}

// clampedLead is how many more of the curves with even knots are clamped than are not.
func clampedLead(lines ...*ap214v1.CentreLine) (lead int) {
	for _, line := range lines {
		for _, curve := range line.GetCurve() {
			switch uniform, clamped := apmodel.Knots(curve).Uniform(int(curve.GetDegree())); {
			case !uniform || curve.GetDegree() == 1:
			case clamped:
				lead++
			default:
				lead--
			}
		}
	}
	return lead
}

// layerNames returns, by the key of a line, the name of a layer that no other line is on.
func (b *toKBL) layerNames() (names map[string]string) {
	var lines map[string]int
	for _, layers := range b.Extras.Layers {
		for _, layer := range layers {
			nilmap.Put(&lines, layer, lines[layer]+1)
		}
	}
	for key, layers := range b.Extras.Layers {
		if i := slices.IndexFunc(layers, func(layer string) bool { return lines[layer] == 1 }); i >= 0 {
			nilmap.Put(&names, key, layers[i])
		}
	}
	return names
}

func (b *toKBL) centreCurve(s bind.Segment, curve *ap214v1.BSplineCurve, clamped bool) {
	degree := int(curve.GetDegree())
	if degree > scene.HighestDegree || scene.HasEvenKnots(degree, apmodel.Knots(curve), clamped) {
		ids := make([]string, len(curve.GetControlPoint()))
		for i, key := range curve.GetControlPoint() {
			ids[i] = b.NeedPoint(key, b.hints.Millimetres)
		}
		s.Add("Center_curve", &kblv1.BSplineCurve{Degree: new(int64(degree)), ControlPoints: ids})
		if degree > scene.HighestDegree {
			b.notMapped(s.Line.GetKey(), "KBL has no knots, so those of %q are left out, and its course may change", s.Line.GetName())
		}
		return
	}
	splines := apmodel.LineSplines(&ap214v1.CentreLine{Curve: []*ap214v1.BSplineCurve{curve}}, b.Position)
	for _, piece := range scene.WithoutKnots(splines, clamped) {
		ids := make([]string, len(piece.Points))
		for i, point := range piece.Points {
			ids[i] = b.NewPoint(point, b.hints.Millimetres)
		}
		s.Add("Center_curve", &kblv1.BSplineCurve{Degree: new(int64(degree)), ControlPoints: ids})
	}
}
