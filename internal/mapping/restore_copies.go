package mapping

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// renaming leads from the ids in carried values to those that a copy has instead.
type renaming map[string]string

// separateCopies gives what is nested in a copy ids of its own, and points its links at those. All in
// the copy of an assembly is renamed together, so that its connections join its own connectors.
func (r *restorer) separateCopies() {
	if !slices.ContainsFunc(r.carriers, func(c carrier) bool { return c.isCopy }) {
		return
	}
	originalHolders := map[string]schema.Object{}
	for _, c := range r.carriers {
		if c.object.ID() == c.carried.GetKblId() {
			originalHolders[c.object.ID()] = c.holder
		}
	}
	byHolder, renamings := map[schema.Object]renaming{}, make([]renaming, len(r.carriers))
	for i, c := range r.carriers {
		if !c.isCopy {
			continue
		}
		renamings[i] = renaming{}
		if c.holder != originalHolders[c.carried.GetKblId()] {
			if byHolder[c.holder] == nil {
				byHolder[c.holder] = renaming{}
			}
			renamings[i] = byHolder[c.holder]
		}
		renamings[i][c.carried.GetKblId()] = c.object.ID()
		eachNested(c.object, func(nested schema.Object) { r.rename(nested, renamings[i]) })
	}
	sharedPieces := r.idsInPieces()
	for i, c := range r.carriers {
		switch {
		case !c.isCopy:
		case c.holder == originalHolders[c.carried.GetKblId()]:
			r.relink(c, renamings[i], sharedPieces)
		default: // it takes the place of its original wherever its assembly takes the place of that one's
			r.relink(c, renamings[i], nil)
		}
	}
}

// eachNested visits the values nested in an object, but not the objects in their own right that it holds.
func eachNested(object schema.Object, visit func(schema.Object)) {
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Child && !kbl.HoldsObjects(object.Class, field) {
			for _, child := range field.Children(object) {
				child.Walk(visit)
			}
		}
	}
}

func (r *restorer) rename(nested schema.Object, renamed renaming) {
	if old := nested.ID(); old != "" {
		nested.SetID(r.ids.madeUp(nested.Class))
		r.ids.reserve(nested.ID())
		renamed[old] = nested.ID()
	}
}

func (renamed renaming) apply(object schema.Object) {
	object.EachReference(func(_ *schema.Field, id *string) { *id = cmp.Or(renamed[*id], *id) })
}

// idsInPieces returns the ids of the original occurrences and of all in them.
func (r *restorer) idsInPieces() map[string]bool {
	ids := map[string]bool{}
	for _, c := range r.carriers {
		if !c.isCopy && kbl.IsOccurrence(c.object.Class) {
			c.object.Walk(func(inner schema.Object) { ids[inner.ID()] = true })
		}
	}
	return ids
}

// relink applies a renaming to a copy. The copy of a piece does not keep its links to other pieces:
// a terminal or plug cannot sit in two connectors.
func (r *restorer) relink(c carrier, renamed renaming, inPieces map[string]bool) {
	isPiece, cut := kbl.IsOccurrence(c.object.Class), map[string]bool{}
	relink := func(object schema.Object) {
		renamed.apply(object)
		object.RemoveReferences(func(field *schema.Field, id string) bool {
			if isPiece && field.Min == 0 && inPieces[id] {
				cut[field.Name] = true
				return true
			}
			return false
		})
	}
	// Links that were read natively are right as they are.
	native := map[*schema.Field][]string{}
	if c.carried.GetRemainder() {
		for _, name := range [...]string{"Part", "Related_assembly", "Related_occurrence"} {
			if field := c.object.Class.Field(name); field != nil {
				native[field] = slices.Clone(field.IDs(c.object))
			}
		}
	}
	relink(c.object)
	eachNested(c.object, relink)
	for field, ids := range native {
		field.SetIDs(c.object, ids)
	}
	place := c.place()
	what := fmt.Sprintf("%s has the carried values of %s, and is taken for a copy with ids of its own", kbl.Describe(c.object),
		c.carried.GetKblId())
	if len(cut) == 0 {
		r.report.Info(diag.Copied, place, "%s", what)
		return
	}
	r.report.Warn(diag.Copied, place, "%s; its links to other pieces stay with the original: %s",
		what, strings.Join(slices.Sorted(maps.Keys(cut)), ", "))
}
