package apmodel_test

import (
	"fmt"
	"testing"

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
