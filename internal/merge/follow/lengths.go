package follow

import (
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

func (f *follower) followLengths() {
	changes := map[string]lengthChange{}
	for _, r := range f.reroutes {
		if f.ctx.Err() != nil {
			return
		}
		segment, growth := r.segment, r.growth()
		if growth == 0 || !r.isToScale && math.Abs(growth) < scene.NodeTolerance {
			continue
		}
		changes[segment.GetId()] = lengthChange{millimetres: growth}
		place, name := diag.KBL(segment.GetId()), segment.GetIdentifier()
		if !r.isToScale {
			changes[segment.GetId()] = lengthChange{isUnknown: true}
			f.report.Warn(diag.NeedsLook, place,
				"the route of Segment %q has changed by %+.1f mm, but was not drawn to its Virtual_length, so no length is changed", name, growth)
			continue
		}
		if f.isAsBefore(segment.GetVirtualLength(), segmentIn(f.Before, segment.GetId()).GetVirtualLength()) {
			f.grow(segment.GetVirtualLength(), growth)
		}
		if segment.GetPhysicalLength() != nil {
			f.report.Warn(diag.NeedsLook, place, "Segment %q has changed by %+.1f mm; its Physical_length is left as it was", name, growth)
		}
		f.followAttachments(r, growth)
	}
	if len(changes) > 0 {
		f.growWires(func(_ scene.Conductor, segment string) lengthChange { return changes[segment] }, f.hasLengthAsBefore)
	}
}

// isAsBefore is false for a length that the returned file has changed itself, and that must not change twice.
func (f *follower) isAsBefore(now, before *kblv1.NumericalValue) bool {
	length, _ := f.Length(now)
	old, wasLength := f.Before.Length(before)
	return wasLength && math.Abs(length-old) < edit.Drift
}

func (f *follower) hasLengthAsBefore(wire schema.Object, length *kblv1.WireLength) bool {
	for _, old := range scene.LengthsOf(f.Before.Objects.Get(wire.ID())) {
		if old.GetLengthType() == length.GetLengthType() && f.isAsBefore(length.GetLengthValue(), old.GetLengthValue()) {
			return true
		}
	}
	return false
}

// followAttachments serves what has no Placement: it stays at its distance from the Start_node, if it states one.
func (f *follower) followAttachments(r reroute, growth float64) {
	segment, length := r.segment, f.lengthOf(r.segment, r.now)
	agree := func(relative **float64, absolute *kblv1.NumericalValue, attached schema.Object) bool {
		at, isStated := f.Length(absolute)
		if !isStated {
			return false
		}
		*relative = location(at / length)
		if at > length+scene.NodeTolerance {
			f.report.Warn(diag.NeedsLook, diag.KBL(attached.ID()), "%s lies at %.1f mm, past the end of Segment %q, which now has %.1f mm",
				kbl.Describe(attached), at, segment.GetIdentifier(), length)
		}
		return true
	}
	for _, assignment := range segment.GetFixingAssignment() {
		if _, isPlaced := frameOf(f.Scene, assignment.GetFixing()); !isPlaced {
			agree(&assignment.Location, assignment.GetAbsoluteLocation(), f.Objects.Get(assignment.GetFixing()))
		}
	}
	for _, area := range segment.GetProtectionArea() {
		protection := f.Objects.Get(area.GetAssociatedProtection())
		startStays := agree(&area.StartLocation, area.GetAbsoluteStartLocation(), protection) || area.GetStartLocation() == 0
		endStays := agree(&area.EndLocation, area.GetAbsoluteEndLocation(), protection) || area.GetEndLocation() == 0
		if protection.Child("Protection_length").Exists() && (!startStays || !endStays) {
			f.report.Warn(diag.NeedsLook, diag.KBL(protection.ID()),
				"%s is on Segment %q, which has changed by %+.1f mm; its Protection_length is left as it was",
				kbl.Describe(protection), segment.GetIdentifier(), growth)
		}
	}
}
