package follow

import (
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

// A fixing with a Placement is where that says, and its assignment to a segment has to follow.

// slack is how much further from its bundle a fixing may come, in millimetres, and still hold it.
const slack = 1

func frameOf(s *scene.Scene, id string) (geom.Frame, bool) {
	frame, isPlaced, _ := s.Frame(scene.PlacementOf(s.Objects.Get(id)))
	return frame, isPlaced
}

// hold is a fixing on a segment.
type hold struct {
	segment    *kblv1.Segment
	assignment *kblv1.FixingAssignment
}

func (f *follower) followPlacedFixings() {
	var holds []hold
	holdsOf := map[string][]hold{}
	for _, segment := range f.Container.GetSegment() {
		for _, assignment := range segment.GetFixingAssignment() {
			h := hold{segment, assignment}
			holds, holdsOf[assignment.GetFixing()] = append(holds, h), append(holdsOf[assignment.GetFixing()], h)
		}
	}
	for _, h := range holds {
		was, wasPlaced := frameOf(f.Before, h.assignment.GetFixing())
		now, isPlaced := frameOf(f.Scene, h.assignment.GetFixing())
		if isPlaced && (!wasPlaced || now != was || f.lines[h.segment] != nil) && f.ctx.Err() == nil {
			f.followFixing(h, holdsOf[h.assignment.GetFixing()])
		}
	}
	f.assignNewFixings(holds, holdsOf)
}

// followFixing takes all the holds of the fixing: a duct may have several.
func (f *follower) followFixing(h hold, all []hold) {
	id := h.assignment.GetFixing()
	old, _ := f.Before.Objects.Get(h.assignment.GetId()).Message.(*kblv1.FixingAssignment)
	line, oldSegment := f.lineNow(h.segment), segmentIn(f.Before, h.segment.GetId())
	if old == nil || oldSegment == nil || line.Length() == 0 || old.GetLocation() != h.assignment.GetLocation() {
		return // the returned file has said itself where it is
	}
	oldLine := lineOf(f.ctx, f.Before, oldSegment)
	if oldLine == nil {
		oldLine = line
	}
	now, _ := frameOf(f.Scene, id)
	was, wasPlaced := frameOf(f.Before, id)
	if !wasPlaced {
		was = now
		was.Origin = oldLine.At(old.GetLocation() * oldLine.Length())
	}
	if isTurned(was, now) && slices.Equal(old.GetOrientation(), h.assignment.GetOrientation()) &&
		!isAxisOfTurn(old.GetOrientation(), was, now) {
		f.report.Warn(diag.NeedsLook, diag.KBL(id), "%s has been turned; its Orientation on Segment %q is left as it was",
			kbl.Describe(f.Objects.Get(id)), h.segment.GetIdentifier())
	}
	oldAlong, oldDistance := oldLine.Project(was.Origin)
	along, distance := line.Project(now.Origin)
	if distance > oldDistance+slack {
		if now.Origin != was.Origin && f.reassign(h, all, now.Origin, oldDistance) {
			return
		}
		f.report.Warn(diag.NeedsLook, diag.KBL(id), "%s is now %.1f mm from its Segment %q; it was %.1f mm",
			kbl.Describe(f.Objects.Get(id)), distance, h.segment.GetIdentifier(), oldDistance)
	}
	const least = 0.01 // millimetres
	if math.Abs(along-oldAlong) < least && math.Abs(line.Length()-oldLine.Length()) < least {
		return
	}
	offset := old.GetLocation()*oldLine.Length() - oldAlong
	const tolerableOffset = 0.1 // of the length: a Location is often a round number
	if slices.ContainsFunc(all, func(other hold) bool { return other != h && other.segment == h.segment }) {
		along += offset // the holds of a duct keep their distances
	} else if math.Abs(offset) > max(slack, tolerableOffset*oldLine.Length()) {
		f.report.Warn(diag.NeedsLook, diag.KBL(id), "the Location of %s on Segment %q was %.1f mm from its Placement; it now follows that",
			kbl.Describe(f.Objects.Get(id)), h.segment.GetIdentifier(), math.Abs(offset))
	}
	f.locate(h, along, line)
}

func isTurned(from, to geom.Frame) bool {
	const drift = 1e-5
	return max(to.X.Minus(from.X).Length(), to.Z.Minus(from.Z).Length()) > drift
}

func (f *follower) locate(h hold, along float64, line geom.Polyline) {
	h.assignment.Location = location(along / line.Length())
	f.setLength(h.assignment.GetAbsoluteLocation(), h.assignment.GetLocation()*f.lengthOf(h.segment, line))
	f.hasMoved[h.assignment.GetId()] = true
}

// reassign reports whether a fixing has been put on a bundle that it did not hold, and moves a hold there.
func (f *follower) reassign(h hold, all []hold, position geom.Vector, oldDistance float64) bool {
	spots := f.bundles().beneath(position, oldDistance+slack)
	if len(spots) == 0 || slices.ContainsFunc(all, func(other hold) bool { return other.segment == spots[0].segment }) {
		return false
	}
	to := spots[0]
	isIt := func(assignment *kblv1.FixingAssignment) bool { return assignment == h.assignment }
	h.segment.FixingAssignment = slices.DeleteFunc(h.segment.GetFixingAssignment(), isIt)
	to.segment.FixingAssignment = append(to.segment.FixingAssignment, h.assignment)
	f.locate(hold{to.segment, h.assignment}, to.along, to.line)
	if to.distance > oldDistance+slack {
		f.report.Warn(diag.NeedsLook, diag.KBL(h.assignment.GetFixing()), "%s is now %.1f mm from its new Segment %q; it was %.1f mm from %q",
			kbl.Describe(f.Objects.Get(h.assignment.GetFixing())), to.distance, to.segment.GetIdentifier(), oldDistance, h.segment.GetIdentifier())
	}
	return true
}

// assignNewFixings takes an old fixing of the same part for a pattern: the origin of a clip may lie well beside its bundle.
func (f *follower) assignNewFixings(holds []hold, holdsOf map[string][]hold) {
	patterns := map[string]hold{}
	for _, h := range slices.Backward(holds) {
		if _, wasPlaced := frameOf(f.Before, h.assignment.GetFixing()); wasPlaced && segmentIn(f.Before, h.segment.GetId()) != nil {
			patterns[f.Objects.Get(h.assignment.GetFixing()).Reference("Part")] = h
		}
	}
	for _, fixing := range f.Container.GetHarness().GetFixingOccurrence() {
		id := fixing.GetId()
		frame, isPlaced := frameOf(f.Scene, id)
		if !isPlaced || f.Before.Objects.Get(id).Exists() || holdsOf[id] != nil || f.ctx.Err() != nil {
			continue
		}
		distance, orientation := 0.0, frame.Z
		if pattern, isKnown := patterns[fixing.GetPart()]; isKnown {
			own, _ := frameOf(f.Before, pattern.assignment.GetFixing())
			if line := lineOf(f.ctx, f.Before, segmentIn(f.Before, pattern.segment.GetId())); line != nil {
				_, distance = line.Project(own.Origin)
			}
			orientation = frame.Direction(own.Inverse().Direction(geom.FromSlice(pattern.assignment.GetOrientation())))
		}
		if spots := f.bundles().beneath(frame.Origin, distance+slack); len(spots) > 0 {
			on := spots[0]
			assignment := &kblv1.FixingAssignment{Fixing: id, Location: location(on.along / on.length), Orientation: edit.Components(orientation)}
			f.Register(schema.Of(assignment))
			on.segment.FixingAssignment = append(on.segment.FixingAssignment, assignment)
		} else if len(holds) > 0 {
			f.report.Info(diag.NeedsLook, diag.KBL(id), "the new %s is on no bundle, so it is assigned to none", kbl.Describe(f.Objects.Get(id)))
		}
	}
}

// isAxisOfTurn reports whether a direction is the same after it has been turned along with a frame.
func isAxisOfTurn(direction []float64, from, to geom.Frame) bool {
	const drift = 1e-5
	v := geom.FromSlice(direction)
	return to.Direction(from.Inverse().Direction(v)).Minus(v).Length() <= drift*v.Length()
}
