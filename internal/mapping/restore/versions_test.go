package restore_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestAPieceUsesANewVersion(t *testing.T) {
	o, back := trial.Edited(t, trial.Fault(t, "piece_uses_new_version.stp"))
	o.Says(t, diag.Revised, `version "C" of "CH-2" takes over the Slots of version "B"`)
	trial.Equal(t, "X1", trial.Cavities(back, "X1"), "B: 1 2")
	trial.Equal(t, "X2", trial.Cavities(back, "X2"), "C: 1 2")
	trial.Equal(t, "the wiring", trial.Wiring(back), trial.LampConnections)
}

func TestASwappedHousingKeepsTheCavitiesThatItHas(t *testing.T) {
	other := `<Connector_housing id="other"><Part_number>CH-3</Part_number><Company_name>c</Company_name><Version>Q</Version>` +
		`<Abbreviation>a</Abbreviation><Description>d</Description><Slots id="s9"><Id>A</Id><Number_of_cavities>2</Number_of_cavities>` +
		`<Cavities id="k3"><Cavity_number>3</Cavity_number></Cavities><Cavities id="k2"><Cavity_number>2</Cavity_number></Cavities>` +
		`</Slots></Connector_housing><Creation `
	e := testkit.EditStep(trial.Must(t, testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Creation ", other)).Text)
	e.All(testkit.Usage, "'x_lamp'")[0].Params[4] = e.All("PRODUCT_DEFINITION", "'other'")[0].Name
	o, back := trial.Edited(t, e.String())
	o.Says(t, diag.PartChanged, "warning", `"X2"`, `"CH-3"`, `Cavity "1"`).Says(t, diag.ObjectDropped, `Connection "L+"`)
	trial.Equal(t, "X2", trial.Cavities(back, "X2"), "Q: 2")
	trial.Equal(t, "the wiring", trial.Wiring(back), "L- X1-X2;")
}

func TestLinksIntoAnotherPartAreKeptInAnUneditedFile(t *testing.T) {
	other := `<Connector_housing id="other"><Part_number>CH-3</Part_number><Company_name>c</Company_name><Version>Q</Version>` +
		`<Abbreviation>a</Abbreviation><Description>d</Description></Connector_housing><Creation `
	source := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Creation ", other, "<Id>X2</Id><Part>housing", "<Id>X2</Id><Part>other")
	trial.Validate(t, source).Says(t, diag.OtherPart, "warning", `"X2"`, "of the part housing")
	trial.SameKBL(t, trial.AsKBL(t, source), trial.AsKBL(t, trial.Must(t, source).Text))
}

func TestARevisedModuleOrConfigurationKeepsItsMembers(t *testing.T) {
	for _, withProperties := range []bool{true, false} {
		_, back := trial.Edited(t, trial.Revised(t, testkit.Sample(t, "lamp.kbl"), "base", "3", withProperties))
		content := trial.Find(t, back.GetHarness().GetModule(), (*kblv1.Module).GetVersion, "3").GetModuleConfiguration()
		trial.Equal(t, "the content",
			fmt.Sprint(content.GetLogisticControlInformation(), slices.Sorted(slices.Values(content.GetControlledComponents()))),
			"L0L[lamp_unit minus plus w1 w2 x_body x_holder x_lamp]")
		_, back = trial.Edited(t, trial.Revised(t, testkit.Sample(t, "lamp.kbl"), "standard", "3", withProperties))
		configuration := trial.Find(t, back.GetHarness().GetHarnessConfiguration(), (*kblv1.HarnessConfiguration).GetVersion, "3")
		trial.Equal(t, "the modules", fmt.Sprint(configuration.GetModules()), "[base]")
	}
}

func TestAPieceIsRefittedOnlyIfAnEditHasChangedItsPart(t *testing.T) {
	slot := func(id string) []string { return []string{"Slots[1]/id", id, "Slots[1]/Id", "A"} }
	first := harness + trial.Item("P", "1", "2") + trial.Remainder("P1", "Connector_housing", "p1", slot("old")...)
	second := trial.Remainder("P2", "Connector_housing", "p2", slot("new")...)
	piece := func(values ...string) string {
		values = append(values, "Slots[1]/id", "used", "Slots[1]/Part", "old")
		return trial.Piece("x", "H1", "P2", `id: "x"`) + trial.Remainder("x", "Connector_occurrence", "x", values...)
	}
	for name, c := range map[string]struct{ model, want string }{
		"an edit":                    {secondFormat + second + piece(), "new"},
		"a misfit that was recorded": {secondFormat + second + piece("Part (written)", "p2"), "old"},
		"our own part in format 1":   {second + piece(), "old"},
		"a new version in format 1":  {piece(), "Slot_1"},
	} {
		container, _ := restored(t, first, c.model)
		trial.Equal(t, name, container.GetHarness().GetConnectorOccurrence()[0].GetSlots()[0].GetPart(), c.want)
	}
}

func TestANewModuleKeepsItsPiecesIfItsPredecessorHasNoContent(t *testing.T) {
	b := bound(t, nil, harness, trial.Item("M", "1", "2"), trial.Remainder("M1", "Module", "m"))
	module := b.PartAt("M2").Message.(*kblv1.Module)
	module.ModuleConfiguration = &kblv1.ModuleConfiguration{ControlledComponents: []string{"x"}}
	trial.Equal(t, "the error", restore.All(t.Context(), b, 1, nil), nil)
	trial.Equal(t, "the pieces", fmt.Sprint(module.GetModuleConfiguration().GetControlledComponents()), "[x]")
}

func TestANewVersionKeepsTheSlotsThatItHas(t *testing.T) {
	b := bound(t, nil, trial.Item("P", "1", "2"), trial.Remainder("P1", "Connector_housing", "p", "Slots[1]/id", "old"))
	next := b.PartAt("P2").Message.(*kblv1.ConnectorHousing)
	next.Slots = []*kblv1.Slot{{Id: "own"}}
	trial.Equal(t, "the error", restore.All(t.Context(), b, 1, nil), nil)
	trial.Equal(t, "the slots", trial.Joined(next.GetSlots(), (*kblv1.Slot).GetId), "own")
}

func TestANewModuleKeepsItsOwnPiecesAndTakesOverTheConnections(t *testing.T) {
	for own, want := range map[string]string{"": "[x c]", "y": "[y c]"} {
		b := bound(t, nil, harness, housing, connector("x", "H1"), trial.Carried("H1", "Connection", "c"), trial.Item("M", "1", "2"),
			trial.Remainder("M1", "Module", "m", "Module_configuration/Controlled_components", "x c"))
		module := b.PartAt("M2").Message.(*kblv1.Module)
		module.ModuleConfiguration = &kblv1.ModuleConfiguration{ControlledComponents: strings.Fields(own)}
		trial.Equal(t, "the error", restore.All(t.Context(), b, 1, nil), nil)
		trial.Equal(t, "the content", fmt.Sprint(module.GetModuleConfiguration().GetControlledComponents()), want)
	}
}

func TestInAMergeANewVersionTakesOverFromTheOriginal(t *testing.T) {
	original := &idmap.Map[schema.Object]{}
	original.Put("p", schema.Of(&kblv1.ConnectorHousing{Id: "p", Slots: []*kblv1.Slot{{Id: "s", Identifier: new("A")}}}))
	model := trial.Model(t, trial.Item("P", "1", "2"), trial.Remainder("P1", "Connector_housing", "p"))
	b, err := bind.Bind(t.Context(), bind.Input{Model: model, Format: stored.Current(), Original: original}, nil)
	trial.Equal(t, "the error of binding", err, nil)
	trial.Equal(t, "the error of restoring", restore.ForMerge(t.Context(), b, nil), nil)
	trial.Equal(t, "the slots", trial.Joined(b.Container.GetConnectorHousing()[1].GetSlots(), (*kblv1.Slot).GetIdentifier), "A")
}
