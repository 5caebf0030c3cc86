package schema

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/support/slab"
)

// Kind is the type of a field's value.
type Kind uint8

// The kinds. Numbers is a repeated element; References is one element that holds several ids.
const (
	Text Kind = iota
	Number
	Integer
	Boolean
	Numbers
	Reference
	References
	Child
)

// Field is an element of a class. Its methods take an object of that class, and those that return
// a pointer serve one Kind each.
type Field struct {
	Name  string
	Kind  Kind
	Index int // the position in Class.Fields
	// Min and Max bound Len. A Max of 0 is no bound.
	Min, Max int
	Class    *Class   // the declared class of a Child
	Targets  []*Class // what a reference may point at
	Ordered  bool     // whether the order of References has a meaning
	Values   []string // what an enumeration allows
	NewIn25  bool     // whether KBL 2.4 lacks the element

	// These name the Class and, with spaces between them, the Targets.
	className, targetNames string
	access                 fieldAccess
}

// fieldAccess has one function set, which returns the address of the field in a message.
type fieldAccess struct {
	text       func(proto.Message) **string
	number     func(proto.Message) **float64
	integer    func(proto.Message) **int64
	boolean    func(proto.Message) **bool
	numbers    func(proto.Message) *[]float64
	reference  func(proto.Message) *string
	references func(proto.Message) *[]string
	children   *childAccess
}

func (a fieldAccess) kind() Kind {
	switch {
	case a.text != nil:
		return Text
	case a.number != nil:
		return Number
	case a.integer != nil:
		return Integer
	case a.boolean != nil:
		return Boolean
	case a.numbers != nil:
		return Numbers
	case a.reference != nil:
		return Reference
	case a.references != nil:
		return References
	default:
		return Child
	}
}

// Text returns the address of a Text.
func (f *Field) Text(o Object) **string { return f.access.text(o.Message) }

// Number returns the address of a Number.
func (f *Field) Number(o Object) **float64 { return f.access.number(o.Message) }

// Numbers returns the address of a list of Numbers.
func (f *Field) Numbers(o Object) *[]float64 { return f.access.numbers(o.Message) }

// Reference returns the address of a Reference, which is empty when absent.
func (f *Field) Reference(o Object) *string { return f.access.reference(o.Message) }

// References returns the address of a list of References.
func (f *Field) References(o Object) *[]string { return f.access.references(o.Message) }

// IDs returns the ids that a field points at, or those of its children. The caller must not change them.
func (f *Field) IDs(o Object) (ids []string) {
	switch {
	case f.Kind == References:
		return *f.References(o)
	case f.Kind == Reference && f.Len(o) > 0:
		return []string{*f.Reference(o)}
	case f.Kind == Child:
		for i := range f.Len(o) {
			ids = append(ids, f.At(o, i).ID())
		}
	}
	return ids
}

// SetIDs replaces what a Reference or References points at.
func (f *Field) SetIDs(o Object, ids []string) {
	f.Clear(o)
	if f.Kind == References {
		*f.References(o) = ids
	} else if len(ids) > 0 {
		*f.Reference(o) = ids[0]
	}
}

// Len returns the number of values.
func (f *Field) Len(o Object) int {
	present := false
	switch f.Kind {
	case Text:
		present = *f.access.text(o.Message) != nil
	case Number:
		present = *f.access.number(o.Message) != nil
	case Integer:
		present = *f.access.integer(o.Message) != nil
	case Boolean:
		present = *f.access.boolean(o.Message) != nil
	case Reference:
		present = *f.access.reference(o.Message) != ""
	case Numbers:
		return len(*f.access.numbers(o.Message))
	case References:
		return len(*f.access.references(o.Message))
	case Child:
		return f.access.children.len(o.Message)
	}
	if present {
		return 1
	}
	return 0
}

// Clear removes all values.
func (f *Field) Clear(o Object) {
	switch f.Kind {
	case Text:
		*f.access.text(o.Message) = nil
	case Number:
		*f.access.number(o.Message) = nil
	case Integer:
		*f.access.integer(o.Message) = nil
	case Boolean:
		*f.access.boolean(o.Message) = nil
	case Reference:
		*f.access.reference(o.Message) = ""
	case Numbers:
		*f.access.numbers(o.Message) = nil
	case References:
		*f.access.references(o.Message) = nil
	case Child:
		f.access.children.clear(o.Message)
	}
}

// At returns child i.
func (f *Field) At(o Object, i int) Object {
	return f.Class.resolve(f.access.children.at(o.Message, i))
}

// Append adds a child of the declared class or a subclass. Where Max is 1 it replaces the child.
func (f *Field) Append(o, child Object) {
	message := child.Message
	if wrap := f.Class.access.wrap; wrap != nil && child.Class != f.Class {
		message = wrap(message)
	}
	f.access.children.append(o.Message, message)
}

// AppendAll adds the children that another object has in a field whose Max is not 1.
func (f *Field) AppendAll(o, other Object) { f.access.children.appendAll(o.Message, other.Message) }

// Children returns a new list of the children.
func (f *Field) Children(o Object) []Object {
	children := make([]Object, f.Len(o))
	for i := range children {
		children[i] = f.At(o, i)
	}
	return children
}

// SetChildren replaces the children, skipping zero Objects.
func (f *Field) SetChildren(o Object, children []Object) {
	f.Clear(o)
	for _, child := range children {
		if child.Exists() {
			f.Append(o, child)
		}
	}
}

// Accepts reports whether a reference may point at an object of a class.
func (f *Field) Accepts(class *Class) bool {
	for ; class != nil; class = class.Base {
		if slices.Contains(f.Targets, class) {
			return true
		}
	}
	return false
}

type childAccess struct {
	len       func(parent proto.Message) int
	at        func(parent proto.Message, i int) proto.Message
	append    func(parent, child proto.Message)
	appendAll func(parent, other proto.Message)
	clear     func(parent proto.Message)
}

func many[M proto.Message](list func(proto.Message) *[]M) *childAccess {
	return &childAccess{
		len: func(parent proto.Message) int { return len(*list(parent)) },
		at:  func(parent proto.Message, i int) proto.Message { return (*list(parent))[i] },
		append: func(parent, child proto.Message) {
			children := list(parent)
			*children = slab.Append(*children, child.(M))
		},
		appendAll: func(parent, other proto.Message) { *list(parent) = append(*list(parent), *list(other)...) },
		clear:     func(parent proto.Message) { *list(parent) = nil },
	}
}

func one[M interface {
	proto.Message
	comparable
}](slot func(proto.Message) *M,
) *childAccess {
	var none M
	return &childAccess{
		len: func(parent proto.Message) int {
			if *slot(parent) == none {
				return 0
			}
			return 1
		},
		at:     func(parent proto.Message, _ int) proto.Message { return *slot(parent) },
		append: func(parent, child proto.Message) { *slot(parent) = child.(M) },
		clear:  func(parent proto.Message) { *slot(parent) = none },
	}
}
