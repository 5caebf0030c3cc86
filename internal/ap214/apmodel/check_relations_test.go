package apmodel_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestCyclesOfClassesAndDocumentsAreNamed(t *testing.T) {
	classes := trial.WithInstances(testkit.Sample(t, "cases/classification.stp"), "#99=GROUP_RELATIONSHIP('class hierarchy',$,#50,#51);")
	trial.Must(t, trial.Must(t, classes).Says(t, diag.Cycle, "class").Text).Quiet(t)
	documents := trial.WithInstances(testkit.Sample(t, "cases/file_relationship.stp"), "#99=DOCUMENT_RELATIONSHIP('derivation',$,#60,#50);")
	trial.Must(t, trial.Must(t, documents).Says(t, diag.Cycle, "document").Text).Says(t, diag.Cycle, "document")
}
