package kbl

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// Refit points the fittings of an occurrence at those of its new part: cavities by their number, cores
// by their Id, and slots by their Id or else by the cavities that they have. It removes and reports
// what finds no partner; Check with Prune then removes whatever needed that.
func (f *Fittings) Refit(occurrence, part schema.Object, report *diag.Report) {
	r := refitter{Fittings: f, taken: map[string]bool{}}
	r.refit(occurrence, part)
	place := diag.KBL(occurrence.ID())
	now := fmt.Sprintf("%s now uses version %q of %q", Describe(occurrence), ptr.Value(part.Text("Version")),
		ptr.Value(part.Text("Part_number")))
	if len(r.lost) == 0 {
		report.Info(diag.PartChanged, place, "%s; its slots, cavities or cores are carried over to that part", now)
		return
	}
	report.Warn(diag.PartChanged, place, "%s, which has no place for these, so they are left out: %s", now, strings.Join(r.lost, ", "))
	report.CountLeftOut(len(r.lost))
}

type refitter struct {
	*Fittings
	taken map[string]bool // the fittings of the new part that have a partner
	lost  []string
}

// refit pairs what holder holds with what definition, its partner in the new part, holds.
func (r *refitter) refit(holder, definition schema.Object) {
	offered := directFittings(definition)
	byName := map[string][]schema.Object{}
	for _, fitting := range offered {
		byName[fittingName(fitting)] = append(byName[fittingName(fitting)], fitting)
	}
	for _, field := range fittingFields[holder.Class.Index] {
		fittings := field.Children(holder)
		for i, fitting := range fittings {
			old := r.byID.Get(fitting.Reference("Part")).Object
			partner := r.partner(old, byName, offered)
			if !partner.Exists() {
				r.lost = append(r.lost, Describe(cmp.Or(old, fitting)))
				fittings[i] = schema.Object{}
				continue
			}
			r.taken[partner.ID()] = true
			*fitting.Class.Field("Part").Reference(fitting) = partner.ID()
			r.refit(fitting, partner)
		}
		field.SetChildren(holder, fittings)
	}
}

// partner returns the free fitting that has the name of an old one and most of what that holds.
// Only a fitting that holds others may change its name.
func (r *refitter) partner(old schema.Object, byName map[string][]schema.Object, offered []schema.Object) schema.Object {
	if !old.Exists() {
		return schema.Object{}
	}
	held := map[string]bool{}
	for _, inner := range directFittings(old) {
		held[fittingName(inner)] = true
	}
	if named := r.mostAlike(old, held, byName[fittingName(old)], 0); named.Exists() || len(held) == 0 {
		return named
	}
	return r.mostAlike(old, held, offered, 1)
}

func (r *refitter) mostAlike(old schema.Object, held map[string]bool, candidates []schema.Object, leastShared int) (best schema.Object) {
	for _, candidate := range candidates {
		if candidate.Class != old.Class || r.taken[candidate.ID()] {
			continue
		}
		shared := 0
		for _, inner := range directFittings(candidate) {
			if held[fittingName(inner)] {
				shared++
			}
		}
		if shared >= leastShared {
			best, leastShared = candidate, shared+1
		}
	}
	return best
}

func fittingName(fitting schema.Object) string {
	return strings.TrimSpace(ptr.Value(cmp.Or(fitting.Text("Cavity_number"), fitting.Text("Id"))))
}
