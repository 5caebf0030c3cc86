package merge

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// silenceCAD takes out of the returned model what CAD has done to every file: names that it has swapped,
// parts that it has joined or split, and the origin for a piece that had no place.
func (m *matching) silenceCAD() {
	model := m.returned.model
	model.NextHigherAssembly = slices.DeleteFunc(model.GetNextHigherAssembly(), func(p *piece) bool { return m.ignored[p] })
	m.silenceEchoes()
	viewOf := map[string]string{}
	for _, p := range m.returned.parts {
		if id := m.partners[p.View.GetKey()]; id != "" && viewOf[id] == "" {
			viewOf[id] = p.View.GetKey()
		} else if id != "" {
			m.isPart[p.View.GetKey()] = false
		}
	}
	for _, p := range model.GetNextHigherAssembly() {
		p.Relating, p.Related = cmp.Or(
			viewOf[m.partners[p.GetRelating()]],
			p.GetRelating(),
		), cmp.Or(
			viewOf[m.partners[p.GetRelated()]],
			p.GetRelated(),
		)
		base := m.basePieces.Get(m.partners[p.GetKey()])
		if bare, id, hasID := ap214.SplitShownName(strings.TrimSpace(p.GetName())); hasID && m.basePieces.Get(id) != nil {
			p.Name = bare
		}
		if base == nil {
			continue
		}
		if m.bearsItsName(p, base) {
			p.Name, p.ReferenceDesignator = base.GetName(), base.ReferenceDesignator
		}
		if text := plain(
			description(p),
		); text != plain(description(base)) &&
			(text == plain(p.GetName()) || text == plain(m.shown[base.GetKey()])) {
			p.Description = nil
		}
		if p.GetPlacement() == nil {
			m.showsUnplaced[m.exported.Objects.Get(base.GetKey()).Class] = true
		}
		if base.GetPlacement() == nil && !hasMoved(geom.Identity, m.returned.Frame(p)) {
			p.Placement = nil
		}
	}
}

// sharesModel reports whether CAD may have made one part of two, since it loads one file for both.
func (m *matching) sharesModel(a, b string) bool {
	return !m.returned.isOurs && m.modelOf[a] != "" && m.modelOf[a] == m.modelOf[b]
}

var firstElement = regexp.MustCompile(`^\w+`)

// silenceEchoes removes the materials that Open CASCADE has made up: it takes any text of a part for
// the name of one, and any number for its density.
func (m *matching) silenceEchoes() {
	model := m.returned.model
	if m.returned.isOurs {
		return
	}
	names := map[string]bool{}
	for _, property := range m.base.model.GetProperty() {
		names[cmp.Or(property.GetValueName(), property.GetName())] = true
	}
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			names[field.Name] = true
		}
	}
	isOurs := func(name string) bool { return names[name] || names[firstElement.FindString(name)] }
	model.Material = slices.DeleteFunc(
		model.GetMaterial(),
		func(material *ap214v1.Material) bool { return isOurs(material.GetMaterialName()) },
	)
	model.Property = slices.DeleteFunc(model.GetProperty(), func(property *ap214v1.Property) bool {
		return property.GetName() == "material property" && isOurs(property.GetValueName())
	})
}
