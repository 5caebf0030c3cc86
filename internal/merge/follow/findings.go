package follow

import (
	"context"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// This file names what cannot follow by itself.

// reportDimensions names those that are measured along something that has changed. One that lists no segments
// is, if no way of unchanged ones leads from its origin to its target.
func (f *follower) reportDimensions() {
	if len(f.Container.GetDimensionSpecification()) == 0 {
		return
	}
	all, unchanged, anchors := components{}, components{}, f.anchors()
	for _, segment := range f.Container.GetSegment() {
		all.connect(segment.GetStartNode(), segment.GetEndNode())
		if !f.hasMoved[segment.GetId()] {
			unchanged.connect(segment.GetStartNode(), segment.GetEndNode())
		}
		for _, assignment := range segment.GetFixingAssignment() {
			f.hasMoved[assignment.GetFixing()] = f.hasMoved[assignment.GetFixing()] || f.hasMoved[assignment.GetId()]
		}
	}
	for _, dimension := range f.Container.GetDimensionSpecification() {
		old, _ := f.Before.Objects.Get(dimension.GetId()).Message.(*kblv1.DimensionSpecification)
		ids := append([]string{dimension.GetOrigin(), dimension.GetTarget()}, dimension.GetSegments()...)
		isStale := slices.ContainsFunc(ids, func(id string) bool { return f.hasMoved[id] }) || len(f.lostSegments(old.GetSegments())) > 0
		if len(dimension.GetSegments()) == 0 {
			nodes := slices.Concat(anchors[dimension.GetOrigin()], anchors[dimension.GetTarget()])
			isStale = isStale || slices.ContainsFunc(nodes, func(node string) bool {
				return all.areConnected(node, nodes[0]) && !unchanged.areConnected(node, nodes[0])
			})
		}
		if isStale {
			f.report.Warn(diag.NeedsLook, diag.KBL(dimension.GetId()),
				"what %s measures has changed; its Dimension_value is left as it was", kbl.Describe(schema.Of(dimension)))
		}
	}
}

// lostSegments returns those of some that have been removed.
func (f *follower) lostSegments(ids []string) (lost []schema.Object) {
	for _, id := range ids {
		if old := f.Before.Objects.Get(id); old.Exists() && !f.Objects.Get(id).Exists() {
			lost = append(lost, old)
		}
	}
	return lost
}

// reportHoles names the routings that have lost a segment.
func (f *follower) reportHoles() {
	for _, routing := range f.Container.GetRouting() {
		old, _ := f.Before.Objects.Get(routing.GetId()).Message.(*kblv1.Routing)
		if lost := f.lostSegments(old.GetSegments()); len(lost) > 0 {
			f.report.Warn(diag.NeedsLook, diag.KBL(routing.GetId()), "the Routing of %s has lost %s; check its way and its length",
				f.describeRouted(routing), kbl.Describe(lost[0]))
		}
	}
}

// reportOrphans names the fixings and protections that stay, but were only on segments that have been removed.
func (f *follower) reportOrphans() {
	isSeen := map[string]bool{}
	for _, segment := range f.Container.GetSegment() {
		for _, id := range attachedTo(segment) {
			isSeen[id] = true
		}
	}
	for _, old := range f.Before.Container.GetSegment() {
		for _, id := range attachedTo(old) {
			if orphan := f.Objects.Get(id); orphan.Exists() && !isSeen[id] && !f.Objects.Get(old.GetId()).Exists() {
				isSeen[id] = true
				f.report.Warn(diag.NeedsLook, diag.KBL(id), "%s was on Segment %q, and is now on none", kbl.Describe(orphan), old.GetIdentifier())
			}
		}
	}
}

func attachedTo(segment *kblv1.Segment) (ids []string) {
	for _, assignment := range segment.GetFixingAssignment() {
		ids = append(ids, assignment.GetFixing())
	}
	for _, area := range segment.GetProtectionArea() {
		ids = append(ids, area.GetAssociatedProtection())
	}
	return ids
}

func (f *follower) describeRouted(routing *kblv1.Routing) string {
	connection := f.Objects.Get(routing.GetRoutedWire())
	if !connection.Exists() {
		return "a wire"
	}
	if wire := f.Objects.Get(connection.Reference("Wire")); wire.Exists() {
		return kbl.Describe(wire) + " in " + kbl.Describe(connection)
	}
	return kbl.Describe(connection)
}

// gapsIn returns how far each piece and each segment is from its nodes, by id.
func gapsIn(ctx context.Context, s *scene.Scene) map[string]float64 {
	gaps := map[string]float64{}
	for _, gap := range s.Gaps(s.Routes(ctx, nil)) {
		gaps[gap.Object.ID()] = gap.Millimetres
	}
	return gaps
}

// reportGaps says how far a piece or a centre line now is from its node, if that differs from what was to be expected.
func (f *follower) reportGaps(expected func(now scene.Gap) float64) {
	for _, gap := range f.Gaps(f.Routes(f.ctx, nil)) {
		before, say := expected(gap), f.report.Warn
		if math.Abs(gap.Millimetres-before) <= scene.NodeTolerance {
			continue
		}
		if gap.Millimetres < before {
			say = f.report.Info
		}
		say(diag.MovedFromNode, diag.KBL(gap.Object.ID()), "%s is now %.1f mm from Node %q; it was %.1f mm",
			kbl.Describe(gap.Object), gap.Millimetres, gap.Node.GetIdentifier(), before)
	}
}
