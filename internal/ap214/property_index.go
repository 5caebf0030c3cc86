package ap214

import (
	"iter"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/part21"
)

// propertyState is what findProperties has found.
type propertyState struct {
	used        representationsOf
	definitions []definition
}

// definition is what is kept of a property definition until its owner is known.
type definition struct {
	index             part21.Index
	hasOwner          bool
	owner             uint64
	name, description string
}

// representationsOf lists the representations of property definitions. Nearly all have one.
type representationsOf struct {
	first byInstance[part21.Index] // plus 1
	more  map[part21.Index][]part21.Index
}

func (l *representationsOf) add(definition, representation part21.Index) {
	if l.first.get(definition) == 0 {
		l.first.set(definition, representation+1)
	} else {
		l.more[definition] = append(l.more[definition], representation)
	}
}

func (l *representationsOf) all(definition part21.Index) iter.Seq[part21.Index] {
	return func(yield func(part21.Index) bool) {
		if first := l.first.get(definition); first != 0 && yield(first-1) {
			slices.Values(l.more[definition])(yield)
		}
	}
}

func (r *reader) eachRepresentation(definition part21.Index, visit func(representation entity)) {
	for index := range r.properties.used.all(definition) {
		if representation := r.entity(index).as("REPRESENTATION"); representation.exists() {
			visit(representation)
		}
	}
}

func findProperties(s *source) *propertyState {
	found := &propertyState{used: representationsOf{more: map[part21.Index][]part21.Index{}}}
	for index := range s.oneByOne(s.file.Select("PROPERTY_DEFINITION_REPRESENTATION")) {
		link := s.decode(index)
		definition, hasDefinition := link.ref(0)
		if representation, isInFile := link.ref(1); isInFile && hasDefinition {
			found.used.add(definition, representation)
		}
	}
	instances := s.file.Select("PROPERTY_DEFINITION", "MATERIAL_PROPERTY")
	found.definitions = make([]definition, 0, len(instances))
	for index := range s.oneByOne(instances) {
		if e := s.decode(index).as("PROPERTY_DEFINITION"); e.exists() {
			owner := e.params.At(2)
			found.definitions = append(found.definitions, definition{index, owner.Kind == part21.RefKind, owner.Name, e.text(0), e.text(1)})
		}
	}
	return found
}

// params returns those that the definition has in the file.
func (d definition) params() [3]part21.Value {
	params := [3]part21.Value{{Kind: part21.StringKind, Text: d.name}, {Kind: part21.StringKind, Text: d.description}}
	if d.hasOwner {
		params[2] = part21.Value{Kind: part21.RefKind, Name: d.owner}
	}
	return params
}
