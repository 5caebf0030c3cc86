// Package scene says where a harness is in space: its routes, their diameters, and the frames of its
// pieces. It works on the KBL model, and knows no file format. All lengths are in millimetres.
package scene

import (
	"cmp"
	"context"
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// NodeTolerance is how far a curve may end from its node.
const NodeTolerance = 0.1

// Units returns how many millimetres, to a power, make the unit with an id, or false if it is no such unit.
type Units func(id string, power float64) (float64, bool)

// Scene is a container with what it takes to find things in it.
type Scene struct {
	Container *kblv1.KblContainer
	Objects   *idmap.Map[schema.Object]
	Units     Units
	// Millimetres is how many there are in the unit of the points.
	Millimetres float64
	knownLead   *int // the file's clampedLead, once it has been needed
}

// New works out the unit of the points, which KBL does not state.
func New(ctx context.Context, container *kblv1.KblContainer, objects *idmap.Map[schema.Object], units Units, report *diag.Report) *Scene {
	s := &Scene{Container: container, Objects: objects, Units: units, Millimetres: 1}
	unknown := ""
	for _, segment := range container.GetSegment() {
		for _, length := range [...]*kblv1.NumericalValue{segment.GetVirtualLength(), segment.GetPhysicalLength()} {
			if millimetres, isLength := units(length.GetUnitComponent(), 1); isLength {
				s.chooseUnit(ctx, length.GetUnitComponent(), millimetres, report)
				return s
			}
			unknown = cmp.Or(unknown, length.GetUnitComponent())
		}
	}
	if unit, found := objects.Get(unknown).Message.(*kblv1.Unit); found {
		report.Warn(diag.UnitAssumed, diag.KBL(unknown),
			"the segments' unit %q is no known length, so the points are taken as millimetres", cmp.Or(unit.GetUnitName(), unit.GetSiUnitName()))
	}
	return s
}

// chooseUnit takes the unit of the lengths, unless the routes come nearer to their lengths in millimetres.
func (s *Scene) chooseUnit(ctx context.Context, id string, ofLengths float64, report *diag.Report) {
	if ofLengths == 1 {
		return
	}
	drawn, stated := 0.0, 0.0
	for _, route := range s.Routes(ctx, nil) {
		if ctx.Err() != nil {
			return
		}
		length, isKnown := s.Length(cmp.Or(route.Segment.GetVirtualLength(), route.Segment.GetPhysicalLength()))
		if line := s.Line(ctx, route); isKnown && length > 0 && geom.Finite(line.Length()) {
			drawn, stated = drawn+line.Length(), stated+length
		}
	}
	if drawn > 0 && math.Abs(math.Log(drawn/stated)) < math.Abs(math.Log(drawn*ofLengths/stated)) {
		report.Warn(diag.UnitAssumed, diag.KBL(id),
			"the points are taken as millimetres, not in the unit of the lengths: so the routes have %.6g mm, and their lengths say %.6g mm",
			drawn, stated)
		return
	}
	s.Millimetres = ofLengths
}

// Length returns a value in millimetres, or false if it is absent, not finite or no length.
func (s *Scene) Length(value *kblv1.NumericalValue) (float64, bool) {
	factor, isLength := s.Units(value.GetUnitComponent(), 1)
	length := value.GetValueComponent() * factor
	return length, isLength && value.ValueComponent != nil && geom.Finite(length)
}

// Position returns where the point with an id is, or false if there is none with finite coordinates.
func (s *Scene) Position(id string) (geom.Vector, bool) { return s.positionOf(s.Objects.Get(id)) }

func (s *Scene) positionOf(object schema.Object) (geom.Vector, bool) {
	point, _ := object.Message.(*kblv1.CartesianPoint)
	position := geom.FromSlice(point.GetCoordinates()).Times(s.Millimetres)
	return position, len(point.GetCoordinates()) > 1 && position.Finite()
}

// Node returns the node with an id, or nil.
func (s *Scene) Node(id string) *kblv1.Node {
	node, _ := s.Objects.Get(id).Message.(*kblv1.Node)
	return node
}

// NodePosition returns where the node with an id is.
func (s *Scene) NodePosition(id string) (geom.Vector, bool) {
	return s.Position(s.Node(id).GetCartesianPoint())
}

// PlacementOf returns the Placement of an occurrence, or nil.
func PlacementOf(occurrence schema.Object) *kblv1.Transformation {
	if !occurrence.Exists() {
		return nil
	}
	placement, _ := occurrence.Child("Placement").Message.(*kblv1.Transformation)
	return placement
}

// Frame returns the frame of a placement, which may be nil: U is its X axis, and U x V its Z axis.
// Where those span no plane in space, it has the default axes.
func (s *Scene) Frame(placement *kblv1.Transformation) (frame geom.Frame, hasPoint, hasAxes bool) {
	origin, hasPoint := s.Position(placement.GetCartesianPoint())
	if !hasPoint {
		return geom.Identity, false, false
	}
	u, v := geom.FromSlice(placement.GetU()), geom.FromSlice(placement.GetV())
	if len(placement.GetU()) < 3 || len(placement.GetV()) < 3 {
		u, v = geom.Vector{}, geom.Vector{}
	}
	frame, hasAxes = geom.FromXY(origin, u, v)
	return frame, true, hasAxes
}
