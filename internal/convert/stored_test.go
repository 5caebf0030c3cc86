package convert_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestWhatAnyReleaseStoredIsReadBackWhole(t *testing.T) {
	for version := 1; version <= int(stored.Current().Version); version++ {
		folder := fmt.Sprint("stored/format-", version)
		paths, _ := filepath.Glob(testkit.Root("testdata", folder, "*.stp*"))
		if len(paths) == 0 {
			t.Errorf("testdata/%s has no STEP file", folder)
		}
		for _, path := range paths {
			name := folder + "/" + filepath.Base(path)
			t.Run(name, func(t *testing.T) {
				step := testkit.Sample(t, name)
				trial.Equal(t, "values left out", trial.Must(t, step).Summary.GetLeftOut(), 0)
				trial.SameKBL(t, trial.AsKBL(t, testkit.Sample(t, strings.Replace(name, ".stp", ".kbl", 1))), trial.AsKBL(t, step))
			})
		}
	}
}

func TestStoredNotesBecomeWhatTheyWere(t *testing.T) {
	o := trial.Must(t, testkit.Sample(t, "stored/format-1/notes.kbl"))
	step := o.Has(t, "('width',LENGTH_MEASURE(8.5),", "DOCUMENT_FILE('a.pdf','','the drawing',").Text
	want := []string{
		"cable clip||002||AAA123|0112/2|| has CLIP true", "clip|holds a bundle|v7|House catalogue|||| under fastener has CLIP true",
		"fastener|||House catalogue||||", "mount||||||27-14|eClass has RIG false",
	}
	model := trial.AsAP214(t, step)
	if diff := cmp.Diff(want, trial.Classes(model)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	trial.Equal(t, "documents made of the loose file", len(model.GetDocument()), 0)
}
