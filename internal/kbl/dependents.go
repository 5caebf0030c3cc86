package kbl

import (
	"maps"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// requirement is a field of which an object needs some values in order to stay.
type requirement struct {
	of    schema.Object
	spare int // how many it can lose
}

// dropDependents marks all that cannot stay without what has been dropped, so that one more round of
// checks removes it. It takes linear time however long the chains are.
func (c *checker) dropDependents(root schema.Object) {
	requiredBy := map[string][]*requirement{}
	root.Walk(func(object schema.Object) {
		for _, field := range object.Class.Fields {
			if field.Min == 0 || field.Kind != schema.Child && len(field.Targets) == 0 {
				continue
			}
			needed := &requirement{object, field.Len(object) - field.Min}
			for _, id := range field.IDs(object) {
				requiredBy[id] = append(requiredBy[id], needed)
			}
		}
	})
	gone := slices.Collect(maps.Keys(c.dropped))
	for ; len(gone) > 0; gone = gone[1:] {
		for _, needed := range requiredBy[gone[0]] {
			needed.spare--
			if needed.spare >= 0 || c.dropped[needed.of.ID()] {
				continue
			}
			needed.of.Walk(func(inner schema.Object) {
				if !c.dropped[inner.ID()] {
					c.drop(inner)
					gone = append(gone, inner.ID())
				}
			})
		}
	}
}

// Withdraw takes the objects with some ids out of a container that has passed Check, with all that needs
// them and all references to them. It adds the ids of what else has gone.
func Withdraw(container *kblv1.KblContainer, gone map[string]bool) {
	root, c := schema.Of(container), &checker{dropped: gone}
	root.Walk(func(object schema.Object) {
		if gone[object.ID()] {
			object.Walk(c.drop)
		}
	})
	c.dropDependents(root)
	isGone := func(object schema.Object) bool { return gone[object.ID()] }
	root.Walk(func(object schema.Object) {
		object.RemoveReferences(func(_ *schema.Field, id string) bool { return gone[id] })
		for _, field := range object.Class.Fields {
			if field.Kind != schema.Child || field.Len(object) == 0 {
				continue
			}
			if kept := slices.DeleteFunc(field.Children(object), isGone); len(kept) < field.Len(object) {
				field.SetChildren(object, kept)
			}
		}
	})
}
