// Package restore is the last step from AP214 to KBL. It applies carried values to the objects that they are
// bound to, and mends what edits in another system have put out of step with them.
package restore

import (
	"cmp"
	"context"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// restorer has the state of one call.
type restorer struct {
	*bind.Bindings
	ctx    context.Context
	report *diag.Report
	space  *scene.Scene
}

// All applies the carried values that ReadingHints has not, and mends what edits have put out of step with them.
// The unit of the points has some millimetres.
func All(ctx context.Context, bound *bind.Bindings, millimetres float64, report *diag.Report) error {
	r := &restorer{bound, ctx, report, bound.Scene(millimetres)}
	return steps.Run(ctx,
		r.restoreValues,
		// A copy needs ids of its own before anything is taken from it or pointed into it.
		r.separateCopies, r.takeOverFromPredecessors, r.refitPieces,
		// Distances are measured when all nodes have their points.
		r.placeLostNodes, r.addMissingNodes, r.checkGaps,
	)
}

// ForMerge is All for a model that is only a part of a harness. It leaves fittings and nodes, which the original has, to the merge.
func ForMerge(ctx context.Context, bound *bind.Bindings, report *diag.Report) error {
	r := &restorer{Bindings: bound, ctx: ctx, report: report}
	return steps.Run(ctx, r.restoreValues, r.separateCopies, r.takeOverFromPredecessors)
}

func (r *restorer) restoreValues() {
	var links idmap.Map[[]carry.Link]
	for _, assignment := range r.Model.GetDocumentAssignment() {
		if target := assignment.GetIsAssignedTo(); len(r.PartsAt(target)) == 0 {
			for _, reference := range r.ReferencesAt(assignment.GetAssignedDocument()) {
				idmap.Append(&links, target, carry.Link{Path: cmp.Or(assignment.GetSource(), "External_references"), Reference: reference.ID()})
			}
		}
	}
	restore := func(carriers []bind.Carrier, isWanted func(bind.Carrier) bool) *diag.Report {
		values := carry.Restorer{Report: r.report.Branch()}
		for _, c := range carriers {
			if isWanted(c) && r.ctx.Err() == nil {
				values.Restore(c.Object, c.Carried.GetValue(), links.Get(c.Carried.GetKey()), c.Place())
			}
		}
		return values.Report
	}
	const worthSharing = 2048
	// Only a point can have several carriers, so all others can be restored side by side.
	isPoint := func(c bind.Carrier) bool { return c.Object.Class == kbl.PointClass }
	isOther := func(c bind.Carrier) bool { return !isPoint(c) && !isHint(c) }
	r.report.Join(restore(r.Carriers, isPoint))
	for _, report := range parallel.Map(r.Carriers, worthSharing, func(some []bind.Carrier) *diag.Report { return restore(some, isOther) }) {
		r.report.Join(report)
	}
}
