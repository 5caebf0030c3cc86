package testkit

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// AsAnotherExport changes a container as a new export would: other ids, of which some are those of
// other objects before, and another order wherever order has no meaning.
func AsAnotherExport(container *kblv1.KblContainer, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 13)) //nolint:gosec // repeatable on purpose
	var objects []schema.Object
	schema.Of(container).Walk(func(object schema.Object) { objects = append(objects, object) })
	ids := map[string]string{schema.EmptyList: schema.EmptyList}
	for i, other := range random.Perm(len(objects)) {
		ids[objects[i].ID()] = objects[other].ID()
	}
	for _, object := range objects {
		object.SetID(ids[object.ID()])
		object.EachReference(func(_ *schema.Field, id *string) { *id = ids[*id] })
		if modules, isList := kbl.ModuleList(object); isList {
			for i, id := range modules {
				modules[i] = cmp.Or(ids[id], id)
			}
			slices.Reverse(modules)
			object.SetText("Logistic_control_information", new(strings.Join(modules, " ")))
		}
		for _, field := range object.Class.Fields {
			if field.Kind == schema.References && !field.Ordered {
				slices.Reverse(*field.References(object))
			} else if field.Kind == schema.Child && field.Name != "Center_curve" {
				children := field.Children(object)
				random.Shuffle(len(children), func(i, j int) { children[i], children[j] = children[j], children[i] })
				field.SetChildren(object, children)
			}
		}
	}
}
