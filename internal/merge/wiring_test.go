package merge_test

import (
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These tests are about what is held back since it would cost a connection.

func TestANewPartIsAddedIfAPieceWithoutWiresTakesItToo(t *testing.T) {
	for _, unwired := range []string{"x1", "x2"} { // before and after the wired one
		original := sample(t, "faults/original.kbl")
		original.Harness.Connection[0].Extremities[0].ContactPoint = map[string]string{"x1": "x2p1", "x2": "x1p1"}[unwired]
		cad, plug := openInCAD(t, original), &product{name: "Blind plug"}
		cad.child("X1").product, cad.child("X2").product = plug, plug
		o := mustMerge(t, original, cad).says("warning WIRING_KEPT")
		part := o.Objects.Get(o.Objects.Get(unwired).Reference("Part"))
		equal(t, "the part of "+unwired, *part.Text("Part_number"), "Blind plug")
	}
}

func TestWithABaseTheOtherChangesAreStillApplied(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad := openInCAD(t, sent)
	cad.child("X3").shift(0, 0, 30).product = &product{name: "Blind plug"}
	mergeWithBase(t, editedCopy(sent, withOtherIDs), sent, cad, merge.Options{}).lists("Connector_occurrence X3 moved by 30.0 mm").
		says("warning WIRING_KEPT", `"X3" keeps its part`).saysNo("only moves and routes")
}

func TestIfOtherProductDataWouldCostAConnectionOnlyMovesAreApplied(t *testing.T) {
	original := editedCopy(testkit.WiredHarness(1, 4), addSpareParts)
	// K1 is plugged into a new connector, which cannot be added since a housing has its id.
	edited := editedCopy(original, withdraw("spare1"), setText("clip", "Version", "C"), setLinks("f2_place", "Cartesian_point", "p0"))
	x9 := proto.CloneOf(edited.GetHarness().GetConnectorOccurrence()[1])
	schema.Of(x9).Walk(func(inner schema.Object) { inner.SetID(inner.ID() + "_new") })
	x9.Id, x9.Identifier, x9.Placement, x9.ContactPoints = "spare1", new("X9"), nil, x9.GetContactPoints()[:1]
	x9.ContactPoints[0].ContactedCavity = []string{"x1_1_new"}
	edited.Harness.ConnectorOccurrence = append(edited.Harness.ConnectorOccurrence, x9)
	setLinks("to1", "Contact_point", "x1_contact1_new")(edited)
	o := mergeModel(t, original, carryingModel(t, edited), merge.Options{})
	o.says("warning WIRING_KEPT", "only moves and routes are applied", `would remove Connection "K1"`)
	equal(t, "the version", o.Objects.Get("clip").Message.(*kblv1.Fixing).GetVersion(), "B")
	equal(t, "the clip", o.frameOf("f2").Origin, o.frameOf("x0").Origin)
	equal(t, "connections", len(o.Container.GetHarness().GetConnection()), 3)
}
