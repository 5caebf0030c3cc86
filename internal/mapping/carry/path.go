// Package carry is the one mechanism for KBL values that AP214 has no place for.
//
// It knows no particular field. On the way to AP214, Differ compares each KBL object with what the
// native mapping gives back for it, and lists the difference as named values. On the way back,
// Restorer applies them. A value that replaces a native reading comes with that reading, and
// applies only while the reading is the same: an edit wins.
//
// The names are a stored format, described in docs/carried-values.md.
package carry

import (
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// FormatVersion is the version of the stored format.
const FormatVersion = 1

// Qualifiers that may end a name.
const (
	// nativeSuffix marks what the native mapping gave for the element when the file was written.
	nativeSuffix = " (native)"
	// surplusSuffix marks a child that the native mapping gives, but that the KBL did not have.
	surplusSuffix = " (surplus)"
	// partInfix precedes the number of a further piece of a value too long for one STEP string.
	partInfix = " (part "
)

const idName = "id"

type qualifier uint8

const (
	plain qualifier = iota
	native
	surplus
)

// step is one element of a path. Position counts from 1, and is 0 where there is none.
type step struct {
	element  string
	position int
}

type path struct {
	steps     []step
	qualifier qualifier
}

func parsePath(name string) *path {
	parsed := &path{}
	if stem, found := strings.CutSuffix(name, nativeSuffix); found {
		name, parsed.qualifier = stem, native
	} else if stem, found := strings.CutSuffix(name, surplusSuffix); found {
		name, parsed.qualifier = stem, surplus
	}
	for text := range strings.SplitSeq(name, "/") {
		element, digits, _ := strings.Cut(strings.TrimSuffix(text, "]"), "[")
		position, _ := strconv.Atoi(digits)
		parsed.steps = append(parsed.steps, step{element, position})
	}
	return parsed
}

var (
	containerClass = schema.Named("KBL_container")
	harnessClass   = schema.Named("Harness")
	assemblyClass  = schema.Named("Assembly_part")
	// plainPart has exactly the elements that all parts inherit.
	plainPart = schema.Named("Component")
)

// HoldsObjects reports whether the children in a field are objects in their own right, each with its
// own carried values: those of the container, and what a Harness or Assembly_part consists of.
func HoldsObjects(class *schema.Class, field *schema.Field) bool {
	return field.Kind == schema.Child &&
		(class == containerClass || (class == harnessClass || class == assemblyClass) && field.Index >= len(plainPart.Fields))
}

// FieldFor returns the field in which objects of a class stand in their own right, or nil.
func FieldFor(parent, class *schema.Class) *schema.Field {
	for _, field := range parent.Fields {
		if HoldsObjects(parent, field) && class.Is(field.Class) {
			return field
		}
	}
	return nil
}

// identity tells a child from its siblings in a way that survives edits to the others: by what it
// points at, or else by its first text. An only child needs none.
func identity(field *schema.Field, child schema.Object) string {
	if field.Max == 1 {
		return ""
	}
	for _, f := range child.Class.Fields {
		if (f.Kind == schema.Reference || f.Kind == schema.References) && f.Len(child) > 0 {
			return string(f.AppendValue(nil, child))
		}
	}
	for _, f := range child.Class.Fields {
		if f.Kind == schema.Text && f.Len(child) > 0 {
			return **f.Text(child)
		}
	}
	return ""
}

// pool hands out children by identity, each once and in order.
type pool struct {
	children []schema.Object // zero once taken
	waiting  map[string][]int
}

func newPool(field *schema.Field, parent schema.Object) pool {
	p := pool{children: field.Children(parent)}
	if len(p.children) > 0 {
		p.waiting = make(map[string][]int, len(p.children))
	}
	for i, child := range p.children {
		id := identity(field, child)
		p.waiting[id] = append(p.waiting[id], i)
	}
	return p
}

// take returns the next child with an identity, or the zero Object.
func (p pool) take(identity string) (child schema.Object) {
	if waiting := p.waiting[identity]; len(waiting) > 0 {
		child, p.children[waiting[0]], p.waiting[identity] = p.children[waiting[0]], schema.Object{}, waiting[1:]
	}
	return child
}

// without returns list with one of each member of other removed.
func without(list, other []string) []string {
	if len(other) == 0 || len(list) == 0 {
		return list
	}
	counts := make(map[string]int, len(other))
	for _, id := range other {
		counts[id]++
	}
	var rest []string
	for _, id := range list {
		counts[id]--
		if counts[id] < 0 {
			rest = append(rest, id)
		}
	}
	return rest
}

func isNumeric(field *schema.Field) bool {
	return field.Kind == schema.Number || field.Kind == schema.Numbers
}

func isSet(field *schema.Field) bool { return field.Kind == schema.References && !field.Ordered }
