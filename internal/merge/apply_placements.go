package merge

import (
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// Drift below these is no change: in millimetres, and in a component of an axis.
const (
	positionDrift = 0.001
	axisDrift     = 1e-5
)

func isShifted(from, to geom.Frame) bool {
	return to.Origin.Minus(from.Origin).Length() >= positionDrift
}

func isTurned(from, to geom.Frame) bool {
	for _, change := range [...]geom.Vector{to.X.Minus(from.X), to.Y.Minus(from.Y), to.Z.Minus(from.Z)} {
		if max(math.Abs(change.X), math.Abs(change.Y), math.Abs(change.Z)) >= axisDrift {
			return true
		}
	}
	return false
}

func hasMoved(from, to geom.Frame) bool { return isShifted(from, to) || isTurned(from, to) }

// move is where a piece was and is, in its assembly.
type move struct{ from, to geom.Frame }

func (e *editor) applyPlacements(m *matching) {
	moves := map[string]move{}
	for _, p := range m.returned.model.GetNextHigherAssembly() {
		base := m.basePieces.Get(m.partners[p.GetKey()])
		if base == nil || p.GetPlacement() == nil {
			continue
		}
		id, found := base.GetKey(), move{m.base.Frame(base), m.returned.Frame(p)}
		if !hasMoved(found.from, found.to) {
			continue
		}
		if !isTurned(found.from, found.to) {
			found.to = geom.Frame{Origin: found.to.Origin, X: found.from.X, Y: found.from.Y, Z: found.from.Z}
		}
		moves[id] = found
		if !base.GetPlacement().GetOfSpecifiedInstance() {
			e.place(e.Objects.Get(id), found)
		}
	}
	if len(moves) > 0 {
		kbl.EachPart(schema.Of(e.Container), func(part schema.Object) {
			kbl.EachOccurrence(part, func(occurrence schema.Object) { e.follow(occurrence, moves, m) })
		})
	}
}

// follow moves a specified occurrence, whose placement is absolute, with its assembly and its member.
func (e *editor) follow(specified schema.Object, moves map[string]move, m *matching) {
	if !kbl.IsSpecified(specified.Class) {
		return
	}
	frame, isPlaced, _ := e.Frame(scene.PlacementOf(specified))
	uppers, members := specified.Class.Field("Related_assembly").IDs(specified), specified.Class.Field("Related_occurrence").IDs(specified)
	if !isPlaced || len(uppers) != 1 || len(members) != 1 {
		return
	}
	outer, outerMoved := moves[uppers[0]]
	inner, innerMoved := moves[members[0]]
	innerMoved = innerMoved && m.basePieces.Get(members[0]).GetPlacement() != nil
	if !outerMoved && !innerMoved {
		return
	}
	if !outerMoved {
		outer.from = m.base.Frame(m.basePieces.Get(uppers[0]))
		outer.to = outer.from
	}
	local := outer.from.Inverse().Place(frame)
	if innerMoved {
		local = inner.to.Place(inner.from.Inverse().Place(local))
	}
	e.place(specified, move{frame, outer.to.Place(local)})
}

// place changes only what has: a piece that is shifted keeps its axes as they were written.
func (e *editor) place(occurrence schema.Object, m move) {
	if occurrence.Class.Field("Placement") == nil {
		e.report.Lose(
			diag.NeedsLook,
			diag.KBL(occurrence.ID()),
			"%s has been placed, but KBL has no Placement for its class",
			kbl.Describe(occurrence),
		)
		return
	}
	e.touch()
	e.moved[occurrence.ID()] = true
	placement := scene.PlacementOf(occurrence)
	_, wasPlaced, _ := e.Frame(placement)
	if placement == nil {
		placement = &kblv1.Transformation{}
		e.register(schema.Of(placement))
		occurrence.Add("Placement", placement)
	}
	if !wasPlaced || isShifted(m.from, m.to) {
		e.movePoint(&placement.CartesianPoint, m.to.Origin)
	}
	if !wasPlaced || isTurned(m.from, m.to) {
		x, y := m.to.X, m.to.Y
		placement.U, placement.V = []float64{tidy(x.X), tidy(x.Y), tidy(x.Z)}, []float64{tidy(y.X), tidy(y.Y), tidy(y.Z)}
	}
}
