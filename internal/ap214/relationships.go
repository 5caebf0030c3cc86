package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

func (r *reader) readRelationships() {
	r.each(func(e entity) {
		e = e.as("DOCUMENT_RELATIONSHIP")
		relating, hasRelating := r.documentAt(e, 2)
		if related, hasRelated := r.documentAt(e, 3); hasRelating && hasRelated {
			r.relate(e, e.optional(0), e.description(1), relating, related)
		}
	}, "DOCUMENT_RELATIONSHIP")
	r.each(func(e entity) {
		if len(e.parts) > 1 {
			return // an assembly usage
		}
		relating, hasRelating := e.required(3, isView|isRepresentation)
		if related, hasRelated := e.required(4, isView|isRepresentation); hasRelating && hasRelated {
			r.relate(e, e.optional(1), e.description(2), relating, related)
		}
	}, "PRODUCT_DEFINITION_RELATIONSHIP")
	r.each(func(e entity) {
		e = e.as("PRODUCT_DEFINITION_FORMATION_RELATIONSHIP")
		relating, hasRelating := e.required(3, isItemVersion|isDocumentVersion)
		switch related, hasRelated := e.required(4, isItemVersion|isDocumentVersion); {
		case !hasRelating || !hasRelated:
		case r.kinds[relating]|r.kinds[related] != isItemVersion:
			r.report.Lose(diag.NotMapped, e.place(), "a %q relationship between versions of documents is not mapped", e.text(1))
		default:
			r.model.ItemVersionRelationship = append(r.model.ItemVersionRelationship, &ap214v1.ItemVersionRelationship{
				Key: e.key(), Relating: r.key(relating), Related: r.key(related), RelationType: e.text(1),
			})
		}
	}, "PRODUCT_DEFINITION_FORMATION_RELATIONSHIP")
}

func (r *reader) relate(e entity, name *string, description *ap214v1.MultiLanguageString, from, to part21.Index) {
	relating, related := r.key(from), r.key(to)
	switch r.kinds[from] | r.kinds[to] {
	case isFile:
		r.model.DocumentFileRelationship = append(r.model.DocumentFileRelationship, &ap214v1.DocumentFileRelationship{
			Key: e.key(), Relating: relating, Related: related, RelationType: name, Description: description,
		})
	case isRepresentation:
		r.model.DocumentStructure = append(r.model.DocumentStructure, &ap214v1.DocumentStructure{
			Key: e.key(), Relating: relating, Related: related, RelationType: name, Description: description,
		})
	case isView:
		r.model.ItemDefinitionRelationship = append(r.model.ItemDefinitionRelationship, &ap214v1.ItemDefinitionRelationship{
			Key: e.key(), Relating: relating, Related: related, RelationType: e.text(1),
		})
	default:
		r.report.Lose(diag.NotMapped, e.place(), "a relationship between %s and %s is not mapped",
			diag.A(r.typeName(from)), diag.A(r.typeName(to)))
	}
}

func (w *writer) writeRelationships() {
	for _, link := range w.model.GetItemVersionRelationship() {
		relating, related := w.refs.Get(link.GetRelating()), w.refs.Get(link.GetRelated())
		w.Add("PRODUCT_DEFINITION_FORMATION_RELATIONSHIP", str(""), str(link.GetRelationType()), unset, relating, related)
	}
	for _, link := range w.model.GetDocumentFileRelationship() {
		w.translate(w.Add("DOCUMENT_RELATIONSHIP", str(link.GetRelationType()), primary(link.GetDescription()),
			w.refs.Get(link.GetRelating()), w.refs.Get(link.GetRelated())), link.GetDescription())
	}
	for _, link := range w.model.GetDocumentStructure() {
		w.translate(w.Add("PRODUCT_DEFINITION_RELATIONSHIP", str(""), str(link.GetRelationType()), primary(link.GetDescription()),
			w.refs.Get(link.GetRelating()), w.refs.Get(link.GetRelated())), link.GetDescription())
	}
	for _, link := range w.model.GetItemDefinitionRelationship() {
		w.Add("PRODUCT_DEFINITION_RELATIONSHIP", str(""), str(link.GetRelationType()), unset, w.refs.Get(link.GetRelating()),
			w.refs.Get(link.GetRelated()))
	}
}
