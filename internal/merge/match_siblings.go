package merge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/stored"
)

// In a file that keeps product data, our marks pair the pieces of an assembly, and names pair those that have no place.

// siblings are the pieces of one assembly that have no partner, on both sides.
type siblings struct {
	*matching
	open, waiting []*usage // returned, and of the baseline
}

func (m *matching) siblingsIn(assembly string) *siblings {
	s := &siblings{m, slices.Clone(m.returned.Pieces[assembly]), slices.Clone(m.base.Pieces[m.partners[assembly]])}
	s.dropPaired()
	return s
}

func (s *siblings) dropPaired() {
	s.open = slices.DeleteFunc(s.open, func(u *usage) bool { return s.partners[u.GetKey()] != "" })
	s.waiting = slices.DeleteFunc(s.waiting, func(u *usage) bool { return s.isReturned[u.GetKey()] })
}

// apply pairs by a key. Accepts may be nil.
func (s *siblings) apply(keyOfReturned, keyOfBase func(*usage) string, accepts func(returned, base *usage) bool) {
	pairUnique(s.open, keyOfReturned, s.waiting, keyOfBase, func(returned, base *usage) {
		if accepts == nil || accepts(returned, base) {
			s.pair(returned.GetKey(), base.GetKey())
		}
	})
	s.dropPaired()
}

// pairByMark takes, of a piece and its copy, the one that still has its id, or else its name.
func (s *siblings) pairByMark() {
	mark := func(u *usage) string { return s.markOf(u.GetKey(), u.GetId()) }
	id := (*usage).GetKey
	s.apply(func(u *usage) string { return compoundKey(mark(u), u.GetId()) }, func(u *usage) string { return compoundKey(id(u), id(u)) }, nil)
	markAndName := func(u *usage) string { return compoundKey(mark(u), u.GetName()) }
	s.apply(markAndName, func(u *usage) string { return compoundKey(id(u), u.GetName()) }, nil)
	s.apply(mark, id, nil)
}

func (s *siblings) pairByName() {
	hasSamePart := func(returned, base *usage) bool { return s.partOfReturned(returned) == s.partOfBase(base) }
	s.apply(nameOf, func(u *usage) string { return essentials(s.shown[u.GetKey()]) }, func(returned, base *usage) bool {
		return base.GetName() != "" || hasSamePart(returned, base) // an id alone may be that of another export
	})
	// Format 1 showed the description.
	s.apply(nameOf, func(u *usage) string { return essentials(cmp.Or(description(u), u.GetName())) }, hasSamePart)
	designatorAndPart := func(u *usage) string {
		return compoundKey(essentials(cmp.Or(u.GetReferenceDesignator(), bareName(u))), s.partOfReturned(u))
	}
	s.apply(designatorAndPart, func(u *usage) string { return compoundKey(essentials(u.GetName()), s.partOfBase(u)) }, nil)
	s.apply(s.partOfReturned, s.partOfBase, s.bearsItsName)
}

func (m *matching) partOfBase(u *usage) string {
	return "part " + essentials(nameInCAD(m.base.partAt[u.GetRelated()]))
}

func (m *matching) partOfReturned(u *usage) string {
	if id := m.partners[u.GetRelated()]; id != "" {
		return "part " + essentials(nameInCAD(m.base.partAt[id]))
	}
	return "part " + essentials(nameInCAD(m.returned.partAt[u.GetRelated()]))
}

func description(u *usage) string {
	return u.GetDescription().GetPrimaryLanguageDependentString().GetContents()
}

// nameOf returns the name of a returned piece, or "" if it says nothing.
func nameOf(u *usage) string {
	if apmodel.IsNoName(u.GetName()) {
		return ""
	}
	return essentials(u.GetName())
}

// bareName returns the name of a returned piece without the id that we may have shown after it.
func bareName(u *usage) string {
	bare, _, _ := stored.SplitShownName(strings.TrimSpace(u.GetName()))
	return bare
}

// namesFor returns all that another system may call a piece of the baseline.
func (m *matching) namesFor(base *usage) []string {
	part := m.base.partAt[base.GetRelated()].Item
	return []string{m.shown[base.GetKey()], base.GetName(), description(base), base.GetKey(), part.GetId(), part.GetName()}
}

// bearsItsName reports whether a returned piece has no name, or one that another system may have taken from a piece of the baseline.
func (m *matching) bearsItsName(returned, base *usage) bool {
	name := nameOf(returned)
	return name == "" || name == returned.GetId() && !m.returned.isOurs || essentials(bareName(returned)) == essentials(base.GetName()) ||
		slices.ContainsFunc(m.namesFor(base), func(text string) bool { return essentials(text) == name })
}

// doubtNamelessUsages names the returned pieces without a place that may be any of several, which are left as they were.
func (m *matching) doubtNamelessUsages(assembly string, wasShape map[*usage]bool) {
	s := m.siblingsIn(assembly)
	candidates := map[string][]string{}
	for _, base := range s.waiting {
		names := []string{""}
		for _, name := range m.namesFor(base) {
			names = append(names, essentials(name))
		}
		for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
			key := compoundKey(m.partOfBase(base), name)
			candidates[key] = append(candidates[key], base.GetKey())
		}
	}
	described := map[string]string{}
	for _, u := range s.open {
		key := compoundKey(m.partOfReturned(u), essentials(bareName(u)))
		if nameOf(u) == "" || nameOf(u) == u.GetId() && !m.returned.isOurs {
			key = compoundKey(m.partOfReturned(u), "")
		}
		if wasShape[u] || len(candidates[key]) == 0 {
			continue
		}
		if described[key] == "" {
			var names []string
			for _, id := range candidates[key] {
				m.isUnsure[id], names = true, append(names, m.shown[id])
			}
			described[key] = fmt.Sprintf("of %q may be %s", m.returned.partAt[u.GetRelated()].Item.GetId(), someOf(names, "or"))
		}
		m.isUnsure[u.GetKey()] = true
		m.reports.Returned.Warn(diag.Ambiguous, diag.Instance(u.GetKey()),
			"the piece %q %s; nothing of it is applied", u.GetName(), described[key])
	}
}

// matchMembers pairs specified usages by the two usages that they name.
func (m *matching) matchMembers() {
	returned, base := m.returned.model.GetSpecifiedInstance(), m.base.model.GetSpecifiedInstance()
	type member = ap214v1.SpecifiedInstance
	pair := func(a, b *member) {
		if m.partners[a.GetKey()] == "" && !m.isReturned[b.GetKey()] {
			m.pair(a.GetKey(), b.GetKey())
		}
	}
	byMark := func(a *member) string {
		return compoundKey(m.partners[a.GetUpperUsage()], m.markOf(a.GetKey(), a.GetId()))
	}
	byUsages := func(a *member) string {
		return compoundKey(m.partners[a.GetUpperUsage()], m.partners[a.GetNextUsage()])
	}
	pairUnique(returned, byMark, base, func(b *member) string { return compoundKey(b.GetUpperUsage(), b.GetKey()) }, pair)
	pairUnique(returned, byUsages, base, func(b *member) string { return compoundKey(b.GetUpperUsage(), b.GetNextUsage()) }, pair)
}
