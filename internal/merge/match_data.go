package merge

import (
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// This file pairs parts and pieces by what only some systems keep: our marks, numbers and versions.
// Each rule pairs only what it finds alone on both sides.

func (m *matching) markOf(key, nativeID string) string {
	if !m.trustsMarks {
		return ""
	}
	return m.returned.markOf(key, nativeID)
}

// checkMarks drops the ids of a file if they mostly name other pieces: exporters make new ones each time.
func (m *matching) checkMarks() {
	right, wrong := 0, 0
	for _, u := range m.returned.model.GetNextHigherAssembly() {
		mark := m.returned.markOf(u.GetKey(), u.GetId())
		switch base := m.basePieces.Get(mark); {
		case mark == "" || base == nil && m.returned.marks.Get(u.GetKey()) == nil:
		case base != nil && m.seemOnePiece(base, u):
			right++
		default:
			wrong++
		}
	}
	hasHarnessMark := slices.ContainsFunc(m.returned.parts, func(p apmodel.PartLevels) bool {
		return m.returned.markOf(p.View.GetKey(), p.View.GetId()) == m.harnessID()
	})
	// An edit may rename many pieces, while two exports hardly ever give a piece the same id by chance.
	const renamingsPerAgreement = 4
	m.trustsMarks = wrong <= renamingsPerAgreement*right || hasHarnessMark && wrong < renamingsPerAgreement*(right+1)
	if !m.trustsMarks && len(m.returned.model.GetCarriedObject()) > 0 {
		m.returned.model.CarriedObject = nil
		m.reports.Returned.Warn(diag.Ambiguous, diag.Place{},
			"the file was made from a KBL with other ids, so it is matched by places and names, and its carried values are not applied")
	}
}

// seemOnePiece goes by the names or, if one is missing, by the parts.
func (m *matching) seemOnePiece(base, returned *usage) bool {
	if base.GetName() != "" && returned.GetName() != "" {
		return base.GetName() == returned.GetName()
	}
	return m.base.partAt[base.GetRelated()].Item.GetId() == m.returned.partAt[returned.GetRelated()].Item.GetId()
}

func hasVersion(p apmodel.PartLevels) bool { return !kbl.IsPlaceholder(p.Version.GetId()) }

func numberAndVersion(p apmodel.PartLevels) string {
	return compoundKey(p.Item.GetId(), p.Version.GetId())
}

// keepsNumbersAndVersions reports whether most returned parts still have a number and a version of ours.
func (m *matching) keepsNumbersAndVersions() bool {
	isOurs := map[string]bool{}
	for _, p := range m.base.parts {
		isOurs[numberAndVersion(p)] = hasVersion(p)
	}
	lead := 0
	for _, p := range m.returned.parts {
		if isOurs[numberAndVersion(p)] {
			lead++
		} else if !pairing.IsWrapperName(p.Item.GetId()) {
			lead--
		}
	}
	return lead > 0
}

func (m *matching) matchByData() {
	m.matchPartsByMark()
	m.matchPartsByName()
	for _, assembly := range m.assemblies {
		s := m.siblingsIn(assembly)
		s.pairByMark()
		if assembly == m.root || m.returned.isUsed[assembly] { // what has a place in the Harness is paired by that
			s.open = slices.DeleteFunc(s.open, func(u *usage) bool { return u.GetPlacement() != nil })
		}
		s.pairByName()
	}
	m.matchDocuments()
}

func (m *matching) pairParts(view, id string) {
	m.pair(view, id)
	if m.hasPieces(id) {
		m.assemblies = append(m.assemblies, view)
	}
}

// matchParts applies a rule to the parts that have no partner.
func (m *matching) matchParts(keyOfReturned, keyOfBase func(apmodel.PartLevels) string) {
	returned := slices.DeleteFunc(slices.Clone(m.returned.parts), func(p apmodel.PartLevels) bool { return m.partners[p.View.GetKey()] != "" })
	base := slices.DeleteFunc(slices.Clone(m.base.parts), func(p apmodel.PartLevels) bool { return m.isReturned[p.View.GetKey()] })
	pairUnique(returned, keyOfReturned, base, keyOfBase, func(a, b apmodel.PartLevels) { m.pairParts(a.View.GetKey(), b.View.GetKey()) })
}

// matchPartsByMark prefers, of a part and its revised copy, the one that still has its number and version.
func (m *matching) matchPartsByMark() {
	mark := func(p apmodel.PartLevels) string { return m.markOf(p.View.GetKey(), p.View.GetId()) }
	id := func(p apmodel.PartLevels) string { return p.View.GetKey() }
	m.matchParts(func(p apmodel.PartLevels) string { return compoundKey(mark(p), numberAndVersion(p)) },
		func(p apmodel.PartLevels) string { return compoundKey(id(p), numberAndVersion(p)) })
	m.matchParts(mark, id)
}

func (m *matching) matchPartsByName() {
	number := func(p apmodel.PartLevels) string { return essentials(p.Item.GetId()) }
	name := func(p apmodel.PartLevels) string { return essentials(nameInCAD(p)) }
	m.matchParts(numberAndVersion, numberAndVersion)
	m.matchParts(number, number)
	m.matchParts(func(p apmodel.PartLevels) string {
		if p.Version.GetId() != "" && p.Item.GetId() != p.Item.GetName() {
			return "" // it has a number and version of its own
		}
		return name(p)
	}, name)
}
