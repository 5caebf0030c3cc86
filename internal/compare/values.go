package compare

import (
	"bytes"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// UnitMeaning returns a factor, and the product of plain SI units that it multiplies.
type UnitMeaning func(*kblv1.Unit) (factor float64, product string)

// Side is one harness, with what it takes to read its values. Any number may use it at once.
type Side struct {
	*scene.Scene
	// fallback has the objects that the scene points at but lacks, or is nil.
	fallback *scene.Scene
	units    map[string]Measure
}

// Measure is a value in plain SI units.
type Measure struct {
	Number  float64
	Product string
}

// NewSide makes a side. Fallback may be nil.
func NewSide(s, fallback *scene.Scene, meaning UnitMeaning) *Side {
	side := &Side{Scene: s, fallback: fallback, units: map[string]Measure{}}
	for _, source := range []*scene.Scene{fallback, s} {
		if source == nil {
			continue
		}
		for _, unit := range source.Container.GetUnit() {
			factor, product := meaning(unit)
			side.units[unit.GetId()] = Measure{factor, product}
		}
	}
	return side
}

// Unit returns one of the unit with an id.
func (s *Side) Unit(id string) Measure {
	if unit, known := s.units[id]; known {
		return unit
	}
	return Measure{Number: 1}
}

// Point returns where the point with an id is, in millimetres, finite or not.
func (s *Side) Point(id string) geom.Vector {
	if !s.Objects.Get(id).Exists() && s.fallback != nil {
		position, _ := s.fallback.Position(id)
		return position
	}
	position, _ := s.Position(id)
	return position
}

// number returns a Number of an object, in plain SI units if the object has a unit.
func (s *Side) number(object schema.Object, field *schema.Field) float64 {
	number := **field.Number(object)
	if object.Class.Base == valueClass {
		number *= s.Unit(object.Reference(unitElement)).Number
	}
	return number
}

const (
	unitElement = "Unit_component"
	listElement = kbl.ModuleListElement
)

var valueClass = schema.Named("Value_with_unit")

func pointsAt(field *schema.Field, class *schema.Class) bool {
	return len(field.Targets) == 1 && field.Targets[0] == class
}

// Values tells whether the values of two sides mean the same.
type Values struct {
	A, B *Side
	// InB returns the id in B of the object with an id in A.
	InB func(id string) string
}

func sameNumber(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || geom.Finite(a-b) && math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b))
}

func samePoint(a, b geom.Vector) bool {
	const tolerance = 1e-9
	return slices.EqualFunc(a.Slice(), b.Slice(), func(x, y float64) bool { return sameNumber(x, y) || math.Abs(x-y) <= tolerance })
}

// Same reports whether two objects, and all in them, mean the same.
func (v Values) Same(a, b schema.Object) bool {
	if a.Class != b.Class {
		return false
	}
	for _, field := range a.Class.Fields {
		if !v.SameElement(field, a, b) {
			return false
		}
	}
	return true
}

// SameElement reports whether one element of two objects of a class means the same.
func (v Values) SameElement(field *schema.Field, a, b schema.Object) bool {
	count := field.Len(a)
	switch {
	case field.Kind == schema.References:
		return v.sameReferences(field, *field.References(a), *field.References(b))
	case count != field.Len(b):
		return false
	case count == 0:
		return true
	}
	switch field.Kind {
	case schema.Text:
		if field.Name == listElement {
			first, isList := kbl.ModuleList(a)
			if second, isListToo := kbl.ModuleList(b); isList && isListToo {
				return v.sameReferences(field, first, second)
			}
		}
		return **field.Text(a) == **field.Text(b)
	case schema.Number:
		return sameNumber(v.A.number(a, field), v.B.number(b, field))
	case schema.Numbers:
		return slices.EqualFunc(*field.Numbers(a), *field.Numbers(b), sameNumber)
	case schema.Reference:
		return v.sameTarget(field, *field.Reference(a), *field.Reference(b))
	case schema.Child:
		onlyA, _ := v.Unshared(field, a, b)
		return len(onlyA) == 0
	default:
		return bytes.Equal(field.AppendValue(nil, a), field.AppendValue(nil, b))
	}
}

func (v Values) sameTarget(field *schema.Field, a, b string) bool {
	switch {
	case pointsAt(field, kbl.PointClass):
		return samePoint(v.A.Point(a), v.B.Point(b))
	case pointsAt(field, kbl.UnitClass):
		return v.A.Unit(a).Product == v.B.Unit(b).Product
	default:
		return v.InB(a) == b
	}
}

func (v Values) sameReferences(field *schema.Field, a, b []string) bool {
	if slices.EqualFunc(a, b, func(x, y string) bool { return v.sameTarget(field, x, y) }) {
		return true
	}
	if field.Ordered && len(a)+len(b) != 1 {
		return false
	}
	onlyA, onlyB := v.UnsharedIDs(a, b)
	return len(onlyA)+len(onlyB) == 0
}

// UnsharedIDs returns the references of each list that the other lacks.
func (v Values) UnsharedIDs(a, b []string) (onlyA, onlyB []string) {
	left := make(map[string]int, len(b))
	for _, id := range b {
		left[id]++
	}
	for _, id := range a {
		if left[v.InB(id)] > 0 {
			left[v.InB(id)]--
		} else if id != schema.EmptyList {
			onlyA = append(onlyA, id)
		}
	}
	for _, id := range b {
		if left[id] > 0 && id != schema.EmptyList {
			left[id]--
			onlyB = append(onlyB, id)
		}
	}
	return onlyA, onlyB
}

// Unshared returns the children of each object that the other lacks, in any order.
func (v Values) Unshared(field *schema.Field, a, b schema.Object) (onlyA, onlyB []schema.Object) {
	same, count := 0, min(field.Len(a), field.Len(b))
	for same < count && v.Same(field.At(a, same), field.At(b, same)) {
		same++
	}
	if same == field.Len(a) && same == field.Len(b) {
		return nil, nil
	}
	return v.UnsharedValues(field.Children(a)[same:], field.Children(b)[same:])
}

// UnsharedValues returns the members of each list that the other lacks, in any order.
func (v Values) UnsharedValues(a, b []schema.Object) (onlyA, onlyB []schema.Object) {
	onlyA, onlyB = a, slices.Clone(b)
	if len(onlyB) > mostTries {
		ofA := func(child schema.Object) uint64 { return v.A.fingerprint(child, v.InB) }
		ofB := func(child schema.Object) uint64 { return v.B.fingerprint(child, func(id string) string { return id }) }
		onlyA, onlyB = v.withoutShared(onlyA, ofA, onlyB, ofB)
	}
	// Equal numbers may have other fingerprints, if they lie either side of a step of the rounding.
	return v.withoutShared(onlyA, hashTexts, onlyB, hashTexts)
}

// mostTries keeps the work linear where many children have one key.
const mostTries = 50

// withoutShared takes out of both lists the children that have the same key, and mean the same.
func (v Values) withoutShared(as []schema.Object, keyOfA childKey, bs []schema.Object, keyOfB childKey) (onlyA, onlyB []schema.Object) {
	alike := map[uint64][]int{}
	for i, child := range bs {
		key := keyOfB(child)
		alike[key] = append(alike[key], i)
	}
	for _, child := range as {
		key := keyOfA(child)
		candidates := alike[key]
		n := slices.IndexFunc(candidates[:min(len(candidates), mostTries)], func(i int) bool { return v.Same(child, bs[i]) })
		if n < 0 {
			onlyA = append(onlyA, child)
			continue
		}
		bs[candidates[n]] = schema.Object{}
		copy(candidates[1:n+1], candidates[:n])
		alike[key] = candidates[1:]
	}
	return onlyA, slices.DeleteFunc(bs, func(child schema.Object) bool { return !child.Exists() })
}

type childKey func(schema.Object) uint64

// fingerprint hashes all that a value means, in no order. It spells each id that it points at as spell does.
func (s *Side) fingerprint(value schema.Object, spell func(id string) string) (hash uint64) {
	value.Walk(func(inner schema.Object) {
		hash += hashTexts(inner)
		for field := range inner.Class.Each(inner.Present()) {
			if field.Kind == schema.Number {
				hash += mix(uint64(field.Index), hashNumber(s.number(inner, field)))
			}
		}
		inner.EachReference(func(field *schema.Field, id *string) {
			switch {
			case pointsAt(field, kbl.PointClass):
				point := s.Point(*id)
				hash += mix(hashNumber(point.X), hashNumber(point.Y), hashNumber(point.Z))
			case !pointsAt(field, kbl.UnitClass):
				hash += hashText(spell(*id))
			}
		})
	})
	return hash
}

func hashTexts(object schema.Object) (hash uint64) {
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Text && field.Name != listElement && field.Len(object) > 0 {
			hash = mix(hash, hashText(**field.Text(object)))
		}
	}
	return hash
}

// Label returns what tells a nested value from its siblings, such as the type of a length, or "".
func Label(object schema.Object) string {
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Text && field.Len(object) > 0 {
			return **field.Text(object)
		}
	}
	return ""
}
