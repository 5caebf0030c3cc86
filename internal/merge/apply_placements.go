package merge

import (
	"math"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

// axisDrift is how much a component of an axis may change, and count as the same.
const axisDrift = 1e-5

func isShifted(from, to geom.Frame) bool {
	return to.Origin.Minus(from.Origin).Length() >= edit.Drift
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
	if len(m.moves) == 0 {
		return
	}
	for _, base := range m.base.model.GetNextHigherAssembly() {
		if found, hasMoved := m.moves[base.GetKey()]; hasMoved && !base.GetPlacement().GetOfSpecifiedInstance() {
			e.place(e.Objects.Get(base.GetKey()), found)
		}
	}
	kbl.EachPart(schema.Of(e.Container), func(part schema.Object) {
		kbl.EachOccurrence(part, func(occurrence schema.Object) { e.follow(occurrence, m) })
	})
}

// follow moves a specified occurrence, whose placement is absolute, with its assembly and its member.
func (e *editor) follow(specified schema.Object, m *matching) {
	if !kbl.IsSpecified(specified.Class) {
		return
	}
	frame, isPlaced, _ := e.Frame(scene.PlacementOf(specified))
	uppers, members := specified.Class.Field("Related_assembly").IDs(specified), specified.Class.Field("Related_occurrence").IDs(specified)
	if !isPlaced || len(uppers) != 1 || len(members) != 1 {
		return
	}
	outer, outerMoved := m.moves[uppers[0]]
	inner, innerMoved := m.moves[members[0]]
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
		e.report.Lose(diag.NeedsLook, diag.KBL(occurrence.ID()),
			"%s has been placed, but KBL has no Placement for its class", kbl.Describe(occurrence))
		return
	}
	e.Touch()
	placement := scene.PlacementOf(occurrence)
	_, wasPlaced, _ := e.Frame(placement)
	if placement == nil {
		placement = &kblv1.Transformation{}
		e.Register(schema.Of(placement))
		occurrence.Add("Placement", placement)
	}
	if !wasPlaced || isShifted(m.from, m.to) {
		e.MovePoint(&placement.CartesianPoint, m.to.Origin)
	}
	if !wasPlaced || isTurned(m.from, m.to) {
		placement.U, placement.V = edit.Components(m.to.X), edit.Components(m.to.Y)
	}
}
