package bind_test

import (
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestANewVersionOfAPartKeepsItsClass(t *testing.T) {
	step := trial.StepOf(t, "door.kbl")
	product, context := trial.InstanceOf(t, step, "PRODUCT('CH-2',"), trial.InstanceOf(t, step, "PRODUCT_DEFINITION_CONTEXT('part definition'")
	step = trial.WithInstances(step,
		"#9001=PRODUCT_DEFINITION_FORMATION('C',$,"+product+");",
		"#9002=PRODUCT_DEFINITION('design',$,#9001,"+context+");")
	trial.Must(t, step).Says(t, diag.DefaultUsed, `version "C" of "CH-2"`, "Connector_housing")
	number := trial.Find(t, trial.AsKBL(t, step).GetConnectorHousing(), (*kblv1.ConnectorHousing).GetVersion, "C").GetPartNumber()
	trial.Equal(t, "its number", number, "CH-2")
}

func TestSeveralRootsNeedAChoice(t *testing.T) {
	step := trial.Rig(t,
		"#60=PRODUCT('JIG','Jig','',(#2));#61=PRODUCT_DEFINITION_FORMATION('1','',#60);#62=PRODUCT_DEFINITION('','',#61,#3);#63=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','','',#62,#22,$);")
	trial.Must(t, step).Says(t, diag.NoHarness, `"RIG", "JIG"`, "--root")
	trial.Equal(t, "assemblies without a choice", len(trial.AsKBL(t, step).GetAssemblyPart()), 2)
	chosen := trial.AsKBL(t, step, &mapperv1.Options{Profile: &mapperv1.Profile{Root: "JIG"}})
	trial.Equal(t, "harness and assembly", chosen.GetHarness().GetPartNumber()+" "+chosen.GetAssemblyPart()[0].GetPartNumber(), "JIG RIG")
	trial.Try(step, &mapperv1.Options{Profile: &mapperv1.Profile{Root: "RUG"}}).Refused(t, diag.UnknownRoot, `"RUG"`, `"RIG"`)
}

func TestACopyThatCannotBeToldFromItsOriginalIsNamed(t *testing.T) {
	e := testkit.EditStep(trial.StepOf(t, "door.kbl"))
	piece := e.All(testkit.Usage, "'x2'")[0]
	twin := e.Copy(piece, nil)
	e.CopyProperties(piece, twin)
	piece.Params[0], twin.Params[0] = "'1'", "'2'"
	trial.Must(t, e.String()).Says(t, diag.Copied, "warning", "nothing tells the original")
}

func TestAPieceUsesAnUnknownPart(t *testing.T) {
	_, back := trial.Edited(t, trial.Fault(t, "piece_uses_unknown_part.stp"))
	housing := trial.Find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetPartNumber, "CH-9")
	x2 := trial.Find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X2")
	trial.Equal(t, "the part of X2", x2.GetPart(), housing.GetId())
}
