package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

func (r *reader) readProductClasses() {
	r.each(func(e entity) {
		e = e.as("PRODUCT_CONCEPT", "CHARACTERIZED_OBJECT")
		e.remark(2, "description of a product class", e.text(0), e.text(1))
		r.model.ProductClass = append(r.model.ProductClass, &ap214v1.ProductClass{
			Key: e.become(isProductClass), Id: e.optional(0), Name: e.text(1), LevelType: e.text(4),
		})
	}, "PRODUCT_CLASS", "PRODUCT_CONCEPT")
	r.each(func(e entity) {
		if relating, related := e.link(2, isProductClass), e.link(3, isProductClass); relating != "" && related != "" {
			r.model.ProductClassRelationship = append(r.model.ProductClassRelationship, &ap214v1.ProductClassRelationship{
				Key: e.key(), Relating: relating, Related: related, RelationType: e.text(0),
			})
		}
	}, "PRODUCT_CONCEPT_RELATIONSHIP")

	designs := map[part21.Index]*ap214v1.ProductIdentification{}
	r.each(func(e entity) {
		item, design := e.follow(0).as("CONFIGURATION_ITEM"), e.link(1, isItemVersion|isView)
		if !item.exists() || design == "" {
			return
		}
		if class := item.link(3, isProductClass); class != "" {
			designs[e.index] = &ap214v1.ProductIdentification{Key: e.key(), Id: item.text(0), AssociatedProductClass: class, Design: design}
			r.model.ProductIdentification = append(r.model.ProductIdentification, designs[e.index])
		}
	}, "CONFIGURATION_DESIGN")
	r.each(func(e entity) {
		e = e.as("EFFECTIVITY", "PRODUCT_DEFINITION_EFFECTIVITY", "CONFIGURATION_EFFECTIVITY")
		usage := e.link(1, anyInstance)
		if index, found := e.ref(2); found && usage != "" && designs[index] != nil {
			designs[index].EffectiveUsage = append(designs[index].EffectiveUsage, usage)
		}
	}, "CONFIGURATION_EFFECTIVITY")
}

func (w *writer) writeProductClasses() {
	for _, class := range w.model.GetProductClass() {
		market := w.once(sharedKey{entity: "PRODUCT_CONCEPT_CONTEXT"}, func() ref {
			return w.Add("PRODUCT_CONCEPT_CONTEXT", str(""), w.application, str(""))
		})
		w.refs.Put(class.GetKey(),
			w.Add("PRODUCT_CLASS", str(class.GetId()), str(class.GetName()), unset, market, str(class.GetLevelType()), unset))
	}
	for _, relationship := range w.model.GetProductClassRelationship() {
		w.Add("PRODUCT_CONCEPT_RELATIONSHIP", str(relationship.GetRelationType()), unset, w.refs.Get(relationship.GetRelating()),
			w.refs.Get(relationship.GetRelated()))
	}
	for _, identification := range w.model.GetProductIdentification() {
		item := w.Add("PRODUCT_IDENTIFICATION", str(identification.GetId()), str(""), unset,
			w.refs.Get(identification.GetAssociatedProductClass()), unset, str(""), unset)
		design := w.Add("CONFIGURATION_DESIGN", item, w.refs.Get(identification.GetDesign()))
		for _, usage := range w.all(identification.GetEffectiveUsage()) {
			w.Add("CONFIGURATION_EFFECTIVITY", str(""), usage, design)
		}
	}
}
