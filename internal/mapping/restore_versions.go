package mapping

import (
	"cmp"

	"github.com/dustin/go-humanize/english"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
)

// inheritedElements are what a new version has no way to state in AP214, and cannot be used without.
var inheritedElements = []string{"Slots", "Core", "Component_box_connectors", "Component_slots", "Connections", "Module_configuration"}

// takeOverFromPredecessors gives a new version the slots, cores or content of the one before it.
func (r *restorer) takeOverFromPredecessors() {
	for _, p := range r.parts {
		if p.predecessor == nil || r.ctx.Err() != nil {
			continue
		}
		var taken []string
		var clones []schema.Object
		renamed := renaming{}
		for _, name := range inheritedElements {
			field := p.Class.Field(name)
			if field == nil || kbl.HoldsObjects(p.Class, field) || field.Len(p.Object) > 0 || field.Len(p.predecessor.Object) == 0 {
				continue
			}
			for _, child := range field.Children(p.predecessor.Object) {
				clone := child.Clone()
				clone.Walk(func(nested schema.Object) { r.rename(nested, renamed) })
				field.Append(p.Object, clone)
				clones = append(clones, clone)
			}
			taken = append(taken, name)
		}
		for _, clone := range clones {
			clone.Walk(renamed.apply)
		}
		if len(taken) > 0 {
			r.report.Info(
				diag.Revised,
				diag.Place{Instance: cmp.Or(p.Keys()...), KBLID: p.ID()},
				"version %q of %q takes over the %s of version %q",
				p.Version.GetId(),
				p.Item.GetId(),
				english.WordSeries(taken, "and"),
				p.predecessor.Version.GetId(),
			)
		}
	}
}

// refitPieces moves the slots and cores of the pieces that have changed their part.
func (r *restorer) refitPieces() {
	if len(r.pieces) == 0 || len(r.carriers) == 0 {
		return
	}
	fittings := kbl.IndexFittings(r.kbl)
	for _, c := range r.carriers {
		if !c.carried.GetRemainder() || c.object.Class.Field("Part") == nil || len(fittings.Foreign(c.object)) == 0 {
			continue
		}
		if o := r.occurrenceAt.Get(c.carried.GetDescribedElement()); o != nil && r.hasChangedPart(o, c.carried) {
			fittings.Refit(o.Object, o.part.Object, r.report)
		}
	}
}

// hasChangedPart reports whether an edit is why an occurrence has fittings of another part.
func (r *restorer) hasChangedPart(o *occurrence, carried *ap214v1.CarriedObject) bool {
	if r.format == Format1 { // it did not record such links, so only a part that we did not write tells
		return !o.part.ours || o.part.isCopy
	}
	return carry.AsWritten(carried.GetValue(), partFact) != o.part.ID()
}
