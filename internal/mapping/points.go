package mapping

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// A Cartesian_point is a point named by its id, in millimetres.

func (f *toAP214) points() {
	f.scene = scene.New(f.kbl, &f.index.Objects, f.unitTable.Millimetres, f.report)
	f.millimetres = f.scene.Millimetres
	var points slab.Of[ap214v1.CartesianPoint]
	f.model.CartesianPoint = slices.Grow(f.model.GetCartesianPoint(), len(f.kbl.GetCartesianPoint()))
	for _, source := range f.kbl.GetCartesianPoint() {
		if position := geom.FromSlice(source.GetCoordinates()).Times(f.millimetres); position.Finite() && len(source.GetCoordinates()) > 1 {
			point := points.New()
			point.Key, point.Name, point.X, point.Y, point.Z = source.GetId(), source.GetId(), position.X, position.Y, position.Z
			f.model.CartesianPoint = append(f.model.CartesianPoint, point)
		}
	}
}

func (b *toKBL) points() {
	var coordinates slab.Of[float64]
	bound := b.kbl.GetCartesianPoint() // in the order of the model
	for _, point := range b.model.GetCartesianPoint() {
		if !stored.IsDerived(point) {
			bound[0].Coordinates = inUnit(coordinates.Slice(3), apmodel.Position(point), b.millimetres)
			bound = bound[1:]
		}
	}
}

// inUnit fills in the coordinates of a position, in a unit of some millimetres.
func inUnit(coordinates []float64, position geom.Vector, millimetres float64) []float64 {
	for i, coordinate := range position.Array() {
		coordinates[i] = coordinate / millimetres
	}
	return coordinates
}

// newPoint makes a KBL point that no AP214 point stands for, and returns its id.
func (b *bindings) newPoint(position geom.Vector, millimetres float64) string {
	point := b.invent(kbl.PointClass).Message.(*kblv1.CartesianPoint)
	point.Coordinates = inUnit(make([]float64, 3), position, millimetres)
	return point.GetId()
}

func (b *toKBL) pointID(key string) string {
	point := b.nextPoint.Get(key)
	if point.id == "" {
		point.id = b.newPoint(apmodel.Position(point.model), b.millimetres)
		b.pointAt.Put(key, point)
	}
	return point.id
}

// scene finds the points that exist so far. It knows no units of values.
func (b *bindings) scene(millimetres float64) *scene.Scene {
	return &scene.Scene{Container: b.kbl, Objects: &b.ids.objects, Millimetres: millimetres}
}
