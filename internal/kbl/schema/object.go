package schema

import (
	"reflect"
	"slices"

	"google.golang.org/protobuf/proto"
)

// Object is a kbl.v1 message with its most specific class. The zero Object is no object.
type Object struct {
	Class *Class
	// Message holds the id. For a subclass that extends its base, it is the base's message.
	Message proto.Message
}

// Of returns the object that a non-nil kbl.v1 message stands for.
func Of(message proto.Message) Object {
	return classByType[reflect.TypeOf(message)].resolve(message)
}

// Exists reports whether o is an object.
func (o Object) Exists() bool { return o.Class != nil }

// ID returns the id attribute. A choice with no member has none.
func (o Object) ID() string {
	if o.Class == nil || o.Class.access.id == nil {
		return ""
	}
	return *o.Class.access.id(o.Message)
}

// SetID sets the id attribute.
func (o Object) SetID(id string) {
	if o.Class.access.id != nil {
		*o.Class.access.id(o.Message) = id
	}
}

// Text returns the text element with a name, or nil if it is absent or the class has no such text.
func (o Object) Text(name string) *string {
	if field := o.Class.Field(name); field != nil && field.Kind == Text {
		return *field.Text(o)
	}
	return nil
}

// SetText sets or, with nil, clears a text element that the class has.
func (o Object) SetText(name string, text *string) { *o.Class.Field(name).Text(o) = text }

// Add appends a child to an element that the class has, or replaces it if there may be only one.
func (o Object) Add(name string, child proto.Message) { o.Class.Field(name).Append(o, Of(child)) }

// Walk calls visit for o and everything in it, in document order.
func (o Object) Walk(visit func(Object)) {
	visit(o)
	if o.Class.childFields == 0 {
		return
	}
	for field := range o.Class.Each(o.Present() & o.Class.childFields) {
		for i := range field.access.children.len(o.Message) {
			field.At(o, i).Walk(visit)
		}
	}
}

// Reference returns the id in the Reference with a name, or "" if it is absent or the class has none.
func (o Object) Reference(name string) string {
	if field := o.Class.Field(name); field != nil && field.Kind == Reference {
		return *field.Reference(o)
	}
	return ""
}

// Child returns the first child in the element with a name, or the zero Object.
func (o Object) Child(name string) Object {
	if field := o.Class.Field(name); field != nil && field.Kind == Child && field.Len(o) > 0 {
		return field.At(o, 0)
	}
	return Object{}
}

// EachReference visits the address of each id that o itself points at.
func (o Object) EachReference(visit func(field *Field, id *string)) {
	for _, field := range o.Class.referenceFields {
		if field.Kind == Reference {
			if id := field.Reference(o); *id != "" {
				visit(field, id)
			}
			continue
		}
		ids := *field.References(o)
		for i := range ids {
			if ids[i] != EmptyList {
				visit(field, &ids[i])
			}
		}
	}
}

// RemoveReferences removes those of o's own references for which unwanted holds.
func (o Object) RemoveReferences(unwanted func(field *Field, id string) bool) {
	for _, field := range o.Class.referenceFields {
		if field.Kind == References {
			ids := field.References(o)
			*ids = slices.DeleteFunc(*ids, func(id string) bool { return id != EmptyList && unwanted(field, id) })
		} else if id := field.Reference(o); *id != "" && unwanted(field, *id) {
			*id = ""
		}
	}
}

// Clone returns a deep copy, ids included.
func (o Object) Clone() Object { return Object{Class: o.Class, Message: proto.Clone(o.Message)} }
