package stored

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// The names of our classification systems. That of a part's type is the prefix and its element.
const (
	OwnSystemPrefix    = "KBL "
	ClassSystem        = "KBL class"
	DocumentTypeSystem = "KBL Document_type"
)

// The carried values of the container that are no elements.
const (
	VersionIDValue = "version_id"
	PointUnitValue = "millimetres per point unit"
)

// The facts that a format with RecordsFacts has.
const (
	// PartFact is the part of an occurrence that has fittings of another.
	PartFact = "Part"
	// GapFact is how many millimetres a piece or centre line is from its node, if it is not at it.
	GapFact = "distance to node"
)

// The names of the layers of our solids.
const (
	BundlesLayer  = "bundles"
	StandInsLayer = "stand-ins"
)

// CarriedKeySuffix makes the key of a carried object from the id or key of what it belongs to.
const CarriedKeySuffix = ":carried"

// DerivedPointPrefix begins the name of a point that was worked out from the KBL point that it names.
const DerivedPointPrefix = "derived from "

// IsDerived reports whether a point was only worked out, and so is no KBL point.
func IsDerived(point *ap214v1.CartesianPoint) bool {
	return strings.HasPrefix(point.GetName(), DerivedPointPrefix)
}

// IsPlainID reports whether a name from STEP can be a KBL id for every XML reader, old ones too.
func IsPlainID(name string) bool {
	for i := range len(name) {
		c := name[i]
		if letter := c|0x20-'a' < 26 || c == '_'; !letter && (i == 0 || c-'0' > 9 && c != '-' && c != '.') {
			return false
		}
	}
	return name != "" && name != "NONE" && name != "None"
}
