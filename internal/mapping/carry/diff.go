package carry

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Link is a reference to an External_reference, which is carried as a Document_assignment.
type Link struct{ Path, Reference string }

// Differ finds the values to carry. The zero value is ready; it is not safe for concurrent use.
type Differ struct {
	// KeepID names nested objects whose id must be carried though their class is not referable.
	KeepID map[string]bool

	pending    []*ap214v1.CarriedValue
	links      []Link
	root       name
	values     slab.Of[ap214v1.CarriedValue]
	lists      slab.Of[*ap214v1.CarriedValue]
	texts      slab.Strings
	have, want []byte
}

var documentClass = schema.Named("External_reference")

// Diff returns what must be applied to mapped, the native counterpart, to get original. For an
// object without a counterpart, mapped is the zero Object. The links are valid until the next call.
func (d *Differ) Diff(original, mapped schema.Object) ([]*ap214v1.CarriedValue, []Link) {
	d.pending, d.links = d.pending[:0], d.links[:0]
	d.object(&d.root, original, mapped)
	if len(d.pending) == 0 {
		return nil, d.links
	}
	list := d.lists.Slice(len(d.pending))
	copy(list, d.pending)
	return list, d.links
}

func (d *Differ) emit(name, value string) {
	for part := 1; part == 1 || value != ""; part++ {
		piece := d.values.New()
		piece.Name, piece.Value = name, ap214.Fit(value)
		if part > 1 {
			piece.Name += partInfix + strconv.Itoa(part) + ")"
		}
		d.pending, value = append(d.pending, piece), value[len(piece.GetValue()):]
	}
}

func (d *Differ) object(at *name, original, mapped schema.Object) {
	// The numbers of one object, such as the two axes of a placement, stand or fall together.
	filled, numbersDiffer := original.Present()|mapped.Present(), !mapped.Exists()
	for field := range original.Class.Each(filled) {
		numbersDiffer = numbersDiffer || isNumeric(field) && !d.same(field, original, mapped)
	}
	for field := range original.Class.Each(filled) {
		count, mappedCount := field.Len(original), 0
		if mapped.Exists() {
			mappedCount = field.Len(mapped)
		}
		switch {
		case field.Kind == schema.Child:
			if !kbl.HoldsObjects(original.Class, field) {
				d.children(at, field, original, mapped, mappedCount)
			}
		case isNumeric(field) && !numbersDiffer:
		case !isNumeric(field) && count == mappedCount && d.same(field, original, mapped):
		case isSet(field):
			d.set(at.element(field.Name).text, field, original, mapped)
		case mappedCount == 0 && field.Kind == schema.Reference && field.Targets[0] == documentClass:
			d.links = append(d.links, Link{at.element(field.Name).text, *field.Reference(original)})
		default:
			name := at.element(field.Name)
			if count > 0 {
				d.emit(name.text, d.text(field, original))
			}
			if mappedCount > 0 {
				d.emit(name.native(), d.text(field, mapped))
			}
		}
	}
}

func (d *Differ) text(field *schema.Field, object schema.Object) string {
	switch field.Kind {
	case schema.Text:
		return **field.Text(object)
	case schema.Reference:
		return *field.Reference(object)
	default:
		d.have = field.AppendValue(d.have[:0], object)
		return d.texts.Make(d.have)
	}
}

func (d *Differ) same(field *schema.Field, a, b schema.Object) bool {
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	switch count := field.Len(a); {
	case count != field.Len(b):
		return false
	case count == 0:
		return true
	case field.Kind == schema.Text:
		return **field.Text(a) == **field.Text(b)
	case field.Kind == schema.Reference:
		return *field.Reference(a) == *field.Reference(b)
	case field.Kind == schema.References:
		return slices.Equal(*field.References(a), *field.References(b))
	case field.Kind == schema.Number:
		return sameBits(**field.Number(a), **field.Number(b))
	case field.Kind == schema.Numbers:
		return slices.EqualFunc(*field.Numbers(a), *field.Numbers(b), sameBits)
	default:
		d.have, d.want = field.AppendValue(d.have[:0], a), field.AppendValue(d.want[:0], b)
		return bytes.Equal(d.have, d.want)
	}
}

// set carries unordered references as those to add and those to remove, so that an edit to one
// member leaves the others in force.
func (d *Differ) set(name string, field *schema.Field, original, mapped schema.Object) {
	wanted := *field.References(original)
	var given []string
	if mapped.Exists() {
		given = *field.References(mapped)
	}
	if added := without(wanted, given); field.Targets[0] == documentClass && !slices.Contains(added, schema.EmptyList) {
		for _, id := range added {
			d.links = append(d.links, Link{name, id})
		}
	} else if len(added) > 0 {
		d.emit(name, strings.Join(added, " "))
	}
	if removed := without(given, wanted); len(removed) > 0 {
		d.emit(name+nativeSuffix, strings.Join(removed, " "))
	}
}

func (d *Differ) children(at *name, field *schema.Field, original, mapped schema.Object, mappedCount int) {
	if mappedCount > 0 && d.sameChildren(field, original, mapped) {
		return
	}
	var natives pool
	if mappedCount > 0 {
		natives = newPool(field, mapped)
	}
	counterparts := pairChildren(field, original, &natives)
	for i := range field.Len(original) {
		child, name := field.At(original, i), at.element(field.Name)
		if field.Max != 1 {
			name = name.member(i)
		}
		var counterpart schema.Object
		if counterparts != nil {
			counterpart = counterparts[i]
		}
		start := len(d.pending)
		if counterpart.Exists() {
			d.emit(name.native(), identity(field, child))
			if natives.repeated[identity(field, child)] {
				d.emit(d.texts.Join(name.text, digestSuffix), digestOf(counterpart))
			}
		}
		if d.needsID(child) {
			d.emit(name.element(idName).text, child.ID())
		}
		d.object(name, child, counterpart)
		if child.Class != field.Class || len(d.pending) == start {
			d.emit(name.text, child.Class.Name)
		}
	}
	for _, child := range natives.children {
		if child.Exists() {
			name, id := at.element(field.Name).text, identity(field, child)
			if natives.repeated[id] {
				d.emit(name+surplusDigestSuffix, digestOf(child)+" "+id)
			} else {
				d.emit(name+surplusSuffix, id)
			}
		}
	}
}

// pairChildren takes the native counterpart of each child, or returns nil if there is none at all.
// Of several with one identity, a child gets the one that equals it, if any does.
func pairChildren(field *schema.Field, original schema.Object, natives *pool) []schema.Object {
	if len(natives.children) == 0 {
		return nil
	}
	counterparts := make([]schema.Object, field.Len(original))
	for i := 0; i < len(counterparts) && natives.repeated != nil; i++ {
		child := field.At(original, i)
		counterparts[i] = natives.takeExactly(identity(field, child), digestOf(child))
	}
	for i := range counterparts {
		if !counterparts[i].Exists() {
			counterparts[i] = natives.take(identity(field, field.At(original, i)))
		}
	}
	return counterparts
}

// needsID is false for nested objects that nothing can point at. They get new ids on the way back.
func (d *Differ) needsID(child schema.Object) bool {
	return child.Class.Referable || len(d.KeepID) > 0 && d.KeepID[child.ID()]
}

func (d *Differ) sameChildren(field *schema.Field, original, mapped schema.Object) bool {
	count := field.Len(original)
	if count != field.Len(mapped) {
		return false
	}
	for i := range count {
		a, b := field.At(original, i), field.At(mapped, i)
		present := a.Present()
		if a.Class != b.Class || d.needsID(a) || present != b.Present() {
			return false
		}
		for inner := range a.Class.Each(present) {
			if inner.Kind == schema.Child && !d.sameChildren(inner, a, b) || inner.Kind != schema.Child && !d.same(inner, a, b) {
				return false
			}
		}
	}
	return true
}
