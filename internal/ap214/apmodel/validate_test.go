package apmodel_test

import (
	"strings"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestValidationNamesCauseAndPlace(t *testing.T) {
	for want, edit := range map[string][]string{
		"doc: Document lacks the required document_id [MISSING_VALUE]":   {`document_id: "D-1"`, ""},
		"loose: this DocumentFile has the key of an earlier object":      {`key: "hardcopy"`, `key: "loose"`},
		`link: related points at "gone", which is the key of no object`:  {`related: "hardcopy"`, `related: "gone"`},
		`link: related points at the Item "car", but needs one of: Docu`: {`related: "hardcopy"`, `related: "car"`},
		`link: "peer" may not relate a file that is in a Document_repre`: {`related: "hardcopy"`, `related: "managed"`},
		"doc: an item or document needs a version":                       {`associated_document: "doc"`, `associated_document: "car"`},
		"an assembly contains itself [CYCLE]": {
			`relating: "unit_view" related: "clip_view"`,
			`relating: "unit_view" related: "car_view"`,
		},
		"a class is its own sub-class [CYCLE]":                      {`sub_classification: "plib"`, `sub_classification: "library"`},
		"plib: GeneralClassification has a version_id that differs": {`version_id: "002"`, `version_id: "003"`},
		"approval: Date is no day":                                  {"month: 2 day: 28", "month: 2 day: 30"},
		"line: BSplineCurve has knots that do not fit":              {"knot_multiplicity: [2, 2]", "knot_multiplicity: [2, 1]"},
		"p1: x is +Inf": {"x: 1.5", "x: inf"},
	} {
		model, report, got := trial.EveryField(t, edit...), &diag.Report{}, ""
		apmodel.Validate(model, report)
		apmodel.CheckRelations(model, report)
		for _, diagnostic := range report.Diagnostics() {
			got += diag.Format("", diagnostic) + "\n"
		}
		if !strings.Contains(got, want) || report.Errors() == 0 {
			t.Errorf("want the error %q, got:\n%s", want, got)
		}
	}
}

func TestAModelWithEveryFieldIsValid(t *testing.T) {
	report := &diag.Report{}
	apmodel.Validate(trial.EveryField(t), report)
	apmodel.CheckRelations(trial.EveryField(t), report)
	trial.Equal(t, "the findings", trial.Reported(report).Messages(), "")
}

func TestEachRuleOfTheSchemaIsHeld(t *testing.T) {
	const version = `document_version { key: "doc_a"`
	for want, edit := range map[string][]string{
		"names an SI unit or prefix":         {`si_name: "gram" prefix: "milli"`, `si_name: "gram" prefix: "mini"`},
		"UnitElement names an SI unit":       {`si_name: "gram"`, `si_name: "bale"`},
		"is an external definition":          {`assigned_document: "loose"`, `assigned_document: "doc"`},
		"may not relate a file":              {`relating: "loose"`, `relating: "managed"`},
		"and so needs a name":                {`name: "inch"`, ""},
		"Direction is zero":                  {"ref_direction { x: 1 }", "ref_direction {}"},
		"has two parallel axes":              {"axis { x: 1 y: 2 z: 3 }", "axis { x: 2 }"},
		"needs a value":                      {`string_value: "9005"`, ""},
		"and so needs one other value":       {`detail_level: "full" geometry_type: "drawing" real_world_scale { value_component: 0.5 }`, ""},
		"must assign a file to a view":       {`is_assigned_to: "clip_view"`, `is_assigned_to: "clip_1"`},
		"two translations into one language": {`"de" }`, `"de" } additional_language_dependent_string { language_code: "de" }`},
		`control_point points at "gone"`:     {`["p1", "p2"]`, `["p1", "gone"]`},
		"clip_2: an earlier version":         {`"clip" id: "2"`, `"clip" id: "1"`},
		"an earlier version of the document": {version, `document_version { associated_document: "doc" id: "A" } ` + version},
		"unit: an item or document needs":    {`associated_item: "unit"`, `associated_item: "car"`},
		"family: an earlier product class":   {`id: "X/1"`, `id: "X"`},
		"next_usage is no member":            {`next_usage: "next"`, `next_usage: "upper"`},
		"has the same two usages":            {"carried_format", `specified_instance { upper_usage: "upper" next_usage: "next" } carried_format`},
		"a product class is beneath itself":  {`related: "family"`, `related: "platform"`},
	} {
		model, report := trial.EveryField(t, edit...), &diag.Report{}
		apmodel.Validate(model, report)
		apmodel.CheckRelations(model, report)
		if got := trial.Reported(report).Messages(); !strings.Contains(got, want) || report.Errors() == 0 {
			t.Errorf("want the error %q, got:\n%s", want, got)
		}
	}
}

func TestARepeatedIDOfAUsageIsMended(t *testing.T) {
	model := trial.Model(t, trial.Item("H", "1"), trial.Item("P", "1", "2"),
		trial.Piece("a", "H1", "P1", `id: "x"`), trial.Piece("b", "H1", "P1", `id: "x"`), trial.Piece("c", "H1", "P2", `id: "x"`))
	report := &diag.Report{}
	apmodel.Validate(model, report)
	trial.Equal(t, "the ids", trial.Joined(model.GetNextHigherAssembly(), (*ap214v1.NextHigherAssembly).GetId), "x, x-1, x")
	trial.Reported(report).Says(t, diag.DuplicateID, "warning: b:")
}

func TestTheContentOfADocumentNeedsMoreOnlyIfItHasLanguages(t *testing.T) {
	for _, content := range []string{"", `languages: "en" real_world_scale {}`} {
		report := &diag.Report{}
		apmodel.Validate(trial.Model(t, `document_file {file_id: "f" properties {content {`, content, "}}}"), report)
		trial.Equal(t, content, trial.Reported(report).Messages(), "")
	}
}
