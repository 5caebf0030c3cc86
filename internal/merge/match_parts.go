package merge

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
)

func (m *matching) pairParts(view, id string) {
	m.pair(view, id)
	if class := m.exported.Objects.Get(id).Class.Name; class == "Harness" || class == "Assembly_part" {
		m.assemblies = append(m.assemblies, view)
	}
}

// matchParts applies a rule to the parts that have no partner.
func (m *matching) matchParts(keyOfReturned, keyOfBase func(ap214.PartLevels) string) {
	returned := slices.DeleteFunc(slices.Clone(m.returned.parts), func(p ap214.PartLevels) bool { return m.partners[p.View.GetKey()] != "" })
	base := slices.DeleteFunc(slices.Clone(m.base.parts), func(p ap214.PartLevels) bool { return m.isReturned[p.View.GetKey()] })
	pairUnique(returned, keyOfReturned, base, keyOfBase, func(a, b ap214.PartLevels) { m.pairParts(a.View.GetKey(), b.View.GetKey()) })
}

func numberAndVersion(p ap214.PartLevels) string { return join(p.Item.GetId(), p.Version.GetId()) }

// matchPartsByMark prefers, of a part and its revised copy, the one that still has its number and version.
func (m *matching) matchPartsByMark() {
	mark := func(p ap214.PartLevels) string { return m.markOf(p.View.GetKey(), p.View.GetId()) }
	id := func(p ap214.PartLevels) string { return p.View.GetKey() }
	m.matchParts(func(p ap214.PartLevels) string { return join(mark(p), numberAndVersion(p)) },
		func(p ap214.PartLevels) string { return join(id(p), numberAndVersion(p)) })
	m.matchParts(mark, id)
}

func (m *matching) matchPartsByName() {
	done := len(m.assemblies)
	for _, key := range []func(ap214.PartLevels) string{
		numberAndVersion, func(p ap214.PartLevels) string { return plain(p.Item.GetId()) },
	} {
		m.matchParts(key, key)
	}
	m.matchParts(func(p ap214.PartLevels) string {
		if p.Version.GetId() != "" && p.Item.GetId() != p.Item.GetName() {
			return "" // it has a number and version of its own
		}
		return nameInCAD(p)
	}, nameInCAD)
	m.matchPiecesSurely(done)
}

// isOneOfItsNames reports whether a returned part is called as CAD may call a part of the baseline.
func isOneOfItsNames(returned, base ap214.PartLevels) bool {
	name := plain(returned.Item.GetId())
	if returned.Version.GetId() != "" && returned.Version.GetId() != base.Version.GetId() {
		return false
	}
	return name == plain(base.Item.GetId()) || name == plain(base.Item.GetName()) && name != ""
}

// matchPartsOfPieces pairs the parts of the paired pieces of an assembly. CAD may have made several of one of ours.
func (m *matching) matchPartsOfPieces(assembly string, accepts func(returned, base ap214.PartLevels) bool) {
	for _, p := range m.returned.Pieces[assembly] {
		base := m.basePieces.Get(m.partners[p.GetKey()])
		if base != nil && m.partners[p.GetRelated()] == "" && accepts(m.returned.partAt[p.GetRelated()], m.base.partAt[base.GetRelated()]) {
			m.pairParts(p.GetRelated(), base.GetRelated())
		}
	}
}

// isRenamedByCAD takes a part for one that is otherwise gone, unless a version shows that it is one of its own.
func (m *matching) isRenamedByCAD(returned, base ap214.PartLevels) bool {
	id := base.View.GetKey()
	if !kbl.IsPlaceholder(returned.Version.GetId()) || m.isReturned[id] {
		return false
	}
	m.isRenamed[id] = true
	m.reports.Original.Warn(diag.NeedsLook, diag.KBL(id),
		"the pieces of %q now use a part called %q, which has no version; it is taken for the same part, and the name is not applied",
		base.Item.GetId(), returned.Item.GetId())
	return true
}

// wrapperName matches the products that CAD makes for what is in an assembly but no part.
var wrapperName = regexp.MustCompile(
	`^(COMPOUND|COMPSOLID|SOLID|SHELL|FACE|WIRE|EDGE|VERTEX|Open CASCADE STEP translator .*|bundles|centre lines|stand-in)?$`,
)

func (m *matching) isWrapper(p *piece) bool {
	return m.partners[p.GetKey()] == "" && m.partners[p.GetRelated()] == "" && mapping.IsNoName(p.GetName()) &&
		wrapperName.MatchString(strings.TrimSpace(m.returned.partAt[p.GetRelated()].Item.GetId()))
}

// findParts settles which views are parts: those with a partner, those that the pieces of parts use,
// and the unused ones that the file offers as parts.
func (m *matching) findParts() {
	var queue []string
	add := func(view string) {
		if !m.isPart[view] {
			m.isPart[view], queue = true, append(queue, view)
		}
	}
	numbers := map[string]bool{}
	for _, p := range m.base.parts {
		numbers[p.Item.GetId()] = true
	}
	for _, p := range m.returned.parts {
		view := p.View.GetKey()
		isOffered := !m.returned.isUsed[view] && (m.returned.isOurs || numbers[p.Item.GetId()] && p.Version.GetId() != "")
		if m.partners[view] != "" || isOffered {
			add(view)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		id := m.partners[queue[0]]
		_, hasModel := m.modelOf[id]
		isLeaf := id != "" && !slices.Contains([]string{"Harness", "Assembly_part"}, m.exported.Objects.Get(id).Class.Name)
		for _, p := range m.returned.Pieces[queue[0]] {
			switch {
			case m.partners[p.GetKey()] != "":
				add(p.GetRelated())
			case isLeaf || hasModel && !m.returned.isOurs, m.isWrapper(p), m.routes.isHolder[p.GetRelated()], m.isUnsure[p.GetKey()]:
				m.ignored[p] = true // what CAD has loaded for a part is no piece of ours
			default:
				add(p.GetRelated())
			}
		}
	}
}

func (m *matching) isNoPart(key string) bool {
	return m.returned.partAt[key].View != nil && !m.isPart[key]
}
