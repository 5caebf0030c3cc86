package merge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping"
)

// siblings are the pieces of one assembly that have no partner, on both sides.
type siblings struct {
	*matching
	open, waiting []*piece // returned, and of the baseline
}

func (m *matching) siblingsIn(assembly string) *siblings {
	s := &siblings{m, slices.Clone(m.returned.Pieces[assembly]), slices.Clone(m.base.Pieces[m.partners[assembly]])}
	s.dropPaired()
	return s
}

func (s *siblings) dropPaired() {
	s.open = slices.DeleteFunc(s.open, func(p *piece) bool { return s.partners[p.GetKey()] != "" })
	s.waiting = slices.DeleteFunc(s.waiting, func(p *piece) bool { return s.isReturned[p.GetKey()] })
}

// apply returns the number of pairs. Accepts may be nil.
func (s *siblings) apply(keyOfReturned, keyOfBase func(*piece) string, accepts func(returned, base *piece) bool) (pairs int) {
	pairUnique(s.open, keyOfReturned, s.waiting, keyOfBase, func(returned, base *piece) {
		if accepts == nil || accepts(returned, base) {
			s.pair(returned.GetKey(), base.GetKey())
			pairs++
		}
	})
	s.dropPaired()
	return pairs
}

func description(p *piece) string {
	return p.GetDescription().GetPrimaryLanguageDependentString().GetContents()
}

// nameOf returns the name of a returned piece, or "" if it says nothing.
func nameOf(p *piece) string {
	if mapping.IsNoName(p.GetName()) {
		return ""
	}
	return plain(p.GetName())
}

// matchPiecesSurely goes down the assemblies from one of them, by marks and by the texts that CAD shows.
func (m *matching) matchPiecesSurely(first int) {
	id := (*piece).GetKey
	for i := first; i < len(m.assemblies); i++ {
		s := m.siblingsIn(m.assemblies[i])
		mark := func(p *piece) string { return m.markOf(p.GetKey(), p.GetId()) }
		// Of a piece and its copy, the original still has its id, or else its name.
		m.surePieces += s.apply(
			func(p *piece) string { return join(mark(p), p.GetId()) },
			func(p *piece) string { return join(id(p), id(p)) },
			nil,
		)
		m.surePieces += s.apply(
			func(p *piece) string { return join(mark(p), p.GetName()) },
			func(p *piece) string { return join(id(p), p.GetName()) },
			nil,
		)
		m.surePieces += s.apply(mark, id, nil)
		m.surePieces += s.apply(nameOf, func(p *piece) string { return plain(m.shown[id(p)]) }, func(returned, base *piece) bool {
			return base.GetName() != "" || m.mayHaveSamePart(returned, base) // an id alone may be that of another export
		})
		m.surePieces += s.apply(func(p *piece) string {
			_, shownID, _ := ap214.SplitShownName(strings.TrimSpace(p.GetName()))
			return shownID
		}, id, m.mayHaveSamePart)
		// Format 1 showed the description.
		m.surePieces += s.apply(nameOf, func(p *piece) string { return plain(cmp.Or(description(p), p.GetName())) }, m.mayHaveSamePart)
		m.matchPartsOfPieces(m.assemblies[i], isOneOfItsNames)
	}
}

func (m *matching) mayHaveSamePart(returned, base *piece) bool {
	return m.partners[returned.GetRelated()] == base.GetRelated() ||
		isOneOfItsNames(m.returned.partAt[returned.GetRelated()], m.base.partAt[base.GetRelated()])
}

// partKeys returns how the pieces of both sides name their part: by the name that CAD keeps.
func (m *matching) partKeys() (ofReturned, ofBase func(*piece) string) {
	ofBase = func(p *piece) string { return "part " + nameInCAD(m.base.partAt[p.GetRelated()]) }
	ofReturned = func(p *piece) string {
		if id := m.partners[p.GetRelated()]; id != "" {
			return "part " + nameInCAD(m.base.partAt[id])
		}
		return "part " + nameInCAD(m.returned.partAt[p.GetRelated()])
	}
	return ofReturned, ofBase
}

// bearsItsName reports whether a returned piece has no name, or one that CAD may have made of a piece of the baseline.
func (m *matching) bearsItsName(returned, base *piece) bool {
	name, part := nameOf(returned), m.base.partAt[base.GetRelated()].Item
	bare, _, _ := ap214.SplitShownName(strings.TrimSpace(returned.GetName()))
	return name == "" || name == returned.GetId() && !m.returned.isOurs || plain(bare) == plain(base.GetName()) ||
		slices.ContainsFunc([]string{m.shown[base.GetKey()], description(base), base.GetKey(), part.GetId(), part.GetName()},
			func(text string) bool { return plain(text) == name })
}

func placeKey(f *file, p *piece) string {
	frame := f.Frame(p)
	return cell(frame.Origin, 0.01) + cell(frame.X, 0.001) + cell(frame.Z, 0.001)
}

func (m *matching) matchPiecesLoosely() {
	partOfReturned, partOfBase := m.partKeys()
	for i := 0; i < len(m.assemblies); i++ { //nolint:intrange // the list grows
		s, done := m.siblingsIn(m.assemblies[i]), len(m.assemblies)
		s.apply(func(p *piece) string {
			bare, _, _ := ap214.SplitShownName(p.GetName())
			return join(plain(cmp.Or(p.GetReferenceDesignator(), bare)), partOfReturned(p))
		}, func(p *piece) string { return join(plain(p.GetName()), partOfBase(p)) }, nil)
		s.apply(func(p *piece) string { return join(partOfReturned(p), placeKey(m.returned, p), nameOf(p)) },
			func(p *piece) string {
				return join(partOfBase(p), placeKey(m.base, p), plain(cmp.Or(description(p), p.GetName())))
			}, nil)
		s.apply(func(p *piece) string { return join(partOfReturned(p), placeKey(m.returned, p)) },
			func(p *piece) string { return join(partOfBase(p), placeKey(m.base, p)) }, m.bearsItsName)
		s.apply(partOfReturned, partOfBase, m.bearsItsName)
		s.apply(func(p *piece) string { // CAD returns no piece that it cannot show
			if p.GetPlacement() == nil {
				return ""
			}
			return partOfReturned(p)
		}, func(p *piece) string {
			if p.GetPlacement() == nil {
				return ""
			}
			return partOfBase(p)
		}, m.bearsItsName)
		m.matchPartsOfPieces(m.assemblies[i], isOneOfItsNames)
		m.matchPartsOfPieces(m.assemblies[i], m.isRenamedByCAD)
		m.matchPiecesSurely(done)
	}
}

// reportAmbiguousPieces names the returned pieces that may be any of several, which are left as they were.
func (m *matching) reportAmbiguousPieces() {
	partOfReturned, partOfBase := m.partKeys()
	for _, assembly := range m.assemblies {
		s := m.siblingsIn(assembly)
		candidates := map[string][]*piece{}
		for _, base := range s.waiting {
			part := m.base.partAt[base.GetRelated()].Item
			names := []string{"", plain(base.GetName()), plain(description(base)), plain(part.GetId()), plain(part.GetName())}
			for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
				candidates[join(partOfBase(base), name)] = append(candidates[join(partOfBase(base), name)], base)
			}
		}
		marked := map[string]bool{}
		for _, p := range s.open {
			bare, _, _ := ap214.SplitShownName(p.GetName())
			key := join(partOfReturned(p), plain(bare))
			if nameOf(p) == "" || nameOf(p) == p.GetId() && !m.returned.isOurs {
				key = join(partOfReturned(p), "")
			}
			if len(candidates[key]) == 0 {
				continue
			}
			m.isUnsure[p.GetKey()] = true
			for _, base := range candidates[key] {
				if marked[key] {
					break
				}
				m.isUnsure[base.GetKey()] = true
			}
			marked[key] = true
			m.reports.Returned.Warn(diag.Ambiguous, diag.Instance(p.GetKey()), "the piece %q of %q may be %s; nothing of it is applied",
				p.GetName(), m.returned.partAt[p.GetRelated()].Item.GetId(), m.someOf(candidates[key]))
		}
	}
}

func (m *matching) someOf(pieces []*piece) string {
	const most = 4
	var names []string
	for _, p := range pieces[:min(len(pieces), most)] {
		names = append(names, m.shown[p.GetKey()])
	}
	if len(pieces) > most {
		names = append(names, fmt.Sprintf("one of %d more", len(pieces)-most))
	}
	return english.WordSeries(names, "or")
}
