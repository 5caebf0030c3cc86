package mapping

import (
	"cmp"
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// restorer applies carried values to the objects that they are bound to, and mends what edits have
// put out of step with them.
type restorer struct {
	*bindings
	ctx    context.Context
	values carry.Restorer
	space  *scene.Scene
}

func newRestorer(ctx context.Context, bound *bindings) *restorer {
	return &restorer{bindings: bound, ctx: ctx, values: carry.Restorer{Report: bound.report}, space: bound.scene(1)}
}

func isPremise(c carrier) bool {
	return c.object.Class == kbl.UnitClass || c.object.Class == kbl.ContainerClass
}

// restorePremises restores the container and the units.
func (r *restorer) restorePremises() premises {
	for _, c := range r.carriers {
		switch c.object.Class {
		case kbl.ContainerClass:
			r.restoreContainer(c.carried)
		case kbl.UnitClass:
			r.values.Restore(c.object, c.carried.GetValue(), nil, placeOf(c.carried))
		}
	}
	given := premises{millimetres: r.space.Millimetres, units: r.kbl.GetUnit()}
	for _, reference := range r.references {
		if number, carried := carry.Value(reference.remainder.GetValue(), "Document_number"); carried && kbl.IsPlaceholder(number) {
			nilmap.Put(&given.unnumbered, reference.ID(), true)
		}
	}
	return given
}

func (r *restorer) restoreContainer(carried *ap214v1.CarriedObject) {
	var elements []*ap214v1.CarriedValue
	for _, value := range carried.GetValue() {
		number, err := schema.ParseNumber(value.GetValue())
		switch {
		case value.GetName() == stored.VersionIDValue:
			r.kbl.VersionId = new(value.GetValue())
		case value.GetName() == stored.PointUnitValue && err == nil && number > 0 && geom.Finite(number):
			r.space.Millimetres = number
		default:
			elements = append(elements, value)
		}
	}
	r.values.Restore(r.root, elements, nil, diag.Instance(carried.GetKey()))
}

// restore is the third step of the way back.
func (r *restorer) restore() error {
	return steps.Run(r.ctx,
		r.restoreValues,
		// A copy needs ids of its own before anything is taken from it or pointed into it.
		r.separateCopies, r.takeOverFromPredecessors, r.refitPieces,
		// Distances are measured when all nodes have their points.
		r.placeLostNodes, r.addMissingNodes, r.checkGaps,
	)
}

func (r *restorer) restoreValues() {
	var links idmap.Map[[]carry.Link]
	for _, assignment := range r.model.GetDocumentAssignment() {
		if target := assignment.GetIsAssignedTo(); len(r.partsAt.Get(target)) == 0 {
			for _, reference := range r.referencesAt.Get(assignment.GetAssignedDocument()) {
				idmap.Append(&links, target, carry.Link{Path: cmp.Or(assignment.GetSource(), "External_references"), Reference: reference.ID()})
			}
		}
	}
	restore := func(carriers []carrier, isWanted func(carrier) bool) *diag.Report {
		values := carry.Restorer{Report: r.report.Branch()}
		for _, c := range carriers {
			if isWanted(c) && r.ctx.Err() == nil {
				values.Restore(c.object, c.carried.GetValue(), links.Get(c.carried.GetKey()), c.place())
			}
		}
		return values.Report
	}
	const worthSharing = 2048
	// Only a point can have several carriers, so all others can be restored side by side.
	isPoint := func(c carrier) bool { return c.object.Class == kbl.PointClass }
	isOther := func(c carrier) bool { return !isPoint(c) && !isPremise(c) }
	r.report.Join(restore(r.carriers, isPoint))
	for _, report := range parallel.Map(r.carriers, worthSharing, func(some []carrier) *diag.Report { return restore(some, isOther) }) {
		r.report.Join(report)
	}
}
