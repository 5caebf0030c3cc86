package merge_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

var preferTheirs = merge.Options{Prefer: mapperv1.Prefer_PREFER_THEIRS}

// withWire returns a copy with a wire W9 of 900 mm that goes the way of the first, and is plugged in beside it.
func withWire(harness *kblv1.KblContainer) *kblv1.KblContainer {
	harness = proto.CloneOf(harness)
	h := harness.GetHarness()
	wire, connection := proto.CloneOf(h.GetGeneralWireOccurrence()[0]), proto.CloneOf(h.GetConnection()[0])
	for _, twin := range []proto.Message{wire, connection} {
		schema.Of(twin).Walk(func(inner schema.Object) { inner.SetID(inner.ID() + "_twin") })
	}
	wire.GetWireOccurrence().WireNumber, wire.LengthInformation[0].LengthValue.ValueComponent = new("W9"), new(900.0)
	connection.Identifier, connection.Wire, connection.Extremities[1].ContactPoint = new("K9"), wire.GetId(), "x2p2"
	h.GeneralWireOccurrence, h.Connection = append(h.GeneralWireOccurrence, wire), append(h.Connection, connection)
	harness.Routing = append(harness.Routing, &kblv1.Routing{Id: "r9", RoutedWire: connection.GetId(), Segments: []string{"s1"}})
	return harness
}

func (o outcome) dmuOf(number string) float64 {
	for _, wire := range o.Container.GetHarness().GetGeneralWireOccurrence() {
		if wire.GetWireOccurrence().GetWireNumber() == number {
			return wire.GetLengthInformation()[0].GetLengthValue().GetValueComponent()
		}
	}
	return -1
}

func mergeKBL(t *testing.T, ours, theirs, base *kblv1.KblContainer) outcome {
	t.Helper()
	original, report := harnessOf(t, ours), &diag.Report{}
	result, err := merge.FromKBL(t.Context(), original, harnessOf(t, base), harnessOf(t, theirs), merge.Options{}, report)
	return newOutcome(t, original.Container, result, err, report)
}

func TestNewerWorkStaysAndANewWireGrowsWithItsRoute(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad := openInCAD(t, sent)
	cad.route("S1").spline = detour
	today := withWire(sent)
	today.Harness.ConnectorOccurrence[0].Description = new("newer")
	testkit.AsAnotherExport(today, 1)
	rerouted := mustMerge(t, sent, cad).Container
	for name, o := range map[string]outcome{
		"from CAD":                mergeWithBase(t, today, sent, cad, merge.Options{}),
		"from KBL":                mergeKBL(t, today, rerouted, sent),
		"from KBL, the other way": mergeKBL(t, rerouted, today, sent),
	} {
		equal(t, name+": error", o.saysNo("warning").err, nil)
		equal(t, name+": the old wire and the new", fmt.Sprint(o.dmuOf("1"), o.dmuOf("W9")), "1750 1150")
		equal(t, name+": whether the description is there", hasText(o.Container, "newer"), true)
	}
}

func hasText(harness *kblv1.KblContainer, description string) (found bool) {
	kbl.EachPiece(schema.Of(harness.GetHarness()), func(piece schema.Object) {
		found = found || piece.Text("Description") != nil && *piece.Text("Description") == description
	})
	return found
}

func TestWhatHasBeenMergedAlreadyIsNotMergedTwice(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad := openInCAD(t, sent)
	cad.route("S1").spline = detour
	cad.child("X3").shift(0, 0, 30)
	cad.lines().curves = append(cad.lines().curves, &curve{spline: through(geom.XYZ(1000, 0, 0), geom.XYZ(1000, -80, 0))})
	once := mustMerge(t, sent, cad)
	equal(t, "error", mergeWithBase(t, once.Container, sent, cad, merge.Options{}).lists().err, nil)
}

func TestAPieceThatBothHaveMovedIsAConflict(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	ours, theirs := openInCAD(t, sent), openInCAD(t, sent)
	ours.child("X3").shift(0, 0, 30)
	theirs.child("X3").shift(0, 0, 50)
	today := mustMerge(t, sent, ours).Container
	refused := mergeWithBase(t, today, sent, theirs, merge.Options{}).says("error CONFLICT", "1 conflict")
	equal(t, "error", refused.err, diag.ErrRefused)
	equal(t, "the element", refused.conflicts[0].GetName()+" "+refused.conflicts[0].GetElement(), "X3 Placement")
	settled := mergeWithBase(t, today, sent, theirs, preferTheirs).lists("Connector_occurrence X3 moved by 20.0 mm").says("info CONFLICT")
	equal(t, "conflicts that are listed still", len(settled.conflicts), 1)
}

func TestAWireThatWasAddedMeanwhileKeepsItsCavity(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad := openInCAD(t, sent)
	cad.child("X3").product = &product{name: "Blind plug"}
	kbl.Withdraw(sent, map[string]bool{"k2": true})
	today := withWire(sent)
	today.Harness.Connection[len(today.Harness.Connection)-1].Extremities[1].ContactPoint = "x3p2"
	for _, options := range []merge.Options{{}, preferTheirs} {
		o := mergeWithBase(t, today, sent, cad, options).lists().says("warning WIRING_KEPT", `"X3" keeps its part`, `"K9"`)
		equal(t, "error", o.err, nil)
	}
}

func TestAMoveOfTheWholeNamesWhatIsNewerThanTheBase(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad, today := openInCAD(t, sent), proto.CloneOf(sent)
	for _, child := range cad.children {
		child.shift(10, 20, 30)
	}
	today.Node = append(today.Node, &kblv1.Node{Id: "n9", Identifier: new("N9"), CartesianPoint: "p1"})
	x9 := &kblv1.ConnectorOccurrence{Id: "x9", Identifier: new("X9"), Part: "ch"}
	x9.Placement = &kblv1.Transformation{Id: "t9", U: geom.XAxis.Slice(), V: geom.YAxis.Slice(), CartesianPoint: "p1"}
	today.Harness.ConnectorOccurrence = append(today.Harness.ConnectorOccurrence, x9)
	today = withWire(today) // which has no place
	mergeWithBase(t, today, sent, cad, merge.Options{}).
		says("warning NEEDS_LOOK", `newer than the base: Connector_occurrence "X9" and Node "N9"`)
	cad = openInCAD(t, sent)
	cad.child("X2").turn()
	mergeWithBase(t, today, sent, cad, merge.Options{}).saysNo("newer than the base")
}

func TestAWireThatOneSideAddsToASegmentThatTheOtherSplits(t *testing.T) {
	sent := sample(t, "faults/original.kbl")
	cad := openInCAD(t, sent)
	cad.lines().curves = append(cad.lines().curves, &curve{spline: through(geom.XYZ(400, 0, 0), geom.XYZ(400, -80, 0))})
	fromCAD := mergeWithBase(t, withWire(sent), sent, cad, merge.Options{}).saysNo("warning")
	routings := fromCAD.Container.GetRouting()
	equal(t, "its segments", fmt.Sprint(routings[len(routings)-1].GetSegments()), "[s1 Segment_2]")
	split := mustMerge(t, sent, cad).Container
	fromKBL := mergeKBL(t, withWire(sent), split, sent).says("warning NEEDS_LOOK", `Routing of Wire_occurrence "W9"`)
	equal(t, "its length", fromKBL.dmuOf("W9"), 900)
}

func TestTheBaseOfAnotherHarnessIsRefused(t *testing.T) {
	door, tailgate := sample(t, "door.kbl"), sample(t, "tailgate.kbl")
	mergeKBL(t, tailgate, tailgate, door).says("error OTHER_HARNESS", `the original is the harness "TG-100"`, `--root "TG-100"`)
	mergeKBL(t, tailgate, door, tailgate).says("error OTHER_HARNESS", "the returned file")
	mergeWithBase(t, tailgate, door, openInCAD(t, door), merge.Options{}).says("error OTHER_HARNESS")
	mergeWithBase(t, tailgate, door, openInCAD(t, door), withRoot(t, "TG-100")).saysNo("error")
	renumbered := proto.CloneOf(tailgate)
	renumbered.Harness.PartNumber = new("TG-200")
	mergeKBL(t, tailgate, renumbered, tailgate).lists("Harness TG-100: Part_number TG-100 -> TG-200")
}
