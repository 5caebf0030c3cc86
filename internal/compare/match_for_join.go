package compare

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// A list of changes may call any two objects one that has changed. A join must be surer, since the other side's edits
// follow the pairing: if two wires swap their numbers, an edit has to stay with its wire.

// matchForJoin is match, but lets ids overrule names where that explains the differences with fewer changes.
func matchForJoin(ctx context.Context, graphs [2]*graph) {
	match(ctx, graphs, nil)
	keepsIDs := mostPairsKeepTheirID(graphs[0])
	isOtherwisePaired := func(old *entity) bool {
		now := graphs[1].byID.Get(old.ID())
		return now != old.partner && isItselfByID(old, now)
	}
	if keepsIDs && slices.ContainsFunc(graphs[0].entities, isOtherwisePaired) {
		byNames := countDifferences(graphs)
		unpair(graphs)
		match(ctx, graphs, isItselfByID)
		if countDifferences(graphs) >= byNames { // as when an exporter numbers its ids, and an insertion has shifted them
			unpair(graphs)
			match(ctx, graphs, nil)
		}
	}
	separateReplacements(graphs, keepsIDs)
}

func mostPairsKeepTheirID(g *graph) bool {
	lead := 0
	for _, old := range g.entities {
		switch {
		case old.partner == nil:
		case old.partner.ID() == old.ID():
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

// isItselfByID reports whether the entity that has the id of an old one, if any, has its name or else its values.
func isItselfByID(old, now *entity) bool {
	return now != nil && now.Class == old.Class && (now.name == old.name && old.name != "" || now.content == old.content)
}

// countDifferences is a rough measure of the changes that a pairing takes.
func countDifferences(graphs [2]*graph) (count int) {
	const ofLoneEntity = 2
	isOutward := func(e edge) bool { return e.direction == outward }
	for _, e := range slices.Concat(graphs[0].entities, graphs[1].entities) {
		if e.partner == nil {
			count += ofLoneEntity
			continue
		}
		targets, _ := pairedNeighbours(e, isOutward)
		ofPartner, _ := pairedNeighbours(e.partner, isOutward)
		for _, differs := range []bool{e.name != e.partner.name, e.content != e.partner.content, targets != ofPartner} {
			if differs {
				count++
			}
		}
	}
	return count
}

func unpair(graphs [2]*graph) {
	for _, e := range slices.Concat(graphs[0].entities, graphs[1].entities) {
		e.partner, e.visit = nil, 0
	}
}

// separateReplacements undoes the pairs without a name that are more likely two objects: they agree in none of the links
// that they need, as the routings of two connections, or have other values and other ids in a file that keeps its ids.
func separateReplacements(graphs [2]*graph, keepsIDs bool) {
	for _, old := range graphs[0].entities[1:] {
		if now := old.partner; now != nil && (old.holder.partner == nil || isReplaced(old, graphs, keepsIDs)) {
			old.partner, now.partner = nil, nil
		}
	}
}

func isReplaced(old *entity, graphs [2]*graph, keepsIDs bool) bool {
	if old.name != "" || kbl.FieldFor(old.holder.Class, old.Class) == nil || kbl.IsOccurrence(old.Class) {
		return false
	}
	if keepsIDs && old.content != old.partner.content && graphs[1].byID.Get(old.ID()) == nil && graphs[0].byID.Get(old.partner.ID()) == nil {
		return true
	}
	needed, neededNow := neededLinks(old.Object), neededLinks(old.partner.Object)
	for id := range needed {
		if target := graphs[0].byID.Get(id); target == nil || target.partner != nil && neededNow[target.partner.ID()] {
			return false
		}
	}
	return len(needed) > 0
}

func neededLinks(object schema.Object) map[string]bool {
	ids := map[string]bool{}
	object.Walk(func(inner schema.Object) {
		inner.EachReference(func(field *schema.Field, id *string) {
			if field.Min > 0 && field.Kind == schema.Reference && !pointsAt(field, kbl.UnitClass) {
				ids[*id] = true
			}
		})
	})
	return ids
}
