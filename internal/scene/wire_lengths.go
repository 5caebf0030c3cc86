package scene

import (
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// IsDMU reports whether a Length_type is that of the length along the route, without allowances.
func IsDMU(lengthType string) bool {
	lengthType = strings.TrimSpace(lengthType)
	return strings.EqualFold(lengthType, "DMU") || strings.EqualFold(lengthType, "DMU length")
}

// LengthsOf returns the lengths that a wire, core or cable states. Any other object, and the zero one, has none.
func LengthsOf(wire schema.Object) (lengths []*kblv1.WireLength) {
	if wire.Exists() && wire.Class.Field("Length_information") != nil {
		for _, child := range wire.Class.Field("Length_information").Children(wire) {
			lengths = append(lengths, child.Message.(*kblv1.WireLength))
		}
	}
	return lengths
}

// WireLength returns the DMU length of a wire, core or cable, or else its first, in millimetres.
func (s *Scene) WireLength(wire schema.Object) (millimetres float64, isKnown bool) {
	for _, stated := range LengthsOf(wire) {
		length, isLength := s.Length(stated.GetLengthValue())
		if isLength && IsDMU(stated.GetLengthType()) {
			return length, true
		}
		if isLength && !isKnown {
			millimetres, isKnown = length, true
		}
	}
	return millimetres, isKnown
}
