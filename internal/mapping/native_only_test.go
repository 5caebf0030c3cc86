package mapping_test

import (
	"regexp"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestNativeOnlySaysWhatItLeavesOut(t *testing.T) {
	o := trial.Must(t, testkit.Sample(t, "lamp.kbl"), trial.NativeOnly)
	o.Says(t, diag.NotCarried, "Connection: 2 objects").Says(t, diag.NotCarried, "Connector_housing", "Slots")
	trial.Equal(t, "carried properties", len(regexp.MustCompile(`DEFINITION\('KBL [A-Z]`).FindAllString(o.Text, -1)), 0)
	trial.Equal(t, "carried values", o.Summary.GetCarriedValues(), 0)
	trial.Equal(t, "left out", o.Summary.GetLeftOut() > 50, true)
}
