// Package follow brings up to date what depends on the routes of a harness, once those have changed: lengths,
// the places of fixings and protections, and the segments that a new branch splits.
//
// It is told nothing of the changes. It finds them by comparing the harness with its state before, so it serves
// a plain merge and one with a base alike. What it cannot work out, it names as needing a look.
package follow

import (
	"context"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/budget"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// NewRoute is one that has been drawn, and is no segment yet.
type NewRoute struct {
	// Name may be empty.
	Name   string
	Course geom.Course
}

type follower struct {
	*edit.Editor
	ctx    context.Context
	report *diag.Report
	// reroutes are in the order of their segments.
	reroutes []reroute
	lines    map[*kblv1.Segment]geom.Polyline // of the reroutes
	// hasMoved has the ids of the segments that have another length, and of the fixing assignments with another place.
	hasMoved map[string]bool
	// index is nil until bundles has made it.
	index *bundleIndex
}

// reroute is a segment whose line has changed.
type reroute struct {
	segment *kblv1.Segment
	// now runs from the Start_node to the End_node, and oldLength is that of the line that did.
	now       geom.Polyline
	oldLength float64
	// isToScale is true if the old line had the segment's Virtual_length.
	isToScale bool
}

// growth is in millimetres.
func (r reroute) growth() float64 {
	if growth := r.now.Length() - r.oldLength; math.Abs(growth) >= edit.Drift {
		return growth
	}
	return 0
}

// Routes adds the new routes, and lets all else follow what the editor has changed. The harness must be valid, and stays so.
// The only error is that of the context, whose account is asked for the lines that are kept.
func Routes(ctx context.Context, editor *edit.Editor, added []NewRoute, report *diag.Report) error {
	if editor.Before == nil && len(added) == 0 {
		return ctx.Err()
	}
	editor.Touch()
	f := &follower{Editor: editor, ctx: ctx, report: report, lines: map[*kblv1.Segment]geom.Polyline{}, hasMoved: map[string]bool{}}
	var cuts map[*kblv1.Segment][]cut
	return steps.Run(ctx,
		f.findReroutes, f.followLengths,
		// A fixing may be put on a new route, and a split takes fixings along.
		func() { cuts = f.addSegments(added) },
		f.followPlacedFixings, f.reportDimensions, f.reportHoles, f.reportOrphans,
		func() {
			gapsBefore := gapsIn(ctx, f.Before)
			f.reportGaps(func(now scene.Gap) float64 { return gapsBefore[now.Object.ID()] })
		},
		func() { f.split(cuts) },
	)
}

func segmentIn(s *scene.Scene, id string) *kblv1.Segment {
	segment, _ := s.Objects.Get(id).Message.(*kblv1.Segment)
	return segment
}

// lineOf returns nil for a segment that has none, or one that is not finite.
func lineOf(ctx context.Context, s *scene.Scene, segment *kblv1.Segment) geom.Polyline {
	if line := s.Line(ctx, s.Route(ctx, segment)); geom.Finite(line.Length()) {
		return line
	}
	return nil
}

func pointsOf(s *scene.Scene, segment *kblv1.Segment) (points []geom.Vector) {
	ids := []string{s.Node(segment.GetStartNode()).GetCartesianPoint(), s.Node(segment.GetEndNode()).GetCartesianPoint()}
	for _, curve := range segment.GetCenterCurve() {
		ids = append(ids, curve.GetControlPoints()...)
	}
	for _, id := range ids {
		position, _ := s.Position(id)
		points = append(points, position)
	}
	return points
}

func (f *follower) findReroutes() {
	for _, segment := range f.Container.GetSegment() {
		old := segmentIn(f.Before, segment.GetId())
		if old == nil || f.ctx.Err() != nil || slices.Equal(pointsOf(f.Before, old), pointsOf(f.Scene, segment)) {
			continue
		}
		oldLine := lineOf(f.ctx, f.Before, old)
		r := reroute{segment: segment, oldLength: oldLine.Length(), now: lineOf(f.ctx, f.Scene, segment)}
		if oldLine != nil && r.now != nil {
			f.keepBetweenNodes(&r, old)
			budget.Of(f.ctx).Take(r.now.Bytes())
			f.lines[segment] = r.now
			r.isToScale = isToScale(f.Before, old, oldLine)
			f.reroutes, f.hasMoved[segment.GetId()] = append(f.reroutes, r), r.growth() != 0
		}
	}
}

// keepBetweenNodes serves curves that run on past their nodes, and of which only the part between those has counted.
// If the new ones miss a node, the same part must count still.
func (f *follower) keepBetweenNodes(r *reroute, old *kblv1.Segment) {
	if scene.Flatten(f.ctx, f.Before.Splines(f.Before.Route(f.ctx, old))).Length() <= r.oldLength+scene.NodeTolerance {
		return
	}
	var along [2]float64
	for side, id := range []string{r.segment.GetStartNode(), r.segment.GetEndNode()} {
		position, _ := f.NodePosition(id)
		var distance float64
		if along[side], distance = r.now.Project(position); distance > scene.NodeTolerance {
			f.report.Warn(diag.MovedFromNode, diag.KBL(r.segment.GetId()), "the centre line of Segment %q now passes %.1f mm from Node %q",
				r.segment.GetIdentifier(), distance, f.Node(id).GetIdentifier())
		}
	}
	if along[0] < along[1] {
		r.now = r.now.Part(along[0], along[1])
	}
}

// lineNow returns that of a segment between its nodes.
func (f *follower) lineNow(segment *kblv1.Segment) geom.Polyline {
	if line := f.lines[segment]; line != nil {
		return line
	}
	return lineOf(f.ctx, f.Scene, segment)
}

// isToScale reports whether a line has the Virtual_length of its segment. That of a formboard has not.
func isToScale(s *scene.Scene, segment *kblv1.Segment, line geom.Polyline) bool {
	const tolerance = 0.01
	stated, isStated := s.Length(segment.GetVirtualLength())
	return isStated && math.Abs(line.Length()-stated) <= tolerance*stated
}

// lengthOf returns the length that absolute locations along a segment are taken to be measured on.
func (f *follower) lengthOf(segment *kblv1.Segment, line geom.Polyline) float64 {
	for _, stated := range []*kblv1.NumericalValue{segment.GetVirtualLength(), segment.GetPhysicalLength()} {
		if length, isLength := f.Length(stated); isLength && length > 0 {
			return length
		}
	}
	return line.Length()
}

// toMicrometres rounds millimetres.
func toMicrometres(millimetres float64) float64 { return math.Round(millimetres*1000) / 1000 }

// grow adds millimetres to a value, which may be nil, if that is a length.
func (f *follower) grow(value *kblv1.NumericalValue, millimetres float64) {
	if _, isLength := f.Length(value); isLength {
		factor, _ := f.Units(value.GetUnitComponent(), 1)
		value.ValueComponent = new(edit.WithoutNoise(value.GetValueComponent() + toMicrometres(millimetres)/factor))
	}
}

// setLength gives a value, which may be nil, some millimetres, if it is a length.
func (f *follower) setLength(value *kblv1.NumericalValue, millimetres float64) {
	if _, isLength := f.Length(value); isLength {
		value.ValueComponent = new(0.0)
		f.grow(value, millimetres)
	}
}

// location returns a relative one, as exact as a micrometre in a metre.
func location(share float64) *float64 {
	return new(math.Round(min(max(share, 0), 1)*1e6) / 1e6)
}
