// Package classindex answers which classes the objects of an AP214 model are in.
package classindex

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/graph"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// manyClasses is the number on one element beyond which an answer is worth keeping.
const manyClasses = 8

// Index has the classes of one model, and notes which associations have been taken. It is not safe for concurrent use.
type Index struct {
	report       *diag.Report
	byKey        idmap.Map[*ap214v1.GeneralClassification]
	systems      idmap.Map[*ap214v1.ClassificationSystem]
	supers       idmap.Map[[]string]
	associations idmap.Map[[]*ap214v1.ClassificationAssociation] // by the classified element
	taken        map[*ap214v1.ClassificationAssociation]bool
	// A product with many classes is asked once for each of its versions, so the answers are kept.
	firstInSystem map[[2]string]*ap214v1.ClassificationAssociation // by element and system
	inherited     map[string]*string                               // the KBL class above an element's classes
}

// New indexes a model. The report gets the names of our class system that KBL does not have.
func New(model *ap214v1.Model, report *diag.Report) *Index {
	x := &Index{
		report:  report,
		byKey:   apmodel.ByKey(model.GetGeneralClassification()),
		systems: apmodel.ByKey(model.GetClassificationSystem()),
	}
	var edges []graph.Edge
	var seen map[graph.Edge]bool
	for _, link := range model.GetGeneralClassificationHierarchy() {
		if edge := (graph.Edge{From: link.GetSuperClassification(), To: link.GetSubClassification()}); nilmap.IsNew(&seen, edge) {
			edges = append(edges, edge)
		}
	}
	for _, edge := range graph.WithoutCycles(edges) {
		idmap.Append(&x.supers, edge.To, edge.From)
	}
	for _, association := range model.GetClassificationAssociation() {
		idmap.Append(&x.associations, association.GetClassifiedElement(), association)
	}
	return x
}

// Class returns the class with a key.
func (x *Index) Class(key string) *ap214v1.GeneralClassification { return x.byKey.Get(key) }

// System returns that of a class, or nil.
func (x *Index) System(class *ap214v1.GeneralClassification) *ap214v1.ClassificationSystem {
	return x.systems.Get(class.GetUsedClassificationSystem())
}

// Supers returns the keys of the classes directly above one.
func (x *Index) Supers(class string) []string { return x.supers.Get(class) }

// Count returns the number of associations of an element.
func (x *Index) Count(element string) int { return len(x.associations.Get(element)) }

// IsTaken reports whether an association has been read as a value of KBL, and so needs no note.
func (x *Index) IsTaken(association *ap214v1.ClassificationAssociation) bool {
	return x.taken[association]
}

func (x *Index) systemName(class *ap214v1.GeneralClassification) string {
	return x.System(class).GetId()
}

// IsOwn reports whether a class is in one of our systems.
func (x *Index) IsOwn(class *ap214v1.GeneralClassification) bool {
	return strings.HasPrefix(x.systemName(class), stored.OwnSystemPrefix)
}

// Take returns the id of the first class of a system that one of the elements is in, or nil. It marks that association as taken.
func (x *Index) Take(system string, elements ...string) *string {
	for _, element := range elements {
		if association := x.first(element, system); association != nil {
			nilmap.Put(&x.taken, association, true)
			return x.byKey.Get(association.GetAssociatedClassification()).Id
		}
	}
	return nil
}

func (x *Index) first(element, system string) *ap214v1.ClassificationAssociation {
	found, isKnown := x.firstInSystem[[2]string{element, system}]
	if isKnown {
		return found
	}
	all := x.associations.Get(element)
	for _, association := range all {
		if x.systemName(x.byKey.Get(association.GetAssociatedClassification())) == system {
			found = association
			break
		}
	}
	if len(all) > manyClasses {
		nilmap.Put(&x.firstInSystem, [2]string{element, system}, found)
	}
	return found
}

// inheritedClass returns the first KBL class among or above those of an element, or nil.
func (x *Index) inheritedClass(element string) *string {
	name, isKnown := x.inherited[element]
	if isKnown {
		return name
	}
	classes := x.Of(element)
	for _, class := range classes {
		if name == nil && x.systemName(class) == stored.ClassSystem {
			name = class.Id
		}
	}
	if len(classes) > manyClasses {
		nilmap.Put(&x.inherited, element, name)
	}
	return name
}

// TakeNamed reports whether an element is in a certain class of a system.
func (x *Index) TakeNamed(system, id, element string) bool {
	for _, association := range x.associations.Get(element) {
		class := x.byKey.Get(association.GetAssociatedClassification())
		if class.GetId() == id && association.GetDefinitional() && x.systemName(class) == system {
			nilmap.Put(&x.taken, association, true)
			return true
		}
	}
	return false
}

// MostAncestors bounds the classes above one that are followed, so that work stays linear.
const MostAncestors = 100

// Lineage returns a class and those above it, nearest first, and whether that is all of them.
func (x *Index) Lineage(class string) (keys []string, whole bool) {
	keys = []string{class}
	var seen map[string]bool
	for i := 0; i < len(keys); i++ {
		for _, super := range x.supers.Get(keys[i]) {
			if len(keys) > MostAncestors {
				return keys, false
			}
			if nilmap.IsNew(&seen, super) {
				keys = append(keys, super)
			}
		}
	}
	return keys, true
}

// Of returns the classes that the elements are in, with those above them.
func (x *Index) Of(elements ...string) (classes []*ap214v1.GeneralClassification) {
	for _, element := range elements {
		for _, association := range x.associations.Get(element) {
			keys, _ := x.Lineage(association.GetAssociatedClassification())
			for _, key := range keys {
				classes = append(classes, x.byKey.Get(key))
			}
		}
	}
	return classes
}

// Declared returns the KBL class that our classification gives the elements, or nil.
func (x *Index) Declared(elements ...string) *schema.Class {
	name := x.Take(stored.ClassSystem, elements...)
	for i := 0; i < len(elements) && name == nil; i++ {
		name = x.inheritedClass(elements[i])
	}
	class := schema.Lookup(ptr.Value(name))
	if name != nil && (class == nil || class.Abstract) {
		x.report.Lose(diag.NotMapped, diag.Instance(elements[0]), "KBL has no class %q", *name)
		return nil
	}
	return class
}
