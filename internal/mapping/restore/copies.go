package restore

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
)

// renaming leads from the ids in carried values to those that a copy has instead.
type renaming map[string]string

// separateCopies gives what is nested in a copy ids of its own, and points its links at those. All in
// the copy of an assembly is renamed together, so that its connections join its own connectors.
func (r *restorer) separateCopies() {
	if !slices.ContainsFunc(r.Carriers, func(c bind.Carrier) bool { return c.IsCopy }) {
		return
	}
	originalHolders := map[string]schema.Object{}
	for _, c := range r.Carriers {
		if c.Object.ID() == c.Carried.GetKblId() {
			originalHolders[c.Object.ID()] = c.Holder
		}
	}
	byHolder, renamings := map[schema.Object]renaming{}, make([]renaming, len(r.Carriers))
	for i, c := range r.Carriers {
		if !c.IsCopy {
			continue
		}
		renamings[i] = renaming{}
		if c.Holder != originalHolders[c.Carried.GetKblId()] {
			if byHolder[c.Holder] == nil {
				byHolder[c.Holder] = renaming{}
			}
			renamings[i] = byHolder[c.Holder]
		}
		renamings[i][c.Carried.GetKblId()] = c.Object.ID()
		eachNested(c.Object, func(nested schema.Object) { r.rename(nested, renamings[i]) })
	}
	sharedPieces := r.idsInPieces()
	for i, c := range r.Carriers {
		switch {
		case !c.IsCopy:
		case c.Holder == originalHolders[c.Carried.GetKblId()]:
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
		nested.SetID(r.NewID(nested.Class))
		renamed[old] = nested.ID()
	}
}

func (renamed renaming) apply(object schema.Object) {
	object.EachReference(func(_ *schema.Field, id *string) { *id = cmp.Or(renamed[*id], *id) })
}

// idsInPieces returns the ids of the original occurrences and of all in them.
func (r *restorer) idsInPieces() map[string]bool {
	ids := map[string]bool{}
	for _, c := range r.Carriers {
		if !c.IsCopy && kbl.IsOccurrence(c.Object.Class) {
			c.Object.Walk(func(inner schema.Object) { ids[inner.ID()] = true })
		}
	}
	return ids
}

// relink applies a renaming to a copy. The copy of a piece does not keep its links to other pieces:
// a terminal or plug cannot sit in two connectors.
func (r *restorer) relink(c bind.Carrier, renamed renaming, inPieces map[string]bool) {
	isPiece, cut := kbl.IsOccurrence(c.Object.Class), map[string]bool{}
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
	if c.Carried.GetRemainder() {
		for _, name := range [...]string{"Part", "Related_assembly", "Related_occurrence"} {
			if field := c.Object.Class.Field(name); field != nil {
				native[field] = slices.Clone(field.IDs(c.Object))
			}
		}
	}
	relink(c.Object)
	eachNested(c.Object, relink)
	for field, ids := range native {
		field.SetIDs(c.Object, ids)
	}
	place := c.Place()
	what := fmt.Sprintf("%s has the carried values of %s, and is taken for a copy with ids of its own", kbl.Describe(c.Object),
		c.Carried.GetKblId())
	if len(cut) == 0 {
		r.report.Info(diag.Copied, place, "%s", what)
		return
	}
	r.report.Warn(diag.Copied, place, "%s; its links to other pieces stay with the original: %s",
		what, strings.Join(slices.Sorted(maps.Keys(cut)), ", "))
}
