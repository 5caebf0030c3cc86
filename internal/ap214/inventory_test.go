package ap214_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestWhatAnotherSystemTookOutIsNamedByClass(t *testing.T) {
	step := trial.Must(t, testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "</Id><Wire>", "</Id><Signal_name>lamp</Signal_name><Wire>")).Text
	without := func(entity, name string) trial.Outcome {
		e := testkit.EditStep(step)
		e.Remove(e.All(entity, name)...)
		return trial.Must(t, e.String())
	}
	without("PROPERTY_DEFINITION", "'KBL Routing'").Says(t, diag.TakenOut, "warning", "Routing:", "1 of 1 objects")
	without("DESCRIPTIVE_REPRESENTATION_ITEM", "'Signal_name'").Says(t, diag.TakenOut, "warning", "Connection:", "2 of 2 Signal_name")
	without("PROPERTY_DEFINITION", "'KBL carried format'").Says(t, diag.TakenOut, "warning", "counts")
	without("PROPERTY_DEFINITION", "'Length_information (DMU)'").Says(t, diag.TakenOut, "warning", "Length_information (DMU): all 2")
	without("PROPERTY_DEFINITION", "'mass'").Quiet(t).Says(t, diag.TakenOut, "info", "property mass: 1 of the 1")
}

func TestAFileThatHasLostAllCarriedValuesGetsOneWarning(t *testing.T) {
	e := testkit.EditStep(trial.StepOf(t, "door.kbl"))
	isNative := func(property *testkit.Instance) bool { return !strings.HasPrefix(property.Text(0), "KBL ") }
	e.Remove(slices.DeleteFunc(e.All("PROPERTY_DEFINITION"), isNative)...)
	otherHeader := regexp.MustCompile(`'Wiring harness data[^']*'|'kblstep [^']*'`).ReplaceAllString(e.String(), "'PDM 9'")
	for _, step := range []string{e.String(), otherHeader} {
		trial.Equal(t, "warnings", trial.Must(t, step).Says(t, diag.TakenOut, "all its carried values are gone").Summary.GetWarnings(), 1)
	}
	native := trial.Must(t, testkit.Sample(t, "door.kbl"), trial.NativeOnly)
	native.Has(t, "('KBL carried format','2',", "('KBL nothing carried',")
	trial.Must(t, native.Text).Quiet(t)
}
