package compare

import (
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Fixings and protections are located from the Start_node of their segment. If a segment is reversed and
// their locations stay, they have moved, though none of their values has changed.

// reportReversal says how far the attachment that is being described has moved along a reversed segment.
func (d *describer) reportReversal() {
	before, isOnSegment := d.old.holder.Message.(*kblv1.Segment)
	if !isOnSegment {
		return
	}
	after := d.now.holder.Message.(*kblv1.Segment)
	start, end := d.InB(before.GetStartNode()), d.InB(before.GetEndNode())
	if start == end || start != after.GetEndNode() || end != after.GetStartNode() {
		return
	}
	from, to := middleOf(d.old.Object), 1-middleOf(d.now.Object)
	length, isStated := d.B.Length(after.GetVirtualLength())
	if !isStated {
		length = d.B.Line(d.ctx, d.B.Route(d.ctx, after)).Length()
	}
	const least = 0.001 // millimetres
	if distance := math.Abs(to-from) * length; distance >= least && geom.Finite(distance) {
		d.movedAlong(from, to, distance)
	}
}

// middleOf returns the relative location of a fixing, or that of the middle of a protection.
func middleOf(attachment schema.Object) float64 {
	if area, isArea := attachment.Message.(*kblv1.ProtectionArea); isArea {
		return (area.GetStartLocation() + area.GetEndLocation()) / 2
	}
	fixing, _ := attachment.Message.(*kblv1.FixingAssignment)
	return fixing.GetLocation()
}
