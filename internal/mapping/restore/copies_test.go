package restore_test

import (
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestAPartRevisedWithItsProperties(t *testing.T) {
	o, back := trial.Edited(t, trial.Fault(t, "part_revised_with_its_properties.stp"))
	o.Quiet(t).Says(t, diag.Copied, "CH-2")
	for _, version := range []string{"B", "C"} {
		housing := trial.Find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetVersion, version)
		trial.Equal(t, "the cavities of "+version, len(housing.GetSlots()[0].GetCavities()), 2)
	}
	trial.Equal(t, "X2", trial.Cavities(back, "X2"), "B: 1 2")
	trial.Equal(t, "the wiring", trial.Wiring(back), trial.LampConnections)
}

func TestAPieceCopiedWithItsProperties(t *testing.T) {
	step := trial.Fault(t, "piece_copied_with_its_properties.stp")
	reordered := testkit.EditStep(step)
	slices.Reverse(reordered.Instances)
	for _, step := range []string{step, reordered.String()} {
		_, back := trial.Edited(t, step)
		trial.Equal(t, "X3", trial.Cavities(back, "X3"), "B: 1 2")
		twin := trial.Find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X3")
		trial.Equal(t, "its first contact", twin.GetContactPoints()[0].GetContactedCavity()[0], twin.GetSlots()[0].GetCavities()[0].GetId())
		trial.Equal(t, "connections on X2", strings.Count(trial.Wiring(back), "-X2;"), 2)
	}
}
