package kbl

import (
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// The slots, cavities and cores of a part are its fittings. An occurrence has one of its own for each
// that it uses, which points at the part's by an element named Part.

// fittingFields has, by class index, the fields that hold fittings, of a part or of an occurrence.
var fittingFields = func() [][]*schema.Field {
	names := []string{
		"Slots", "Integrated_slots", "Component_slots", "Component_box_connectors", "Cavities", "Component_cavities", "Core", "Core_occurrence",
	}
	fields := make([][]*schema.Field, len(schema.Classes()))
	for i, class := range schema.Classes() {
		for _, field := range class.Fields {
			if field.Kind == schema.Child && slices.Contains(names, field.Name) {
				fields[i] = append(fields[i], field)
			}
		}
	}
	return fields
}()

// directFittings returns the fittings that an object holds itself.
func directFittings(object schema.Object) (fittings []schema.Object) {
	for _, field := range fittingFields[object.Class.Index] {
		fittings = append(fittings, field.Children(object)...)
	}
	return fittings
}

// eachFitting visits the fittings in an object, at any depth.
func eachFitting(object schema.Object, visit func(schema.Object)) {
	for _, field := range fittingFields[object.Class.Index] {
		for i := range field.Len(object) {
			fitting := field.At(object, i)
			visit(fitting)
			eachFitting(fitting, visit)
		}
	}
}

// Fittings knows the fittings of the parts in a container.
type Fittings struct{ byID idmap.Map[ownedFitting] }

type ownedFitting struct {
	schema.Object
	part string
}

// IndexFittings finds the fittings of all parts.
func IndexFittings(container *kblv1.KblContainer) *Fittings {
	fittings := &Fittings{}
	EachPart(schema.Of(container), func(part schema.Object) {
		eachFitting(part, func(fitting schema.Object) { fittings.byID.Put(fitting.ID(), ownedFitting{fitting, part.ID()}) })
	})
	return fittings
}

// Foreign returns those fittings of an occurrence that point into another part than its own.
func (f *Fittings) Foreign(occurrence schema.Object) (foreign []schema.Object) {
	eachFitting(occurrence, func(fitting schema.Object) {
		if target := f.byID.Get(fitting.Reference("Part")); target.Exists() && target.part != occurrence.Reference("Part") {
			foreign = append(foreign, fitting)
		}
	})
	return foreign
}

// checkFittings reports and returns the occurrences that have foreign fittings.
func checkFittings(container *kblv1.KblContainer, report *diag.Report) (misfits []schema.Object) {
	if container.GetHarness() == nil && len(container.GetAssemblyPart()) == 0 {
		return nil
	}
	fittings := IndexFittings(container)
	var occurrences []schema.Object
	EachPart(schema.Of(container), func(part schema.Object) {
		EachOccurrence(part, func(occurrence schema.Object) {
			if len(fittingFields[occurrence.Class.Index]) > 0 {
				occurrences = append(occurrences, occurrence)
			}
		})
	})
	misfits = slices.Concat(parallel.Map(occurrences, longList, func(some []schema.Object) []schema.Object {
		return slices.DeleteFunc(some, func(occurrence schema.Object) bool { return len(fittings.Foreign(occurrence)) == 0 })
	})...)
	for _, occurrence := range misfits {
		foreign := fittings.Foreign(occurrence)
		target := fittings.byID.Get(foreign[0].Reference("Part"))
		report.Warn(diag.OtherPart, diag.KBL(foreign[0].ID()),
			"%s is of the part %s, but uses the %s %s of the part %s (%d such links); the links are kept",
			Describe(occurrence), occurrence.Reference("Part"), target.Class.Name, target.ID(), target.part, len(foreign))
	}
	return misfits
}
