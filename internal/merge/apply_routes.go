package merge

import (
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/scene"
)

// courseDrift is how far a curve that CAD has written in another way may be from ours, and still be the same.
const courseDrift = 0.05

// reroute is a segment with a changed course.
type reroute struct {
	segment *kblv1.Segment
	splines []geom.Spline
	// old and now run from the start node to the end node. Old ends where it passes them.
	old, now geom.Polyline
	// oldEnds are those of the whole old line.
	oldEnds [2]geom.Vector
}

func isSameCourse(a, b []geom.Spline) bool {
	isSameKind := func(x, y geom.Spline) bool {
		uniform, clamped := x.CountedKnots().Uniform(x.Degree)
		return x.Degree == y.Degree && len(x.Points) == len(y.Points) && uniform && scene.HasEvenKnots(y.Degree, y.CountedKnots(), clamped)
	}
	isNear := func(x, y geom.Vector) bool { return x.Minus(y).Length() < positionDrift }
	if slices.EqualFunc(a, b, func(x, y geom.Spline) bool { return isSameKind(x, y) && slices.EqualFunc(x.Points, y.Points, isNear) }) {
		return true
	}
	shapes := func(splines []geom.Spline) (keys []string) {
		for _, spline := range splines {
			if !isPoint([]geom.Spline{spline}) {
				keys = append(keys, shapeKey(spline))
			}
		}
		slices.Sort(keys)
		return keys
	}
	tolerance := courseDrift
	if slices.EqualFunc(a, b, isSameKind) {
		tolerance = 0.005 // the same kind of curve has been moved, if only a little
	} else if slices.Equal(shapes(a), shapes(b)) {
		return true
	}
	return geom.Deviation(scene.Flatten(a), scene.Flatten(inOrder(b))) <= tolerance
}

// inOrder lines up the curves of a route, if they make one chain.
func inOrder(splines []geom.Spline) []geom.Spline {
	curves := make([]*course, len(splines))
	for i := range splines {
		curves[i] = &course{splines: splines[i : i+1]}
	}
	if chains := chain(curves, nil); len(chains) == 1 {
		return chains[0].splines
	}
	return splines
}

func (e *editor) applyRoutes(m *matching) {
	var reroutes []*reroute
	for _, line := range m.base.model.GetCentreLine() {
		old, now := m.routes.base[line.GetId()], m.routes.returned[line.GetId()]
		if now == nil || isSameCourse(old, now) {
			continue
		}
		if r := e.newReroute(e.Objects.Get(line.GetId()).Message.(*kblv1.Segment), old, inOrder(now)); r != nil {
			reroutes = append(reroutes, r)
		}
	}
	if len(reroutes)+len(m.routes.added) == 0 {
		return
	}
	e.touch()
	clamped := !e.WritesUnclamped()
	// Nodes move first, so that the curves can share their points.
	e.moveNodes(reroutes)
	lengths := newLengthEditor(e)
	for _, r := range reroutes {
		e.setCurves(r.segment, r.splines, clamped)
		lengths.change(r.segment, r.old.Length(), e.BetweenNodes(r.now, r.segment).Length())
	}
	lengths.applyToWires()
	e.addSegments(m.routes.added, clamped)
}

// newReroute returns nil, with a warning, for curves that have fallen apart.
func (e *editor) newReroute(segment *kblv1.Segment, old, now []geom.Spline) *reroute {
	if !isConnected(now) && isConnected(old) {
		e.report.Warn(diag.Ambiguous, diag.KBL(segment.GetId()),
			"the returned curves of Segment %q do not make one line, so they are not applied", segment.GetIdentifier())
		return nil
	}
	whole := scene.Flatten(old)
	r := &reroute{segment: segment, splines: now, old: e.BetweenNodes(whole, segment), now: scene.Flatten(now), oldEnds: whole.Ends()}
	if runsAgainst(r.oldEnds, r.old.Ends()) {
		r.oldEnds = [2]geom.Vector{r.oldEnds[1], r.oldEnds[0]}
	}
	if runsAgainst(r.now.Ends(), whole.Ends()) { // the curves keep the direction that they had
		r.splines = make([]geom.Spline, len(now))
		for i, spline := range now {
			r.splines[len(now)-1-i] = spline.Reversed()
		}
	}
	if runsAgainst(r.now.Ends(), r.oldEnds) {
		r.now = r.now.Reversed()
	}
	return r
}

// runsAgainst tells by an end that has stayed, or else by the directions, whether two lines run opposite ways.
func runsAgainst(a, b [2]geom.Vector) bool {
	if sharesEnd(a, b) {
		return false
	}
	return sharesEnd(a, [2]geom.Vector{b[1], b[0]}) || a[1].Minus(a[0]).Dot(b[1].Minus(b[0])) < 0
}

func sharesEnd(a, b [2]geom.Vector) bool {
	return min(a[0].Minus(b[0]).Length(), a[1].Minus(b[1]).Length()) <= scene.NodeTolerance
}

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
			position, _ := e.NodePosition(id)
			end := r.now.Ends()[side]
			_, passing := r.now.Project(position)
			ranOn := r.oldEnds[side].Minus(r.old.Ends()[side]).Length() > scene.NodeTolerance
			if end.Minus(r.oldEnds[side]).Length() > scene.NodeTolerance && end.Minus(position).Length() > scene.NodeTolerance &&
				(!ranOn || passing > scene.NodeTolerance) {
				newEnds[id] = append(newEnds[id], end)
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
			e.movePoint(&node.CartesianPoint, ends[0])
			continue
		}
		position, _ := e.NodePosition(node.GetId())
		e.report.Warn(diag.MovedFromNode, diag.KBL(node.GetId()),
			"Node %q stays, since its %d segments do not all end at one new place; one of them now ends %.1f mm from it",
			node.GetIdentifier(), arms[node.GetId()], ends[0].Minus(position).Length())
	}
}

// setCurves keeps the ids of the curves, and of the points that have not moved.
func (e *editor) setCurves(segment *kblv1.Segment, splines []geom.Spline, clamped bool) {
	places, ids := geom.Places{Reach: positionDrift}, map[int]string{}
	offer := func(id string) {
		if position, found := e.Position(id); found && ids[places.Number(position)] == "" {
			ids[places.Number(position)] = id
		}
	}
	old := segment.GetCenterCurve()
	for _, curve := range old {
		for _, id := range curve.GetControlPoints() {
			offer(id)
			e.released[id] = true
		}
	}
	offer(e.Node(segment.GetStartNode()).GetCartesianPoint())
	offer(e.Node(segment.GetEndNode()).GetCartesianPoint())
	segment.CenterCurve = nil
	for i, spline := range scene.WithoutKnots(splines, clamped) {
		curve := &kblv1.BSplineCurve{Degree: new(int64(spline.Degree))}
		if i < len(old) {
			curve.Id = old[i].GetId()
		}
		for _, point := range spline.Points {
			place := places.Number(point)
			if ids[place] == "" {
				ids[place] = e.newPoint(point)
			}
			curve.ControlPoints = append(curve.ControlPoints, ids[place])
		}
		e.register(schema.Of(curve))
		segment.CenterCurve = append(segment.CenterCurve, curve)
	}
}

// addSegments ends each new route at the nodes that are there, or at new ones.
func (e *editor) addSegments(courses []*course, clamped bool) {
	places, nodes := geom.Places{Reach: scene.NodeTolerance}, map[int]string{}
	for _, node := range e.Container.GetNode() {
		if position, found := e.NodePosition(node.GetId()); found && len(courses) > 0 {
			nodes[places.Number(position)] = node.GetId()
		}
	}
	nodeAt := func(position geom.Vector) string {
		place := places.Number(position)
		if nodes[place] == "" {
			node := &kblv1.Node{CartesianPoint: e.newPoint(position)}
			nodes[place] = e.add(node)
			node.Identifier = new(node.GetId())
		}
		return nodes[place]
	}
	for _, c := range courses {
		segment := &kblv1.Segment{StartNode: nodeAt(c.ends()[0]), EndNode: nodeAt(c.ends()[1])}
		segment.Identifier = new(e.add(segment))
		if !mapping.IsNoName(c.name) {
			segment.Identifier = &c.name
		}
		e.setCurves(segment, c.splines, clamped)
		e.report.Warn(
			diag.NeedsLook,
			diag.KBL(segment.GetId()),
			"the new Segment %q is %.1f mm long as drawn; it has no length and no wires yet",
			segment.GetIdentifier(),
			scene.Flatten(c.splines).Length(),
		)
	}
}
