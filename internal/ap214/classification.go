package ap214

import (
	"cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

const (
	plibLibrary    = "ISO 13584 library"
	roleMembership = "class system membership"
	classHierarchy = "class hierarchy"
)

func (r *reader) readSystemMemberships() {
	r.systems = map[part21.Index]part21.Index{}
	r.quietly(func() {
		r.each(func(e entity) {
			if system, found := e.ref(0); found && r.file.TypeOf(system).Has("CLASS_SYSTEM") {
				for _, member := range e.refs(2) {
					r.systems[member] = system
				}
			}
		}, "APPLIED_CLASSIFICATION_ASSIGNMENT")
	})
}

// systemOf returns the key of the classification system of an instance, or "".
func (r *reader) systemOf(index part21.Index) string {
	if system, found := r.systems[index]; found && r.kinds[system] == isClassSystem {
		return r.key(system)
	}
	return ""
}

func (w *writer) writeMembership(member ref, system string) {
	if system != "" {
		w.Add("APPLIED_CLASSIFICATION_ASSIGNMENT", w.refs.Get(system), w.role("CLASSIFICATION_ROLE", roleMembership, nil), refs{member})
	}
}

func (r *reader) readClasses() {
	r.each(func(e entity) {
		e = e.as("GROUP")
		r.model.ClassificationSystem = append(r.model.ClassificationSystem, &ap214v1.ClassificationSystem{
			Key: e.become(isClassSystem), Id: e.optional(0), Description: e.description(1),
		})
	}, "CLASS_SYSTEM")
	r.each(func(e entity) {
		if len(e.parts) == 1 && e.is("CHARACTERIZED_CLASS") && len(e.params) == 4 {
			e.params = e.params[2:] // the attributes of characterized_object come first
		}
		e = e.as("GROUP", "EXTERNALLY_DEFINED_ITEM")
		class := &ap214v1.GeneralClassification{
			Key: e.become(isClass), Id: e.optional(0), Description: e.description(1),
			VersionId: r.versions[e.index], UsedClassificationSystem: r.systemOf(e.index),
		}
		if e.is("EXTERNALLY_DEFINED_CLASS") {
			r.readClassSource(e, class)
		}
		r.model.GeneralClassification = append(r.model.GeneralClassification, class)
	}, "CLASS", "CHARACTERIZED_CLASS", "EXTERNALLY_DEFINED_CLASS")
	r.each(func(e entity) {
		if e.word(0) != classHierarchy {
			r.report.Lose(diag.NotMapped, e.place(), "a group relationship named %q is not mapped", e.text(0))
		} else if super, sub := e.link(2, isClass), e.link(3, isClass); super != "" && sub != "" {
			r.model.GeneralClassificationHierarchy = append(r.model.GeneralClassificationHierarchy, &ap214v1.GeneralClassificationHierarchy{
				Key: e.key(), SuperClassification: super, SubClassification: sub,
			})
		}
	}, "GROUP_RELATIONSHIP")
}

func (r *reader) readClassSource(e entity, class *ap214v1.GeneralClassification) {
	for _, id := range r.externalIDs[e.index] {
		if id.role == "version" {
			class.VersionId = &id.id
		}
	}
	source := e.follow(3)
	if !source.is("KNOWN_SOURCE") {
		library := &ap214v1.ExternalLibraryReference{ExternalId: e.text(2), LibraryType: source.text(0)}
		if description, found := r.descriptions[source.index]; found && source.exists() {
			library.Description = &description
		}
		class.ClassificationSource = &ap214v1.GeneralClassification_ExternalLibraryReference{ExternalLibraryReference: library}
		return
	}
	plib := &ap214v1.PlibClassReference{Code: e.text(2), Version: class.GetVersionId()}
	if index, found := r.organizationIn(e.index, roleClassSupplier); found {
		supplier := r.entity(index)
		plib.SupplierBsu = supplier.text(0)
		if supplier.optional(0) == nil {
			plib.SupplierBsu = supplier.text(1)
		}
	}
	class.ClassificationSource = &ap214v1.GeneralClassification_PlibClassReference{PlibClassReference: plib}
}

func (w *writer) writeClasses() {
	for _, system := range w.model.GetClassificationSystem() {
		w.refs.Put(system.GetKey(),
			w.translate(w.Add("CLASS_SYSTEM", str(system.GetId()), primary(system.GetDescription())), system.GetDescription()))
	}
	for _, class := range w.model.GetGeneralClassification() {
		instance := w.translate(w.writeClass(class), class.GetDescription())
		w.refs.Put(class.GetKey(), instance)
		w.writeMembership(instance, class.GetUsedClassificationSystem())
	}
	for _, hierarchy := range w.model.GetGeneralClassificationHierarchy() {
		w.Add("GROUP_RELATIONSHIP", str(classHierarchy), unset, w.refs.Get(hierarchy.GetSuperClassification()),
			w.refs.Get(hierarchy.GetSubClassification()))
	}
}

func (w *writer) writeClass(class *ap214v1.GeneralClassification) (instance ref) {
	name, description := str(class.GetId()), primary(class.GetDescription())
	if plib := class.GetPlibClassReference(); plib != nil {
		source := w.once(sharedKey{entity: "KNOWN_SOURCE"}, func() ref {
			return w.Add("KNOWN_SOURCE", part21.As("IDENTIFIER", str(plibLibrary)), str(plibLibrary))
		})
		instance = w.Add("EXTERNALLY_DEFINED_CLASS", name, description, part21.As("IDENTIFIER", str(plib.GetCode())), source)
		supplier := str(plib.GetSupplierBsu())
		w.assignOrganization(w.Add("ORGANIZATION", supplier, supplier, unset), roleClassSupplier, refs{instance})
		w.writeExternalID(instance, cmp.Or(plib.GetVersion(), class.GetVersionId()), "version", source)
		return instance
	}
	if library := class.GetExternalLibraryReference(); library != nil {
		source := w.externalSource(library.GetLibraryType())
		if library.Description != nil {
			w.Add("DESCRIPTION_ATTRIBUTE", str(library.GetDescription()), source)
		}
		instance = w.Add("EXTERNALLY_DEFINED_CLASS", name, description, part21.As("IDENTIFIER", str(library.GetExternalId())), source)
	} else {
		instance = w.Add("CLASS", name, description)
	}
	w.writeVersion(instance, class.VersionId)
	return instance
}

func (r *reader) readClassifications() {
	r.each(func(e entity) {
		class, found := e.required(0, isClass|isClassSystem)
		if !found || r.kinds[class] == isClassSystem {
			return
		}
		role := e.follow(1)
		var definitional *bool
		if name := role.word(0); name == "definitional" || name == "non-definitional" {
			definitional = new(name == "definitional")
		}
		for n, target := range r.targets(e.index, e.refs(2), anyPartLevel|anyDocumentLevel|anyInstance) {
			r.model.ClassificationAssociation = append(r.model.ClassificationAssociation, &ap214v1.ClassificationAssociation{
				Key: subKey(e.key(), n), AssociatedClassification: r.key(class), ClassifiedElement: target,
				Definitional: definitional, Role: role.optional(1),
			})
		}
	}, "APPLIED_CLASSIFICATION_ASSIGNMENT")
}

func (w *writer) writeClassifications() {
	for _, association := range w.model.GetClassificationAssociation() {
		name := ""
		if association.GetDefinitional() {
			name = "definitional"
		} else if association.Definitional != nil {
			name = "non-definitional"
		}
		w.Add("APPLIED_CLASSIFICATION_ASSIGNMENT", w.refs.Get(association.GetAssociatedClassification()),
			w.role("CLASSIFICATION_ROLE", name, association.Role), refs{w.refs.Get(association.GetClassifiedElement())})
	}
}
