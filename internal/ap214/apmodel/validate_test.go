package apmodel_test

import (
	"strings"
	"testing"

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
