package merge

import (
	"slices"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/topology"
)

// showing is what a returned file has proved that it can show.
type showing struct {
	*matching
	// shapeless is true if it has a piece without a shape, as a CAD kernel keeps them and an application does not.
	shapeless bool
	standIns  bool
	parts     map[string]bool
	models    map[string]bool
	// unplaced has the classes of which it has a piece without a place, as none from CAD has.
	unplaced map[*schema.Class]bool
}

func (m *matching) showing() showing {
	s := showing{matching: m, parts: map[string]bool{}, models: map[string]bool{}, unplaced: map[*schema.Class]bool{}}
	for _, pair := range m.found.Pairs {
		product, part := pair.Shape.Product, pair.Piece.Part
		s.shapeless = s.shapeless || !product.HasBody && m.returned.size(product.Key) == 0
		s.standIns = s.standIns || m.hasStandIn[part.ID]
		s.parts[part.ID], s.models[part.Model] = true, part.Model != ""
		if !m.statesPlace(pair.Shape) {
			s.unplaced[m.exported.Objects.Get(pair.Piece.ID).Class] = true
		}
	}
	for _, assembly := range m.assemblies {
		for _, u := range m.returned.Pieces[assembly] {
			if id := m.partners[u.GetKey()]; id != "" && u.GetPlacement() == nil {
				s.shapeless, s.unplaced[m.exported.Objects.Get(id).Class] = true, true
			}
		}
	}
	return s
}

func (s showing) wouldShow(base *usage) bool {
	part := base.GetRelated()
	switch {
	case s.returned.isOurs || s.unplaced[s.exported.Objects.Get(base.GetKey()).Class]:
		return true
	case base.GetPlacement() != nil && (s.shapeless || s.parts[part] || s.models[s.modelOf[part]] || s.standIns && s.hasStandIn[part]):
		return true
	}
	return slices.ContainsFunc(s.base.Pieces[part], func(member *usage) bool { return member.GetPlacement() != nil && s.wouldShow(member) })
}

// missing returns the ids of the pieces and segments that the returned file would have shown, but lacks.
// Unseen are the pieces that it lacks although their model may only not have been found.
func (m *matching) missing() (ids, unseen []string) {
	shows := m.showing()
	for _, assembly := range m.base.parts {
		pieces := m.base.Pieces[assembly.View.GetKey()]
		// An assembly without any piece may have been exported as one solid.
		isOpen := m.returned.isOurs && m.isReturned[assembly.View.GetKey()] ||
			slices.ContainsFunc(pieces, func(base *usage) bool { return m.isReturned[base.GetKey()] })
		for _, base := range pieces {
			switch id := base.GetKey(); {
			case !isOpen || m.isReturned[id] || m.isUnsure[id]:
			case shows.wouldShow(base):
				ids = append(ids, id)
			case base.GetPlacement() != nil && m.modelOf[base.GetRelated()] != "":
				unseen = append(unseen, id)
			}
		}
	}
	for _, sent := range m.routes.sent {
		if m.routes.ShowsRoutes && !m.isReturned[sent.ID] && !m.isUnsure[sent.ID] && !topology.IsPoint(sent.Course...) {
			ids = append(ids, sent.ID)
		}
	}
	return ids, unseen
}

func (e *editor) reportMissing(m *matching, remove bool) {
	isGone := map[string]bool{}
	missing, unseen := m.missing()
	for _, id := range missing {
		if remove {
			isGone[id] = true
		} else {
			e.report.Warn(diag.NotReturned, diag.KBL(id),
				"%s is not in the returned file; it stays, unless --remove-missing is given", kbl.Describe(e.Objects.Get(id)))
		}
	}
	for _, id := range unseen {
		name := kbl.Describe(e.Objects.Get(id))
		e.report.Info(diag.NotReturned, diag.KBL(id),
			"%s is not in the returned file, nor is any piece with its model, which CAD may not have found; it stays", name)
	}
	if len(isGone) == 0 {
		return
	}
	e.Touch()
	e.ReleaseAllPoints() // what needs them goes too, when the result is checked
	kbl.Remove(e.Container, func(object schema.Object) bool { return isGone[object.ID()] })
}
