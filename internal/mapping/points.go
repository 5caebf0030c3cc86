package mapping

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// A Cartesian_point is a point named by its id, in millimetres.

func (f *toAP214) points() {
	f.scene = scene.New(f.ctx, f.kbl, &f.index.Objects, f.unitTable.Millimetres, f.report)
	f.hints.Millimetres = f.scene.Millimetres
	var points slab.Of[ap214v1.CartesianPoint]
	f.model.CartesianPoint = slices.Grow(f.model.GetCartesianPoint(), len(f.kbl.GetCartesianPoint()))
	for _, source := range f.kbl.GetCartesianPoint() {
		if position := geom.FromSlice(source.GetCoordinates()).Times(f.hints.Millimetres); position.Finite() && len(source.GetCoordinates()) > 1 {
			point := points.New()
			point.Key, point.Name, point.X, point.Y, point.Z = source.GetId(), source.GetId(), position.X, position.Y, position.Z
			f.model.CartesianPoint = append(f.model.CartesianPoint, point)
		}
	}
}

func (b *toKBL) points() {
	var coordinates slab.Of[float64]
	bound := b.Container.GetCartesianPoint() // in the order of the model
	for _, point := range b.Model.GetCartesianPoint() {
		if !stored.IsDerived(point) {
			inUnit := coordinates.Slice(3)
			inUnit[0], inUnit[1], inUnit[2] = point.GetX()/b.hints.Millimetres, point.GetY()/b.hints.Millimetres, point.GetZ()/b.hints.Millimetres
			bound[0].Coordinates, bound = inUnit, bound[1:]
		}
	}
}
