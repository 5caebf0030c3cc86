package variant_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/variant"
)

func TestAChoiceIsMadeInOneWayOnly(t *testing.T) {
	a := []string{"A"}
	for _, options := range []*mapperv1.Options{nil, {}, {Modules: a}, {Configuration: "A"}, {OptionCodes: a}} {
		choice, err := variant.NewChoice(options)
		equal(t, fmt.Sprint("the error for ", options), err, nil)
		equal(t, fmt.Sprint("whether ", options, " is a choice"), choice.IsMade(), proto.Size(options) > 0)
	}
	for _, options := range []*mapperv1.Options{
		{Modules: a, OptionCodes: a}, {Modules: a, Configuration: "A"}, {OptionCodes: a, Configuration: "A"},
	} {
		if _, err := variant.NewChoice(options); err == nil || !strings.Contains(err.Error(), "only one of these ways") {
			t.Errorf("%v gives %v", options, err)
		}
	}
}

func TestACodeIsLettersDigitsAndUnderscores(t *testing.T) {
	for name, isCode := range map[string]bool{
		"L0L": true, "a_1": true, "Ü": true, " A ": true, "": false, " ": false, "A+B": false, "A B": false,
	} {
		_, err := variant.NewChoice(byCodes("A", name))
		equal(t, fmt.Sprintf("whether %q is accepted", name), err == nil, isCode)
	}
}

func TestAChoiceTakesTheSignsOfTheProfile(t *testing.T) {
	s, options := newStar(), byCodes("A")
	s.Harness.Module[1].ModuleConfiguration.LogisticControlInformation = new("A AND NOT C")
	options.Profile = &mapperv1.Profile{OptionSigns: &mapperv1.OptionSigns{And: "AND", Not: "NOT"}}
	s.choose(t, options).lacks(arm3).says()
	options.Profile.OptionSigns.Not = "AND"
	_, err := variant.NewChoice(options)
	equal(t, "the error", fmt.Sprint(err), `profile: option_signs: the sign "AND" is given twice`)
}

func TestModulesAreChosenByNumberOrID(t *testing.T) {
	v := newStar().choose(t, byModules("m3", " M-1 ")).lacks(arm2).says()
	equal(t, "the finding", v.chosen, "info MODULES_CHOSEN: chosen are 2 of 3 modules: M-1 (m1), M-3 (m3)")
}

func TestAnIDGoesBeforeANumber(t *testing.T) {
	s := newStar()
	s.Harness.Module[0].PartNumber = new("m2")
	s.choose(t, byModules("m2")).lacks(arm1, arm3)
}

func TestAConfigurationChoosesItsModules(t *testing.T) {
	s := newStar()
	s.addConfiguration("basic", "BASIC", "m1")
	s.addConfiguration("comfort", "COMFORT", "m1", "m2")
	s.addConfiguration("sport", "SPORT", "m1", "m3")
	s.choose(t, &mapperv1.Options{Configuration: "COMFORT"}).lacks(arm3, "sport").says()
	s.choose(t, &mapperv1.Options{Configuration: "basic"}).lacks(arm2, arm3, "comfort sport").says()
}

func TestCodesChooseTheModulesWhoseExpressionHolds(t *testing.T) {
	s := newStar()
	s.Harness.Module[1].ModuleConfiguration.LogisticControlInformation = new("A+B")
	s.choose(t, byCodes("A")).lacks(arm2, arm3).says()
	s.choose(t, byCodes("A", "B")).lacks(arm3).says()
	s.choose(t, byCodes("B", "C")).lacks(arm1, arm2).says()
	s.Harness.Module[2].ModuleConfiguration.LogisticControlInformation = new("/NULL")
	s.choose(t, byCodes("B")).lacks(arm1, arm2).says()
}

func TestCodesChooseAModuleThatListsAChosenOne(t *testing.T) {
	s := newStar()
	s.Harness.Module[0].ModuleConfiguration = moduleList("list", "m3", "x1 w1 k1")
	s.choose(t, byCodes("C")).lacks(arm2).says()
	s.choose(t, byCodes("B")).lacks(arm1, arm3).says()
}

func TestACodeThatNoExpressionHasGetsAWarning(t *testing.T) {
	newStar().choose(t, byCodes("Z", "A")).lacks(arm2, arm3).
		says(`warning DOUBTFUL_CHOICE: no expression has the code "Z"; the codes are A, B, C`)
}

func TestTheCodesOfAHarnessAreThoseOfAllItsExpressions(t *testing.T) {
	s := newStar()
	s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{optionCode("o", "Z+(A/0Y1)", "x0"), moduleList("l", "m1 m2", "x0")}
	s.addModule(4, "/NULL", "x0")
	s.addModule(5, "", "x0").ModuleConfiguration = nil
	equal(t, "the codes", strings.Join(variant.Codes(t.Context(), s.GetHarness(), variant.Signs{}), " "), "0Y1 A B C Z")
}

func TestTwoModulesOfOneFamilyGetAWarning(t *testing.T) {
	s := newStar()
	s.Harness.ModuleFamilies = []*kblv1.ModuleFamily{{Id: "family", Identifier: new("Steering")}}
	s.Harness.Module[0].OfFamily, s.Harness.Module[1].OfFamily = "family", "family"
	s.choose(t, byModules("m1", "m2")).lacks(arm3).
		says(`warning DOUBTFUL_CHOICE family: the modules of the family "Steering" exclude each other, but these are chosen: M-1 (m1), M-2 (m2)`)
	s.choose(t, byModules("m1", "m3")).lacks(arm2).says()
	s.choose(t, byModules("m3")).lacks(arm1, arm2, "family").says()
}

func TestARefusedChoiceSaysWhyAndChangesNothing(t *testing.T) {
	const all = "M-1 (m1), M-2 (m2), M-3 (m3)"
	full := &mapperv1.Options{Configuration: "FULL"}
	for name, c := range map[string]struct {
		edit    func(star)
		options *mapperv1.Options
		want    string
	}{
		"no modules": {func(s star) { s.Harness.Module = nil }, byModules("m1"), "BAD_CHOICE: the file has no modules to choose from"},
		"an unknown module": {
			func(s star) { s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{optionCode("o", "A", "x0")} },
			byModules("m1", "M-9"), `BAD_CHOICE: there is no module "M-9"; choose by Part_number or id: ` + all,
		},
		"a number of two modules": {
			func(s star) { s.Harness.Module[2].PartNumber = new("M-1") },
			byModules("M-1"), `BAD_CHOICE: more than one module has the Part_number "M-1"; choose by the id in brackets: M-1 (m1), M-1 (m3)`,
		},
		"no configurations": {func(star) {}, full, "BAD_CHOICE: the file has no configuration; choose among its modules: " + all},
		"an unknown configuration": {
			func(s star) { s.addConfiguration("basic", "BASIC", "m1") },
			full, `BAD_CHOICE: there is no configuration "FULL"; choose by Part_number or id: BASIC (basic)`,
		},
		"an empty configuration": {
			func(s star) { s.addConfiguration("full", "FULL", "") },
			full, "BAD_CHOICE full: the configuration FULL (full) lists no module; choose another: FULL (full)",
		},
		"codes that choose nothing": {
			func(s star) { s.Harness.Module[0].ModuleConfiguration.LogisticControlInformation = new("A+B") },
			byCodes("A"), "BAD_CHOICE: no module holds for these codes; the codes are A, B, C",
		},
		"a faulty expression of a module": {
			func(s star) { s.Harness.Module[0].ModuleConfiguration.LogisticControlInformation = new("A+") },
			byCodes("A"), `BAD_EXPRESSION m1_content: the expression "A+" cannot be read: it ends where a code must follow`,
		},
		"a faulty expression in the Harness": {
			func(s star) {
				s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{optionCode("o", "A B", "x0")}
			},
			byCodes("A"), `BAD_EXPRESSION o: the expression "A B" cannot be read: it has "B" where a sign must be`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStar()
			c.edit(s)
			v := s.choose(t, c.options).says("error " + c.want)
			equal(t, "the error", v.err, diag.ErrRefused)
			equal(t, "what is said to be chosen", v.chosen, "")
			equal(t, "whether the harness is as it was", proto.Equal(v.KblContainer, s.KblContainer), true)
		})
	}
}

func TestAFaultyExpressionMattersOnlyToCodes(t *testing.T) {
	s := newStar()
	s.Harness.Module[0].ModuleConfiguration.LogisticControlInformation = new("A+")
	s.choose(t, byModules("m1")).lacks(arm2, arm3).says()
}

func TestAMessageListsFiftyNamesAtMost(t *testing.T) {
	for count, end := range map[int]string{50: "M-49 (m49), M-50 (m50)", 51: "M-50 (m50) and 1 more, which inspect lists"} {
		s := newStar()
		for n := 4; n <= count; n++ {
			s.addModule(n, "A", "x1")
		}
		if finding := s.choose(t, byModules("none")).findings[0]; !strings.HasSuffix(finding, end) {
			t.Errorf("for %d modules: %s", count, finding)
		}
	}
}
