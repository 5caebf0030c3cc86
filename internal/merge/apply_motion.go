package merge

import (
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/scene"
)

func isApplied(motion pairing.Motion) bool { return motion != pairing.Still && !motion.IsFault }

// applyMotion moves all that is in the axes of the Harness, also what CAD has not shown. The members of an
// Assembly_part are in the axes of that, and stay.
func (e *editor) applyMotion(motion pairing.Motion) {
	if !isApplied(motion) {
		return
	}
	e.Touch()
	var references []*string
	collect := func(object schema.Object) {
		object.EachReference(func(field *schema.Field, id *string) {
			if edit.IsPointReference(field) {
				references = append(references, id)
			}
		})
		if isTurned(geom.Identity, motion.Frame) {
			turnDirections(object, motion.Frame)
		}
	}
	kbl.EachOccurrence(schema.Of(e.Container.GetHarness()), e.placeAtOrigin)
	schema.Of(e.Container.GetHarness()).Walk(collect)
	for _, node := range e.Container.GetNode() {
		schema.Of(node).Walk(collect)
	}
	for _, segment := range e.Container.GetSegment() {
		schema.Of(segment).Walk(collect)
	}
	e.MovePoints(references, motion.Frame)
}

// placeAtOrigin gives a Placement to an assembly that has none, if its members have: they must move with it.
func (e *editor) placeAtOrigin(occurrence schema.Object) {
	part := e.Objects.Get(occurrence.Reference("Part"))
	hasPlacedMember := false
	if part.Exists() && scene.PlacementOf(occurrence) == nil {
		kbl.EachOccurrence(part, func(member schema.Object) { hasPlacedMember = hasPlacedMember || scene.PlacementOf(member) != nil })
	}
	if hasPlacedMember {
		e.place(occurrence, move{geom.Identity, geom.Identity})
	}
}

func turnDirections(object schema.Object, turn geom.Frame) {
	var directions []*[]float64
	switch m := object.Message.(type) {
	case *kblv1.Transformation:
		directions = append(directions, &m.U, &m.V)
	case *kblv1.Segment:
		directions = append(directions, &m.StartVector, &m.EndVector)
	case *kblv1.FixingAssignment:
		directions = append(directions, &m.Orientation)
	}
	for _, direction := range directions {
		if len(*direction) > 1 {
			*direction = edit.Components(turn.Direction(geom.FromSlice(*direction)))
		}
	}
}
