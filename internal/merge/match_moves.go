package merge

import (
	"slices"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// Pairing gives frames in the axes of the Harness. KBL places a member in its assembly, and alike in
// all the uses of that. This file turns the one into the other.

// notePairs records what has come back, and where it is.
func (m *matching) notePairs() {
	for _, doubt := range m.found.Doubts {
		for _, own := range doubt.Pieces {
			m.isUnsure[own.ID] = true
			if own.Assembly != nil {
				m.isUnsure[own.Assembly.ID] = true
			}
		}
	}
	pairOf, membersOf := map[*pairing.Piece]*pairing.Pair{}, map[*pairing.Piece][]*pairing.Pair{}
	for i := range m.found.Pairs {
		pair := &m.found.Pairs[i]
		pairOf[pair.Piece], m.isReturned[pair.Piece.ID] = pair, true
		if assembly := pair.Piece.Assembly; assembly != nil {
			membersOf[assembly], m.isReturned[assembly.ID] = append(membersOf[assembly], pair), true
		}
	}
	members := memberStates{states: map[string][]memberState{}, uses: map[string]int{}}
	for _, own := range m.tree.Pieces {
		if own.Assembly != nil || pairOf[own] == nil && membersOf[own] == nil {
			continue
		}
		frame, movesAsOne := m.frameOf(own, pairOf[own], membersOf[own])
		m.noteMove(own.ID, frame)
		if len(membersOf[own]) > 0 {
			members.uses[own.Part.ID]++
		}
		for _, member := range membersOf[own] {
			members.add(member, m.frameInAssembly(member, frame, movesAsOne))
		}
	}
	m.noteMembers(members)
	m.noteMovesOfMarkedMembers()
}

// statesPlace reports whether the file says where a shape is.
func (m *matching) statesPlace(s *pairing.Shape) bool {
	return s != nil && (m.tree.usageOf[s].GetPlacement() != nil || m.statesPlace(s.Parent))
}

// frameOf returns where a piece of the Harness is. Pair is nil for an assembly of which only members have come back.
// An assembly whose members have all moved alike has moved as one. A lone member tells that only if nothing else does.
func (m *matching) frameOf(own *pairing.Piece, pair *pairing.Pair, members []*pairing.Pair) (frame geom.Frame, movesAsOne bool) {
	frame = own.Frame
	if pair != nil && m.statesPlace(pair.Shape) {
		frame = pair.Frame
	}
	placed := slices.DeleteFunc(slices.Clone(members), func(member *pairing.Pair) bool {
		return !member.Piece.IsPlaced || !m.statesPlace(member.Shape)
	})
	if len(placed) == 0 {
		return frame, false
	}
	motion := placed[0].Frame.Place(placed[0].Piece.Frame.Inverse())
	isApart := func(member *pairing.Pair) bool {
		return !pairing.SameFrame(motion.Place(member.Piece.Frame), member.Frame)
	}
	switch {
	case slices.ContainsFunc(placed, isApart):
		return frame, false
	case !hasMoved(placed[0].Piece.Frame, placed[0].Frame):
		return own.Frame, true
	case len(placed) == 1 && pair != nil:
		return frame, false
	}
	return motion.Place(own.Frame), true
}

func (m *matching) frameInAssembly(member *pairing.Pair, assembly geom.Frame, movesAsOne bool) geom.Frame {
	s := member.Shape
	isLeftUnplaced := !member.Piece.IsPlaced && (s.Parent != nil && !hasMoved(s.Parent.Frame, s.Frame) || !hasMoved(geom.Identity, s.Frame))
	if isLeftUnplaced || !m.statesPlace(s) || movesAsOne && member.Piece.IsPlaced {
		return m.base.Frame(m.basePieces.Get(member.Piece.ID))
	}
	return assembly.Inverse().Place(member.Frame)
}

func (m *matching) noteMove(id string, to geom.Frame) {
	from := m.base.Frame(m.basePieces.Get(id))
	if !hasMoved(from, to) {
		return
	}
	if !isTurned(from, to) {
		to = geom.Frame{Origin: to.Origin, X: from.X, Y: from.Y, Z: from.Z}
	}
	m.moves[id] = move{from, to}
}

// memberState is a member as one use of its assembly has it.
type memberState struct {
	pair  *pairing.Pair
	frame geom.Frame
}

type memberStates struct {
	ids    []string
	states map[string][]memberState
	// uses counts, by the id of an assembly, those that have come back with members.
	uses map[string]int
}

func (s *memberStates) add(pair *pairing.Pair, frame geom.Frame) {
	id := pair.Piece.ID
	if s.states[id] == nil {
		s.ids = append(s.ids, id)
	}
	s.states[id] = append(s.states[id], memberState{pair, frame})
}

// noteMembers applies to a member what all the uses of its assembly agree on.
func (m *matching) noteMembers(members memberStates) {
	for _, id := range members.ids {
		states := members.states[id]
		first := states[0]
		differs := func(other memberState) bool {
			return !pairing.SameFrame(other.frame, first.frame) || other.pair.Part != first.pair.Part
		}
		assembly := first.pair.Piece.Assembly.Part.ID
		if !slices.ContainsFunc(states, differs) && (len(states) == members.uses[assembly] || m.isUnsure[id]) {
			m.noteMove(id, first.frame)
			continue
		}
		for _, state := range states {
			state.pair.Part = state.pair.Piece.Part
		}
		m.reports.Original.Warn(diag.NeedsLook, diag.KBL(id),
			"%s has come back differently in the uses of %s, but KBL has it alike in all; it is left as it was",
			kbl.Describe(m.exported.Objects.Get(id)), kbl.Describe(m.exported.Objects.Get(assembly)))
	}
}

// noteMovesOfMarkedMembers serves the members that product data has paired, whose frames are in their assembly already.
func (m *matching) noteMovesOfMarkedMembers() {
	for _, assembly := range m.assemblies[1:] {
		for _, u := range m.returned.Pieces[assembly] {
			if id := m.partners[u.GetKey()]; id != "" && u.GetPlacement() != nil {
				m.noteMove(id, m.motion.UndoInPart(m.returned.Frame(u)))
			}
		}
	}
}
