package kbl_test

import (
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestOlderKBLIsWrittenOnRequest(t *testing.T) {
	older := &mapperv1.Options{KblVersion: "2.4", To: mapperv1.Format_FORMAT_KBL}
	door := trial.Must(t, trial.StepOf(t, "door.kbl"), older)
	door.Has(t, `version_id="2.4 SR-1"`).Says(t, diag.NotInVersion, "External_reference in Processing_instruction")
	sources := []string{testkit.Sample(t, "everything.kbl")}
	for seed := range uint64(15) {
		sources = append(sources, trial.XMLOf(t, testkit.RandomHarness(seed)))
	}
	for _, source := range sources {
		testkit.CheckKBL(t, "KBL24_SR1.xsd", trial.Must(t, source, older).Text)
	}
}

func TestTheVersionIDIsKeptUnlessItIsWrong(t *testing.T) {
	older := func(name string) string {
		return testkit.Replace(t, testkit.Sample(t, name), `version_id="2.5 SR-1"`, `version_id="2.3 SR-1"`)
	}
	door, everything := trial.Must(t, older("door.kbl"), trial.ToKBL, &mapperv1.Options{KblVersion: "2.4"}).Text, older("everything.kbl")
	door = testkit.Replace(t, door, "2.4 SR-1", "2.3 SR-1")
	for _, step := range []string{door, trial.Must(t, door).Text} {
		trial.Must(t, step, trial.ToKBL).Has(t, `version_id="2.3 SR-1"`)
		trial.Must(t, step, trial.ToKBL, &mapperv1.Options{KblVersion: "2.5"}).Has(t, `version_id="2.5 SR-1"`)
	}
	trial.Must(t, everything, trial.ToKBL).Has(t, `version_id="2.5 SR-1"`).Says(t, diag.NotInVersion, "info")
}
