package apmodel_test

import (
	"fmt"
	"testing"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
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

func TestOnlySomeRelationsMayNotFormACycleOrJoinManagedFiles(t *testing.T) {
	var acyclic, forLooseFiles []string
	for _, relation := range apmodel.RelationTypes {
		loop := fmt.Sprintf(`{key: "loop" relating: "a" related: "a" relation_type: %q}`, relation)
		if len(apmodel.DocumentCycles(trial.Model(t, "document_structure", loop, "document_file_relationship", loop))) == 2 {
			acyclic = append(acyclic, relation)
		}
		if apmodel.IsForLooseFiles(relation) {
			forLooseFiles = append(forLooseFiles, relation)
		}
	}
	trial.Equal(t, "without cycles", fmt.Sprint(acyclic), "[decomposition derivation sequence]")
	trial.Equal(t, "for loose files", fmt.Sprint(forLooseFiles), "[addition decomposition peer]")
}
