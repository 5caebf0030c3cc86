package merge

import (
	"slices"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// missing returns the ids of the pieces and segments that the returned file would have shown, but lacks.
func (m *matching) missing() (ids []string) {
	hasPieces := slices.ContainsFunc(m.base.model.GetNextHigherAssembly(), func(p *piece) bool { return m.isReturned[p.GetKey()] })
	seen := map[string]bool{}
	for _, assembly := range m.assemblies {
		// An assembly without any piece may have been exported as one solid.
		if seen[m.partners[assembly]] || !m.returned.isOurs && (!hasPieces || len(m.returned.Pieces[assembly]) == 0) {
			continue
		}
		seen[m.partners[assembly]] = true
		for _, p := range m.base.Pieces[m.partners[assembly]] {
			id := p.GetKey()
			wouldShow := m.returned.isOurs || p.GetPlacement() != nil || m.showsUnplaced[m.exported.Objects.Get(id).Class]
			if wouldShow && !m.isReturned[id] && !m.isUnsure[id] {
				ids = append(ids, id)
			}
		}
	}
	for _, line := range m.base.model.GetCentreLine() {
		if id := line.GetId(); m.routes.lines > 0 && !m.isReturned[id] && !m.isUnsure[id] && !isPoint(m.routes.base[id]) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (e *editor) reportMissing(m *matching, remove bool) {
	isGone := map[string]bool{}
	for _, id := range m.missing() {
		if remove {
			isGone[id] = true
		} else {
			e.report.Warn(
				diag.NotReturned,
				diag.KBL(id),
				"%s is not in the returned file; it stays, unless --remove-missing is given",
				kbl.Describe(e.Objects.Get(id)),
			)
		}
	}
	if len(isGone) == 0 {
		return
	}
	e.touch()
	kbl.Remove(e.Container, func(object schema.Object) bool { return isGone[object.ID()] })
	// What needed them goes when the result is checked, so any point may lose its last use.
	for id := range countPointUses(e.before) {
		e.released[id] = true
	}
}
