package mapping

import (
	"math"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// The centre curves of a Segment are a named set of B-splines in the shape of the Harness.
//
// KBL gives no knots, and writers differ: some mean a clamped curve, which ends at its outer control
// points, and some an unclamped one, whose control points may lie far away. The reading whose ends
// meet the segment's nodes is the one that was meant.

const (
	// nodeTolerance is how far, in millimetres, a curve may end from its node.
	nodeTolerance = 0.1
	// highestDegree is the most that CAD kernels take.
	highestDegree = 25
)

// curveFit is how the curves of a segment meet its nodes.
type curveFit struct {
	segment *kblv1.Segment
	nodes   [2]*ap214v1.CartesianPoint // nil where there is none
	usable  bool
	// reduced is true if a curve has too few points for its degree, and is read with a lower one.
	reduced bool
	// clampedGap and unclampedGap are the greatest distance from a node to the nearest curve end.
	clampedGap, unclampedGap float64
}

func (f *toAP214) centreLines() {
	if f.kbl.GetHarness() == nil {
		return
	}
	fits := make([]curveFit, len(f.kbl.GetSegment()))
	clampedLead := 0
	for i, segment := range f.kbl.GetSegment() {
		fits[i] = f.fitCurves(segment)
		if r := fits[i]; r.usable && r.clampedGap <= nodeTolerance && r.unclampedGap > nodeTolerance {
			clampedLead++
		} else if r.usable && r.unclampedGap <= nodeTolerance && r.clampedGap > nodeTolerance {
			clampedLead--
		}
	}
	for _, r := range fits {
		if curves := f.curves(r, clampedLead); len(curves) > 0 {
			id := r.segment.GetId()
			f.model.CentreLine = append(f.model.CentreLine, &ap214v1.CentreLine{
				Key: id, DescribedElement: f.kbl.GetHarness().GetId(), Id: id, Name: ap214.Fit(r.segment.GetIdentifier()), Curve: curves,
			})
			f.remainder(schema.Object{Class: segmentClass, Message: r.segment}, "")
		}
	}
}

func degreeOf(curve *kblv1.BSplineCurve) int {
	return int(min(curve.GetDegree(), int64(len(curve.GetControlPoints())-1)))
}

func (f *toAP214) fitCurves(segment *kblv1.Segment) curveFit {
	r := curveFit{segment: segment, usable: len(segment.GetCenterCurve()) > 0}
	for i, id := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
		node, _ := f.index.Objects.Get(id).Message.(*kblv1.Node)
		r.nodes[i] = f.pointModels.Get(node.GetCartesianPoint())
	}
	var clampedEnds, unclampedEnds []geom.Vector
	points := make([]geom.Vector, 0, 16)
	for _, curve := range segment.GetCenterCurve() {
		points = points[:0]
		for _, id := range curve.GetControlPoints() {
			r.usable, points = r.usable && f.pointModels.Get(id) != nil, append(points, ap214.Position(f.pointModels.Get(id)))
		}
		degree := degreeOf(curve)
		r.usable = r.usable && 1 <= degree && degree <= highestDegree
		if !r.usable {
			return r
		}
		r.reduced = r.reduced || int64(degree) != curve.GetDegree()
		start, end := geom.SplineEnds(degree, points, false)
		clampedEnds, unclampedEnds = append(clampedEnds, points[0], points[len(points)-1]), append(unclampedEnds, start, end)
	}
	r.clampedGap, r.unclampedGap = widestGap(r.nodes, clampedEnds), widestGap(r.nodes, unclampedEnds)
	return r
}

// widestGap does not mind the order or direction of the curves, which writers do not keep.
func widestGap(nodes [2]*ap214v1.CartesianPoint, ends []geom.Vector) (widest float64) {
	for _, node := range nodes {
		if node == nil {
			return math.Inf(1)
		}
		widest = max(widest, geom.Nearest(ap214.Position(node), ends))
	}
	return widest
}

func (f *toAP214) curves(r curveFit, clampedLead int) (curves []*ap214v1.BSplineCurve) {
	place := diag.KBL(r.segment.GetId())
	clamped := r.clampedGap <= r.unclampedGap
	nodesApart := r.nodes[0] != nil && r.nodes[1] != nil && ap214.Position(r.nodes[0]) != ap214.Position(r.nodes[1])
	switch nearest := min(r.clampedGap, r.unclampedGap); {
	case r.usable && nearest <= nodeTolerance:
		clamped = r.clampedGap <= nodeTolerance
	case r.usable && (!r.reduced || !nodesApart):
		if clampedLead != 0 || r.reduced {
			clamped = clampedLead >= 0
		}
		nearest = r.unclampedGap
		if clamped {
			nearest = r.clampedGap
		}
		f.report.Warn(
			diag.CurveMissesNodes,
			place,
			"the centre line of %q misses a node by %.1f mm; it is written as it is",
			r.segment.GetIdentifier(),
			nearest,
		)
	default:
		if len(r.segment.GetCenterCurve()) > 0 {
			f.report.Warn(
				diag.CurveUnusable,
				place,
				"the degree and points of a centre curve of %q make no curve between its nodes; a straight line stands in, if they are apart",
				r.segment.GetIdentifier(),
			)
		}
		if !nodesApart {
			return nil
		}
		return append(curves, newCurve(1, []string{r.nodes[0].GetKey(), r.nodes[1].GetKey()}, true))
	}
	for _, curve := range r.segment.GetCenterCurve() {
		curves = append(curves, newCurve(degreeOf(curve), curve.GetControlPoints(), clamped))
	}
	return curves
}

func newCurve(degree int, points []string, clamped bool) *ap214v1.BSplineCurve {
	knots := geom.UniformKnots(degree, len(points), clamped || degree == 1)
	return &ap214v1.BSplineCurve{Degree: int32(degree), ControlPoint: points, Knot: knots.Values, KnotMultiplicity: knots.Multiplicities}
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
		start, end := geom.SplineEnds(int(curve.GetDegree()), points, clamped || curve.GetDegree() > highestDegree)
		if i == 0 {
			ends[0] = start
		}
		ends[1] = end
	}
	return ends
}
