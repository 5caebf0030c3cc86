package mapping

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/graph"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// A part's class, its type and a reference's Document_type are General_classifications in systems
// of our own. They are read where they are needed, through package classindex: a KBL class in bind, a type in
// parts.go and documents.go. Those of other systems are in class_notes.go.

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

func (f *toAP214) classifyPart(p *forwardPart) {
	class := f.ownClass(stored.ClassSystem, p.Class.Name)
	f.classify(p.ID(), class)
	if element := kbl.TypeElement(p.Class); element != "" {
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
		nilmap.Put(&f.ownClasses, [2]string{system, id}, key)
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
	if edge := (graph.Edge{From: super, To: sub}); nilmap.IsNew(&f.edgeSeen, edge) {
		f.superclasses = append(f.superclasses, edge)
	}
}

func (f *toAP214) classHierarchy() {
	for _, edge := range graph.WithoutCycles(f.superclasses) {
		key := f.serial("hierarchy:", len(f.model.GetGeneralClassificationHierarchy()))
		f.model.GeneralClassificationHierarchy = append(f.model.GeneralClassificationHierarchy, &ap214v1.GeneralClassificationHierarchy{
			Key:                 key,
			SuperClassification: edge.From,
			SubClassification:   edge.To,
		})
	}
}

var definitional = true

func (f *toAP214) classify(element, class string) *ap214v1.ClassificationAssociation {
	key := f.serial("association:", len(f.model.GetClassificationAssociation()))
	association := &ap214v1.ClassificationAssociation{
		Key:                      key,
		AssociatedClassification: class,
		ClassifiedElement:        element,
		Definitional:             &definitional,
	}
	f.model.ClassificationAssociation = append(f.model.ClassificationAssociation, association)
	return association
}
