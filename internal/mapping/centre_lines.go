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

// reading is a segment with what is known of its curves.
type reading struct {
	segment *kblv1.Segment
	nodes   [2]*ap214v1.CartesianPoint // nil where there is none
	usable  bool
	// reduced is true if a curve has too few points for its degree, and is read with a lower one.
	reduced bool
	// clampedMiss and unclampedMiss are the greatest distance from a node to the nearest curve end.
	clampedMiss, unclampedMiss float64
}

func (f *toAP214) centreLines() {
	if f.kbl.GetHarness() == nil {
		return
	}
	readings := make([]reading, len(f.kbl.GetSegment()))
	clampedLead := 0
	for i, segment := range f.kbl.GetSegment() {
		readings[i] = f.read(segment)
		if r := readings[i]; r.usable && r.clampedMiss <= nodeTolerance && r.unclampedMiss > nodeTolerance {
			clampedLead++
		} else if r.usable && r.unclampedMiss <= nodeTolerance && r.clampedMiss > nodeTolerance {
			clampedLead--
		}
	}
	for _, r := range readings {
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

func (f *toAP214) read(segment *kblv1.Segment) reading {
	r := reading{segment: segment, usable: len(segment.GetCenterCurve()) > 0}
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
	r.clampedMiss, r.unclampedMiss = miss(r.nodes, clampedEnds), miss(r.nodes, unclampedEnds)
	return r
}

// miss does not mind the order or direction of the curves, which writers do not keep.
func miss(nodes [2]*ap214v1.CartesianPoint, ends []geom.Vector) (greatest float64) {
	for _, node := range nodes {
		nearest := math.Inf(1)
		for _, end := range ends {
			if distance := end.Minus(ap214.Position(node)).Length(); node != nil && distance < nearest {
				nearest = distance
			}
		}
		greatest = max(greatest, nearest)
	}
	return greatest
}

func (f *toAP214) curves(r reading, clampedLead int) (curves []*ap214v1.BSplineCurve) {
	place := diag.KBL(r.segment.GetId())
	clamped := r.clampedMiss <= r.unclampedMiss
	nodesApart := r.nodes[0] != nil && r.nodes[1] != nil && ap214.Position(r.nodes[0]) != ap214.Position(r.nodes[1])
	switch nearest := min(r.clampedMiss, r.unclampedMiss); {
	case r.usable && nearest <= nodeTolerance:
		clamped = r.clampedMiss <= nodeTolerance
	case r.usable && (!r.reduced || !nodesApart):
		if clampedLead != 0 || r.reduced {
			clamped = clampedLead >= 0
		}
		nearest = r.unclampedMiss
		if clamped {
			nearest = r.clampedMiss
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

type backwardSegments struct {
	// nodeless are the segments that came without carried values, and so without nodes.
	nodeless []nodelessSegment
}

type nodelessSegment struct {
	*kblv1.Segment
	ends [2]geom.Vector
}

func (b *toKBL) centreLines() {
	for _, line := range b.model.GetCentreLine() {
		if p := b.partAt(line.GetDescribedElement()); p == nil || p.Class != harnessClass {
			b.report.Info(
				diag.GeometryNotMapped,
				diag.Instance(line.GetKey()),
				"the curve %q is not mapped: only those of the Harness are segments",
				line.GetName(),
			)
			continue
		}
		object := b.create(b.root, segmentClass, b.segmentRemainders.claim(line.GetId()), line.GetId())
		b.setText(object, "Id", line.GetName())
		segment := nodelessSegment{Segment: object.Message.(*kblv1.Segment)}
		for i, curve := range line.GetCurve() {
			ids := make([]string, len(curve.GetControlPoint()))
			for j, key := range curve.GetControlPoint() {
				ids[j] = b.pointID(key)
			}
			segment.CenterCurve = append(segment.CenterCurve, &kblv1.BSplineCurve{Degree: new(int64(curve.GetDegree())), ControlPoints: ids})
			uniform, clamped := ap214.Knots(curve).Uniform(int(curve.GetDegree()))
			if !uniform && curve.GetDegree() > 1 {
				b.notMapped(line.GetKey(), "KBL has no knots, so the uneven ones of %q are left out, and its course changes", line.GetName())
			}
			if !object.ours {
				start, end := b.curveEnds(curve, clamped)
				segment.ends[1] = end
				if i == 0 {
					segment.ends[0] = start
				}
			}
		}
		if !object.ours {
			b.nodeless = append(b.nodeless, segment)
		}
	}
}

func (b *toKBL) curveEnds(curve *ap214v1.BSplineCurve, clamped bool) (start, end geom.Vector) {
	points := make([]geom.Vector, len(curve.GetControlPoint()))
	for i, key := range curve.GetControlPoint() {
		points[i] = ap214.Position(b.pointAt.Get(key).model)
	}
	return geom.SplineEnds(int(curve.GetDegree()), points, clamped || curve.GetDegree() > highestDegree)
}

// completeSegments gives nodes to the segments that have none: a node that is at the end of the
// curve already, or else a new one.
func (b *toKBL) completeSegments() {
	if len(b.nodeless) == 0 {
		return
	}
	cell := func(v geom.Vector) geom.Vector {
		return geom.Vector{math.Round(v[0] * 100), math.Round(v[1] * 100), math.Round(v[2] * 100)}
	}
	points, nodes := map[geom.Vector]string{}, map[geom.Vector]string{}
	for _, point := range b.kbl.GetCartesianPoint() {
		position, _ := b.positionOf(point.GetId())
		points[cell(position)] = point.GetId()
	}
	for _, node := range b.kbl.GetNode() {
		if position, found := b.positionOf(node.GetCartesianPoint()); found {
			nodes[cell(position)] = node.GetId()
		}
	}
	nodeAt := func(position geom.Vector) string {
		if nodes[cell(position)] == "" {
			node := b.create(b.root, nodeClass, nil, "").Message.(*kblv1.Node)
			node.Identifier, node.CartesianPoint = new(node.GetId()), points[cell(position)]
			if node.GetCartesianPoint() == "" {
				node.CartesianPoint = b.newPoint(position)
			}
			nodes[cell(position)] = node.GetId()
			b.report.Info(diag.DefaultUsed, diag.KBL(node.GetId()), "this Node is made for the end of a curve")
		}
		return nodes[cell(position)]
	}
	for _, segment := range b.nodeless {
		segment.StartNode, segment.EndNode = nodeAt(segment.ends[0]), nodeAt(segment.ends[1])
	}
}
