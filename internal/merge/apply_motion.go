package merge

import (
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/scene"
)

// applyMotion moves all that is in the axes of the Harness, also what CAD has not shown. The members of an
// Assembly_part are in the axes of that, and stay.
func (e *editor) applyMotion(motion pairing.Motion) {
	if motion == pairing.Still || motion.IsFault {
		return
	}
	e.touch()
	var references []*string
	collect := func(object schema.Object) {
		object.EachReference(func(field *schema.Field, id *string) {
			if field.Targets[0].Name == "Cartesian_point" {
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
	e.movePoints(references, motion.Frame)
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
			*direction = components(turn.Direction(geom.FromSlice(*direction)))
		}
	}
}

// movePoints moves what has some references to points. A point that others use too stays, and gets a twin.
func (e *editor) movePoints(references []*string, motion geom.Frame) {
	usesElsewhere := countPointUses(e.Container)
	for _, id := range references {
		usesElsewhere[*id]--
	}
	moved := map[string]string{}
	for _, id := range slices.DeleteFunc(references, func(id *string) bool { return *id == schema.EmptyList }) {
		position, isUsable := e.Position(*id)
		switch {
		case moved[*id] != "" || !isUsable:
		case usesElsewhere[*id] > 0:
			moved[*id] = e.newPoint(motion.Point(position))
		default:
			moved[*id] = *id
			e.Objects.Get(*id).Message.(*kblv1.CartesianPoint).Coordinates = e.coordinates(motion.Point(position))
		}
		if moved[*id] != "" {
			*id = moved[*id]
		}
	}
}
