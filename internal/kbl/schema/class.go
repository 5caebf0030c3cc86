// Package schema is the KBL schema as data: classes, their fields in XML order, and fast access to
// the kbl.v1 messages behind them. All of it follows from the options in the proto files.
package schema

import (
	"reflect"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
)

// Class is a complex type of the KBL schema.
type Class struct {
	Name       string
	Abstract   bool
	Base       *Class
	Subclasses []*Class
	// Fields are the elements in XML order, inherited ones included. A class that is only a choice
	// of subclasses has none.
	Fields []*Field
	// Referable is true if some reference may point at an object of this class.
	Referable bool
	// Index is the position in Classes.
	Index int
	// Required has the fields whose Min is above 0.
	Required FieldSet

	access          classAccess
	byName          map[string]*Field
	present         []func(proto.Message) FieldSet // that of each base, and its own
	childFields     FieldSet
	referenceFields []*Field
}

// classAccess is what protoc-gen-access knows of a class.
type classAccess struct {
	message    proto.Message // a nil pointer of the class's type
	name       string
	abstract   bool
	subclasses string // their names, with spaces between
	create     func(id string) proto.Message
	id         func(proto.Message) *string
	present    func(proto.Message) FieldSet      // of its own fields; nil if it has none
	matches    func(proto.Message) bool          // for a subclass that extends its base's message
	unwrap     func(proto.Message) proto.Message // for a choice: the member that is set, or nil
	wrap       func(proto.Message) proto.Message
	fields     []Field // its own, still without Kind, Class and Targets
}

var classes, classByName, classByType = load()

// Classes returns all classes.
func Classes() []*Class { return classes }

// Lookup returns the class with a name, or nil.
func Lookup(name string) *Class { return classByName[name] }

// Named returns a class that is known to exist.
func Named(name string) *Class {
	class := Lookup(name)
	if class == nil {
		panic("schema: no class " + name)
	}
	return class
}

// Is reports whether c is other or a subclass of it.
func (c *Class) Is(other *Class) bool {
	for ; c != nil; c = c.Base {
		if c == other {
			return true
		}
	}
	return false
}

// Field returns the field for an element name, or nil.
func (c *Class) Field(name string) *Field { return c.byName[name] }

// New returns an object of a class that is not abstract, with only an id.
func (c *Class) New(id string) Object { return Object{Class: c, Message: c.access.create(id)} }

// resolve finds the most specific class of a message whose declared class is c.
func (c *Class) resolve(message proto.Message) Object {
	if len(c.Subclasses) == 0 {
		return Object{Class: c, Message: message}
	}
	if c.access.unwrap != nil {
		if member := c.access.unwrap(message); member != nil {
			return Of(member)
		}
		return Object{Class: c, Message: message}
	}
	for _, sub := range c.Subclasses {
		if sub.access.matches(message) {
			return sub.resolve(message)
		}
	}
	return Object{Class: c, Message: message}
}

func load() ([]*Class, map[string]*Class, map[reflect.Type]*Class) {
	generated := generatedClasses()
	all := make([]*Class, len(generated))
	byName, byType := make(map[string]*Class, len(all)), make(map[reflect.Type]*Class, len(all))
	for i, access := range generated {
		all[i] = &Class{Name: access.name, Abstract: access.abstract, Index: i, access: access}
		byName[access.name], byType[reflect.TypeOf(access.message)] = all[i], all[i]
	}
	for _, class := range all {
		for name := range strings.FieldsSeq(class.access.subclasses) {
			byName[name].Base, class.Subclasses = class, append(class.Subclasses, byName[name])
		}
	}
	for _, class := range all { // a base precedes the subclasses that extend its message
		class.loadFields(byName)
	}
	for _, class := range all {
		for _, field := range class.Fields {
			for _, target := range field.Targets {
				target.markReferable()
			}
		}
	}
	return all, byName, byType
}

func (c *Class) markReferable() {
	c.Referable = true
	for _, sub := range c.Subclasses {
		sub.markReferable()
	}
}

func (c *Class) loadFields(byName map[string]*Class) {
	if c.access.matches != nil {
		c.Fields, c.access.id = slices.Clone(c.Base.Fields), c.Base.access.id
		c.present = slices.Clone(c.Base.present)
	}
	if c.access.present != nil {
		c.present = append(c.present, c.access.present)
	}
	for i := range c.access.fields {
		field := &c.access.fields[i]
		field.Kind, field.Class = field.access.kind(), byName[field.className]
		for name := range strings.FieldsSeq(field.targetNames) {
			field.Targets = append(field.Targets, byName[name])
		}
		c.Fields = append(c.Fields, field)
	}
	slices.SortFunc(c.Fields, func(a, b *Field) int { return a.Index - b.Index })
	c.childFields = c.Select(func(field *Field) bool { return field.Kind == Child })
	c.Required = c.Select(func(field *Field) bool { return field.Min > 0 })
	c.byName = make(map[string]*Field, len(c.Fields))
	for _, field := range c.Fields {
		c.byName[field.Name] = field
		if len(field.Targets) > 0 {
			c.referenceFields = append(c.referenceFields, field)
		}
	}
}
