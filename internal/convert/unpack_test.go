package convert_test

import (
	"archive/zip"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestHabitsOfPackers(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	trial.SameKBL(t, trial.AsKBL(t, door), trial.AsKBL(t, trial.Gzipped(door[:99])+trial.Gzipped(door[99:])+strings.Repeat("\x00", 512)))
	trial.Try(trial.Gzipped(door)+"\x00\x00and some other bytes").Refused(t, diag.BadContainer, "damaged")

	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for _, name := range []string{"door.stp", "read me"} {
		if _, err := w.CreateRaw(&zip.FileHeader{Name: name, Method: 9}); err != nil {
			t.Fatal(err)
		}
	}
	trial.Equal(t, "closing", w.Close(), nil)
	trial.Try(archive.String()).Refused(t, diag.BadContainer, "door.stp", "Deflate64", "not supported")
}
