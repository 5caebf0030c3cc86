package prepare_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestANewerCarriedFormatIsRefused(t *testing.T) {
	step := trial.StepOf(t, "door.kbl")
	trial.Try(testkit.Replace(t, step, "'KBL carried format','2'", "'KBL carried format','3'")).Refused(t, diag.NewerCarriedFormat, "format 3")
}

func TestARevisedHarnessIsTheHarness(t *testing.T) {
	o, back := trial.Edited(t, trial.Fault(t, "harness_revised.stp"))
	o.Says(t, diag.Revised, `the Harness is version "4"`, `version "3" is left out`).Says(t, diag.Revised, "the approval")
	want := trial.AsKBL(t, testkit.Sample(t, "door.kbl"))
	want.Harness.Version, want.Approval = new("4"), nil
	trial.SameKBL(t, want, back)
}

func TestTheSuccessorOfAHarnessIsNotToldByItsLabelAlone(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	unlabelled := testkit.Replace(t, lamp, "<Version>2</Version><Abbreviation>Lamp lead", "<Version>/NULL</Version><Abbreviation>Lamp lead")
	unrelated := testkit.EditStep(trial.Revised(t, unlabelled, "lead", "1", false))
	unrelated.Remove(unrelated.All("PRODUCT_DEFINITION_FORMATION_RELATIONSHIP")...)
	for _, step := range []string{trial.Revised(t, lamp, "lead", "1", true), unrelated.String()} {
		_, back := trial.Edited(t, step)
		got := fmt.Sprint(back.GetHarness().GetVersion(), " ", len(back.GetSegment()), " ", trial.Wiring(back))
		trial.Equal(t, "the version, segments and wiring", got, "1 1 "+trial.LampConnections)
	}
}

func TestAMovedPointWithAnUmlautInItsID(t *testing.T) {
	_, back := trial.Edited(t, trial.Fault(t, "moved_point_has_umlaut_in_id.stp"))
	x1 := trial.Find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X1")
	point := trial.Find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, x1.GetPlacement().GetCartesianPoint())
	trial.Equal(t, "X1", fmt.Sprint(point.GetId(), point.GetCoordinates()), "p_stärt[0.111 0.222 0]")
	trial.Equal(t, "points and curves", fmt.Sprint(len(back.GetCartesianPoint()), len(back.GetSegment()[0].GetCenterCurve())), "4 1")
}

func TestRoutesComeBackFromAChildThatCADHasMade(t *testing.T) {
	for _, name := range []string{"vw_fuse_box", "vw_main"} {
		kbl := trial.RealFile(t, "kbl/"+name+".kbl")
		wantIDs, want := trial.Routes(t, kbl)
		back := trial.Must(t, trial.ThroughCAD(t, trial.Must(t, kbl).Text)).Text
		ids, got := trial.Routes(t, back)
		trial.Equal(t, "segments", len(ids), len(wantIDs))
		trial.Equal(t, "a part named COMPOUND", strings.Contains(back, "COMPOUND"), false)
		for i, id := range ids {
			own := slices.Index(wantIDs, id)
			// Five run on past their nodes.
			if own < 0 || geom.Deviation(t.Context(), got[i], want[own]) > 0.1 && got[i].Length() < want[own].Length()+0.1 {
				t.Errorf("%s: the segment %q is not the one of that Id", name, id)
			}
		}
	}
}

func TestAPlacedChildTakesItsRoutesAlong(t *testing.T) {
	step := trial.ThroughCAD(t, trial.StepOf(t, "door.kbl"), "=>", "0", "0", "70")
	_, got := trial.Routes(t, trial.Must(t, step).Text)
	trial.Equal(t, "the route", fmt.Sprint(got), "[[{100 0 70} {400 400 70}]]")
}
