package schema

import (
	"iter"
	"math/bits"
)

// FieldSet has a bit for each of some fields of a class, by their Index. Most fields of an object are
// empty, and a set finds the others in one call.
type FieldSet uint64

func setIf(holds bool, set FieldSet) FieldSet {
	if holds {
		return set
	}
	return 0
}

// Select returns the fields for which a condition holds.
func (c *Class) Select(wanted func(*Field) bool) (set FieldSet) {
	for _, field := range c.Fields {
		set |= setIf(wanted(field), 1<<field.Index)
	}
	return set
}

// Has reports whether a field is in a set.
func (s FieldSet) Has(field *Field) bool { return s&(1<<field.Index) != 0 }

// Each returns the fields in a set, in order. It passes over those that only a subclass has.
func (c *Class) Each(set FieldSet) iter.Seq[*Field] {
	return func(yield func(*Field) bool) {
		set &= 1<<len(c.Fields) - 1
		for set != 0 && yield(c.Fields[bits.TrailingZeros64(uint64(set))]) {
			set &= set - 1
		}
	}
}

// Present returns the fields that have values. The zero Object has none.
func (o Object) Present() (set FieldSet) {
	if o.Class != nil {
		for _, present := range o.Class.present {
			set |= present(o.Message)
		}
	}
	return set
}
