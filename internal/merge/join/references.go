package join

import (
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// This file reads and writes references, counting the text of a module list among them.

func isModuleList(object schema.Object, field *schema.Field) bool {
	_, isList := kbl.ModuleList(object)
	return isList && field.Name == kbl.ModuleListElement
}

// isSet reports whether an element is references whose order has no meaning.
func isSet(object schema.Object, field *schema.Field) bool {
	return field.Kind == schema.References && !field.Ordered || isModuleList(object, field)
}

// idsIn returns a new list of what an element itself points at.
func idsIn(object schema.Object, field *schema.Field) []string {
	if modules, _ := kbl.ModuleList(object); isModuleList(object, field) {
		return modules
	}
	if len(field.Targets) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(field.IDs(object)), func(id string) bool { return id == schema.EmptyList })
}

func setIDs(object schema.Object, field *schema.Field, ids []string) {
	if field.Kind == schema.Text {
		object.SetText(field.Name, new(strings.Join(ids, " ")))
	} else {
		field.SetIDs(object, ids)
	}
}

// link is a reference to a row.
type link struct {
	to *compare.Row
	// isInSet is true if it is one of several that have no order, and isRequired if its element may not be empty.
	isInSet, isRequired bool
}

// linksIn returns those of an element of an object in a state, and of the values that are nested in it.
func (j *joiner) linksIn(state compare.State, object schema.Object, field *schema.Field) (links []link) {
	for _, id := range idsIn(object, field) {
		if row := j.Row(state, id); row != nil {
			links = append(links, link{row, isSet(object, field), field.Min > 0})
		}
	}
	if field.Kind == schema.Child {
		for _, value := range field.Children(object) {
			links = append(links, j.linksOf(state, value)...)
		}
	}
	return links
}

// linksOf returns those in all the values of an object.
func (j *joiner) linksOf(state compare.State, object schema.Object) (links []link) {
	for field := range object.Class.Each(object.Present()) {
		if compare.IsValue(object.Class, field) {
			links = append(links, j.linksIn(state, object, field)...)
		}
	}
	return links
}
