package kbl

import (
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// This file tells the objects in their own right (parts, occurrences, nodes) from the values nested in them.

// plainPart has exactly the elements that all parts inherit.
var plainPart = schema.Named("Component")

// HoldsObjects reports whether the children in a field are objects in their own right: those of the
// container, and what a Harness or Assembly_part consists of.
func HoldsObjects(class *schema.Class, field *schema.Field) bool {
	return field.Kind == schema.Child &&
		(class == ContainerClass || (class == HarnessClass || class == AssemblyClass) && field.Index >= len(plainPart.Fields))
}

// FieldFor returns the field in which objects of a class stand in their own right, or nil.
func FieldFor(parent, class *schema.Class) *schema.Field {
	for field := range parent.Each(allObjects[parent.Index]) {
		if class.Is(field.Class) {
			return field
		}
	}
	return nil
}

// IsPart reports whether a class is one of parts, which include the Harness and its modules.
func IsPart(class *schema.Class) bool { return class.Is(PartClass) }

// IsOccurrence reports whether the objects of a class are uses of a part.
func IsOccurrence(class *schema.Class) bool {
	return class.Field("Part") != nil && FieldFor(HarnessClass, class) != nil
}

// IsSpecified reports whether the occurrences of a class name a member of an assembly, and so are no further piece.
func IsSpecified(class *schema.Class) bool { return class.Field("Related_assembly") != nil }

// NameElement returns the element that people know an occurrence by.
func NameElement(class *schema.Class) string {
	for _, element := range [...]string{"Wire_number", "Special_wire_id"} {
		if class.Field(element) != nil {
			return element
		}
	}
	return "Id"
}

// selection has, by class index, the fields that hold some kind of objects in their own right.
type selection []schema.FieldSet

var (
	allObjects        = selectFields(func(*schema.Class) bool { return true })
	partObjects       = selectFields(IsPart)
	occurrenceObjects = selectFields(IsOccurrence)
)

func selectFields(wanted func(*schema.Class) bool) selection {
	fields := make(selection, len(schema.Classes()))
	for i, class := range schema.Classes() {
		fields[i] = class.Select(func(field *schema.Field) bool { return HoldsObjects(class, field) && wanted(field.Class) })
	}
	return fields
}

// filled returns those fields of a parent that have objects.
func (s selection) filled(parent schema.Object) schema.FieldSet {
	if s[parent.Class.Index] == 0 {
		return 0
	}
	return s[parent.Class.Index] & parent.Present()
}

func (s selection) each(parent schema.Object, visit func(schema.Object)) {
	for field := range parent.Class.Each(s.filled(parent)) {
		for i := range field.Len(parent) {
			visit(field.At(parent, i))
		}
	}
}

// EachObject visits the objects in their own right beneath a parent, each with what holds it, and before what it holds.
func EachObject(parent schema.Object, visit func(object, holder schema.Object)) {
	allObjects.each(parent, func(object schema.Object) {
		visit(object, parent)
		EachObject(object, visit)
	})
}

// EachPart visits the parts in a container, the modules and configurations of its Harness included.
func EachPart(parent schema.Object, visit func(schema.Object)) {
	partObjects.each(parent, func(part schema.Object) {
		visit(part)
		EachPart(part, visit)
	})
}

// EachOccurrence visits the occurrences that a part holds itself.
func EachOccurrence(part schema.Object, visit func(schema.Object)) {
	occurrenceObjects.each(part, visit)
}

// EachPiece visits the occurrences in a part that count in its bill of material.
func EachPiece(part schema.Object, visit func(schema.Object)) {
	EachOccurrence(part, func(occurrence schema.Object) {
		if !IsSpecified(occurrence.Class) {
			visit(occurrence)
		}
	})
}

// Counts are the numbers of the objects in a container that people think in.
type Counts struct{ Parts, Occurrences, ControlPoints int }

// Count counts the parts and occurrences of a container, and the uses of points in its centre curves.
func Count(container *kblv1.KblContainer) (counts Counts) {
	EachPart(schema.Of(container), func(object schema.Object) {
		counts.Parts++
		for field := range object.Class.Each(occurrenceObjects.filled(object)) {
			counts.Occurrences += field.Len(object)
		}
	})
	for _, segment := range container.GetSegment() {
		for _, curve := range segment.GetCenterCurve() {
			counts.ControlPoints += len(curve.GetControlPoints())
		}
	}
	return counts
}

// KeyElement returns the element that people know the objects of a class by, or "".
func KeyElement(class *schema.Class) string {
	for _, element := range [...]string{"Part_number", "Document_number", "Wire_number", "Special_wire_id", "Id", "Cavity_number"} {
		if field := class.Field(element); field != nil && field.Kind == schema.Text {
			return element
		}
	}
	return ""
}

// IsPlaceholder reports whether a text says nothing.
func IsPlaceholder(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || text == Null
}

// Remove takes the objects in their own right for which unwanted holds out of a container. References to them stay.
func Remove(container *kblv1.KblContainer, unwanted func(schema.Object) bool) {
	var from func(parent schema.Object)
	from = func(parent schema.Object) {
		for field := range parent.Class.Each(allObjects.filled(parent)) {
			children := slices.DeleteFunc(field.Children(parent), unwanted)
			if len(children) < field.Len(parent) {
				field.SetChildren(parent, children)
			}
			for _, child := range children {
				from(child)
			}
		}
	}
	from(schema.Of(container))
}
