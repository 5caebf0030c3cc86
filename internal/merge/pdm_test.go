package merge_test

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
)

// This file stands in for a PDM system. What that returns is the model of an edited harness, less what it does not keep.

type harnessEdit = func(*kblv1.KblContainer)

func editedCopy(container *kblv1.KblContainer, edits ...harnessEdit) *kblv1.KblContainer {
	container = proto.CloneOf(container)
	for _, edit := range edits {
		edit(container)
	}
	return container
}

func setText(id, element, text string) harnessEdit {
	return func(c *kblv1.KblContainer) { kbl.IndexOf(c).Get(id).SetText(element, &text) }
}

func setLinks(id, element string, targets ...string) harnessEdit {
	return func(c *kblv1.KblContainer) {
		object := kbl.IndexOf(c).Get(id)
		object.Class.Field(element).SetIDs(object, targets)
	}
}

func withdraw(id string) harnessEdit {
	return func(c *kblv1.KblContainer) { kbl.Withdraw(c, map[string]bool{id: true}) }
}

// withOtherIDs changes every id, and nothing else.
func withOtherIDs(c *kblv1.KblContainer) {
	schema.Of(c).Walk(func(object schema.Object) {
		object.SetID("other_" + object.ID())
		object.EachReference(func(_ *schema.Field, id *string) { *id = "other_" + *id })
	})
}

// carryingModel returns the model with its carried values.
func carryingModel(t *testing.T, container *kblv1.KblContainer) *ap214v1.Model {
	t.Helper()
	_, index := sceneOf(t, container)
	model, _, err := mapping.ToAP214(t.Context(), container, index, mapping.Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// unmarkedModel returns a model without anything of ours but numbers, versions and names.
func unmarkedModel(t *testing.T, container *kblv1.KblContainer) *ap214v1.Model {
	t.Helper()
	model := nativeModel(t, editedCopy(container, withOtherIDs))
	withoutMarks(model)
	return model
}

// pdmSystems are by what they keep.
var pdmSystems = map[string]func(*testing.T, *kblv1.KblContainer) *ap214v1.Model{
	"carried values": carryingModel, "marks": nativeModel, "numbers and versions": unmarkedModel,
}

func itemNumbered(model *ap214v1.Model, number string) *ap214v1.Item {
	return model.GetItem()[slices.IndexFunc(model.GetItem(), func(item *ap214v1.Item) bool { return item.GetId() == number })]
}
