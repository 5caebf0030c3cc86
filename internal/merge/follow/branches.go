package follow

import (
	"cmp"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// This file makes segments of new routes, and finds where each hangs on.

// cut is a node at which a segment is to be split.
type cut struct {
	node string
	// along is its distance from the Start_node.
	along float64
}

// branching has the state of adding routes.
type branching struct {
	*follower
	cuts map[*kblv1.Segment][]cut
	// nodeAt has the ids of the nodes by the number of their place.
	places geom.Places
	nodeAt map[int]string
}

// addSegments returns where the segments are to be split that the new ones branch from.
func (f *follower) addSegments(routes []NewRoute) map[*kblv1.Segment][]cut {
	if len(routes) == 0 {
		return nil
	}
	routes, unit := slices.DeleteFunc(f.breakAtBundles(routes), f.isThereAlready), f.unitOfDrawnLengths()
	b := &branching{follower: f, cuts: map[*kblv1.Segment][]cut{}, places: geom.Places{Reach: scene.NodeTolerance}, nodeAt: map[int]string{}}
	for _, node := range f.Container.GetNode() {
		if position, found := f.NodePosition(node.GetId()); found {
			b.nodeAt[b.places.Number(position)] = node.GetId()
		}
	}
	segments := b.addWithoutNodes(routes)
	for i, segment := range segments {
		if f.ctx.Err() == nil {
			b.attach(segment, routes[i].Course)
		}
	}
	isAttached := b.attachedNodes()
	for i, segment := range segments {
		if f.ctx.Err() == nil {
			b.finish(segment, routes[i].Course, unit, isAttached(segment.GetStartNode()))
		}
	}
	if f.ctx.Err() != nil {
		return nil
	}
	b.reportTwins(segments)
	b.linkNewConnectors()
	return b.cuts
}

// reportTwins names each new segment that joins the same two nodes as an old one: it may have been meant to replace that.
func (b *branching) reportTwins(added []*kblv1.Segment) {
	between := map[[2]string]*kblv1.Segment{}
	nodesOf := func(s *kblv1.Segment) [2]string {
		return [2]string{min(s.GetStartNode(), s.GetEndNode()), max(s.GetStartNode(), s.GetEndNode())}
	}
	for _, segment := range b.Container.GetSegment() {
		if b.Before.Objects.Get(segment.GetId()).Exists() {
			between[nodesOf(segment)] = segment
		}
	}
	for _, segment := range added {
		if twin := between[nodesOf(segment)]; twin != nil {
			b.report.Warn(diag.NeedsLook, diag.KBL(segment.GetId()),
				"the new Segment %q has the same ends as Segment %q; to replace that, give the curve its name",
				segment.GetIdentifier(), twin.GetIdentifier())
		}
	}
}

// linkNewConnectors lets a new node refer to a new connector that stands at it.
func (b *branching) linkNewConnectors() {
	isNew := func(id string) bool { return !b.Before.Objects.Get(id).Exists() }
	for _, connector := range b.Container.GetHarness().GetConnectorOccurrence() {
		frame, isPlaced := frameOf(b.Scene, connector.GetId())
		if node := b.Node(b.nodeAt[b.places.Find(frame.Origin)]); isPlaced && node != nil && isNew(node.GetId()) && isNew(connector.GetId()) {
			node.ReferencedComponents = append(node.ReferencedComponents, connector.GetId())
		}
	}
}

// attachedNodes tells those from which some way leads to a node that the harness had before.
func (b *branching) attachedNodes() func(node string) bool {
	const oldHarness = "the old harness" // no id has a space
	connected := components{}
	for _, node := range b.Before.Container.GetNode() {
		connected.connect(node.GetId(), oldHarness)
	}
	for _, segment := range b.Container.GetSegment() {
		connected.connect(segment.GetEndNode(), segment.GetStartNode())
		for _, c := range b.cuts[segment] {
			connected.connect(c.node, segment.GetStartNode())
		}
	}
	return func(node string) bool { return connected.areConnected(node, oldHarness) }
}

// breakAtBundles makes two routes of curves that join up on a bundle: they are two branches from one point.
func (f *follower) breakAtBundles(routes []NewRoute) (broken []NewRoute) {
	for _, route := range routes {
		first := 0
		for i, spline := range route.Course {
			if i == len(route.Course)-1 || f.ctx.Err() == nil && len(f.bundles().near(spline.Ends()[1], scene.NodeTolerance)) > 0 {
				broken, first = append(broken, NewRoute{route.Name, route.Course[first : i+1]}), i+1
			}
		}
	}
	return broken
}

// isThereAlready reports whether all of a route lies on bundles, as when an earlier merge has added it.
func (f *follower) isThereAlready(route NewRoute) bool {
	const steps = 16
	isElsewhere := func(point geom.Vector) bool {
		return f.ctx.Err() != nil || len(f.bundles().near(point, scene.NodeTolerance)) == 0
	}
	samples := scene.Flatten(f.ctx, route.Course).Resample(steps)
	if slices.ContainsFunc(samples, isElsewhere) {
		return false
	}
	spots := f.bundles().near(samples[steps/2], scene.NodeTolerance)
	if len(spots) == 0 { // the context is done
		return false
	}
	segment := spots[0].segment
	f.report.Info(diag.NeedsLook, diag.KBL(segment.GetId()), "a new curve lies on Segment %q, and is not added", segment.GetIdentifier())
	return true
}

// unitOfDrawnLengths returns the id of the unit of the Virtual_lengths, or "" unless most segments are drawn to those.
func (f *follower) unitOfDrawnLengths() (unit string) {
	lead := 0
	for _, b := range f.bundles().all {
		if isToScale(f.Scene, b.segment, b.line) {
			lead, unit = lead+1, b.segment.GetVirtualLength().GetUnitComponent()
		} else if b.segment.GetVirtualLength() != nil {
			lead--
		}
	}
	if lead <= 0 {
		return ""
	}
	return unit
}

// addWithoutNodes gives each route a segment, so that one new route can hang on another.
func (b *branching) addWithoutNodes(routes []NewRoute) (segments []*kblv1.Segment) {
	names := b.segmentNames()
	for _, route := range routes {
		segment := &kblv1.Segment{}
		id := b.Add(segment)
		segment.Identifier = &id
		if route.Name != "" && !names[route.Name] {
			segment.Identifier, names[route.Name] = &route.Name, true
		}
		segments = append(segments, segment)
		b.index.add(segment, route.Course, scene.Flatten(b.ctx, route.Course), 0)
	}
	b.index.build()
	return segments
}

func (f *follower) segmentNames() map[string]bool {
	names := map[string]bool{}
	for _, segment := range f.Container.GetSegment() {
		names[segment.GetIdentifier()] = true
	}
	return names
}

// attach gives a new segment its nodes.
func (b *branching) attach(segment *kblv1.Segment, course geom.Course) {
	ends := course.Ends()
	hosts := [2]spot{b.hostOf(segment, ends[0]), b.hostOf(segment, ends[1])}
	// Both ends of a short stub lie within its trunk, but only one hangs on it.
	if first, last := hosts[0], hosts[1]; first.bundle != nil && first.bundle == last.bundle &&
		math.Abs(first.along-last.along) <= first.reach {
		if first.distance <= last.distance {
			hosts[1] = spot{}
		} else {
			hosts[0] = spot{}
		}
	}
	segment.StartNode = b.nodeFor(ends[0], hosts[0])
	segment.EndNode = b.nodeFor(ends[1], hosts[1])
}

func (b *branching) nodeFor(position geom.Vector, host spot) string {
	node := b.nodeAt[b.places.Find(position)]
	if node == "" && host.bundle != nil {
		node = b.nodeOn(host, position)
	}
	if node == "" {
		node = b.newNode(position)
	}
	return node
}

// hostOf returns where an end of a new segment lies on another, or the zero spot.
func (b *branching) hostOf(segment *kblv1.Segment, position geom.Vector) spot {
	for _, s := range b.bundles().beneath(position, 0) {
		if s.segment != segment {
			return s
		}
	}
	return spot{}
}

// nodeOn returns a node for a spot: one that is within the reach of the bundle, or a new one at which that is cut.
// It returns "" for the end of a new segment that has no node yet, and will come to this one.
func (b *branching) nodeOn(host spot, position geom.Vector) string {
	nodes := append([]cut{{host.segment.GetStartNode(), 0}, {host.segment.GetEndNode(), host.length}}, b.cuts[host.segment]...)
	nearest := slices.MinFunc(nodes, func(x, y cut) int { return cmp.Compare(math.Abs(x.along-host.along), math.Abs(y.along-host.along)) })
	if math.Abs(nearest.along-host.along) <= host.reach {
		return nearest.node
	}
	course, isOneLine := host.course.LinedUp(scene.NodeTolerance)
	if !isOneLine {
		return ""
	}
	_, _, onCentreLine := course.CutNear(b.ctx, position)
	node := b.newNode(onCentreLine)
	b.cuts[host.segment] = append(b.cuts[host.segment], cut{node, host.along})
	return node
}

func (b *branching) newNode(position geom.Vector) string {
	node := &kblv1.Node{CartesianPoint: b.NewPoint(position)}
	node.Identifier = new(b.Add(node))
	b.nodeAt[b.places.Number(position)] = node.GetId()
	return node.GetId()
}

// finish gives a segment its curves and its length. Unit is "" if it is to have none.
func (b *branching) finish(segment *kblv1.Segment, course geom.Course, unit string, isAttached bool) {
	drawn := scene.Flatten(b.ctx, course).Length()
	b.SetCurves(b.ctx, segment, b.reachingNodes(segment, course))
	if unit != "" {
		segment.VirtualLength = &kblv1.NumericalValue{UnitComponent: unit, ValueComponent: new(0.0)}
		b.Register(schema.Of(segment.GetVirtualLength()))
		b.setLength(segment.GetVirtualLength(), drawn)
	}
	place, name := diag.KBL(segment.GetId()), segment.GetIdentifier()
	switch {
	case !isAttached:
		b.report.Warn(diag.NeedsLook, place,
			"the new Segment %q, %.1f mm long, touches nothing of the harness; end it at a node or on a bundle", name, drawn)
	case unit == "":
		b.report.Warn(diag.NeedsLook, place, "the new Segment %q is %.1f mm long as drawn; it has no length and no wires yet", name, drawn)
	default:
		b.report.Info(diag.NeedsLook, place, "the new Segment %q is %.1f mm long; it has no wires yet", name, drawn)
	}
}

// reachingNodes adds a straight line to a course that begins on the skin of a bundle, and not at its node.
func (b *branching) reachingNodes(segment *kblv1.Segment, course geom.Course) geom.Course {
	start, _ := b.NodePosition(segment.GetStartNode())
	end, _ := b.NodePosition(segment.GetEndNode())
	if first := course.Ends()[0]; first.Minus(start).Length() > scene.NodeTolerance {
		course = slices.Concat(geom.Course{geom.Bezier{start, first}.Spline()}, course)
	}
	if last := course.Ends()[1]; last.Minus(end).Length() > scene.NodeTolerance {
		course = slices.Concat(course, geom.Course{geom.Bezier{last, end}.Spline()})
	}
	return course
}
