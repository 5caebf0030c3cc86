package variant_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func modules(names ...string) *mapperv1.Options { return &mapperv1.Options{Modules: names} }

func codes(list string) *mapperv1.Options {
	return &mapperv1.Options{OptionCodes: strings.Split(list, ",")}
}

func configuration(name string) *mapperv1.Options { return &mapperv1.Options{Configuration: name} }

// census counts as the outside judge does: modules, connectors, terminals, wires, connections and segments.
func census(t *testing.T, xml string) string {
	t.Helper()
	var counts []string
	const paths = "Harness/Module Harness/Connector_occurrence Harness/Terminal_occurrence " +
		"Harness/General_wire_occurrence Harness/Connection Segment"
	for path := range strings.FieldsSeq(paths) {
		counts = append(counts, testkit.XPath(t, xml, "count(/*/"+path+")"))
	}
	return strings.Join(counts, " ")
}

func TestTheVehiclesOfARealHarness(t *testing.T) {
	trial.Slow(t)
	kbl := trial.RealFile(t, "kbl/vw_main.kbl")
	for want, choice := range map[string]*mapperv1.Options{
		"34 141 334 216 254 183": configuration("id_355_0"),
		"7 100 186 157 165 148":  configuration("id_355_2"),
		"9 100 188 159 167 148":  codes("L0L,K8S,1LC,8Q0,0Y3,8SA,QQ0,B0L,4GC,QV0,I8K"),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			result := trial.Must(t, kbl, choice, trial.ToKBL).Text
			trial.Equal(t, "the counts", census(t, result), want)
			trial.Equal(t, "valid", trial.Validate(t, result).Summary.GetValid(), true)
			testkit.CheckKBL(t, "KBL24_SR1.xsd", result)
			testkit.CheckStep(t, trial.Must(t, kbl, choice).Text)
			trial.SameKBL(t, trial.AsKBL(t, result), trial.AsKBL(t, trial.Must(t, kbl).Text, choice))
			trial.MustMerge(t, kbl, trial.Must(t, kbl, choice).Text, choice, trial.RemoveMissing).Lists(t)
		})
	}
	trial.Equal(t, "tubes", trial.Must(t, kbl, configuration("id_355_2"), trial.WithSolids).Summary.GetBundles(), 148)
	for _, change := range trial.MustDiff(t, kbl, trial.Must(t, kbl, configuration("id_355_0"), trial.ToKBL).Text).Changes {
		t.Errorf("choosing every module: %s", change.GetText())
	}
	trial.Try(kbl, configuration("id_355_3")).Refused(t, diag.BadChoice, "lists no module")
	trial.Try(kbl, configuration("/OVMM")).Refused(t, diag.BadChoice, "/OVMM (id_355_0), /OVMM (id_355_2), /OVMM (id_355_3)")
}

func TestChoosingInTheTailgate(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	trial.Must(t, kbl, codes("LHD,CAM,PDC")).Quiet(t).Says(t, diag.ModulesChosen, "2 of 4", "(base)", "(cam)")
	trial.Must(t, kbl, codes("LHD,CAM,XYZ")).Says(t, diag.DoubtfulChoice, `"XYZ"`, "CAM, DAB, LHD").Says(t, diag.ModulesChosen, "1 of 4")
	trial.Must(t, kbl, modules("wipe")).Says(t, diag.ObjectDropped, "cannot be built", `"X1" of the module`, "(base)")
	trial.Try(kbl, modules("base", "heating")).Refused(t, diag.BadChoice, `"heating"`, "(radio)")
	trial.Try(kbl, codes("CAM")).Refused(t, diag.BadChoice, "no module holds")
	trial.Try(kbl, modules("base"), codes("LHD")).Refused(t, diag.BadOption, "only one")
	trial.Try(testkit.Sample(t, "door.kbl"), modules("base")).Refused(t, diag.BadChoice, "no modules")

	trial.Must(t, testkit.Replace(t, kbl, "f2 f4", "f2 f3 f4"), modules("base")).Says(t, diag.DoubtfulChoice, `"F3" stays`)

	commas := testkit.Replace(t, kbl, "CAM+NAV/PDC", "CAM,!PDC")
	trial.Try(commas, codes("LHD,CAM")).Refused(t, diag.BadExpression, `"CAM,!PDC"`, "option_signs")
	signs := &mapperv1.Options{Profile: &mapperv1.Profile{OptionSigns: &mapperv1.OptionSigns{And: ",", Not: "!"}}}
	trial.Must(t, commas, codes("LHD,CAM"), signs).Says(t, diag.ModulesChosen, "2 of 4")
	trial.Must(t, commas, codes("LHD,CAM,PDC"), signs).Says(t, diag.ModulesChosen, "1 of 4")
}

func TestInspectingAVehicle(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, input := range []string{kbl, trial.Must(t, kbl).Text} {
		for choice, want := range map[*mapperv1.Options]string{nil: "23 4 2 7", modules("base"): "15 1 1 2"} {
			d, err := convert.Inspect(t.Context(), strings.NewReader(input), choice, convert.Environment{})
			i := d.Inspection
			got := fmt.Sprint(i.GetTotals().GetConnections(), len(i.GetModules()), len(i.GetConfigurations()), len(i.GetOptionCodes()))
			trial.Equal(t, fmt.Sprint("connections, modules, configurations and codes; ", err), got, want)
		}
	}
	lamp, _ := convert.Inspect(t.Context(), strings.NewReader(testkit.Sample(t, "lamp.kbl")), nil, convert.Environment{})
	lengths := fmt.Sprint(lamp.Inspection.GetTotals().GetRouteLengthMm(), lamp.Inspection.GetTotals().GetWireLengthMm())
	trial.Equal(t, "the lamp's lengths", lengths, "700 1400")
}

func TestAVehicleMergesIntoTheWholeHarness(t *testing.T) {
	kbl, basic := testkit.Sample(t, "tailgate.kbl"), configuration("basic")
	step := trial.Must(t, kbl, basic).Text
	for _, returned := range []string{step, trial.ThroughCAD(t, step)} {
		result := trial.MustMerge(t, kbl, returned, basic, trial.RemoveMissing).Lists(t).Quiet(t).Text
		trial.Equal(t, "the result", result, trial.Must(t, kbl, trial.ToKBL).Text)
	}
	trial.MustMerge(t, kbl, step).Says(t, diag.NotReturned, `"X6"`).Says(t, diag.DoubtfulChoice, "--modules base")
	trial.TryMerge(t, kbl, step, trial.RemoveMissing).Refused(t, diag.BadChoice, "--modules base")
	trial.TryMerge(t, kbl, trial.Must(t, kbl).Text, basic).Refused(t, diag.BadChoice, "--modules base,wipe,cam,radio")

	// Every wire passes the first segment, whose second control point is moved.
	editor := testkit.EditStep(step)
	point := editor.Get(editor.All("B_SPLINE_CURVE_WITH_KNOTS")[0].Names()[1])
	point.Params[1] = "(-200.,-300.,1500.)"
	before := trial.AsKBL(t, kbl).GetHarness().GetGeneralWireOccurrence()
	back := trial.AsKBL(t, trial.MustMerge(t, kbl, editor.String(), basic).Text)
	firstLength := func(k *kblv1.KblContainer) float64 { return k.GetSegment()[0].GetVirtualLength().GetValueComponent() }
	growth := firstLength(back) - firstLength(trial.AsKBL(t, kbl))
	const ofTheWiper = 15
	length := func(wires []*kblv1.GeneralWireOccurrence) float64 {
		return wires[ofTheWiper].GetLengthInformation()[0].GetLengthValue().GetValueComponent()
	}
	trial.Equal(t, "the segment has grown", growth > 10, true)
	trial.Near(t, "the growth of a wire that was left out", length(back.GetHarness().GetGeneralWireOccurrence())-length(before), growth, 0.001)
}

// randomModular returns a random harness or, for an odd seed, the tailgate with its pieces dealt out to its modules anew.
func randomModular(t *testing.T, seed uint64, random *rand.Rand) *kblv1.KblContainer {
	t.Helper()
	if seed%2 == 0 {
		return testkit.RandomHarness(seed)
	}
	container := trial.AsKBL(t, testkit.Sample(t, "tailgate.kbl"))
	var all []string
	for _, module := range container.GetHarness().GetModule() {
		all = append(all, module.GetModuleConfiguration().GetControlledComponents()...)
	}
	for _, module := range container.GetHarness().GetModule() {
		module.ModuleConfiguration.ControlledComponents = slices.DeleteFunc(slices.Clone(all), func(string) bool { return random.IntN(2) == 0 })
	}
	return container
}

func TestRandomChoicesAreValidAndSettled(t *testing.T) {
	tried := 0
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1)) //nolint:gosec // repeatable on purpose
		container, choice := randomModular(t, seed, random), modules()
		for i, module := range container.GetHarness().GetModule() {
			if i == 0 || random.IntN(3) == 0 {
				choice.Modules = append(choice.Modules, module.GetId())
			}
		}
		if len(choice.GetModules()) == len(container.GetHarness().GetModule()) {
			continue
		}
		tried++
		once := trial.Must(t, trial.XMLOf(t, container), choice, trial.ToKBL).Text
		if verdict := trial.Validate(t, once); !verdict.Summary.GetValid() {
			t.Fatalf("seed %d:\n%s", seed, verdict.Messages())
		}
		trial.SameKBL(t, trial.AsKBL(t, once), trial.AsKBL(t, once, choice))
		if tried%5 == 0 {
			t.Run("by the XSD", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", once) })
		}
	}
	if tried < 60 {
		t.Errorf("only %d harnesses had a choice", tried)
	}
}
