package ap214

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// Parts and documents share three entities: product, product_definition_formation and
// product_definition. This file tells them apart, and holds the side of the parts.

var (
	formations  = []string{"PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE"}
	definitions = []string{"PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"}
)

func (r *reader) readProducts() {
	documents := r.documentProducts()
	r.each(func(e entity) {
		if documents[e.index] {
			r.readDocument(e)
			return
		}
		r.model.Item = append(r.model.Item, &ap214v1.Item{
			Key: e.become(isItem), Id: e.optional(0), Name: e.text(1), Description: e.description(2),
			IdOwner: r.organizationKey(e.index, roleIDOwner, roleDesignOwner),
		})
	}, "PRODUCT")
	r.each(func(e entity) {
		e = e.as("PRODUCT_DEFINITION_FORMATION")
		switch product, found := e.required(2, isItem|isDocument); {
		case !found:
		case r.kinds[product] == isDocument:
			r.readDocumentVersion(e, product)
		default:
			r.model.ItemVersion = append(r.model.ItemVersion, &ap214v1.ItemVersion{
				Key: e.become(isItemVersion), AssociatedItem: r.key(product), Id: e.optional(0), Description: e.optional(1),
			})
		}
	}, formations...)
	r.each(func(e entity) {
		e = e.as(definitions...)
		switch version, found := e.required(2, isItemVersion|isDocumentVersion); {
		case !found:
		case r.kinds[version] == isDocumentVersion:
			r.readRepresentation(e, version)
		case e.follow(3).word(0) == "part occurrence":
			r.kinds[e.index] = isDropped
			r.report.Lose(diag.NotMapped, e.place(), "a 'part occurrence' definition is not mapped; its assembly usage is")
		default:
			r.model.DesignDisciplineItemDefinition = append(r.model.DesignDisciplineItemDefinition, &ap214v1.DesignDisciplineItemDefinition{
				Key: e.become(isView), AssociatedItemVersion: r.key(version), Id: e.text(0), Name: e.description(1),
			})
		}
	}, definitions...)
}

// documentProducts finds the products that are documents, by category or by the context of a definition.
func (r *reader) documentProducts() map[part21.Index]bool {
	documents := map[part21.Index]bool{}
	r.each(func(e entity) {
		e = e.as("PRODUCT_CATEGORY", "PRODUCT_RELATED_PRODUCT_CATEGORY")
		if e.word(0) == "document" {
			for _, product := range e.refs(2) {
				documents[product] = true
			}
		}
	}, "PRODUCT_RELATED_PRODUCT_CATEGORY")
	contexts := map[uint64]bool{}
	r.each(func(e entity) {
		if strings.HasSuffix(e.word(0), "document definition") {
			contexts[r.file.Number(e.index)] = true
		}
	}, "PRODUCT_DEFINITION_CONTEXT")
	if len(contexts) > 0 {
		r.quietly(func() {
			r.each(func(e entity) {
				e = e.as(definitions...)
				if contexts[e.params.At(3).Name] {
					if product, found := e.follow(2).as("PRODUCT_DEFINITION_FORMATION").ref(2); found {
						documents[product] = true
					}
				}
			}, definitions...)
		})
	}
	return documents
}

func (w *writer) product(id, name string, description *ap214v1.MultiLanguageString) ref {
	return w.translate(w.Add("PRODUCT", str(id), str(name), primary(description), refs{w.productContext}), description)
}

func (w *writer) definitionContext(name, stage string) ref {
	return w.once(sharedKey{entity: "PRODUCT_DEFINITION_CONTEXT", name: name}, func() ref {
		return w.Add("PRODUCT_DEFINITION_CONTEXT", str(name), w.application, str(stage))
	})
}

func (w *writer) category(name string, products refs) {
	if len(products) > 0 {
		w.Add("PRODUCT_RELATED_PRODUCT_CATEGORY", str(name), unset, products)
	}
}

func (w *writer) writeItems() {
	var parts refs
	for _, item := range w.model.GetItem() {
		product := w.product(item.GetId(), item.GetName(), item.GetDescription())
		w.refs.Put(item.GetKey(), product)
		parts = append(parts, product)
		owner := w.refs.Get(item.GetIdOwner())
		if owner == 0 {
			owner = w.once(sharedKey{entity: "ORGANIZATION"}, func() ref { return w.Add("ORGANIZATION", unset, str(apmodel.Null), unset) })
			w.report.Warn(diag.DefaultUsed, diag.Instance(item.GetKey()), "the item %q has no id owner, which the schema demands; %q stands in",
				item.GetId(), apmodel.Null)
		}
		w.assignOrganization(owner, roleIDOwner, refs{product})
	}
	w.category("part", parts)
	itemOf := make(map[string]string, len(w.model.GetItemVersion()))
	for _, version := range w.model.GetItemVersion() {
		w.refs.Put(version.GetKey(),
			w.Add("PRODUCT_DEFINITION_FORMATION", str(version.GetId()), optional(version.Description), w.refs.Get(version.GetAssociatedItem())))
		itemOf[version.GetKey()] = version.GetAssociatedItem()
	}
	hasComponents := map[string]bool{}
	for _, usage := range w.model.GetNextHigherAssembly() {
		hasComponents[usage.GetRelating()] = true
	}
	var assemblies []string
	for _, view := range w.model.GetDesignDisciplineItemDefinition() {
		w.refs.Put(view.GetKey(), w.translate(w.Add("PRODUCT_DEFINITION", str(view.GetId()), primary(view.GetName()),
			w.refs.Get(view.GetAssociatedItemVersion()), w.definitionContext("part definition", "design")), view.GetName()))
		if hasComponents[view.GetKey()] {
			assemblies = append(assemblies, itemOf[view.GetAssociatedItemVersion()])
		}
	}
	w.category("assembly", w.all(assemblies))
}
