package mapping

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/graph"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// A part's class, its type and a reference's Document_type are General_classifications in systems
// of our own. Those of other systems are in class_notes.go.

// typeElements name the kind of a part within its class. A class has at most one.
var typeElements = [...]string{
	"Accessory_type",
	"Part_type",
	"Plug_type",
	"Seal_type",
	"Housing_type",
	"Fixing_type",
	"Terminal_type",
	"Wire_type",
	"Protection_type",
}

// TypeElement returns the element that names the kind of the parts of a class, or "".
func TypeElement(class *schema.Class) string {
	for _, element := range typeElements {
		if class.Field(element) != nil {
			return element
		}
	}
	return ""
}

type forwardClasses struct {
	ownClasses   map[[2]string]string // keys by system and id
	otherClasses map[string]string    // keys by the JSON of the class
	systems      idmap.Map[string]
	superclasses []graph.Edge
	edgeSeen     map[graph.Edge]bool
	noted        map[[2]string]bool
	// sharers counts the parts or references beneath each item, document and version, by its key.
	sharers idmap.Map[int]
}

func (f *toAP214) share(levels ...string) {
	for _, key := range levels {
		f.sharers.Put(key, f.sharers.Get(key)+1)
	}
}

func (f *toAP214) partClass(p *forwardPart) {
	class := f.ownClass(stored.ClassSystem, p.Class.Name)
	f.classify(p.ID(), class)
	if element := TypeElement(p.Class); element != "" {
		if kind := meaningful(p.Text(element)); kind != nil {
			subclass := f.ownClass(stored.OwnSystemPrefix+element, *kind)
			f.subclass(class, subclass)
			f.classify(p.ID(), subclass)
		}
	}
}

func (f *toAP214) ownClass(system, id string) string {
	key, found := f.ownClasses[[2]string{system, id}]
	if !found {
		key = f.addClass(&ap214v1.GeneralClassification{Id: &id}, f.system(system, &ap214v1.ClassificationSystem{Id: &system}))
		put(&f.ownClasses, [2]string{system, id}, key)
	}
	return key
}

func (f *toAP214) addClass(class *ap214v1.GeneralClassification, system string) string {
	class.Key, class.UsedClassificationSystem = f.serial("class:", len(f.model.GetGeneralClassification())), system
	f.model.GeneralClassification = append(f.model.GeneralClassification, class)
	return class.GetKey()
}

// system returns the key of the system with an identity, and adds the one given if there is none yet.
func (f *toAP214) system(identity string, system *ap214v1.ClassificationSystem) string {
	if key, found := f.systems.Lookup(identity); found {
		return key
	}
	system.Key = f.serial("system:", len(f.model.GetClassificationSystem()))
	f.model.ClassificationSystem = append(f.model.ClassificationSystem, system)
	f.systems.Put(identity, system.GetKey())
	return system.GetKey()
}

func (f *toAP214) subclass(super, sub string) {
	if edge := (graph.Edge{From: super, To: sub}); isNew(&f.edgeSeen, edge) {
		f.superclasses = append(f.superclasses, edge)
	}
}

func (f *toAP214) classHierarchy() {
	for _, edge := range withoutCycles(f.superclasses) {
		f.model.GeneralClassificationHierarchy = append(f.model.GeneralClassificationHierarchy, &ap214v1.GeneralClassificationHierarchy{
			Key: f.serial(
				"hierarchy:",
				len(f.model.GetGeneralClassificationHierarchy()),
			),
			SuperClassification: edge.From,
			SubClassification:   edge.To,
		})
	}
}

func withoutCycles(edges []graph.Edge) (kept []graph.Edge) {
	var closing map[int]bool
	for _, i := range graph.ClosingEdges(edges) {
		put(&closing, i, true)
	}
	for i, edge := range edges {
		if !closing[i] {
			kept = append(kept, edge)
		}
	}
	return kept
}

var definitional = true

func (f *toAP214) classify(element, class string) *ap214v1.ClassificationAssociation {
	association := &ap214v1.ClassificationAssociation{
		Key: f.serial(
			"association:",
			len(f.model.GetClassificationAssociation()),
		),
		AssociatedClassification: class,
		ClassifiedElement:        element,
		Definitional:             &definitional,
	}
	f.model.ClassificationAssociation = append(f.model.ClassificationAssociation, association)
	return association
}

// classIndex answers which classes the objects of a model are in.
type classIndex struct {
	report       *diag.Report
	byKey        idmap.Map[*ap214v1.GeneralClassification]
	systems      idmap.Map[*ap214v1.ClassificationSystem]
	supers       idmap.Map[[]string]
	associations idmap.Map[[]*ap214v1.ClassificationAssociation] // by the classified element
	// understood are the associations that have become a class or type, and so need no note.
	understood map[*ap214v1.ClassificationAssociation]bool
	// A product with many classes is asked once for each of its versions, so the answers are kept.
	firstInSystem map[[2]string]*ap214v1.ClassificationAssociation // by element and system
	inherited     map[string]*string                               // the KBL class above an element's classes
}

func indexClasses(model *ap214v1.Model, report *diag.Report) *classIndex {
	x := &classIndex{
		report:  report,
		byKey:   apmodel.ByKey(model.GetGeneralClassification()),
		systems: apmodel.ByKey(model.GetClassificationSystem()),
	}
	var edges []graph.Edge
	var seen map[graph.Edge]bool
	for _, link := range model.GetGeneralClassificationHierarchy() {
		if edge := (graph.Edge{From: link.GetSuperClassification(), To: link.GetSubClassification()}); isNew(&seen, edge) {
			edges = append(edges, edge)
		}
	}
	for _, edge := range withoutCycles(edges) {
		appendTo(&x.supers, edge.To, edge.From)
	}
	for _, association := range model.GetClassificationAssociation() {
		appendTo(&x.associations, association.GetClassifiedElement(), association)
	}
	return x
}

func (x *classIndex) systemName(class *ap214v1.GeneralClassification) string {
	return x.systems.Get(class.GetUsedClassificationSystem()).GetId()
}

func (x *classIndex) isOwn(class *ap214v1.GeneralClassification) bool {
	return strings.HasPrefix(x.systemName(class), stored.OwnSystemPrefix)
}

// take returns the id of the first class of a system that one of the elements is in, or nil.
func (x *classIndex) take(system string, elements ...string) *string {
	for _, element := range elements {
		if association := x.first(element, system); association != nil {
			put(&x.understood, association, true)
			return x.byKey.Get(association.GetAssociatedClassification()).Id
		}
	}
	return nil
}

func (x *classIndex) first(element, system string) *ap214v1.ClassificationAssociation {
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
	if len(all) > mostSharers {
		put(&x.firstInSystem, [2]string{element, system}, found)
	}
	return found
}

// inheritedClass returns the first KBL class among or above those of an element, or nil.
func (x *classIndex) inheritedClass(element string) *string {
	name, isKnown := x.inherited[element]
	if isKnown {
		return name
	}
	classes := x.of(element)
	for _, class := range classes {
		if name == nil && x.systemName(class) == stored.ClassSystem {
			name = class.Id
		}
	}
	if len(classes) > mostSharers {
		put(&x.inherited, element, name)
	}
	return name
}

// takeNamed reports whether an element is in a certain class of a system.
func (x *classIndex) takeNamed(system, id, element string) bool {
	for _, association := range x.associations.Get(element) {
		class := x.byKey.Get(association.GetAssociatedClassification())
		if class.GetId() == id && association.GetDefinitional() && x.systemName(class) == system {
			put(&x.understood, association, true)
			return true
		}
	}
	return false
}

// mostAncestors bounds the classes above one that are followed, so that work stays linear.
const mostAncestors = 100

// lineage returns a class and those above it, nearest first, and whether that is all of them.
func (x *classIndex) lineage(class string) (keys []string, whole bool) {
	keys = []string{class}
	var seen map[string]bool
	for i := 0; i < len(keys); i++ {
		for _, super := range x.supers.Get(keys[i]) {
			if len(keys) > mostAncestors {
				return keys, false
			}
			if isNew(&seen, super) {
				keys = append(keys, super)
			}
		}
	}
	return keys, true
}

// of returns the classes that the elements are in, with those above them.
func (x *classIndex) of(elements ...string) (classes []*ap214v1.GeneralClassification) {
	for _, element := range elements {
		for _, association := range x.associations.Get(element) {
			keys, _ := x.lineage(association.GetAssociatedClassification())
			for _, key := range keys {
				classes = append(classes, x.byKey.Get(key))
			}
		}
	}
	return classes
}

// declared returns the KBL class that our classification gives the elements, or nil.
func (x *classIndex) declared(elements ...string) *schema.Class {
	name := x.take(stored.ClassSystem, elements...)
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
