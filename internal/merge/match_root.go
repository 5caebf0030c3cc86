package merge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// This file finds the Harness in the returned file, and refuses the file of another one.

// rootSign is a reason to take a view for the Harness. A later one is stronger.
type rootSign int

const (
	noSign rootSign = iota
	hasOurName
	hasOurNumber
	hasOurMark
	isNamedByUser
)

func (m *matching) signOf(p apmodel.PartLevels) rootSign {
	key, harness := p.View.GetKey(), m.base.partAt[m.harnessID()]
	switch {
	case m.isNamedByUser(p):
		return isNamedByUser
	case m.returned.marks.Get(key).GetKblClass() == "Harness" || m.markOf(key, p.View.GetId()) == m.harnessID():
		return hasOurMark
	case m.returned.isUsed[key] && m.returned.size(key) == 0:
		return noSign // CAD may call a mere solid after its assembly
	case m.hasOurNumber(p):
		return hasOurNumber
	case pairing.IsNamedAfter(nameInCAD(p), namesOf(harness)...):
		return hasOurName
	}
	return noSign
}

func (m *matching) isNamedByUser(p apmodel.PartLevels) bool {
	return m.returned.root != "" && slices.Contains([]string{p.Item.GetId(), p.Item.GetName()}, m.returned.root)
}

func (m *matching) hasOurNumber(p apmodel.PartLevels) bool {
	number := m.base.partAt[m.harnessID()].Item.GetId()
	return essentials(p.Item.GetId()) == essentials(number) && !kbl.IsPlaceholder(number)
}

// matchRoot takes the view with the strongest sign. Of equals it takes one that nothing uses, and then the fullest.
func (m *matching) matchRoot() error {
	if m.base.partAt[m.harnessID()].View == nil {
		return m.reports.Original.Refuse(diag.OtherHarness, diag.Place{}, "the original has no Harness to merge into")
	}
	var best []int
	for _, p := range m.returned.parts {
		key, sign, isTop := p.View.GetKey(), m.signOf(p), 1
		if m.returned.isUsed[key] {
			isTop = 0
		}
		if rank := []int{int(sign), isTop, m.returned.size(key)}; (sign != noSign || isTop == 1) && slices.Compare(rank, best) > 0 {
			m.root, best = key, rank
		}
	}
	if m.root == "" {
		return m.reports.Returned.Refuse(diag.OtherHarness, diag.Place{}, "the file has no assembly that could be the Harness")
	}
	// To place a root, an application wraps it in another of the same name.
	if inner := m.returned.Pieces[m.root]; len(inner) == 1 && m.returned.size(m.root) == 1 {
		if view := inner[0].GetRelated(); len(m.returned.Pieces[view]) > 0 && int(m.signOf(m.returned.partAt[view])) >= max(best[0], 1) {
			m.root = view
		}
	}
	if m.returned.root != "" && best[0] != int(isNamedByUser) {
		m.reports.Returned.Info(diag.OtherHarness, diag.Place{}, "the file has no root %q, so %q is taken",
			m.returned.root, nameInCAD(m.returned.partAt[m.root]))
	}
	m.pairParts(m.root, m.harnessID())
	return nil
}

// reportPlacedRoot says that the place of the Harness in a larger assembly is not applied.
func (m *matching) reportPlacedRoot() {
	for _, u := range m.returned.model.GetNextHigherAssembly() {
		if u.GetRelated() == m.root {
			m.reports.Returned.Info(diag.WholeMoved, diag.Instance(u.GetKey()),
				"the harness stands in the assembly %q, %.1f mm from its origin; neither that place nor the rest of that assembly is applied",
				nameInCAD(m.returned.partAt[u.GetRelating()]), m.returned.Frame(u).Origin.Length())
			return
		}
	}
}

// agreement counts the returned places and routes.
type agreement struct {
	all, agreeing int
	// atOrigin are those among the agreeing that any harness may have.
	atOrigin int
	// pieces are the placed ones among all, and agreeingPieces those that have stayed.
	pieces, agreeingPieces int
}

func (m *matching) agreement() (count agreement) {
	count.all = len(m.found.Additions) + len(m.routes.Added) + len(m.routes.Doubts) + len(m.routes.Courses)
	for _, doubt := range m.found.Doubts {
		count.all += len(doubt.Shapes)
	}
	for _, pair := range m.found.Pairs {
		if !pair.Piece.IsPlaced {
			continue
		}
		count.all++
		count.pieces++
		if was := pair.Piece.Frame.Origin; pair.Frame.Origin.Minus(was).Length() <= samePlace {
			count.agreeing++
			count.agreeingPieces++
			if was.Length() <= samePlace {
				count.atOrigin++
			}
		}
	}
	for _, sent := range m.routes.sent {
		if hasBothEnds(m.routes.Courses[sent.ID], sent.Course) {
			count.agreeing++
		}
	}
	if count.all == 0 && m.keepsData { // without any geometry, the pieces must do
		for _, u := range m.returned.Pieces[m.root] {
			count.all++
			if m.partners[u.GetKey()] != "" {
				count.agreeing++
			}
		}
	}
	return count
}

// samePlace is how near a returned position must be to ours, in millimetres, to speak for the harness.
const samePlace = 0.1

func hasBothEnds(now, old []geom.Spline) bool {
	var ends []geom.Vector
	for _, spline := range now {
		ends = append(ends, spline.Ends()[0], spline.Ends()[1])
	}
	return len(old) > 0 && max(geom.Nearest(old[0].Ends()[0], ends), geom.Nearest(old[len(old)-1].Ends()[1], ends)) <= samePlace
}

// isThisHarness asks for more than a name, since harnesses share names.
func (m *matching) isThisHarness(root apmodel.PartLevels, count agreement) bool {
	const (
		// oneEdit is a connector, the end of its route, and a clip: most of a small harness.
		oneEdit = 3
		// byChance is what some motion of the whole makes agree in any two harnesses: a piece and a route.
		byChance = 2
	)
	switch {
	case m.isNamedByUser(root) || m.hasOurNumber(root):
		return true
	case pairing.IsNamedAfter(nameInCAD(root), namesOf(m.base.partAt[m.harnessID()])...):
		isOneEdit := count.agreeing > count.atOrigin && count.all-count.agreeing <= oneEdit
		keepsPieces := count.agreeingPieces-count.atOrigin >= oneEdit && 2*count.agreeingPieces > count.pieces+len(m.found.Additions)
		return 2*count.agreeing >= count.all || keepsPieces || isOneEdit && len(m.found.Additions)+len(m.routes.Added) == 0
	case count.all == 0: // nothing in it can change the harness, and a warning will say why
		return !m.keepsData && pairing.IsWrapperName(nameInCAD(root))
	case m.motion != pairing.Still:
		return 2*(count.agreeing-byChance) > count.all
	}
	return 2*count.agreeing > count.all
}

func (m *matching) checkHarness() error {
	root, count := m.returned.partAt[m.root], m.agreement()
	if m.isThisHarness(root, count) {
		return nil
	}
	evidence, remedy := "it has no place or route to go by", ""
	if count.all > 0 {
		evidence = fmt.Sprintf("too few of its places and routes agree (%d of %d)", count.agreeing, count.all)
	}
	if name := cmp.Or(root.Item.GetId(), root.Item.GetName()); name != "" {
		remedy = fmt.Sprintf("; if it is this harness all the same, give --root %q", name)
	}
	number := m.base.partAt[m.harnessID()].Item.GetId()
	return m.reports.Returned.Refuse(diag.OtherHarness, diag.Instance(m.root),
		"this is another harness: its root %q lacks the number %q, and %s%s", root.Item.GetId(), number, evidence, remedy)
}
