package scene

import (
	"context"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// KBL gives a curve no knots, and writers differ: some mean a clamped curve, which ends at its outer
// control points, and some an unclamped one, whose control points may lie far away. The reading whose
// ends meet the segment's nodes is the one that was meant.

// HighestDegree is the most that CAD kernels take.
const HighestDegree = 25

// Route is the centre line of a segment.
type Route struct {
	Segment *kblv1.Segment
	// Curves is empty if the segment has neither usable curves nor two nodes that are apart.
	Curves  []Curve
	Clamped bool
	// gap is how far the curves end from a node, in the reading that fits best. It is zero if they are unusable.
	gap Gap
}

// Curve is a B-spline with even knots.
type Curve struct {
	Degree int
	// Points are the ids of the control points.
	Points []string
}

// Knots returns the knots of one of the route's curves.
func (r Route) Knots(curve Curve) geom.Knots {
	return geom.UniformKnots(curve.Degree, len(curve.Points), r.Clamped || curve.Degree == 1)
}

// curveFit is how the curves of a segment meet its nodes.
type curveFit struct {
	segment *kblv1.Segment
	usable  bool
	// reduced is true if a curve has too few points for its degree, and is read with a lower one.
	reduced            bool
	clamped, unclamped Gap
}

func (fit curveFit) leastGap() Gap {
	switch {
	case !fit.usable:
		return Gap{}
	case fit.unclamped.Millimetres < fit.clamped.Millimetres:
		return fit.unclamped
	default:
		return fit.clamped
	}
}

// Routes returns a route for each segment, in order. Once the context is done, they are straight.
func (s *Scene) Routes(ctx context.Context, report *diag.Report) []Route {
	fits := s.fits(ctx)
	lead, routes := clampedLead(fits), make([]Route, len(fits))
	for i, fit := range fits {
		routes[i] = s.route(fit, lead, report)
	}
	return routes
}

// Route returns the route of one segment. It is not safe for concurrent use.
func (s *Scene) Route(ctx context.Context, segment *kblv1.Segment) Route {
	fit := s.fitCurves(ctx, segment)
	if min(fit.clamped.Millimetres, fit.unclamped.Millimetres) <= NodeTolerance {
		return s.route(fit, 0, nil)
	}
	return s.route(fit, s.clampedLead(ctx), nil)
}

// WritesUnclamped reports whether most of the curves that show a convention are unclamped.
func (s *Scene) WritesUnclamped(ctx context.Context) bool { return s.clampedLead(ctx) < 0 }

func (s *Scene) clampedLead(ctx context.Context) int {
	if s.knownLead == nil {
		s.knownLead = new(clampedLead(s.fits(ctx)))
	}
	return *s.knownLead
}

// clampedLead is how many more segments can only be clamped than can only be unclamped.
func clampedLead(fits []curveFit) (lead int) {
	for _, fit := range fits {
		switch clamped, unclamped := fit.clamped.Millimetres <= NodeTolerance, fit.unclamped.Millimetres <= NodeTolerance; {
		case !fit.usable || clamped == unclamped:
		case clamped:
			lead++
		default:
			lead--
		}
	}
	return lead
}

func degreeOf(curve *kblv1.BSplineCurve) int {
	return int(min(curve.GetDegree(), int64(len(curve.GetControlPoints())-1)))
}

// fits returns one for each segment, in order.
func (s *Scene) fits(ctx context.Context) []curveFit {
	const worthSharing = 256
	return slices.Concat(parallel.Map(s.Container.GetSegment(), worthSharing, func(segments []*kblv1.Segment) []curveFit {
		fits := make([]curveFit, len(segments))
		for i, segment := range segments {
			fits[i] = s.fitCurves(ctx, segment)
		}
		return fits
	})...)
}

func (s *Scene) fitCurves(ctx context.Context, segment *kblv1.Segment) curveFit {
	fit := curveFit{segment: segment}
	clampedEnds, unclampedEnds := make([]geom.Vector, 0, 8), make([]geom.Vector, 0, 8)
	points, objects := make([]geom.Vector, 0, 32), s.Objects.Cursor()
	for _, curve := range segment.GetCenterCurve() {
		points = points[:0]
		for _, id := range curve.GetControlPoints() {
			position, found := s.positionOf(objects.Get(id))
			if !found || ctx.Err() != nil {
				return fit
			}
			points = append(points, position)
		}
		degree := degreeOf(curve)
		if degree < 1 || degree > HighestDegree {
			return fit
		}
		fit.reduced = fit.reduced || int64(degree) != curve.GetDegree()
		start, end := geom.SplineEnds(degree, points, false)
		clampedEnds, unclampedEnds = append(clampedEnds, points[0], points[len(points)-1]), append(unclampedEnds, start, end)
	}
	fit.usable = len(clampedEnds) > 0
	fit.clamped, fit.unclamped = s.widestGap(segment, clampedEnds), s.widestGap(segment, unclampedEnds)
	return fit
}

// widestGap does not mind the order or direction of the curves, which writers do not keep.
func (s *Scene) widestGap(segment *kblv1.Segment, ends []geom.Vector) Gap {
	widest := Gap{Object: schema.Of(segment)}
	for _, id := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
		distance := math.Inf(1)
		if position, found := s.NodePosition(id); found {
			distance = geom.Nearest(position, ends)
		}
		if distance > widest.Millimetres {
			widest.Node, widest.Millimetres = s.Node(id), distance
		}
	}
	return widest
}

func (s *Scene) route(fit curveFit, clampedLead int, report *diag.Report) Route {
	segment := fit.segment
	route, place := Route{Segment: segment, Clamped: true, gap: fit.leastGap()}, diag.KBL(segment.GetId())
	start, hasStart := s.NodePosition(segment.GetStartNode())
	end, hasEnd := s.NodePosition(segment.GetEndNode())
	nodesApart := hasStart && hasEnd && start != end
	switch clamped, unclamped := fit.clamped.Millimetres, fit.unclamped.Millimetres; {
	case fit.usable && min(clamped, unclamped) <= NodeTolerance:
		route.Clamped = clamped <= NodeTolerance
	case fit.usable && (!fit.reduced || !nodesApart):
		route.Clamped = clamped <= unclamped
		if clampedLead != 0 || fit.reduced {
			route.Clamped = clampedLead >= 0
		}
		gap := unclamped
		if route.Clamped {
			gap = clamped
		}
		report.Warn(diag.CurveMissesNodes, place, "the centre line of %q ends %.1f mm from a node; it is written as it is",
			segment.GetIdentifier(), gap)
	default:
		if len(segment.GetCenterCurve()) > 0 {
			report.Warn(diag.CurveUnusable, place,
				"the degree and points of a centre curve of %q make no curve between its nodes; a straight line stands in, if they are apart",
				segment.GetIdentifier())
		}
		if nodesApart {
			route.Curves = []Curve{
				{1, []string{s.Node(segment.GetStartNode()).GetCartesianPoint(), s.Node(segment.GetEndNode()).GetCartesianPoint()}},
			}
		}
		return route
	}
	for _, curve := range segment.GetCenterCurve() {
		route.Curves = append(route.Curves, Curve{degreeOf(curve), curve.GetControlPoints()})
	}
	return route
}

// Splines returns the curves of a route in space.
func (s *Scene) Splines(route Route) []geom.Spline {
	splines := make([]geom.Spline, len(route.Curves))
	for i, curve := range route.Curves {
		points := make([]geom.Vector, len(curve.Points))
		for j, id := range curve.Points {
			points[j], _ = s.Position(id)
		}
		splines[i] = geom.NewSpline(curve.Degree, points, route.Knots(curve))
	}
	return splines
}

// Line returns a route as one fine polyline from its start node to its end node, or nil if it has no curves.
func (s *Scene) Line(ctx context.Context, route Route) geom.Polyline {
	if len(route.Curves) == 0 {
		return nil
	}
	return s.BetweenNodes(Flatten(ctx, s.Splines(route)), route.Segment)
}

// Lines is Line, but gives several lines for curves that fork or do not meet.
func (s *Scene) Lines(ctx context.Context, route Route) (lines []geom.Polyline) {
	splines := s.Splines(route)
	ends := geom.Course(splines).EndsOfEach()
	chains := geom.Chains(ends, NodeTolerance, nil)
	parts := geom.Course(splines).Flatten(ctx, fineTolerance)
	for _, chain := range chains {
		var line geom.Polyline
		for _, link := range chain {
			part := parts[link.Index]
			if link.Reversed {
				part = part.Reversed()
			}
			line = append(line, part...)
		}
		lines = append(lines, line)
	}
	switch {
	case len(lines) == 1:
		return []geom.Polyline{s.BetweenNodes(lines[0], route.Segment)}
	case len(lines) > 1 && geom.FollowEachOther(ends, NodeTolerance):
		// A curve of no length, or a line that returns to itself, only looks like a fork.
		return []geom.Polyline{s.Line(ctx, route)}
	}
	return lines
}

// Flatten joins curves into one fine polyline. What geom.Course.Flatten says of the context holds here, and for Line and Lines.
func Flatten(ctx context.Context, course geom.Course) geom.Polyline {
	return geom.Join(course.Flatten(ctx, fineTolerance))
}

// fineTolerance grows with the number of points, which bounds the memory for a curve of any size.
func fineTolerance(spline geom.Spline) float64 {
	const tolerance, manyPoints = 0.002, 200
	size := geom.Polyline(spline.Points).Length()
	return max(tolerance, size*1e-7*float64(len(spline.Points))/manyPoints)
}

// BetweenNodes turns a line to run from a segment's start node to its end node. If it passes both and
// runs on, only the part between them is kept.
func (s *Scene) BetweenNodes(line geom.Polyline, segment *kblv1.Segment) geom.Polyline {
	start, hasStart := s.NodePosition(segment.GetStartNode())
	end, hasEnd := s.NodePosition(segment.GetEndNode())
	if !hasStart || !hasEnd {
		return line
	}
	ends := line.Ends()
	if ends[0].Minus(end).Length()+ends[1].Minus(start).Length() < ends[0].Minus(start).Length()+ends[1].Minus(end).Length() {
		line = line.Reversed()
	}
	if geom.Nearest(start, ends[:]) <= NodeTolerance && geom.Nearest(end, ends[:]) <= NodeTolerance {
		return line
	}
	from, startGap := line.Project(start)
	to, endGap := line.Project(end)
	switch {
	case startGap > NodeTolerance || endGap > NodeTolerance:
		return line
	case from <= to:
		return line.Part(from, to)
	default:
		return line.Part(to, from).Reversed()
	}
}
