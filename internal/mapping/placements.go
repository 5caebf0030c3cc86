package mapping

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// A Placement is the placement of a piece: U is its X axis, and U x V its Z axis.

// frameOf returns where an occurrence is, and the key of its point.
func (f *toAP214) frameOf(object schema.Object) (point string, frame geom.Frame, placed bool) {
	placement := scene.PlacementOf(object)
	if placement == nil {
		return "", frame, false
	}
	frame, hasPoint, hasAxes := f.scene.Frame(placement)
	switch place := diag.KBL(object.ID()); {
	case !hasPoint:
		f.report.Warn(diag.PlacementAxes, place, "the placement has no finite point, so the piece is not placed")
	case !hasAxes:
		f.report.Warn(diag.PlacementAxes, place,
			"U %v and V %v span no plane in space; the piece is placed with the default axes", placement.GetU(), placement.GetV())
	}
	return placement.GetCartesianPoint(), frame, hasPoint
}

// reportPiecesAtTheOrigin names the pieces that CAD will show, though nothing says where.
func (f *toAP214) reportPiecesAtTheOrigin() {
	var hasModel map[string]bool
	for _, assignment := range f.model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			nilmap.Put(&hasModel, assignment.GetIsAssignedTo(), true)
		}
	}
	for _, piece := range f.model.GetNextHigherAssembly() {
		if hasModel[piece.GetRelated()] && piece.GetPlacement() == nil {
			f.report.Info(diag.PlacementAxes, diag.KBL(piece.GetKey()),
				"%s has a model but no Placement, so CAD shows it at the origin", kbl.Describe(f.index.Objects.Get(piece.GetKey())))
		}
	}
}

// placeMembers places the members of sub-assemblies that KBL places only from above, through their
// specified occurrences. That is possible where the sub-assembly is used once.
func (f *toAP214) placeMembers() {
	for _, member := range f.model.GetSpecifiedInstance() {
		upper, next := f.pieces.Get(member.GetUpperUsage()), f.pieces.Get(member.GetNextUsage())
		if next.GetPlacement() != nil {
			continue
		}
		point, frame, placed := f.frameOf(f.index.Objects.Get(member.GetKey()))
		if !placed {
			continue
		}
		if f.usesOf[upper.GetRelated()] > 1 {
			f.report.Info(diag.PlacementAxes, diag.KBL(member.GetKey()),
				"the placement is only carried: STEP places the members of an assembly alike in all its uses")
			continue
		}
		origin, _ := f.scene.Position(upper.GetPlacement().GetLocation())
		outer, _ := apmodel.Frame(upper.GetPlacement(), origin)
		inner := outer.Inverse().Place(frame)
		if !samePlace(frame.Origin, outer.Place(inner).Origin) {
			f.report.Info(diag.PlacementAxes, diag.KBL(member.GetKey()),
				"the placement is only carried: its assembly is too far away to work out where the member is in it")
			continue
		}
		location := apmodel.NewPoint(f.key(member.GetKey(), ":location"), stored.DerivedPointPrefix+point, inner.Origin)
		f.model.CartesianPoint = append(f.model.CartesianPoint, location)
		next.Placement = apmodel.NewPlacement(location.GetKey(), inner)
		next.Placement.OfSpecifiedInstance = true
	}
}

// samePlace allows for the rounding in a position that was worked out.
func samePlace(known, derived geom.Vector) bool {
	return derived.Finite() && known.Minus(derived).Length() <= 1e-9*(1000+known.Length())
}

func (b *toKBL) frameOf(piece *ap214v1.NextHigherAssembly) geom.Frame {
	placement := piece.GetPlacement()
	frame, _ := apmodel.Frame(placement, apmodel.Position(b.Point(placement.GetLocation())))
	return frame
}

func (b *toKBL) placements() {
	var passedUp map[*bind.Occurrence]bool
	for _, o := range b.Occurrences {
		if o.Member == nil || !o.Next.Usage.GetPlacement().GetOfSpecifiedInstance() || o.Class.Field("Placement") == nil {
			continue
		}
		nilmap.Put(&passedUp, o.Next, true)
		frame := b.frameOf(o.Upper.Usage).Place(b.frameOf(o.Next.Usage))
		point := strings.TrimPrefix(b.Point(o.Next.Usage.GetPlacement().GetLocation()).GetName(), stored.DerivedPointPrefix)
		if position, found := b.Scene(b.hints.Millimetres).Position(point); !found || !samePlace(position, frame.Origin) {
			point = b.NewPoint(frame.Origin, b.hints.Millimetres)
		}
		place(o, point, frame)
	}
	for _, o := range b.Occurrences {
		switch {
		case o.Usage.GetPlacement() == nil || passedUp[o]:
		case o.Class.Field("Placement") == nil:
			b.notMapped(o.Key(), "%s has no Placement, so that of %q is left out", diag.A(o.Class.Name), o.Usage.GetName())
		default:
			place(o, b.NeedPoint(o.Usage.GetPlacement().GetLocation(), b.hints.Millimetres), b.frameOf(o.Usage))
		}
	}
}

func place(o *bind.Occurrence, point string, frame geom.Frame) {
	o.Add("Placement", &kblv1.Transformation{U: frame.X.Slice(), V: frame.Y.Slice(), CartesianPoint: point})
}
