package bind_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestTheHarnessIsTheNamedRootElseOursElseTheOnlyOne(t *testing.T) {
	jig := trial.Item("J", "1") + trial.Piece("b", "J1", "P1")
	wireframe := trial.Item("W", "1") + trial.Line("s", "W1", "p", "q")
	for name, c := range map[string]struct{ model, root, want string }{
		"the only root":     {assembly, "", "H"},
		"two roots":         {assembly + jig, "", ""},
		"one is used":       {assembly + jig + trial.Piece("c", "J1", "H1"), "", "J"},
		"one has a class":   {assembly + jig + trial.OfClass("H1", "Assembly_part"), "", "J"},
		"one is ours":       {assembly + jig + trial.OfClass("J1", "Harness"), "", "J"},
		"one is named":      {assembly + jig + trial.OfClass("J1", "Harness"), "H", "H"},
		"ours, if no named": {assembly + trial.OfClass("H1", "Harness"), "X", "H"},
		"a lone part":       {trial.Item("W", "1"), "", ""},
		"no root to name":   {trial.Item("W", "1"), "X", ""},
		"a lone wireframe":  {wireframe, "", "W"},
		"a fixing's curves": {wireframe + trial.OfClass("W1", "Fixing"), "", ""},
	} {
		b, findings := bindWith(t, withProfile(t, `{"root":"`+c.root+`"}`), c.model)
		harnesses := slices.DeleteFunc(b.Parts, func(p *bind.Part) bool { return p.Class != kbl.HarnessClass })
		trial.Equal(t, name, trial.Joined(harnesses, func(p *bind.Part) string { return p.Item.GetId() }), c.want)
		trial.Equal(t, "the error", findings.Err, nil)
	}
	b, _ := bindWith(t, bind.Input{Extras: apmodel.Extras{HasBody: map[string]bool{"W1": true}}}, wireframe)
	trial.Equal(t, "a lone body is a Harness", b.Harness.Exists(), false)
}

func TestAPartTakesItsClassFromTheSurestSign(t *testing.T) {
	parts := trial.Item("H", "1") + trial.Item("P", "1", "2", "3") + trial.Piece("a", "H1", "P1")
	plug, seal := trial.Remainder("a", "Cavity_plug_occurrence", "x"), trial.OfClass("P2", "Cavity_seal")
	const byRule = `{"class_rules":[{"part_number":"P","kbl_class":"Fixing"}]}`
	for name, c := range map[string]struct{ more, profile, want string }{
		"none":                        {"", "{}", "Accessory Accessory_1"},
		"a class of no part":          {trial.OfClass("P1", "Node"), "{}", "Accessory Accessory_1"},
		"a piece with a part's class": {trial.OfClass("a", "Fixing"), "{}", "Accessory Accessory_1"},
		"its piece":                   {plug, "{}", "Cavity_plug Cavity_plug_1"},
		"the profile":                 {plug, byRule, "Fixing Fixing_1"},
		"another version":             {seal, byRule, "Cavity_seal Cavity_seal_1"},
		"versions that disagree":      {seal + trial.OfClass("P3", "Component"), byRule, "Fixing Fixing_1"},
		"its members":                 {seal + trial.Piece("b", "P1", "P2"), byRule, "Assembly_part Assembly_part_1"},
		"its remainder":               {seal + trial.Remainder("P1", "Component", "p"), byRule, "Component p"},
		"its class":                   {seal + trial.OfClass("P1", "Component"), byRule, "Component P1"},
	} {
		b, _ := bindWith(t, withProfile(t, c.profile), parts, c.more)
		trial.Equal(t, name, became(b, "P1"), c.want)
	}
}

func TestOfTwoClassesTheCarriedOneCountsFromTheSecondFormatOn(t *testing.T) {
	twice := assembly + trial.OfClass("P1", "Fixing") + trial.OfClass("P1", "Component") + trial.Remainder("P1", "Component", "p")
	for format, want := range map[string]string{"": "Fixing p map[p:true]", secondFormat: "Component p map[]"} {
		b, _ := bound(t, twice, format)
		trial.Equal(t, "the part, and what has a new class", fmt.Sprint(became(b, "P1"), " ", b.Reclassed), want)
	}
}

func TestAModuleIsInTheHarness(t *testing.T) {
	b, _ := bound(t, ours, trial.Item("M", "1"), trial.OfClass("M1", "Module"))
	trial.Equal(t, "the modules", trial.Joined(b.Container.GetHarness().GetModule(), (*kblv1.Module).GetId), "M1")
}

func TestAModuleWithoutAHarnessIsLeftOut(t *testing.T) {
	b, findings := bound(t, trial.Item("M", "1"), trial.OfClass("M1", "Module"))
	trial.Equal(t, "parts", len(b.Parts), 0)
	findings.Says(t, diag.ObjectDropped, `the Module "M" is left out`)
}

func TestAPieceHasAClassThatFitsItsPart(t *testing.T) {
	b, findings := bound(t, ours, trial.Item("T", "1"), trial.OfClass("T1", "General_terminal"),
		trial.Piece("a", "H1", "T1", `id: "a"`), trial.Piece("b", "H1", "T1", `id: "b" placement {}`),
		trial.Piece("c", "H1", "T1", `id: "c"`), trial.Remainder("c", "Fixing_occurrence", "c"),
		trial.Item("P", "1"), trial.Piece("d", "T1", "P1", `name: "in a terminal"`), trial.Piece("e", "H1", "P1", `id: "e" placement {}`),
		`specified_instance {key: "m" upper_usage: "d" next_usage: "a"} specified_instance {upper_usage: "a" next_usage: "d"}`)
	trial.Equal(t, "no terminal", became(b, "e"), "Accessory_occurrence e")
	trial.Equal(t, "in a piece that is left out", became(b, "m"), "")
	trial.Equal(t, "without a place", became(b, "a"), "Terminal_occurrence a")
	trial.Equal(t, "with a place", became(b, "b"), "Special_terminal_occurrence b")
	trial.Equal(t, "with another part", became(b, "c"), "Terminal_occurrence c")
	findings.Says(t, diag.PartChanged, "Fixing_occurrence", "now uses").Says(t, diag.ObjectDropped, `"in a terminal"`)
}

func TestASpecifiedUsageFindsItsMemberInASwappedAssembly(t *testing.T) {
	swapped := ours + trial.Item("U", "1", "2") + trial.Item("P", "1") + trial.Piece("upper", "H1", "U2") +
		trial.Piece("old", "U1", "P1", `id: "1" name: "X"`) + `specified_instance {key: "m" id: "m" upper_usage: "upper" next_usage: "old"}`
	b, _ := bound(t, swapped, trial.Piece("new", "U2", "P1", `id: "2" name: "X"`), trial.Remainder("m", "Accessory_occurrence", "m"))
	trial.Equal(t, "the usage", became(b, "m"), "Specified_accessory_occurrence m")
	trial.Equal(t, "its member", b.OccurrenceAt("m").Next.Key(), "new")
	unnamed, _ := bound(t, strings.Replace(swapped, `name: "X"`, "", 1), trial.Piece("new", "U2", "P1"))
	trial.Equal(t, "without a name", became(unnamed, "m"), "")
	_, findings := bound(t, swapped, trial.Piece("new", "U2", "P1", `name: "X"`), trial.Piece("twin", "U2", "P1", `name: "X"`))
	findings.Says(t, diag.ObjectDropped, "m: the specified usage")
}
