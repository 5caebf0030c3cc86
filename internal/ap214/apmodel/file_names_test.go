package apmodel_test

import (
	"fmt"
	"testing"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestFileNamesAreFoundWhereverTheyAre(t *testing.T) {
	for places, want := range map[[4]string]string{ // the file's id and name, the assigned id and the source
		{"F-1", "", "clip.stp", "parts"}:                "F-1|clip.stp|parts",
		{"F-1", "", "clip.stp", `C:\vault\clip.stp`}:    `F-1|clip.stp|C:\vault\`,
		{"F-1", "", "clip.stp", "NX 12"}:                "F-1|clip.stp|",
		{"F-1", "", "Some CAD", "clip.prt.3"}:           "F-1|clip.prt.3|",
		{"F-1", "", "README", "pdm.example.com"}:        "F-1|README|pdm.example.com",
		{"/NULL", "clip.xyz", "#66", "Some CAD"}:        "clip.xyz|clip.xyz|",
		{"F-1", "", " ", "https://example.com/a.html"}:  "F-1||https://example.com/a.html",
		{"clip.stp", "", "/NULL", "/mnt/cad"}:           "clip.stp|clip.stp|/mnt/cad",
		{"", "", "../../etc/passwd.stp", "file:///etc"}: "../../etc/passwd.stp|../../etc/passwd.stp|file:///etc",
	} {
		r := trial.AsKBL(t, trial.Rig(t, fmt.Sprintf("#60=DOCUMENT_FILE('%s','%s',$,$,'',$);#61=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('%s',$,#62,(#60));#62=EXTERNAL_SOURCE('%s');",
			places[0], places[1], places[2], places[3]))).GetExternalReference()[0]
		trial.Equal(t, fmt.Sprint(places), r.GetDocumentNumber()+"|"+r.GetFileName()+"|"+r.GetLocation(), want)
	}
}

func TestWhatIsNeitherNameNorLocationIsNamed(t *testing.T) {
	const text = `document_file {key: "f" file_id: "F-1" name: "Clip" description: "clip.xyz"
		external_id_and_location {external_id: "NONE" location {location_name: "CATIA V5"}}}`
	report := &diag.Report{}
	name, location := apmodel.FindFileName(trial.Model(t, text).GetDocumentFile()[0], report)
	trial.Equal(t, "the name and location", name+"|"+location, "clip.xyz|")
	trial.Reported(report).Says(t, diag.NotMapped, `the source "CATIA V5"`).Says(t, diag.NotMapped, `the title "Clip"`)
}

func TestANameIsToldFromASystemAndFromATitle(t *testing.T) {
	for fields, want := range map[string]string{
		`external_id_and_location {external_id: "NX12.prt"}`:           "NX12.prt|",
		`file_id: "Creo 7.x" description: "clip.xyz"`:                  "clip.xyz|",
		`external_id_and_location {location {location_name: "vault"}}`: "|vault",
		`file_id: "F-1" name: "clip.stp"`:                              "clip.stp|",
		`external_id_and_location {location {location_name: "cad/"}}`:  "|cad/",

		`file_id: "a.stp" external_id_and_location {location {location_name: "cad/"}}`: "a.stp|cad/",
		`file_id: "other.pdf" external_id_and_location {external_id: "NX12.prt"}`:      "NX12.prt|",
	} {
		report := &diag.Report{}
		name, location := apmodel.FindFileName(trial.Model(t, "document_file {", fields, "}").GetDocumentFile()[0], report)
		trial.Equal(t, fields, name+"|"+location, want)
		trial.Equal(t, "the findings", trial.Reported(report).Messages(), "")
	}
}
