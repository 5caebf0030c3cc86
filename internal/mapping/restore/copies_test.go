package restore_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping/restore"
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

// connector is a piece of P1 in an assembly. It bears the id x, and has the contact point k.
func connector(key, assembly string) string {
	return trial.Piece(key, assembly, "P1", `id: "`+key+`"`) + trial.Remainder(key, "Connector_occurrence", "x", "Contact_points[1]/id", "k")
}

var housing = trial.Item("P", "1") + trial.Remainder("P1", "Connector_housing", "p")

func TestTheCopyOfAnAssemblyJoinsItsOwnConnectors(t *testing.T) {
	unit := func(view, piece string) string {
		return trial.Remainder(view, "Assembly_part", "u") + connector(piece, view) +
			trial.Carried(view, "Connection", "c", "Extremities[1]/Contact_point", "k")
	}
	container, _ := restored(t, harness, housing, trial.Item("U", "1", "2"), unit("U1", "x"), unit("U2", "y"))
	contacts := trial.Joined(container.GetAssemblyPart(), func(part *kblv1.AssemblyPart) string {
		own := part.GetConnectorOccurrence()[0].GetContactPoints()[0].GetId()
		return own + " " + part.GetConnection()[0].GetExtremities()[0].GetContactPoint()
	})
	trial.Equal(t, "the contact of each unit, and that of its connection", contacts, "k k, Contact_point_1 Contact_point_1")
}

func TestTheCopyOfAPieceLosesItsLinksToOtherPieces(t *testing.T) {
	linked := func(key string) string {
		return trial.Piece(key, "H1", "P1", `id: "`+key+`"`) +
			trial.Remainder(key, "Connector_occurrence", "x", "Reference_element", "other p")
	}
	container, findings := restored(t, harness, housing, linked("x"), linked("y"),
		trial.Piece("other", "H1", "P1", `id: "other"`), trial.Remainder("other", "Connector_occurrence", "other"))
	links := trial.Joined(container.GetHarness().GetConnectorOccurrence()[:2], func(o *kblv1.ConnectorOccurrence) string {
		return fmt.Sprint(o.GetId(), o.GetReferenceElement())
	})
	trial.Equal(t, "the links", links, "x[other p], y[p]")
	findings.Says(t, diag.Copied, "warning", "stay with the original: Reference_element")
}

func TestACopyKeepsTheLinksThatItNeeds(t *testing.T) {
	terminal := func(key string) string {
		return trial.Piece(key, "H1", "P1", `id: "`+key+`"`) +
			trial.Remainder(key, "Connector_occurrence", "t", "Contact_points[1]/Contacted_cavity", "cavity")
	}
	container, _ := restored(t, harness, housing, terminal("t"), terminal("copy"),
		trial.Piece("x", "H1", "P1", `id: "x"`), trial.Remainder("x", "Connector_occurrence", "x", "Slots[1]/Cavities[1]/id", "cavity"))
	contact := container.GetHarness().GetConnectorOccurrence()[1].GetContactPoints()[0]
	trial.Equal(t, "the cavity", fmt.Sprint(contact.GetContactedCavity()), "[cavity]")
}

func TestTheCopyOfASpecifiedOccurrenceKeepsItsNativeLinks(t *testing.T) {
	specified := func(key string) string {
		return fmt.Sprintf(`specified_instance {key: %q id: %[1]q upper_usage: "e" next_usage: "x"}`, key) +
			trial.Remainder(key, "Specified_connector_occurrence", "s")
	}
	b := bound(t, nil, harness, housing, trial.Item("U", "1"), connector("x", "U1"), trial.Piece("e", "H1", "U1"),
		specified("s"), specified("copy"))
	twin := b.OccurrenceAt("copy")
	link := twin.Class.Field("Related_occurrence")
	link.SetIDs(twin.Object, []string{"s"})
	trial.Equal(t, "the error", restore.All(t.Context(), b, 1, nil), nil)
	trial.Equal(t, "the link", fmt.Sprint(link.IDs(twin.Object)), "[s]")
}
