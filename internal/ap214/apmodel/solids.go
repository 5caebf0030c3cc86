package apmodel

import (
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
)

// Solids are what CAD shows of a harness beyond its model. They are written, and never read back.
type Solids struct {
	Bundles  []Bundle
	StandIns []StandIn
}

// Bundle is the solids along the centre line with a key.
type Bundle struct {
	CentreLine string
	Tubes      []*tube.Tube
}

// StandIn is a box about the origin of the view with a key, of which a piece must be placed.
type StandIn struct {
	View string
	Size geom.Vector
	// Pieces is the number of its usages.
	Pieces int
}
