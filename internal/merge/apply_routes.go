package merge

import (
	"context"
	"maps"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/merge/follow"
	"github.com/kblstep/kblstep/internal/merge/topology"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// courseDrift is how far a curve that CAD has written in another way may be from ours, and still be the same.
const courseDrift = 0.05

// bytesPerReroutedByte is for the control points of a new course, each of which may become a Cartesian_point.
const bytesPerReroutedByte = 10

// reroute is a segment with a changed course.
type reroute struct {
	segment *kblv1.Segment
	course  geom.Course
	// movesEnd says whether the start node and the end node would have to move, and ends says to where.
	movesEnd [2]bool
	ends     [2]geom.Vector
}

func isSameCourse(ctx context.Context, a, b geom.Course) bool {
	isSameKind := func(x, y geom.Spline) bool {
		uniform, clamped := x.CountedKnots().Uniform(x.Degree)
		return x.Degree == y.Degree && len(x.Points) == len(y.Points) && uniform && scene.HasEvenKnots(y.Degree, y.CountedKnots(), clamped)
	}
	isNear := func(x, y geom.Vector) bool { return x.Minus(y).Length() < edit.Drift }
	if slices.EqualFunc(a, b, func(x, y geom.Spline) bool { return isSameKind(x, y) && slices.EqualFunc(x.Points, y.Points, isNear) }) {
		return true
	}
	tolerance := courseDrift
	if slices.EqualFunc(a, b, isSameKind) {
		tolerance = 0.005 // the same kind of curve has been moved, if only a little
	} else if maps.Equal(countShapes(a), countShapes(b)) {
		return true
	}
	b, _ = b.LinedUp(scene.NodeTolerance)
	return geom.Deviation(ctx, scene.Flatten(ctx, a), scene.Flatten(ctx, b)) <= tolerance
}

func countShapes(course geom.Course) map[topology.Shape]int {
	counts := map[topology.Shape]int{}
	for _, spline := range course {
		if !topology.IsPoint(spline) {
			counts[topology.ShapeOf(spline)]++
		}
	}
	return counts
}

// applyRoutes changes the curves and nodes of the segments that have come back. Their lengths follow later.
func (e *editor) applyRoutes(m *matching) {
	var reroutes []*reroute
	for _, sent := range m.routes.sent {
		now := m.routes.Courses[sent.ID]
		if now == nil || m.ctx.Err() != nil || isSameCourse(m.ctx, sent.Course, now) {
			continue
		}
		now, _ = now.LinedUp(scene.NodeTolerance)
		if r := e.newReroute(m.ctx, e.Objects.Get(sent.ID).Message.(*kblv1.Segment), sent.Course, now); r != nil {
			reroutes = append(reroutes, r)
		}
	}
	if m.ctx.Err() != nil {
		return
	}
	// Nodes move first, so that the curves can share their points.
	e.moveNodes(reroutes)
	for _, r := range reroutes {
		if !budget.Of(m.ctx).Take(bytesPerReroutedByte*r.course.Bytes()) || m.ctx.Err() != nil {
			return
		}
		e.SetCurves(m.ctx, r.segment, r.course)
		if len(r.segment.GetStartVector())+len(r.segment.GetEndVector()) > 0 {
			e.report.Info(diag.NeedsLook, diag.KBL(r.segment.GetId()),
				"Segment %q has another course; its Start_vector and End_vector are left as they were", r.segment.GetIdentifier())
		}
	}
}

// newReroute returns nil, with a warning, for curves that have fallen apart.
func (e *editor) newReroute(ctx context.Context, segment *kblv1.Segment, old, now geom.Course) *reroute {
	if !isConnected(now) && isConnected(old) {
		e.report.Warn(diag.Ambiguous, diag.KBL(segment.GetId()),
			"the returned curves of Segment %q do not make one line, so they are not applied", segment.GetIdentifier())
		return nil
	}
	whole, line := scene.Flatten(ctx, old), scene.Flatten(ctx, now)
	r := &reroute{segment: segment, course: now}
	// The old line may run on past its nodes, so the ends of all of it need not be those of the part between them.
	oldEnds, atNodes := whole.Ends(), e.BetweenNodes(whole, segment).Ends()
	if runsAgainst(oldEnds, atNodes) {
		oldEnds = [2]geom.Vector{oldEnds[1], oldEnds[0]}
	}
	if runsAgainst(line.Ends(), whole.Ends()) { // the curves keep the direction that they had
		r.course = now.Reversed()
	}
	if runsAgainst(line.Ends(), oldEnds) {
		line = line.Reversed()
	}
	r.ends = line.Ends()
	for side, id := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
		position, _ := e.NodePosition(id)
		_, passing := line.Project(position)
		isApart := func(a, b geom.Vector) bool { return a.Minus(b).Length() > scene.NodeTolerance }
		end, ranOn := r.ends[side], isApart(oldEnds[side], atNodes[side])
		r.movesEnd[side] = isApart(end, oldEnds[side]) && isApart(end, position) && (!ranOn || passing > scene.NodeTolerance)
	}
	return r
}

func runsAgainst(a, b [2]geom.Vector) bool { return geom.RunsAgainst(a, b, scene.NodeTolerance) }

func isConnected(splines []geom.Spline) bool {
	for i := 1; i < len(splines); i++ {
		before, own := splines[i-1].Ends(), splines[i].Ends()
		if min(geom.Nearest(own[0], before[:]), geom.Nearest(own[1], before[:])) > scene.NodeTolerance {
			return false
		}
	}
	return true
}

// moveNodes moves each node whose segments all end at one new place.
func (e *editor) moveNodes(reroutes []*reroute) {
	newEnds := map[string][]geom.Vector{}
	for _, r := range reroutes {
		for side, id := range [...]string{r.segment.GetStartNode(), r.segment.GetEndNode()} {
			if r.movesEnd[side] {
				newEnds[id] = append(newEnds[id], r.ends[side])
			}
		}
	}
	arms := map[string]int{}
	for _, segment := range e.Container.GetSegment() {
		arms[segment.GetStartNode()]++
		arms[segment.GetEndNode()]++
	}
	for _, node := range e.Container.GetNode() {
		ends := newEnds[node.GetId()]
		if len(ends) == 0 {
			continue
		}
		isElsewhere := func(end geom.Vector) bool { return end.Minus(ends[0]).Length() > scene.NodeTolerance }
		if len(ends) == arms[node.GetId()] && !slices.ContainsFunc(ends, isElsewhere) {
			e.MovePoint(&node.CartesianPoint, ends[0])
			continue
		}
		position, _ := e.NodePosition(node.GetId())
		e.report.Warn(diag.MovedFromNode, diag.KBL(node.GetId()),
			"Node %q stays, since its %d segments do not all end at one new place; one of them now ends %.1f mm from it",
			node.GetIdentifier(), arms[node.GetId()], ends[0].Minus(position).Length())
	}
}

// newRoutes returns them in the axes that the result has.
func (m *matching) newRoutes() (routes []follow.NewRoute) {
	for _, added := range m.routes.Added {
		route := follow.NewRoute{Name: m.routes.labels[added.First.Key], Course: added.Course}
		if isApplied(m.motion) {
			route.Course = route.Course.Placed(m.motion.Frame)
		}
		routes = append(routes, route)
	}
	return routes
}
