package follow

import (
	"cmp"
	"slices"
	"strconv"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

// split cuts segments where branches leave them. The part at the Start_node keeps the id, and no wire's length changes.
func (f *follower) split(cuts map[*kblv1.Segment][]cut) {
	if len(cuts) == 0 {
		return
	}
	names, parts := f.segmentNames(), splitSegments{}
	for _, whole := range slices.Clone(f.Container.GetSegment()) {
		slices.SortFunc(cuts[whole], func(a, b cut) int { return cmp.Compare(a.along, b.along) })
		for _, c := range cuts[whole] {
			if parts[whole.GetId()] == nil {
				parts[whole.GetId()] = []*kblv1.Segment{whole}
			}
			own := parts[whole.GetId()]
			second := f.splitAt(own[len(own)-1], c.node)
			if second == nil {
				return
			}
			second.Identifier, parts[whole.GetId()] = new(freeName(whole.GetIdentifier(), len(own)+1, names)), append(own, second)
			f.report.Info(diag.SegmentSplit, diag.KBL(whole.GetId()), "a new branch splits Segment %q at Node %q; the part beyond is %q",
				whole.GetIdentifier(), f.Node(c.node).GetIdentifier(), second.GetIdentifier())
		}
	}
	f.leadThroughParts(parts)
}

// freeName returns "S3.2" for the second part of "S3", or the next number that is free.
func freeName(whole string, number int, isTaken map[string]bool) string {
	for isTaken[whole+"."+strconv.Itoa(number)] {
		number++
	}
	name := whole + "." + strconv.Itoa(number)
	isTaken[name] = true
	return name
}

// halves are the two parts of a segment.
type halves struct {
	first, second *kblv1.Segment
	// share is that of the first in the whole, and firstLength what it has of the length that absolute locations are measured on.
	share, firstLength float64
}

// splitAt returns the part beyond a node, or nil if the context is done.
func (f *follower) splitAt(first *kblv1.Segment, node string) *kblv1.Segment {
	position, _ := f.NodePosition(node)
	line, course := f.lineNow(first), f.courseOf(first)
	if f.ctx.Err() != nil {
		return nil
	}
	along, _ := line.Project(position)
	second := &kblv1.Segment{StartNode: node, EndNode: first.GetEndNode(), Form: first.Form, EndVector: first.GetEndVector()}
	f.Add(second)
	h := halves{first: first, second: second, share: along / line.Length()}
	h.firstLength = h.share * f.lengthOf(first, line)
	first.EndNode, first.EndVector = node, nil
	if len(first.GetCenterCurve()) > 0 {
		before, after, _ := course.CutNear(f.ctx, position)
		f.SetCurves(f.ctx, first, before)
		f.SetCurves(f.ctx, second, after)
	}
	second.VirtualLength, second.PhysicalLength = f.shareOut(first.GetVirtualLength(), h.share), f.shareOut(first.GetPhysicalLength(), h.share)
	for _, section := range first.GetCrossSectionAreaInformation() {
		second.CrossSectionAreaInformation = append(second.CrossSectionAreaInformation, edit.Copy(f.Editor, section))
	}
	for _, instruction := range first.GetProcessingInformation() {
		second.ProcessingInformation = append(second.ProcessingInformation, edit.Copy(f.Editor, instruction))
	}
	f.shareOutFixings(h)
	f.shareOutProtections(h)
	return second
}

// courseOf returns the curves of a segment from its Start_node on.
func (f *follower) courseOf(segment *kblv1.Segment) geom.Course {
	course, _ := geom.Course(f.Splines(f.Route(f.ctx, segment))).LinedUp(scene.NodeTolerance)
	start, _ := f.NodePosition(segment.GetStartNode())
	end, _ := f.NodePosition(segment.GetEndNode())
	if len(course) > 0 && geom.RunsAgainst(course.Ends(), [2]geom.Vector{start, end}, scene.NodeTolerance) {
		return course.Reversed()
	}
	return course
}

// shareOut leaves a share of a value, which may be nil, and returns the rest. The two add up to the whole.
func (f *follower) shareOut(value *kblv1.NumericalValue, share float64) *kblv1.NumericalValue {
	if value == nil {
		return nil
	}
	rest, whole := edit.Copy(f.Editor, value), value.GetValueComponent()
	value.ValueComponent = new(whole * share)
	if millimetres, isLength := f.Length(value); isLength {
		f.setLength(value, millimetres)
	}
	rest.ValueComponent = new(edit.WithoutNoise(whole - value.GetValueComponent()))
	return rest
}

// onFirst and onSecond turn a relative location on the whole into one on a part.
func (h halves) onFirst(relative float64) *float64 { return location(relative / h.share) }

func (h halves) onSecond(relative float64) *float64 {
	return location((relative - h.share) / (1 - h.share))
}

func (f *follower) shareOutFixings(h halves) {
	h.first.FixingAssignment = slices.DeleteFunc(h.first.GetFixingAssignment(), func(assignment *kblv1.FixingAssignment) bool {
		if assignment.GetLocation() <= h.share {
			assignment.Location = h.onFirst(assignment.GetLocation())
			return false
		}
		assignment.Location = h.onSecond(assignment.GetLocation())
		f.grow(assignment.GetAbsoluteLocation(), -h.firstLength)
		h.second.FixingAssignment = append(h.second.FixingAssignment, assignment)
		return true
	})
}

// shareOutProtections makes two areas of one that spans the cut.
func (f *follower) shareOutProtections(h halves) {
	areas := h.first.GetProtectionArea()
	h.first.ProtectionArea = nil
	onSecond, hasLeftFirst := map[string]string{}, map[string]bool{}
	for _, area := range areas {
		from, to := min(area.GetStartLocation(), area.GetEndLocation()), max(area.GetStartLocation(), area.GetEndLocation())
		isOnFirst := from < h.share || to <= h.share
		if to > h.share {
			beyond := area
			if isOnFirst {
				beyond = edit.Copy(f.Editor, area)
			}
			onSecond[area.GetId()], hasLeftFirst[area.GetId()] = beyond.GetId(), !isOnFirst
			f.moveArea(beyond, h.onSecond, func(at float64) float64 { return max(at-h.firstLength, 0) })
			h.second.ProtectionArea = append(h.second.ProtectionArea, beyond)
		}
		if isOnFirst {
			f.moveArea(area, h.onFirst, func(at float64) float64 { return min(at, h.firstLength) })
			h.first.ProtectionArea = append(h.first.ProtectionArea, area)
		}
	}
	for _, area := range h.first.GetProtectionArea() {
		area.IsOnTopOf = slices.DeleteFunc(area.GetIsOnTopOf(), func(id string) bool { return hasLeftFirst[id] })
	}
	for _, area := range h.second.GetProtectionArea() {
		isOnlyOnFirst := func(id string) bool {
			return onSecond[id] == "" && slices.ContainsFunc(areas, func(other *kblv1.ProtectionArea) bool { return other.GetId() == id })
		}
		area.IsOnTopOf = slices.DeleteFunc(area.GetIsOnTopOf(), isOnlyOnFirst)
		schema.Of(area).EachReference(func(_ *schema.Field, id *string) { *id = cmp.Or(onSecond[*id], *id) })
	}
}

func (f *follower) moveArea(area *kblv1.ProtectionArea, relative func(float64) *float64, absolute func(float64) float64) {
	area.StartLocation, area.EndLocation = relative(area.GetStartLocation()), relative(area.GetEndLocation())
	for _, value := range []*kblv1.NumericalValue{area.GetAbsoluteStartLocation(), area.GetAbsoluteEndLocation()} {
		if at, isLength := f.Length(value); isLength && absolute(at) != at {
			f.setLength(value, absolute(at))
		}
	}
}
