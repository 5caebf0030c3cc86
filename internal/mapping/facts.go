package mapping

import (
	"slices"
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
)

// Some states are faults only if an edit has made them: real files have connectors at a distance from
// their node, and links into the slots of other parts. Where the KBL has such a state, that is recorded.
const (
	// partFact is the part of an occurrence that has fittings of another.
	partFact = "Part"
	// gapFact is how many millimetres a piece or centre line is from its node, if more than nodeTolerance.
	gapFact = "distance to node"
)

// facts returns the values to record, by KBL id.
func (f *toAP214) facts() (facts map[string][]*ap214v1.CarriedValue) {
	if f.kbl.GetHarness() == nil && len(f.kbl.GetAssemblyPart()) == 0 {
		return nil
	}
	record := func(object schema.Object, fact, value string) {
		put(&facts, object.ID(), append(facts[object.ID()], carry.Written(fact, value)))
	}
	fittings := kbl.IndexFittings(f.kbl)
	kbl.EachPart(schema.Of(f.kbl), func(part schema.Object) {
		kbl.EachOccurrence(part, func(occurrence schema.Object) {
			if len(fittings.Foreign(occurrence)) > 0 {
				record(occurrence, partFact, occurrence.Reference("Part"))
			}
		})
	})
	for _, gap := range (space{&f.index.Objects, f.millimetres}).gaps(f.kbl) {
		record(gap.object, gapFact, strconv.FormatFloat(gap.millimetres, 'g', 7, 64))
	}
	return facts
}

// gap is the distance of a piece or segment from a node.
type gap struct {
	object      schema.Object
	node        *kblv1.Node
	millimetres float64
}

// gaps returns the pieces that are not at the nearest of their nodes, and the segments whose curves miss one of theirs.
func (s space) gaps(container *kblv1.KblContainer) (gaps []gap) {
	positionOfGap := map[string]int{}
	for _, node := range container.GetNode() {
		at, hasPoint := s.position(node.GetCartesianPoint())
		for _, id := range node.GetReferencedComponents() {
			piece := s.objects.Get(id)
			if !hasPoint || !piece.Exists() || !piece.Child("Placement").Exists() {
				continue
			}
			position, isPlaced := s.position(piece.Child("Placement").Reference("Cartesian_point"))
			found := gap{piece, node, position.Minus(at).Length()}
			switch i, known := positionOfGap[id]; {
			case !isPlaced:
			case !known:
				positionOfGap[id], gaps = len(gaps), append(gaps, found)
			case found.millimetres < gaps[i].millimetres:
				gaps[i] = found
			}
		}
	}
	for _, segment := range container.GetSegment() {
		clamped, unclamped := s.curveGap(segment, true), s.curveGap(segment, false)
		if unclamped.millimetres < clamped.millimetres {
			clamped = unclamped
		}
		gaps = append(gaps, clamped)
	}
	return slices.DeleteFunc(gaps, func(g gap) bool { return g.millimetres <= nodeTolerance || !geom.Finite(g.millimetres) })
}

// curveGap returns the node that is furthest from all ends of a segment's curves. Without usable curves there is no gap.
func (s space) curveGap(segment *kblv1.Segment, clamped bool) gap {
	widest := gap{object: schema.Object{Class: segmentClass, Message: segment}}
	var ends, points []geom.Vector
	for _, curve := range segment.GetCenterCurve() {
		points = points[:0]
		for _, id := range curve.GetControlPoints() {
			position, _ := s.position(id)
			points = append(points, position)
		}
		if degree := degreeOf(curve); 1 <= degree && degree <= highestDegree {
			start, end := geom.SplineEnds(degree, points, clamped)
			ends = append(ends, start, end)
		}
	}
	for _, id := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
		at, found := s.nodePosition(id)
		if distance := geom.Nearest(at, ends); found && len(ends) > 0 && distance > widest.millimetres {
			widest.node, widest.millimetres = s.objects.Get(id).Message.(*kblv1.Node), distance
		}
	}
	return widest
}
