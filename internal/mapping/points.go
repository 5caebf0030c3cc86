package mapping

import (
	"cmp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/slab"
)

// A Cartesian_point is a point named by its id, in millimetres.

// derivedPointPrefix begins the name of a point that was worked out from the KBL point that it names.
const derivedPointPrefix = "derived from "

// pointUnit returns the millimetres in the unit of the points, which is that of the segments' lengths.
func (f *toAP214) pointUnit() float64 {
	unknown := ""
	for _, segment := range f.kbl.GetSegment() {
		for _, length := range [...]*kblv1.NumericalValue{segment.GetVirtualLength(), segment.GetPhysicalLength()} {
			if millimetres, isLength := ap214.Scale(f.unitModel(length.GetUnitComponent()), "milli", "metre", 1); isLength {
				return millimetres
			}
			unknown = cmp.Or(unknown, length.GetUnitComponent())
		}
	}
	if unknown != "" {
		f.report.Warn(
			diag.UnitAssumed,
			diag.KBL(unknown),
			"the segments' unit %q is no known length, so the points are taken as millimetres",
			SpellUnit(f.unitModel(unknown)),
		)
	}
	return 1
}

func (f *toAP214) points() {
	f.millimetres = f.pointUnit()
	var points slab.Of[ap214v1.CartesianPoint]
	for _, source := range f.kbl.GetCartesianPoint() {
		if position := geom.FromSlice(source.GetCoordinates()).Times(f.millimetres); position.Finite() && len(source.GetCoordinates()) > 1 {
			point := points.New()
			point.Key, point.Name, point.X, point.Y, point.Z = source.GetId(), source.GetId(), position[0], position[1], position[2]
			f.pointModels.Put(source.GetId(), point)
			f.model.CartesianPoint = append(f.model.CartesianPoint, point)
		}
	}
}

// kblPoint is an AP214 point with its KBL id, which is empty until it has one.
type kblPoint struct {
	model *ap214v1.CartesianPoint
	id    string
}

func (b *toKBL) points() {
	var messages slab.Of[kblv1.CartesianPoint]
	var coordinates slab.Of[float64]
	for _, point := range b.model.GetCartesianPoint() {
		entry := kblPoint{model: point}
		if !strings.HasPrefix(point.GetName(), derivedPointPrefix) {
			entry.id = b.addPoint(messages.New(), coordinates.Slice(3), point.GetName(), ap214.Position(point))
		}
		b.pointAt.Put(point.GetKey(), entry)
	}
}

func (b *toKBL) addPoint(point *kblv1.CartesianPoint, coordinates []float64, name string, position geom.Vector) string {
	for i := range coordinates {
		coordinates[i] = position[i] / b.millimetres
	}
	point.Id, point.Coordinates = b.freeID(pointClass, name), coordinates
	b.objects.Put(point.GetId(), schema.Object{Class: pointClass, Message: point})
	b.kbl.CartesianPoint = append(b.kbl.CartesianPoint, point)
	return point.GetId()
}

func (b *toKBL) newPoint(position geom.Vector) string {
	return b.addPoint(&kblv1.CartesianPoint{}, make([]float64, 3), "", position)
}

func (b *toKBL) pointID(key string) string {
	point := b.pointAt.Get(key)
	if point.id == "" {
		point.id = b.newPoint(ap214.Position(point.model))
		b.pointAt.Put(key, point)
	}
	return point.id
}

// positionOf returns where the KBL point with an id is, in millimetres.
func (b *toKBL) positionOf(id string) (geom.Vector, bool) {
	point, found := b.objects.Get(id).Message.(*kblv1.CartesianPoint)
	return geom.FromSlice(point.GetCoordinates()).Times(b.millimetres), found
}
