package mapping

import (
	"cmp"
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// premises are what the KBL said, and AP214 does not, about how native values are to be read.
type premises struct {
	// millimetres is how many there are in the unit of the points.
	millimetres float64
	// units are those to which values return.
	units []*kblv1.Unit
	// unnumbered has the ids of the references whose file is loose for want of a number, so that its id is none.
	unnumbered map[string]bool
}

// toKBL reads native values into the objects that are bound.
type toKBL struct {
	*bindings
	premises
	profile       profile.Profile
	texts         slab.Of[string]
	organizations idmap.Map[*ap214v1.Organization]
	unitReader    unitReader
	// nextPoint reads pointAt: the points of a curve mostly follow each other.
	nextPoint idmap.Cursor[kblPoint]
}

// read is the second step of the way back.
func read(ctx context.Context, bound *bindings, given premises, rules profile.Profile) error {
	b := &toKBL{bindings: bound, premises: given, profile: rules, nextPoint: bound.pointAt.Cursor()}
	b.organizations, b.unitReader = apmodel.ByKey(b.model.GetOrganization()), newUnitReader(bound, given.units)
	// All that is linked to exists, so the order matters only where steps fill one list. That of an
	// object's notes and aliases is part of the stored format.
	err := steps.Run(ctx,
		// The first notes of an object are its own details.
		b.documents, b.parts, b.occurrences,
		// Links come next, then the classes that the steps above have not used up, then properties.
		b.documentAssignments, b.documentRelationships, b.classNotes, b.aliases, b.properties,
		// Placements and curves look at the positions of points.
		b.points, b.placements, b.centreLines,
		b.approvals, b.versionRelationships,
		// A new version takes over members once its predecessor has them.
		b.titleBlocks, b.takeOverMembers,
	)
	return cmp.Or(err, b.report.Err())
}
