// Package apmodel works on the application objects of AP214, whichever file or record they come from:
// it looks them up, lines up their levels, and validates them. It knows neither Part 21 nor KBL.
package apmodel

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// Extras are what a STEP file says beyond its model. A model that comes from no file has none.
type Extras struct {
	// Solids is the number of solids, but for our own tubes and stand-ins, which OwnSolids counts.
	Solids, OwnSolids int
	// HasBody has the keys of the views whose shape has solids or surfaces.
	HasBody map[string]bool
	// Layers has the names of the layers that the curves of a centre line are on, by its key.
	Layers map[string][]string
	// IsBareFormat1 is true for a file that format 1 wrote without carried values: its model names no format.
	IsBareFormat1 bool
}

// RoleCreation is the role of whoever made a part.
const RoleCreation = "creation"

// ShallowCopy returns a model that shares its objects with another.
func ShallowCopy(model *ap214v1.Model) *ap214v1.Model {
	twin := &ap214v1.Model{}
	model.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		twin.ProtoReflect().Set(field, value)
		return true
	})
	return twin
}

// Portion is some carried objects in a row, and the links to them.
type Portion struct {
	Objects     []*ap214v1.CarriedObject
	Assignments []*ap214v1.DocumentAssignment
}
