package convert_test

import (
	"fmt"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

func profile(t *testing.T, json string) *mapperv1.Options {
	t.Helper()
	return &mapperv1.Options{Profile: fromJSON(t, json, &mapperv1.Profile{})}
}

func TestProfileGivesDefaultsAndTypes(t *testing.T) {
	options := profile(
		t,
		`{"defaults":{"Company_name":"Works","Harness.Company_name":"Motors","Content":"harness subset"},"document_types":{"geometry":"3D-Data set"}}`,
	)
	step := testkit.Sample(t, "cases/file_name_and_folder.stp")
	o := must(t, step, options).says(t, diag.DefaultUsed, "info", "Works")
	got := asKBL(t, o.text)
	equal(t, "the values", strings.Join([]string{
		got.GetAccessory()[0].GetCompanyName(),
		got.GetHarness().GetCompanyName(),
		got.GetHarness().GetContent(),
		got.GetExternalReference()[0].GetDocumentType(),
	}, "|"), "Works|Motors|harness subset|3D-Data set")
	back := must(t, o.text, options).has(t, "DOCUMENT_TYPE('geometry')")
	sameKBL(t, got, asKBL(t, back.text))
}

func TestProfileGivesClasses(t *testing.T) {
	step := testkit.Sample(t, "cases/classification.stp")
	for rule, want := range map[string]string{
		`"part_number":"CL.*"`: "1 0", `"name":"(?i)clip"`: "1 0", `"classification":"fastener"`: "1 0", `"part_number":"CL"`: "0 1", `"part_number":"CLIP","name":"Nut"`: "0 1",
	} {
		got := asKBL(t, step, profile(t, `{"class_rules":[{`+rule+`,"kbl_class":"Fixing"}]}`))
		equal(t, rule, fmt.Sprint(len(got.GetHarness().GetFixingOccurrence()), len(got.GetAccessory())), want)
	}
}

func TestProfilePointsCADAtAStepTwin(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "housing.stp", "housing.CATPart", "STEP AP214", "catPart")
	step := must(t, kbl, profile(t, `{"file_names":[{"match":"(.*)\\.CATPart","replace":"${1}.stp","data_format":"STEP AP214"}]}`)).text
	sameKBL(t, asKBL(t, kbl), asKBL(t, step))
	dir := t.TempDir()
	testkit.Write(t, dir, "housing.stp", testkit.Sample(t, "housing.stp"))
	equal(t, "solids without the rule", testkit.ViewInCAD(t, testkit.Write(t, dir, "a.stp", must(t, kbl).text)).Solids, 0)
	equal(t, "solids with it", testkit.ViewInCAD(t, testkit.Write(t, dir, "b.stp", step)).Solids, 2)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]*mapperv1.Options{
		`"Colour": KBL has no such required text`: profile(t, `{"defaults":{"Colour":"red"}}`),
		`does not allow "all"`:                    profile(t, `{"defaults":{"Content":"all"}}`),
		`entry 1: kbl_class "Module"`:             profile(t, `{"class_rules":[{"kbl_class":"Module"}]}`),
		"missing closing )":                       profile(t, `{"file_names":[{"match":"(","replace":"x"}]}`),
		`"klingon" is unknown`:                    {Encoding: "klingon"},
		`"2.3" cannot be written`:                 {KblVersion: "2.3"},
		"no format 9":                             {To: 9},
	} {
		try(rig(t), options).refused(t, diag.BadOption, want)
	}
}
