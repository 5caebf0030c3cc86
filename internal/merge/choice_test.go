package merge_test

import (
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/variant"
)

// These tests merge the file of one vehicle into the whole harness.

func vehicleOf(t *testing.T, whole *kblv1.KblContainer, modules ...string) *kblv1.KblContainer {
	t.Helper()
	choice, err := variant.NewChoice(&mapperv1.Options{Modules: modules})
	equal(t, "the error of the choice", err, nil)
	vehicle := harnessOf(t, whole).Container
	equal(t, "the error of applying it", choice.Apply(t.Context(), vehicle, nil), nil)
	return vehicle
}

func TestWhatTheChoiceLeftOutIsNotMissing(t *testing.T) {
	whole := sample(t, "tailgate.kbl")
	whole.Harness.ModuleConfiguration = append(whole.Harness.ModuleConfiguration, &kblv1.ModuleConfiguration{
		Id: "list", ConfigurationType: new("module list"), LogisticControlInformation: new("base wipe"), ControlledComponents: []string{"x1"},
	})
	vehicle := vehicleOf(t, whole, "base")
	input := merge.Input{Original: harnessOf(t, whole), Exported: vehicle, Returned: carryingModel(t, vehicle)}
	mergeInput(t, input, removeMissing).lists().saysNo("warning").saysNo("error")

	cad, options := openInCAD(t, vehicle), removeMissing
	cad.child("X2").shift(30, 0, 0)
	input = merge.Input{Original: harnessOf(t, whole), Exported: vehicle, Returned: export(cad, &options)}
	mergeInput(t, input, options).lists("Connector_occurrence X2 moved by 30.0 mm")
}

func TestAFileIsCheckedAgainstTheChoice(t *testing.T) {
	whole := sample(t, "tailgate.kbl")
	mergeAs := func(options merge.Options, chosen ...string) outcome {
		returned := carryingModel(t, vehicleOf(t, whole, "base", "wipe"))
		return mergeInput(t, merge.Input{Original: harnessOf(t, whole), Exported: vehicleOf(t, whole, chosen...), Returned: returned}, options)
	}
	const remedy = "merge it with --modules base,wipe"
	equal(t, "with more chosen", mergeAs(merge.Options{}, "base", "wipe", "cam").says("warning DOUBTFUL_CHOICE", remedy).err, nil)
	equal(t, "and with removals", mergeAs(removeMissing, "base", "wipe", "cam").says("error BAD_CHOICE", remedy).err, diag.ErrRefused)
	equal(t, "with less chosen", mergeAs(merge.Options{}, "base").says("error BAD_CHOICE", remedy).err, diag.ErrRefused)
	equal(t, "with others chosen", mergeAs(merge.Options{}, "base", "cam").says("error BAD_CHOICE", remedy).err, diag.ErrRefused)
}
