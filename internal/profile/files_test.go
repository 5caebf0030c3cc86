package profile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestProfileGivesDefaultsAndTypes(t *testing.T) {
	options := trial.WithProfile(t, `{
		"defaults": {"Company_name": "Works", "Harness.Company_name": "Motors", "Content": "harness subset"},
		"document_types": {"geometry": "3D-Data set"}
	}`)
	step := testkit.Sample(t, "cases/file_name_and_folder.stp")
	o := trial.Must(t, step, options).Says(t, diag.DefaultUsed, "info", "Works")
	got := trial.AsKBL(t, o.Text)
	trial.Equal(t, "the values", strings.Join([]string{
		got.GetAccessory()[0].GetCompanyName(),
		got.GetHarness().GetCompanyName(),
		got.GetHarness().GetContent(),
		got.GetExternalReference()[0].GetDocumentType(),
	}, "|"), "Works|Motors|harness subset|3D-Data set")
	back := trial.Must(t, o.Text, options).Has(t, "DOCUMENT_TYPE('geometry')")
	trial.SameKBL(t, got, trial.AsKBL(t, back.Text))
}

func TestProfileGivesClasses(t *testing.T) {
	step := testkit.Sample(t, "cases/classification.stp")
	for rule, want := range map[string]string{
		`"part_number":"CL.*"`:              "1 0",
		`"name":"(?i)clip"`:                 "1 0",
		`"classification":"fastener"`:       "1 0",
		`"part_number":"CL"`:                "0 1",
		`"part_number":"CLIP","name":"Nut"`: "0 1",
	} {
		got := trial.AsKBL(t, step, trial.WithProfile(t, `{"class_rules":[{`+rule+`,"kbl_class":"Fixing"}]}`))
		trial.Equal(t, rule, fmt.Sprint(len(got.GetHarness().GetFixingOccurrence()), len(got.GetAccessory())), want)
	}
}

func TestProfilePointsCADAtAStepTwin(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "housing.stp", "housing.CATPart", "STEP AP214", "catPart")
	options := trial.WithProfile(t, `{"file_names":[{"match":"(.*)\\.CATPart","replace":"${1}.stp","data_format":"STEP AP214"}]}`)
	step := trial.Must(t, kbl, options).Text
	trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, step))
	dir := t.TempDir()
	testkit.Write(t, dir, "housing.stp", testkit.Sample(t, "housing.stp"))
	trial.Equal(t, "solids without the rule", testkit.ViewInCAD(t, testkit.Write(t, dir, "a.stp", trial.Must(t, kbl).Text)).Solids, 0)
	trial.Equal(t, "solids with it", testkit.ViewInCAD(t, testkit.Write(t, dir, "b.stp", step)).Solids, 2)
}
