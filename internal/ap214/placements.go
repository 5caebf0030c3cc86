package ap214

import (
	"math"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/stored"
)

// Names of transformations and points. They are part of the stored format.
const (
	// unplaced marks the identity that ties a shape into its assembly when nothing says where it is.
	unplaced            = "unplaced"
	ofSpecifiedInstance = "from specified instance"
	unplacedPoint       = "no placement"
)

// axes is an axis2_placement_3d or a transformation operator.
type axes struct {
	frame    geom.Frame
	location part21.Index
	z, x     geom.Vector // as the file has them
}

func (r *reader) readPlacements() {
	r.each(func(e entity) {
		definition, found := e.ref(1)
		if owner, isShape := r.shapeOwners[definition]; found && isShape && r.usages[owner] != nil {
			r.placeByTransformation(owner, e.follow(0).as("REPRESENTATION_RELATIONSHIP", "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"))
		}
	}, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")
	if len(r.file.Select("MAPPED_ITEM")) > 0 {
		r.placeByMappedItems()
	}
}

func (r *reader) placeByTransformation(index part21.Index, relationship entity) {
	piece, operator := r.usages[index], relationship.follow(4)
	childShape, hasChild := relationship.ref(2)
	parentShape, hasParent := relationship.ref(3)
	if !hasChild || !hasParent || !operator.exists() || piece.located {
		return
	}
	// The child belongs first, but some writers put the parent there.
	firstView, firstOwned := r.viewOfShape[childShape]
	reversed := firstOwned && firstView == piece.parent
	if reversed {
		childShape, parentShape = parentShape, childShape
	}
	child, parent := r.space(childShape), r.space(parentShape)
	if !operator.is("ITEM_DEFINED_TRANSFORMATION") {
		if target, found := r.readAxes(operator, parent.millimetres); found && reversed {
			r.locate(index, target.frame, axes{frame: geom.Identity, location: -1}, parent)
		} else if found {
			r.locate(index, geom.Identity, target, parent)
		}
		return
	}
	from, to := operator.follow(2), operator.follow(3)
	if reversed {
		from, to = to, from
	}
	if child.has(to.index) && !child.has(from.index) && parent.has(from.index) {
		from, to = to, from
	}
	origin, hasOrigin := r.readAxes(from, child.millimetres)
	target, hasTarget := r.readAxes(to, parent.millimetres)
	piece.located = true
	// The points of a placement repeat what its transformation is named, for a system that keeps only their names.
	pointName := to.follow(1).text(0)
	isUnplaced := operator.text(0) == unplaced || stored.StatedBy(r.model).NamesUnplacedPoints && pointName == unplacedPoint
	if !hasOrigin || !hasTarget || isUnplaced && target.frame == origin.frame {
		return
	}
	r.locate(index, origin.frame, target, parent)
	if piece.Placement != nil {
		piece.Placement.OfSpecifiedInstance = operator.text(0) == ofSpecifiedInstance || strings.HasPrefix(pointName, stored.DerivedPointPrefix)
	}
}

// locate gives a piece the placement that takes origin, in the part, to target, in the assembly.
func (r *reader) locate(index part21.Index, origin geom.Frame, target axes, parent *space) {
	piece := r.usages[index]
	piece.located = true
	if origin == geom.Identity && target.location >= 0 {
		piece.Placement = &ap214v1.Placement{
			Location:     r.point(target.location, parent.millimetres),
			Axis:         apmodel.DirectionOf(target.z),
			RefDirection: apmodel.DirectionOf(target.x),
		}
		return
	}
	if frame := target.frame.Place(origin.Inverse()); frame.Origin.Finite() {
		r.points.set(index, apmodel.NewPoint(piece.GetKey()+"/location", "", frame.Origin))
		piece.Placement = apmodel.NewPlacement(r.points.get(index).GetKey(), frame)
	}
}

func (r *reader) readAxes(e entity, millimetres float64) (result axes, found bool) {
	direction := func(i int) geom.Vector {
		return geom.FromSlice(e.follow(i).as("REPRESENTATION_ITEM", "DIRECTION").numbers(1))
	}
	var location entity
	switch {
	case !e.exists():
		return axes{}, false
	case e.is("AXIS2_PLACEMENT_3D"):
		e = e.as("REPRESENTATION_ITEM", "PLACEMENT", "AXIS2_PLACEMENT_3D")
		location, result.z, result.x = e.follow(1), direction(2), direction(3)
	case e.is("CARTESIAN_TRANSFORMATION_OPERATOR_3D") && len(e.parts) == 1 && len(e.params) >= 5:
		e.params = e.params[len(e.params)-5:]
		location, result.z, result.x = e.follow(2), direction(4), direction(0)
		if scale, given := e.number(3); given && math.Abs(scale-1) > 1e-9 || result.z.Cross(result.x).Dot(direction(1)) < 0 {
			r.report.Warn(diag.PlacementAxes, e.place(), "the transformation scales or mirrors; only its position and rotation are mapped")
		}
	default:
		r.report.Lose(diag.NotMapped, e.place(), "a placement by %s is not mapped", diag.A(r.typeName(e.index)))
		return axes{}, false
	}
	origin, found := location.position(millimetres)
	var spansPlane bool
	result.frame, spansPlane = geom.FromZX(origin, result.z, result.x)
	if !spansPlane {
		result.x = result.frame.X
		r.report.Warn(diag.PlacementAxes, e.place(), "the two axes are parallel; a default X axis stands in")
	}
	result.location = location.index
	return result, found
}

// writeAxes writes a placement, or for nil the identity with a named point. Nothing is shared between two of them but
// a point that KBL shares, so that an edit to one leaves the others alone.
func (w *writer) writeAxes(placement *ap214v1.Placement, originName string) ref {
	location := w.refs.Get(placement.GetLocation())
	if placement == nil {
		location = w.Add("CARTESIAN_POINT", str(originName), part21.Reals{0, 0, 0})
	}
	z, x := apmodel.VectorOf(placement.GetAxis()), apmodel.VectorOf(placement.GetRefDirection())
	frame, _ := geom.FromZX(geom.Vector{}, z, x)
	if placement.GetAxis() == nil {
		z = frame.Z
	}
	if placement.GetRefDirection() == nil {
		x = frame.X
	}
	return brep{w.Writer}.axes(location, z, x)
}

func (w *writer) writePlacement(piece *ap214v1.NextHigherAssembly, target ref) {
	name := str("")
	if piece.GetPlacement() == nil {
		name = unplaced
	} else if piece.GetPlacement().GetOfSpecifiedInstance() {
		name = ofSpecifiedInstance
	}
	child, parent := w.shapes[piece.GetRelated()], w.shapes[piece.GetRelating()]
	transformation := w.Add("ITEM_DEFINED_TRANSFORMATION", name, unset, child.origin, target)
	relationship := w.Complex(part21.As("REPRESENTATION_RELATIONSHIP", str(""), unset, child.representation, parent.representation),
		part21.As("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", transformation), part21.As("SHAPE_REPRESENTATION_RELATIONSHIP"))
	w.Add("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", relationship,
		w.Add("PRODUCT_DEFINITION_SHAPE", str(""), unset, w.refs.Get(piece.GetKey())))
}
