package restore_test

import (
	"fmt"
	"slices"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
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
