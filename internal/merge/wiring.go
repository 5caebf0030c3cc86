package merge

import (
	"context"
	"maps"
	"slices"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// No STEP file removes a Connection or a Routing unless the user asks for removals. Many changes can
// have that effect, so the rule is held here, on the result: if wiring is gone, the merge is made again
// without the changes that are to blame.

// heldBack is what an attempt may not apply.
type heldBack struct {
	// partChanges has the occurrences that keep their part, by their id in the harness that was sent.
	partChanges map[string]bool
	productData bool
}

func applyKeepingWiring(
	ctx context.Context,
	input Input,
	options Options,
	reports Reports,
	m *matching,
	stated *scene.Scene,
) (Result, error) {
	var held heldBack
	for {
		a := newAttempt(ctx, input, options, reports)
		if err := a.apply(m, stated, held); err != nil {
			return Result{}, err
		}
		var lost []schema.Object
		if !options.RemoveMissing {
			lost = a.result.lostWiring()
		}
		if len(lost) == 0 {
			return a.finish(reports)
		}
		err := held.widen(a, lost, reports.Original)
		if err == nil {
			input.Original, err = a.result.undo(ctx)
		}
		if err == nil && input.hasBase() {
			input.Base, err = a.sent.undo(ctx)
		}
		if err != nil {
			return Result{}, err
		}
	}
}

// lostWiring returns the connections and routings of the original that are gone, or have lost an end.
func (e *editor) lostWiring() (lost []schema.Object) {
	if e.Before == nil {
		return nil
	}
	kbl.EachObject(schema.Of(e.Before.Container), func(object, _ schema.Object) {
		isLost := false
		if name := object.Class.Name; name == "Connection" || name == "Routing" {
			object.Walk(func(inner schema.Object) {
				isWiring := inner == object || inner.Class.Name == "Extremity"
				isLost = isLost || isWiring && !e.Objects.Get(inner.ID()).Exists()
			})
		}
		if isLost {
			lost = append(lost, object)
		}
	})
	return lost
}

// widen holds back more: first the changes of part that have cost the wiring, then all product data.
func (h *heldBack) widen(a *attempt, lost []schema.Object, report *diag.Report) error {
	const remedy = "; make the change in the KBL, or give --remove-missing to apply it at that cost"
	if h.partChanges == nil {
		e := a.result
		costs := e.costsByOccurrence(lost)
		h.partChanges = map[string]bool{}
		for _, id := range slices.Sorted(maps.Keys(costs)) {
			part := e.Objects.Get(e.Objects.Get(id).Reference("Part"))
			h.partChanges[a.idInSent(id)] = true
			report.Warn(diag.WiringKept, diag.KBL(id), "%s keeps its part: %s has no cavity or core for %s"+remedy,
				kbl.Describe(e.Before.Objects.Get(id)), kbl.Describe(part), someOf(costs[id], "and"))
		}
		if len(costs) > 0 {
			return nil
		}
	}
	if h.productData {
		return report.Refuse(diag.WiringKept, diag.KBL(lost[0].ID()), "the merge would remove %s"+remedy, kbl.Describe(lost[0]))
	}
	h.productData = true
	report.Warn(diag.WiringKept, diag.KBL(lost[0].ID()),
		"only moves and routes are applied, since the product data of the returned file would remove %s"+remedy, kbl.Describe(lost[0]))
	return nil
}

// costsByOccurrence names the lost connections by the id of the occurrence whose new part lacks what they need.
func (e *editor) costsByOccurrence(lost []schema.Object) map[string][]string {
	ownerOf := map[string]schema.Object{}
	kbl.EachObject(schema.Of(e.Before.Container), func(object, _ schema.Object) {
		now := e.Objects.Get(object.ID())
		if kbl.IsOccurrence(object.Class) && now.Exists() && now.Reference("Part") != object.Reference("Part") {
			object.Walk(func(inner schema.Object) { ownerOf[inner.ID()] = object })
		}
	})
	costs := map[string][]string{}
	for _, connection := range lost {
		isBlamed := map[string]bool{}
		connection.Walk(func(inner schema.Object) {
			inner.EachReference(func(_ *schema.Field, id *string) {
				if owner := ownerOf[*id]; owner.Exists() && !e.Objects.Get(*id).Exists() {
					isBlamed[sourceOfPart(owner)] = true
				}
			})
		})
		for id := range isBlamed {
			costs[id] = append(costs[id], kbl.Describe(connection))
		}
	}
	return costs
}

// sourceOfPart returns the id of an occurrence, or of the member that it specifies and takes its part from.
func sourceOfPart(occurrence schema.Object) string {
	if kbl.IsSpecified(occurrence.Class) {
		if members := occurrence.Class.Field("Related_occurrence").IDs(occurrence); len(members) == 1 {
			return members[0]
		}
	}
	return occurrence.ID()
}

// partsOnlyOf returns the ids of the stated parts that none but some occurrences use.
func partsOnlyOf(occurrences map[string]bool, stated *scene.Scene) map[string]bool {
	if len(occurrences) == 0 {
		return nil
	}
	isOnlyTheirs := map[string]bool{}
	kbl.EachObject(schema.Of(stated.Container), func(object, _ schema.Object) {
		if kbl.IsOccurrence(object.Class) {
			part := object.Reference("Part")
			soFar, isKnown := isOnlyTheirs[part]
			isOnlyTheirs[part] = occurrences[sourceOfPart(object)] && (soFar || !isKnown)
		}
	})
	return isOnlyTheirs
}
