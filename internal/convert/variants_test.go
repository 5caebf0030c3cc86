package convert_test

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
	for path := range strings.FieldsSeq(
		"Harness/Module Harness/Connector_occurrence Harness/Terminal_occurrence Harness/General_wire_occurrence Harness/Connection Segment") {
		counts = append(counts, testkit.XPath(t, xml, "count(/*/"+path+")"))
	}
	return strings.Join(counts, " ")
}

func TestTheVehiclesOfARealHarness(t *testing.T) {
	slow(t)
	kbl := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_main.kbl"))
	for want, choice := range map[string]*mapperv1.Options{
		"34 141 334 216 254 183": configuration("id_355_0"),
		"7 100 186 157 165 148":  configuration("id_355_2"),
		"9 100 188 159 167 148":  codes("L0L,K8S,1LC,8Q0,0Y3,8SA,QQ0,B0L,4GC,QV0,I8K"),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			result := must(t, kbl, choice, toKBL).text
			equal(t, "the counts", census(t, result), want)
			equal(t, "valid", validate(t, result).Summary.GetValid(), true)
			testkit.CheckKBL(t, "KBL24_SR1.xsd", result)
			testkit.CheckStep(t, must(t, kbl, choice).text)
			sameKBL(t, asKBL(t, result), asKBL(t, must(t, kbl).text, choice))
			mustMerge(t, kbl, must(t, kbl, choice).text, choice, removeMissing).lists(t)
		})
	}
	equal(t, "tubes", must(t, kbl, configuration("id_355_2"), withSolids).Summary.GetBundles(), 148)
	for _, change := range mustDiff(t, kbl, must(t, kbl, configuration("id_355_0"), toKBL).text).changes {
		t.Errorf("choosing every module: %s", change.GetText())
	}
	try(kbl, configuration("id_355_3")).refused(t, diag.BadChoice, "lists no module")
	try(kbl, configuration("/OVMM")).refused(t, diag.BadChoice, "/OVMM (id_355_0), /OVMM (id_355_2), /OVMM (id_355_3)")
}

func TestChoosingInTheTailgate(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	must(t, kbl, codes("LHD,CAM,PDC")).quiet(t).says(t, diag.ModulesChosen, "2 of 4", "(base)", "(cam)")
	must(t, kbl, codes("LHD,CAM,XYZ")).says(t, diag.DoubtfulChoice, `"XYZ"`, "CAM, DAB, LHD").says(t, diag.ModulesChosen, "1 of 4")
	must(t, kbl, modules("wipe")).says(t, diag.ObjectDropped, "cannot be built", `"X1" of the module`, "(base)")
	try(kbl, modules("base", "heating")).refused(t, diag.BadChoice, `"heating"`, "(radio)")
	try(kbl, codes("CAM")).refused(t, diag.BadChoice, "no module holds")
	try(kbl, modules("base"), codes("LHD")).refused(t, diag.BadOption, "only one")
	try(testkit.Sample(t, "door.kbl"), modules("base")).refused(t, diag.BadChoice, "no modules")

	must(t, testkit.Replace(t, kbl, "f2 f4", "f2 f3 f4"), modules("base")).says(t, diag.DoubtfulChoice, `"F3" stays`)

	commas := testkit.Replace(t, kbl, "CAM+NAV/PDC", "CAM,!PDC")
	try(commas, codes("LHD,CAM")).refused(t, diag.BadExpression, `"CAM,!PDC"`, "option_signs")
	signs := &mapperv1.Options{Profile: &mapperv1.Profile{OptionSigns: &mapperv1.OptionSigns{And: ",", Not: "!"}}}
	must(t, commas, codes("LHD,CAM"), signs).says(t, diag.ModulesChosen, "2 of 4")
	must(t, commas, codes("LHD,CAM,PDC"), signs).says(t, diag.ModulesChosen, "1 of 4")
}

func TestInspectingAVehicle(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, input := range []string{kbl, must(t, kbl).text} {
		for choice, want := range map[*mapperv1.Options]string{nil: "23 4 2 7", modules("base"): "15 1 1 2"} {
			d, err := convert.Inspect(t.Context(), strings.NewReader(input), choice, convert.Environment{})
			i := d.Inspection
			got := fmt.Sprint(i.GetTotals().GetConnections(), len(i.GetModules()), len(i.GetConfigurations()), len(i.GetOptionCodes()))
			equal(t, fmt.Sprint("connections, modules, configurations and codes; ", err), got, want)
		}
	}
	lamp, _ := convert.Inspect(t.Context(), strings.NewReader(testkit.Sample(t, "lamp.kbl")), nil, convert.Environment{})
	equal(t, "the lamp's lengths", fmt.Sprint(lamp.Inspection.GetTotals().GetRouteLengthMm(), lamp.Inspection.GetTotals().GetWireLengthMm()),
		"700 1400")
}

func TestAVehicleMergesIntoTheWholeHarness(t *testing.T) {
	kbl, basic := testkit.Sample(t, "tailgate.kbl"), configuration("basic")
	step := must(t, kbl, basic).text
	for _, returned := range []string{step, throughCAD(t, step)} {
		equal(t, "the result", mustMerge(t, kbl, returned, basic, removeMissing).lists(t).quiet(t).text, must(t, kbl, toKBL).text)
	}
	mustMerge(t, kbl, step).says(t, diag.NotReturned, `"X6"`).says(t, diag.DoubtfulChoice, "--modules base")
	tryMerge(t, kbl, step, removeMissing).refused(t, diag.BadChoice, "--modules base")
	tryMerge(t, kbl, must(t, kbl).text, basic).refused(t, diag.BadChoice, "--modules base,wipe,cam,radio")

	// Every wire passes the first segment, whose second control point is moved.
	editor := testkit.EditStep(step)
	point := editor.Get(editor.All("B_SPLINE_CURVE_WITH_KNOTS")[0].Names()[1])
	point.Params[1] = "(-200.,-300.,1500.)"
	before := asKBL(t, kbl).GetHarness().GetGeneralWireOccurrence()
	back := asKBL(t, mustMerge(t, kbl, editor.String(), basic).text)
	growth := back.GetSegment()[0].GetVirtualLength().
		GetValueComponent() -
		asKBL(t, kbl).GetSegment()[0].GetVirtualLength().
			GetValueComponent()
	const ofTheWiper = 15
	length := func(wires []*kblv1.GeneralWireOccurrence) float64 {
		return wires[ofTheWiper].GetLengthInformation()[0].GetLengthValue().GetValueComponent()
	}
	equal(t, "the segment has grown", growth > 10, true)
	near(t, "the growth of a wire that was left out", length(back.GetHarness().GetGeneralWireOccurrence())-length(before), growth, 0.001)
}

// randomModular returns a random harness or, for an odd seed, the tailgate with its pieces dealt out to its modules anew.
func randomModular(t *testing.T, seed uint64, random *rand.Rand) *kblv1.KblContainer {
	t.Helper()
	if seed%2 == 0 {
		return testkit.RandomHarness(seed)
	}
	container := asKBL(t, testkit.Sample(t, "tailgate.kbl"))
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
		once := must(t, xmlOf(t, container), choice, toKBL).text
		if verdict := validate(t, once); !verdict.Summary.GetValid() {
			t.Fatalf("seed %d:\n%s", seed, verdict.messages())
		}
		sameKBL(t, asKBL(t, once), asKBL(t, once, choice))
		if tried%5 == 0 {
			t.Run("by the XSD", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", once) })
		}
	}
	if tried < 60 {
		t.Errorf("only %d harnesses had a choice", tried)
	}
}
