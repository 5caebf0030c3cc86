package merge_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These tests merge files that keep product data.

func nativeModel(t *testing.T, container *kblv1.KblContainer) *ap214v1.Model {
	t.Helper()
	_, index := sceneOf(t, container)
	model, _, err := mapping.ToAP214(t.Context(), container, index, mapping.Options{NativeOnly: true}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// mergeEdited merges the native model of the tailgate after an edit.
func mergeEdited(t *testing.T, options merge.Options, edit func(*ap214v1.Model)) outcome {
	t.Helper()
	model := nativeModel(t, sample(t, "tailgate.kbl"))
	edit(model)
	return mergeModel(t, sample(t, "tailgate.kbl"), model, options)
}

func pieceNamed(model *ap214v1.Model, name string) *ap214v1.NextHigherAssembly {
	pieces := model.GetNextHigherAssembly()
	return pieces[slices.IndexFunc(pieces, func(p *ap214v1.NextHigherAssembly) bool { return p.GetName() == name })]
}

// withoutMarks leaves a model as a PDM system has it that keeps numbers and versions, but nothing else of ours.
func withoutMarks(model *ap214v1.Model) {
	model.CarriedFormatVersion, model.ClassificationSystem, model.GeneralClassification, model.ClassificationAssociation = 0, nil, nil, nil
	for _, piece := range model.GetNextHigherAssembly() {
		piece.Id = ""
	}
}

func TestEditsThatChangeNothing(t *testing.T) {
	for name, edit := range map[string]func(*ap214v1.Model){
		"none":          func(*ap214v1.Model) {},
		"another order": func(model *ap214v1.Model) { slices.Reverse(model.GetNextHigherAssembly()) },
		"no curves":     func(model *ap214v1.Model) { model.CentreLine = nil },
		"no marks":      withoutMarks,
		"no ids or names": func(model *ap214v1.Model) {
			p := pieceNamed(model, "X3")
			p.Id, p.Name, p.ReferenceDesignator = "", "", nil
		},
		"no marks, and counters": func(model *ap214v1.Model) {
			withoutMarks(model)
			pieceNamed(model, "X3").Name, pieceNamed(model, "X2").Name = "X3:1", "CH-2:7"
		},
	} {
		t.Run(name, func(t *testing.T) { mergeEdited(t, removeMissing, edit).lists().saysNo("warning").saysNo("error") })
	}
}

func TestProductDataCountsIfNumbersAndVersionsHaveBeenKept(t *testing.T) {
	mergeEdited(t, merge.Options{}, func(model *ap214v1.Model) {
		withoutMarks(model)
		p := pieceNamed(model, "X3")
		p.Name, p.ReferenceDesignator = "Brake light", nil
	}).lists("Connector_occurrence X3: Id X3 -> Brake light").saysNo("DATA_IGNORED")
}

func TestProductDataIsIgnoredOtherwise(t *testing.T) {
	edit := func(version func(int) string) func(*ap214v1.Model) {
		return func(model *ap214v1.Model) {
			withoutMarks(model)
			pieceNamed(model, "X3").Name = "Brake light"
			for i, v := range model.GetItemVersion() {
				v.Id = new(version(i))
			}
		}
	}
	mergeEdited(t, merge.Options{}, edit(func(int) string { return "" })).lists().says("info DATA_IGNORED").saysNo("warning")
	mergeEdited(t, merge.Options{}, edit(func(int) string { return "ANY" })).lists().says("info DATA_IGNORED").saysNo("warning")
	mergeEdited(t, merge.Options{}, edit(func(i int) string { return fmt.Sprint("R", i) })).lists().says("warning DATA_IGNORED", `"R`)
}

func TestARouteIsRemovedOnlyOnRequest(t *testing.T) {
	dropFirst := func(model *ap214v1.Model) { model.CentreLine = model.GetCentreLine()[1:] }
	mergeEdited(t, merge.Options{}, dropFirst).lists().says("warning NOT_RETURNED", `"S1"`)
	equal(t, "S1 is removed", slices.Contains(mergeEdited(t, removeMissing, dropFirst).changes, "Segment S1 removed"), true)
}

func TestAModelWithoutAnAssemblyIsRefused(t *testing.T) {
	o := mergeEdited(t, merge.Options{}, (*ap214v1.Model).Reset).says("error OTHER_HARNESS")
	equal(t, "refused", errors.Is(o.err, diag.ErrRefused), true)
}

func TestWiresWithoutNamesAreLeftAlone(t *testing.T) {
	mergeEdited(t, removeMissing, func(model *ap214v1.Model) {
		withoutMarks(model)
		for _, piece := range model.GetNextHigherAssembly() {
			if piece.GetPlacement() == nil {
				piece.Name, piece.ReferenceDesignator = "", nil
			}
		}
	}).lists().says("warning AMBIGUOUS", "nothing of it is applied")
}

func TestAValueIsConvertedToTheUnitOfTheOriginal(t *testing.T) {
	original, inGrams := sample(t, "lamp.kbl"), sample(t, "lamp.kbl")
	inGrams.Unit = append(inGrams.Unit, &kblv1.Unit{Id: "gram", SiUnitName: new("gram")})
	inGrams.ConnectorHousing[0].MassInformation.UnitComponent = "gram"
	inGrams.ConnectorHousing[0].MassInformation.ValueComponent = new(5.0)
	o := mergeModel(t, original, nativeModel(t, inGrams), merge.Options{})
	o.lists("Connector_housing CH-2: Mass_information 0.0035 kg -> 0.005 kg")
}

func TestProductDataThatWouldCostAConnectionIsHeldBack(t *testing.T) {
	original, edited := testkit.WiredHarness(1, 4), testkit.WiredHarness(1, 4)
	edited.Harness.ConnectorOccurrence[1].ContactPoints[1].ContactedCavity = []string{"x1_1"}
	edited.Harness.ConnectorOccurrence[1].Slots[0].Cavities = edited.Harness.ConnectorOccurrence[1].Slots[0].Cavities[:1]
	edited.Harness.ConnectorOccurrence[1].Slots[0].Part = "small_slot"
	edited.Harness.ConnectorOccurrence[1].Slots[0].Cavities[0].Part = "small_1"
	edited.Harness.ConnectorOccurrence[1].Part = "small"
	edited.ConnectorHousing = append(edited.ConnectorHousing, &kblv1.ConnectorHousing{
		Id:           "small",
		PartNumber:   new("CH-1"),
		CompanyName:  new("Example"),
		Version:      new("A"),
		Abbreviation: new("CH-1"),
		Description:  new("Small"),
		Slots: []*kblv1.Slot{
			{Id: "small_slot", NumberOfCavities: new(int64(1)), Cavities: []*kblv1.Cavity{{Id: "small_1", CavityNumber: new("1")}}},
		},
	})
	o := mergeModel(t, original, nativeModel(t, edited), merge.Options{})
	o.lists().says("warning WIRING_KEPT", `"X1" keeps its part`, `Connection "K1"`)
}
