package follow

import (
	"context"
	"maps"
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

// When two KBL files are joined, each side has seen to what follows its own changes. This file has what
// neither could know.

// Source is one of the files that a harness was joined from.
type Source struct {
	*scene.Scene
	// ID returns the id that an object of the result has here, or "" if this file lacks it.
	ID func(idInResult string) string
}

// Join lets the wires that one side has added grow with the routes that the other has changed, and names
// what is right on both sides but wrong in the result. The only error is that of the context.
func Join(ctx context.Context, editor *edit.Editor, base Source, sides [2]Source, report *diag.Report) error {
	f := &follower{Editor: editor, ctx: ctx, report: report}
	changes := [2]map[string]lengthChange{f.lengthChanges(base, sides[0]), f.lengthChanges(base, sides[1])}
	if len(changes[0])+len(changes[1]) > 0 {
		f.growWires(func(conductor scene.Conductor, segment string) lengthChange {
			for i, side := range sides {
				_, hasOtherChanged := changes[1-i][segment]
				if id := conductor.Own.ID(); base.ID(id) == "" && side.ID(id) == "" && !hasOtherChanged {
					return changes[i][segment]
				}
			}
			return lengthChange{}
		}, func(wire schema.Object, _ *kblv1.WireLength) bool { return base.ID(wire.ID()) == "" })
	}
	f.reportBrokenRoutings(sides)
	gaps := [2]map[string]float64{gapsIn(ctx, sides[0].Scene), gapsIn(ctx, sides[1].Scene)}
	f.reportGaps(func(now scene.Gap) float64 { // only one that is wider than on both sides is news
		id := now.Object.ID()
		return min(now.Millimetres, max(gaps[0][sides[0].ID(id)], gaps[1][sides[1].ID(id)]))
	})
	return ctx.Err()
}

// lengthChanges has the segments whose line and Virtual_length a side has changed, if the result has that. A split is no change.
func (f *follower) lengthChanges(base, side Source) map[string]lengthChange {
	changes := map[string]lengthChange{}
	for _, segment := range f.Container.GetSegment() {
		old, own := segmentIn(base.Scene, base.ID(segment.GetId())), segmentIn(side.Scene, side.ID(segment.GetId()))
		before, wasStated := base.Length(old.GetVirtualLength())
		after, isStated := side.Length(own.GetVirtualLength())
		now, _ := f.Length(segment.GetVirtualLength())
		if !wasStated || !isStated || math.Abs(after-before) < edit.Drift || math.Abs(now-after) >= edit.Drift || f.ctx.Err() != nil {
			continue
		}
		keepsNodes := base.ID(segment.GetStartNode()) == old.GetStartNode() && base.ID(segment.GetEndNode()) == old.GetEndNode()
		if keepsNodes && math.Abs(lineOf(f.ctx, side.Scene, own).Length()-lineOf(f.ctx, base.Scene, old).Length()) >= edit.Drift {
			changes[segment.GetId()] = lengthChange{millimetres: after - before}
		}
	}
	return changes
}

// looseEnds returns the nodes at which an odd number of the segments of a routing end: two, if it is one path.
func looseEnds(s *scene.Scene, routing *kblv1.Routing, spell func(node string) string) map[string]bool {
	isLoose := map[string]bool{}
	for _, id := range routing.GetSegments() {
		for _, node := range []string{segmentIn(s, id).GetStartNode(), segmentIn(s, id).GetEndNode()} {
			isLoose[spell(node)] = !isLoose[spell(node)]
		}
	}
	maps.DeleteFunc(isLoose, func(_ string, is bool) bool { return !is })
	return isLoose
}

// reportBrokenRoutings names those that lead elsewhere than on either side, as when the other side has split one of their segments.
func (f *follower) reportBrokenRoutings(sides [2]Source) {
	for _, routing := range f.Container.GetRouting() {
		isAsOnOneSide := false
		for _, side := range sides {
			if own, isThere := side.Objects.Get(side.ID(routing.GetId())).Message.(*kblv1.Routing); isThere {
				ends := looseEnds(side.Scene, own, func(node string) string { return node })
				isAsOnOneSide = isAsOnOneSide || maps.Equal(ends, looseEnds(f.Scene, routing, side.ID))
			}
		}
		if !isAsOnOneSide {
			f.report.Warn(diag.NeedsLook, diag.KBL(routing.GetId()),
				"the other side has changed the segments in the Routing of %s; check its way and its length", f.describeRouted(routing))
		}
	}
}
