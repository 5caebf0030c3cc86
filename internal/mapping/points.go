package mapping

import (
	"cmp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/idmap"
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

func isDerived(point *ap214v1.CartesianPoint) bool {
	return strings.HasPrefix(point.GetName(), derivedPointPrefix)
}

func (b *toKBL) points() {
	var coordinates slab.Of[float64]
	bound := b.kbl.GetCartesianPoint() // in the order of the model
	for _, point := range b.model.GetCartesianPoint() {
		if !isDerived(point) {
			bound[0].Coordinates = inUnit(coordinates.Slice(3), ap214.Position(point), b.millimetres)
			bound = bound[1:]
		}
	}
}

// inUnit fills in the coordinates of a position, in a unit of some millimetres.
func inUnit(coordinates []float64, position geom.Vector, millimetres float64) []float64 {
	for i := range coordinates {
		coordinates[i] = position[i] / millimetres
	}
	return coordinates
}

// newPoint makes a KBL point that no AP214 point stands for, and returns its id.
func (b *bindings) newPoint(position geom.Vector, millimetres float64) string {
	point := b.invent(pointClass).Message.(*kblv1.CartesianPoint)
	point.Coordinates = inUnit(make([]float64, 3), position, millimetres)
	return point.GetId()
}

func (b *toKBL) pointID(key string) string {
	point := b.pointAt.Get(key)
	if point.id == "" {
		point.id = b.newPoint(ap214.Position(point.model), b.millimetres)
		b.pointAt.Put(key, point)
	}
	return point.id
}

// space finds the objects of a container, and where its points are.
type space struct {
	objects     *idmap.Map[schema.Object]
	millimetres float64
}

// position returns where the point with an id is, in millimetres.
func (s space) position(id string) (geom.Vector, bool) {
	point, found := s.objects.Get(id).Message.(*kblv1.CartesianPoint)
	position := geom.FromSlice(point.GetCoordinates()).Times(s.millimetres)
	return position, found && position.Finite()
}

// nodePosition returns where the node with an id is.
func (s space) nodePosition(id string) (geom.Vector, bool) {
	node, _ := s.objects.Get(id).Message.(*kblv1.Node)
	return s.position(node.GetCartesianPoint())
}
