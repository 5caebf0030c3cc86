package profile_test

import (
	"fmt"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func compiled(t *testing.T, json string) profile.Profile {
	t.Helper()
	rules, err := profile.Compile(trial.FromJSON(t, json, &mapperv1.Profile{}))
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func TestAFaultyEntryIsNamed(t *testing.T) {
	const noClass, unclosed = " is no class of parts that a harness can use", "error parsing regexp: missing closing ): `(`"
	for json, want := range map[string]string{
		`{"defaults":{"Housing_colour":"red"}}`:     `defaults: "Housing_colour": KBL has no such required text`,
		`{"defaults":{"Fixing.Model_year":"1"}}`:    `defaults: "Fixing.Model_year": KBL has no such required text`,
		`{"defaults":{"Start_node":"n"}}`:           `defaults: "Start_node": KBL has no such required text`,
		`{"defaults":{"Harness.Content":"module"}}`: `defaults: "Harness.Content": the schema does not allow "module"`,
		`{"class_rules":[{"kbl_class":"Gadget"}]}`:  `class_rules, entry 1: kbl_class "Gadget"` + noClass,
		`{"class_rules":[{"kbl_class":"Part"}]}`:    `class_rules, entry 1: kbl_class "Part"` + noClass,
		`{"class_rules":[{"kbl_class":"Node"}]}`:    `class_rules, entry 1: kbl_class "Node"` + noClass,
		`{"class_rules":[{"kbl_class":"Module"}]}`:  `class_rules, entry 1: kbl_class "Module"` + noClass,

		`{"class_rules":[{"kbl_class":"Fixing","part_number":"("}]}`:    "class_rules, entry 1: " + unclosed,
		`{"class_rules":[{"kbl_class":"Fixing","name":"("}]}`:           "class_rules, entry 1: " + unclosed,
		`{"class_rules":[{"kbl_class":"Fixing","classification":"("}]}`: "class_rules, entry 1: " + unclosed,

		`{"file_names":[{"match":"(","replace":"b"}]}`: "file_names, entry 1: " + unclosed,
		`{"file_names":[{"match":"a"}]}`:               "file_names, entry 1: match and replace are both required",
		`{"file_names":[{"replace":"b"}]}`:             "file_names, entry 1: match and replace are both required",
	} {
		_, err := profile.Compile(trial.FromJSON(t, json, &mapperv1.Profile{}))
		trial.Equal(t, json, fmt.Sprint(err), want)
	}
}

func TestAProfileKeepsItsRootAndDefaults(t *testing.T) {
	rules := compiled(t, `{"root":"H-1","defaults":{"Content":"module","Fixing.Version":"A"}}`)
	trial.Equal(t, "the root", rules.Root(), "H-1")
	trial.Equal(t, "the defaults", fmt.Sprint(rules.Defaults), "map[Content:module Fixing.Version:A]")
	none, err := profile.Compile(nil)
	trial.Equal(t, "the error for no profile", err, nil)
	trial.Equal(t, "its root", none.Root(), "")
}

func TestTheFirstRuleThatMatchesWholeTextsGivesTheClass(t *testing.T) {
	rules := compiled(t, `{"class_rules":[
		{"part_number":"A|B", "name":"clip.*", "kbl_class":"Fixing"},
		{"classification":"seal", "kbl_class":"Cavity_seal"},
		{"part_number":"A", "kbl_class":"Component"}]}`)
	for part, want := range map[[3]string]*schema.Class{
		{"A", "clip\nblack", "seal"}: schema.Named("Fixing"),
		{"A", "tie", "seal"}:         schema.Named("Cavity_seal"),
		{"A", "tie", "seals"}:        schema.Named("Component"),
		{"AB", "clip", ""}:           nil,
	} {
		classes := func() []string { return []string{"other", part[2]} }
		trial.Equal(t, fmt.Sprint(part), rules.ClassOf(t.Context(), part[0], part[1], classes), want)
	}
}

func TestDocumentTypesAreTranslatedBothWays(t *testing.T) {
	rules := compiled(t, `{"document_types":{"solid":"3D","geometry":"3D"}}`)
	trial.Equal(t, "a named type", fmt.Sprintln(rules.DocumentType("solid")), "3D true\n")
	trial.Equal(t, "another type", fmt.Sprintln(rules.DocumentType("3D")), " false\n")
	trial.Equal(t, "the way back, to the first in the alphabet", rules.FileType("3D"), "geometry")
	trial.Equal(t, "the way back without a rule", rules.FileType("2D"), "2D")
}

func TestTheFirstRuleThatMatchesRewritesAFile(t *testing.T) {
	rules := compiled(t, `{"file_names":[
		{"match":"(.*)\\.CATPart", "replace":"${1}.stp", "data_format":"STEP"},
		{"match":"a.*", "replace":"cad/$0"}]}`)
	for name, want := range map[string]string{"a.CATPart": "a.stp STEP", "a.jt": "cad/a.jt native", "b.jt": "b.jt native"} {
		newName, format := rules.Rewrite(t.Context(), &name, new("native"))
		trial.Equal(t, name, *newName+" "+*format, want)
	}
	name, _ := rules.Rewrite(t.Context(), nil, nil)
	trial.Equal(t, "no name", name, nil)
}
