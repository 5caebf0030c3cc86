package variant

import (
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

var (
	// supporting are the classes, beside those of parts, whose objects are there for others.
	supporting = []*schema.Class{kbl.PointClass, schema.Named("Node"), schema.Named("External_reference"), schema.Named("Module_family")}
	// remarks are the references that say something about an object, and are no reason for it to stay.
	remarks = []string{"Is_applied_to", "Changed_elements", "Origin", "Target", "Folding_direction"}
)

// owners has, for every id, the object of the container or of the Harness that it is or is in.
type owners map[string]schema.Object

// eachOwner visits the objects of the container and of the Harness, but not the Harness itself.
func eachOwner(container *kblv1.KblContainer, visit func(schema.Object)) {
	kbl.EachObject(schema.Of(container), func(object, holder schema.Object) {
		if object.Class != kbl.HarnessClass && (holder.Class == kbl.HarnessClass || !kbl.IsPart(holder.Class)) {
			visit(object)
		}
	})
}

func newOwners(ctx context.Context, container *kblv1.KblContainer) owners {
	o := owners{}
	eachOwner(container, func(owner schema.Object) {
		if ctx.Err() == nil {
			owner.Walk(func(object schema.Object) { o[object.ID()] = owner })
		}
	})
	return o
}

// pieces returns the ids of the occurrences that some objects are or are in.
func (o owners) pieces(ids ...string) (pieces []string) {
	for _, id := range ids {
		if owner := o[id]; owner.Exists() && kbl.IsOccurrence(owner.Class) {
			pieces = append(pieces, owner.ID())
		}
	}
	return pieces
}

func isSupporting(class *schema.Class) bool {
	return slices.Contains(supporting, class) || kbl.IsPart(class) && class != kbl.HarnessClass && kbl.FieldFor(kbl.HarnessClass, class) == nil
}

// needed returns the ids of the supporting objects that the others lead to. If wasNeeded is given, the
// supporting objects that are not in it count among the others, since nothing used them in the first place.
func (o owners) needed(ctx context.Context, container *kblv1.KblContainer, wasNeeded map[string]bool) map[string]bool {
	isNeeded := map[string]bool{}
	var queue []schema.Object
	follow := func(object schema.Object) {
		object.EachReference(func(field *schema.Field, id *string) {
			target := o[*id]
			if !target.Exists() || !isSupporting(target.Class) || isNeeded[target.ID()] {
				return
			}
			if target.Class == kbl.PointClass || !slices.Contains(remarks, field.Name) {
				isNeeded[target.ID()], queue = true, append(queue, target)
			}
		})
	}
	schema.Of(container).Walk(func(object schema.Object) {
		if ctx.Err() != nil {
			return
		}
		owner := o[object.ID()]
		if !owner.Exists() || !isSupporting(owner.Class) || wasNeeded != nil && !wasNeeded[owner.ID()] {
			follow(object)
		}
	})
	for ; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		queue[0].Walk(follow)
	}
	return isNeeded
}
