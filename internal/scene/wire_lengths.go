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

// WireLength returns the DMU length of a wire, core or cable, or else its first, in millimetres.
func (s *Scene) WireLength(wire schema.Object) (millimetres float64, isKnown bool) {
	field := wire.Class.Field("Length_information")
	if field == nil {
		return 0, false
	}
	for _, child := range field.Children(wire) {
		stated, _ := child.Message.(*kblv1.WireLength)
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
