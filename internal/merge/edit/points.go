package edit

import (
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

func (e *Editor) coordinates(position geom.Vector) []float64 {
	return Components(geom.XYZ(position.X/e.Millimetres, position.Y/e.Millimetres, position.Z/e.Millimetres))
}

// NewPoint adds a point, and returns its id.
func (e *Editor) NewPoint(position geom.Vector) string {
	return e.Add(&kblv1.CartesianPoint{Coordinates: e.coordinates(position)})
}

// IsPointReference reports whether an element points at points.
func IsPointReference(field *schema.Field) bool {
	return len(field.Targets) > 0 && field.Targets[0].Name == "Cartesian_point"
}

func countPointUses(container *kblv1.KblContainer) map[string]int {
	uses := map[string]int{}
	schema.Of(container).Walk(func(object schema.Object) {
		object.EachReference(func(field *schema.Field, id *string) {
			if IsPointReference(field) {
				uses[*id]++
			}
		})
	})
	return uses
}

// MovePoint moves what has a reference to a point. A point that others share stays where it is.
func (e *Editor) MovePoint(id *string, position geom.Vector) {
	e.Touch()
	if e.uses == nil {
		e.uses = countPointUses(e.Container)
	}
	if point, found := e.Objects.Get(*id).Message.(*kblv1.CartesianPoint); found && e.uses[*id] == 1 {
		point.Coordinates = e.coordinates(position)
		return
	}
	e.released[*id] = true
	*id = e.NewPoint(position)
}

// MovePoints moves what has some references to points. A point that others use too stays, and gets a twin.
func (e *Editor) MovePoints(references []*string, motion geom.Frame) {
	e.Touch()
	usesElsewhere := countPointUses(e.Container)
	for _, id := range references {
		usesElsewhere[*id]--
	}
	moved := map[string]string{}
	for _, id := range references {
		position, isUsable := e.Position(*id)
		switch {
		case moved[*id] != "" || !isUsable:
		case usesElsewhere[*id] > 0:
			moved[*id] = e.NewPoint(motion.Point(position))
		default:
			moved[*id] = *id
			e.Objects.Get(*id).Message.(*kblv1.CartesianPoint).Coordinates = e.coordinates(motion.Point(position))
		}
		if moved[*id] != "" {
			*id = moved[*id]
		}
	}
}

// SetCurves gives a segment a course. It keeps the ids of the curves, and of the points that have not moved.
func (e *Editor) SetCurves(ctx context.Context, segment *kblv1.Segment, course geom.Course) {
	e.Touch()
	places, ids := geom.Places{Reach: Drift}, map[int]string{}
	offer := func(id string) {
		if position, found := e.Position(id); found && ids[places.Number(position)] == "" {
			ids[places.Number(position)] = id
		}
	}
	old := segment.GetCenterCurve()
	for _, curve := range old {
		for _, id := range curve.GetControlPoints() {
			offer(id)
			e.released[id] = true
		}
	}
	offer(e.Node(segment.GetStartNode()).GetCartesianPoint())
	offer(e.Node(segment.GetEndNode()).GetCartesianPoint())
	segment.CenterCurve, e.uses = nil, nil
	for i, spline := range scene.WithoutKnots(course, !e.Before.WritesUnclamped(ctx)) {
		curve := &kblv1.BSplineCurve{Degree: new(int64(spline.Degree))}
		if i < len(old) {
			curve.Id = old[i].GetId()
		}
		for _, point := range spline.Points {
			place := places.Number(point)
			if ids[place] == "" {
				ids[place] = e.NewPoint(point)
			}
			curve.ControlPoints = append(curve.ControlPoints, ids[place])
		}
		e.Register(schema.Of(curve))
		segment.CenterCurve = append(segment.CenterCurve, curve)
	}
}

// ReleaseAllPoints is for removals, after which any point that had a use may have none.
func (e *Editor) ReleaseAllPoints() {
	for id := range countPointUses(e.Container) {
		e.released[id] = true
	}
}

// DropReleasedPoints removes the points that the changes have left without a use.
func (e *Editor) DropReleasedPoints() {
	if len(e.released) == 0 {
		return
	}
	uses := countPointUses(e.Container)
	e.Container.CartesianPoint = slices.DeleteFunc(e.Container.GetCartesianPoint(), func(point *kblv1.CartesianPoint) bool {
		return e.released[point.GetId()] && uses[point.GetId()] == 0
	})
	clear(e.released)
}
