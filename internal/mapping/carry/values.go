package carry

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// This file looks into carried values without restoring them.

// NestedIDs calls visit with each id that values give to a nested object.
func NestedIDs(values []*ap214v1.CarriedValue, visit func(id string)) {
	for _, value := range values {
		if strings.HasSuffix(value.GetName(), "/"+idName) {
			visit(value.GetValue())
		}
	}
}

// referringElements are the names of the elements that hold ids in some class. A module list has them in a text.
var referringElements = func() map[string]bool {
	names := map[string]bool{"Logistic_control_information": true}
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			if len(field.Targets) > 0 {
				names[field.Name] = true
			}
		}
	}
	return names
}()

// ReferredIDs calls visit with each id that values may point at.
func ReferredIDs(values []*ap214v1.CarriedValue, visit func(id string)) {
	for _, value := range values {
		name, _, _ := strings.Cut(value.GetName(), partInfix)
		if referringElements[name[strings.LastIndexByte(name, '/')+1:]] {
			for id := range strings.FieldsSeq(value.GetValue()) {
				visit(id)
			}
		}
	}
}

// Value returns the value with a name, and whether there is one.
func Value(values []*ap214v1.CarriedValue, name string) (string, bool) {
	for _, value := range values {
		if value.GetName() == name {
			return value.GetValue(), true
		}
	}
	return "", false
}

// Written makes the value that records a fact by which an edit can be noticed later.
func Written(fact, value string) *ap214v1.CarriedValue {
	return &ap214v1.CarriedValue{Name: fact + writtenSuffix, Value: value}
}

// AsWritten returns what Written has recorded of a fact, or "".
func AsWritten(values []*ap214v1.CarriedValue, fact string) string {
	value, _ := Value(values, fact+writtenSuffix)
	return value
}
