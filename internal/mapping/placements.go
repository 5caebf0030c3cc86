package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// A Placement is the placement of a piece: U is its X axis, and U x V its Z axis.

// frameOf returns where an occurrence is, and the key of its point.
func (f *toAP214) frameOf(object schema.Object) (point string, frame geom.Frame, placed bool) {
	field := object.Class.Field("Placement")
	if field == nil || field.Len(object) == 0 {
		return "", frame, false
	}
	placement := field.At(object, 0).Message.(*kblv1.Transformation)
	location := f.pointModels.Get(placement.GetCartesianPoint())
	if location == nil {
		f.report.Warn(diag.PlacementAxes, diag.KBL(object.ID()), "the placement has no finite point, so the piece is not placed")
		return "", frame, false
	}
	u, v := geom.FromSlice(placement.GetU()), geom.FromSlice(placement.GetV())
	if len(placement.GetU()) < 3 || len(placement.GetV()) < 3 {
		u, v = geom.Vector{}, geom.Vector{}
	}
	frame, spansPlane := geom.FromXY(ap214.Position(location), u, v)
	if !spansPlane {
		f.report.Warn(
			diag.PlacementAxes,
			diag.KBL(object.ID()),
			"U %v and V %v span no plane in space; the piece is placed with the default axes",
			placement.GetU(),
			placement.GetV(),
		)
	}
	return location.GetKey(), frame, true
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
			f.report.Info(
				diag.PlacementAxes,
				diag.KBL(member.GetKey()),
				"the placement is only carried: STEP places the members of an assembly alike in all its uses",
			)
			continue
		}
		outer, _ := ap214.Frame(upper.GetPlacement(), ap214.Position(f.pointModels.Get(upper.GetPlacement().GetLocation())))
		inner := outer.Inverse().Place(frame)
		if !samePlace(frame.Origin, outer.Place(inner).Origin) {
			f.report.Info(
				diag.PlacementAxes,
				diag.KBL(member.GetKey()),
				"the placement is only carried: its assembly is too far away to work out where the member is in it",
			)
			continue
		}
		location := ap214.NewPoint(f.key(member.GetKey(), ":location"), derivedPointPrefix+point, inner.Origin)
		f.model.CartesianPoint = append(f.model.CartesianPoint, location)
		next.Placement = ap214.NewPlacement(location.GetKey(), inner)
		next.Placement.OfSpecifiedInstance = true
	}
}

// samePlace allows for the rounding in a position that was worked out.
func samePlace(known, derived geom.Vector) bool {
	return derived.Finite() && known.Minus(derived).Length() <= 1e-9*(1000+known.Length())
}

func (b *toKBL) frameOf(piece *ap214v1.NextHigherAssembly) geom.Frame {
	placement := piece.GetPlacement()
	frame, _ := ap214.Frame(placement, ap214.Position(b.pointAt.Get(placement.GetLocation()).model))
	return frame
}

func (b *toKBL) placements() {
	var passedUp map[*occurrence]bool
	for _, o := range b.pieces {
		if o.member == nil || !o.next.piece.GetPlacement().GetOfSpecifiedInstance() || o.Class.Field("Placement") == nil {
			continue
		}
		put(&passedUp, o.next, true)
		frame := b.frameOf(o.upper.piece).Place(b.frameOf(o.next.piece))
		point := strings.TrimPrefix(b.pointAt.Get(o.next.piece.GetPlacement().GetLocation()).model.GetName(), derivedPointPrefix)
		if position, found := (space{&b.ids.objects, b.millimetres}).position(point); !found || !samePlace(position, frame.Origin) {
			point = b.newPoint(frame.Origin, b.millimetres)
		}
		place(o, point, frame)
	}
	for _, o := range b.pieces {
		switch {
		case o.piece.GetPlacement() == nil || passedUp[o]:
		case o.Class.Field("Placement") == nil:
			b.notMapped(o.key(), "a %s has no Placement, so that of %q is left out", o.Class.Name, o.piece.GetName())
		default:
			place(o, b.pointID(o.piece.GetPlacement().GetLocation()), b.frameOf(o.piece))
		}
	}
}

func place(o *occurrence, point string, frame geom.Frame) {
	o.Add("Placement", &kblv1.Transformation{U: slices.Clone(frame.X[:]), V: slices.Clone(frame.Y[:]), CartesianPoint: point})
}
