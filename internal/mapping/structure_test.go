package mapping_test

import (
	"fmt"
	"strings"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestMovingAMemberMovesItsSpecifiedOccurrence(t *testing.T) {
	step := trial.Must(t, testkit.Sample(t, "lamp.kbl")).Quiet(t).Text
	back := trial.AsKBL(t, testkit.Replace(t, step, "(200.,-200.,100.)", "(200.,-200.,300.)"))
	holder := trial.Find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetId, "x_holder")
	point := trial.Find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, holder.GetPlacement().GetCartesianPoint())
	trial.Equal(t, "its point, in metres", fmt.Sprint(point.GetCoordinates()), "[0.5 0.6 0.3]")
}

func TestModulesAddNothingToTheBillOfMaterial(t *testing.T) {
	model := trial.AsAP214(t, testkit.Sample(t, "lamp.kbl"))
	trial.Equal(t, "pieces", len(model.GetNextHigherAssembly()), 6)
	base := trial.Find(t, model.GetProductIdentification(), (*ap214v1.ProductIdentification).GetId, "LEAD-1-B")
	trial.Equal(t, "the module's pieces", fmt.Sprint(base.GetEffectiveUsage()), "[x_body x_lamp w1 w2 lamp_unit x_holder]")
	native := trial.AsKBL(t, trial.Must(t, testkit.Sample(t, "lamp.kbl"), trial.NativeOnly).Text).GetHarness()
	trial.Equal(t, "they are native", len(native.GetModule()[0].GetModuleConfiguration().GetControlledComponents()), 6)
	trial.Equal(t, "and so are the configuration's modules", fmt.Sprint(native.GetHarnessConfiguration()[0].GetModules()), "[base]")
}

func TestEachPieceIsCountedOnce(t *testing.T) {
	step := trial.Must(t, trial.RealFile(t, "kbl/vw_main.kbl")).Text
	// The harness has 804 occurrences of its own and 275 specified ones, and its assemblies 275.
	trial.Equal(t, "assembly usages", strings.Count(step, "=NEXT_ASSEMBLY_USAGE_OCCURRENCE("), 804+275)
	trial.Equal(t, "specified usages", strings.Count(step, "=SPECIFIED_HIGHER_USAGE_OCCURRENCE("), 275)
}

func TestAPieceThatCADShowsAtTheOriginIsNamed(t *testing.T) {
	trial.Must(t, testkit.Sample(t, "lamp.kbl")).Quiet(t).Says(t, diag.PlacementAxes, "info", `"X2" has a model but no Placement`)
}
