package convert_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
)

// cavities describes each slot of a connector as the version of the part that it points into, and the
// numbers of its cavities.
func cavities(container *kblv1.KblContainer, connector string) string {
	objects, text := objectsByID(container), ""
	for _, housing := range container.GetConnectorHousing() {
		for _, slot := range housing.GetSlots() {
			for _, o := range container.GetHarness().GetConnectorOccurrence() {
				for _, used := range o.GetSlots() {
					if o.GetIdentifier() != connector || used.GetPart() != slot.GetId() {
						continue
					}
					text += housing.GetVersion() + ":"
					for _, cavity := range used.GetCavities() {
						text += " " + *objects[cavity.GetPart()].Text("Cavity_number")
					}
				}
			}
		}
	}
	return text
}

// wiring lists the ends of each connection by the Id of their connector.
func wiring(container *kblv1.KblContainer) (text string) {
	connectorOf := map[string]string{}
	for _, connector := range container.GetHarness().GetConnectorOccurrence() {
		for _, point := range connector.GetContactPoints() {
			connectorOf[point.GetId()] = connector.GetIdentifier()
		}
	}
	for _, connection := range container.GetHarness().GetConnection() {
		ends := connection.GetExtremities()
		text += fmt.Sprintf("%s %s-%s;", connection.GetIdentifier(), connectorOf[ends[0].GetContactPoint()],
			connectorOf[ends[1].GetContactPoint()])
	}
	return text
}

const lampConnections = "L+ X1-X2;L- X1-X2;"

// edited converts a STEP text, and holds that the KBL is valid and has no link into another part.
func edited(t *testing.T, step string) (outcome, *kblv1.KblContainer) {
	t.Helper()
	o := must(t, step)
	validate(t, o.text).quiet(t)
	t.Run("judged", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", o.text) })
	return o, asKBL(t, o.text)
}

func fault(t *testing.T, name string) string {
	t.Helper()
	return testkit.Sample(t, "faults/"+name)
}

func TestAPartRevisedWithItsProperties(t *testing.T) {
	o, back := edited(t, fault(t, "part_revised_with_its_properties.stp"))
	o.quiet(t).says(t, diag.Copied, "CH-2")
	for _, version := range []string{"B", "C"} {
		housing := find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetVersion, version)
		equal(t, "the cavities of "+version, len(housing.GetSlots()[0].GetCavities()), 2)
	}
	equal(t, "X2", cavities(back, "X2"), "B: 1 2")
	equal(t, "the wiring", wiring(back), lampConnections)
}

func TestAPieceCopiedWithItsProperties(t *testing.T) {
	step := fault(t, "piece_copied_with_its_properties.stp")
	reordered := testkit.EditStep(step)
	slices.Reverse(reordered.Instances)
	for _, step := range []string{step, reordered.String()} {
		_, back := edited(t, step)
		equal(t, "X3", cavities(back, "X3"), "B: 1 2")
		twin := find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X3")
		equal(t, "its first contact", twin.GetContactPoints()[0].GetContactedCavity()[0], twin.GetSlots()[0].GetCavities()[0].GetId())
		equal(t, "connections on X2", strings.Count(wiring(back), "-X2;"), 2)
	}
}

func TestACopyThatCannotBeToldFromItsOriginalIsNamed(t *testing.T) {
	e := testkit.EditStep(must(t, testkit.Sample(t, "door.kbl")).text)
	piece := e.All(usage, "'x2'")[0]
	twin := e.Copy(piece, nil)
	e.CopyProperties(piece, twin)
	piece.Params[0], twin.Params[0] = "'1'", "'2'"
	must(t, e.String()).says(t, diag.Copied, "warning", "nothing tells the original")
}

func TestAPieceUsesANewVersion(t *testing.T) {
	o, back := edited(t, fault(t, "piece_uses_new_version.stp"))
	o.says(t, diag.Revised, `version "C" of "CH-2" takes over the Slots of version "B"`)
	equal(t, "X1", cavities(back, "X1"), "B: 1 2")
	equal(t, "X2", cavities(back, "X2"), "C: 1 2")
	equal(t, "the wiring", wiring(back), lampConnections)
}

func TestAPieceUsesAnUnknownPart(t *testing.T) {
	_, back := edited(t, fault(t, "piece_uses_unknown_part.stp"))
	housing := find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetPartNumber, "CH-9")
	x2 := find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X2")
	equal(t, "the part of X2", x2.GetPart(), housing.GetId())
}

func TestASwappedHousingKeepsTheCavitiesThatItHas(t *testing.T) {
	other := `<Connector_housing id="other"><Part_number>CH-3</Part_number><Company_name>c</Company_name><Version>Q</Version>` +
		`<Abbreviation>a</Abbreviation><Description>d</Description><Slots id="s9"><Id>A</Id><Number_of_cavities>2</Number_of_cavities>` +
		`<Cavities id="k3"><Cavity_number>3</Cavity_number></Cavities><Cavities id="k2"><Cavity_number>2</Cavity_number></Cavities>` +
		`</Slots></Connector_housing><Creation `
	e := testkit.EditStep(must(t, testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Creation ", other)).text)
	e.All(usage, "'x_lamp'")[0].Params[4] = e.All("PRODUCT_DEFINITION", "'other'")[0].Name
	o, back := edited(t, e.String())
	o.says(t, diag.PartChanged, "warning", `"X2"`, `"CH-3"`, `Cavity "1"`).says(t, diag.ObjectDropped, `Connection "L+"`)
	equal(t, "X2", cavities(back, "X2"), "Q: 2")
	equal(t, "the wiring", wiring(back), "L- X1-X2;")
}

func TestLinksIntoAnotherPartAreKeptInAnUneditedFile(t *testing.T) {
	other := `<Connector_housing id="other"><Part_number>CH-3</Part_number><Company_name>c</Company_name><Version>Q</Version>` +
		`<Abbreviation>a</Abbreviation><Description>d</Description></Connector_housing><Creation `
	source := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Creation ", other, "<Id>X2</Id><Part>housing", "<Id>X2</Id><Part>other")
	validate(t, source).says(t, diag.OtherPart, "warning", `"X2"`, "of the part housing")
	sameKBL(t, asKBL(t, source), asKBL(t, must(t, source).text))
}

func TestARevisedHarnessIsTheHarness(t *testing.T) {
	o, back := edited(t, fault(t, "harness_revised.stp"))
	o.says(t, diag.Revised, `the Harness is version "4"`, `version "3" is left out`).says(t, diag.Revised, "the approval")
	want := asKBL(t, testkit.Sample(t, "door.kbl"))
	want.Harness.Version, want.Approval = new("4"), nil
	sameKBL(t, want, back)
}

func TestAMovedPointWithAnUmlautInItsID(t *testing.T) {
	_, back := edited(t, fault(t, "moved_point_has_umlaut_in_id.stp"))
	x1 := find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetIdentifier, "X1")
	point := find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, x1.GetPlacement().GetCartesianPoint())
	equal(t, "X1", fmt.Sprint(point.GetId(), point.GetCoordinates()), "p_stärt[0.111 0.222 0]")
	equal(t, "points and curves", fmt.Sprint(len(back.GetCartesianPoint()), len(back.GetSegment()[0].GetCenterCurve())), "4 1")
}

func TestWhatAnotherSystemTookOutIsNamedByClass(t *testing.T) {
	step := must(t, testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "</Id><Wire>", "</Id><Signal_name>lamp</Signal_name><Wire>")).text
	without := func(entity, name string) outcome {
		e := testkit.EditStep(step)
		e.Remove(e.All(entity, name)...)
		return must(t, e.String())
	}
	without("PROPERTY_DEFINITION", "'KBL Routing'").says(t, diag.TakenOut, "warning", "Routing:", "1 of 1 objects")
	without("DESCRIPTIVE_REPRESENTATION_ITEM", "'Signal_name'").says(t, diag.TakenOut, "warning", "Connection:", "2 of 2 Signal_name")
	without("PROPERTY_DEFINITION", "'KBL carried format'").says(t, diag.TakenOut, "warning", "counts")
	without("PROPERTY_DEFINITION", "'Length_information (DMU)'").says(t, diag.TakenOut, "warning", "Length_information (DMU): all 2")
	without("PROPERTY_DEFINITION", "'mass'").quiet(t).says(t, diag.TakenOut, "info", "property mass: 1 of the 1")
}

func TestAFileThatHasLostAllCarriedValuesGetsOneWarning(t *testing.T) {
	e := testkit.EditStep(must(t, testkit.Sample(t, "door.kbl")).text)
	e.Remove(
		slices.DeleteFunc(e.All("PROPERTY_DEFINITION"), func(p *testkit.Instance) bool { return !strings.HasPrefix(p.Text(0), "KBL ") })...)
	otherHeader := regexp.MustCompile(`'Wiring harness data[^']*'|'kblstep [^']*'`).ReplaceAllString(e.String(), "'PDM 9'")
	for _, step := range []string{e.String(), otherHeader} {
		equal(t, "warnings", must(t, step).says(t, diag.TakenOut, "all its carried values are gone").Summary.GetWarnings(), 1)
	}
	native := must(t, testkit.Sample(t, "door.kbl"), nativeOnly).has(t, "('KBL carried format','2',", "('KBL nothing carried',").text
	must(t, native).quiet(t)
}

func TestNodesStayWhereTheyAreWhenPointsLoseTheirNames(t *testing.T) {
	source := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_fuse_box.kbl"))
	e := testkit.EditStep(must(t, source).text)
	for _, point := range e.All("CARTESIAN_POINT") {
		point.Params[0] = "''"
	}
	e.Renumber(rand.New(rand.NewPCG(1, 2)), true) //nolint:gosec // repeatable on purpose
	o := must(t, e.String()).says(t, diag.TakenOut, "warning", "point name: all")
	positions := func(container *kblv1.KblContainer) map[string]geom.Vector {
		objects, found := objectsByID(container), map[string]geom.Vector{}
		for _, node := range container.GetNode() {
			found[node.GetId()] = geom.FromSlice(objects[node.GetCartesianPoint()].Message.(*kblv1.CartesianPoint).GetCoordinates())
		}
		return found
	}
	before, after := positions(asKBL(t, source)), positions(asKBL(t, o.text))
	equal(t, "nodes", len(after), 23)
	for id, position := range before {
		if distance := position.Minus(after[id]).Length(); distance > 0.1 {
			t.Errorf("%s has moved by %v mm", id, distance)
		}
	}
}

func TestAMoveAwayFromANodeIsNamed(t *testing.T) {
	apart := testkit.Replace(
		t,
		testkit.Sample(t, "door.kbl"),
		"<Cartesian_point>p2</Cartesian_point></Placement>",
		"<Cartesian_point>p3</Cartesian_point></Placement>",
		"<Connector_housing ",
		`<Cartesian_point id="p3"><Coordinates>400</Coordinates><Coordinates>430</Coordinates><Coordinates>0</Coordinates></Cartesian_point><Connector_housing `,
	)
	step := must(t, apart).text
	must(t, step).quiet(t)
	must(
		t,
		testkit.Replace(t, step, "(400.,430.,0.)", "(400.,430.,40.)"),
	).says(t, diag.MovedFromNode, `"X2" is now 50.0 mm from Node "N2"; it was 30.0 mm`)

	e := testkit.EditStep(step)
	end := e.Copy(e.All("CARTESIAN_POINT", "'p2'")[0], nil)
	end.Params[1] = "(400.,400.,12.)"
	e.All("B_SPLINE_CURVE_WITH_KNOTS")[0].Repoint(map[string]string{e.All("CARTESIAN_POINT", "'p2'")[0].Name: end.Name})
	slices.Reverse(e.Instances)
	must(t, e.String()).says(t, diag.MovedFromNode, `centre line of Segment "S1" is now 12.0 mm from Node "N2"`)
}

// revised returns a sample whose part with a KBL id has a further version.
func revised(t *testing.T, kbl, id, version string, withProperties bool) string {
	t.Helper()
	e := &editing{StepEditor: testkit.EditStep(must(t, kbl).text), added: map[string]bool{}}
	e.newVersion(e.All("PRODUCT_DEFINITION", "'"+id+"'")[0], withProperties)
	return testkit.Replace(t, e.String(), "'"+nextVersion+"'", "'"+version+"'")
}

func TestTheSuccessorOfAHarnessIsNotToldByItsLabelAlone(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	unlabelled := testkit.Replace(t, lamp, "<Version>2</Version><Abbreviation>Lamp lead", "<Version>/NULL</Version><Abbreviation>Lamp lead")
	unrelated := testkit.EditStep(revised(t, unlabelled, "lead", "1", false))
	unrelated.Remove(unrelated.All("PRODUCT_DEFINITION_FORMATION_RELATIONSHIP")...)
	for _, step := range []string{revised(t, lamp, "lead", "1", true), unrelated.String()} {
		_, back := edited(t, step)
		equal(t, "the version, segments and wiring", fmt.Sprint(back.GetHarness().GetVersion(), " ", len(back.GetSegment()), " ", wiring(back)),
			"1 1 "+lampConnections)
	}
}

func TestARevisedModuleOrConfigurationKeepsItsMembers(t *testing.T) {
	for _, withProperties := range []bool{true, false} {
		_, back := edited(t, revised(t, testkit.Sample(t, "lamp.kbl"), "base", "3", withProperties))
		content := find(t, back.GetHarness().GetModule(), (*kblv1.Module).GetVersion, "3").GetModuleConfiguration()
		equal(t, "the content",
			fmt.Sprint(content.GetLogisticControlInformation(), slices.Sorted(slices.Values(content.GetControlledComponents()))),
			"L0L[lamp_unit minus plus w1 w2 x_body x_holder x_lamp]")
		_, back = edited(t, revised(t, testkit.Sample(t, "lamp.kbl"), "standard", "3", withProperties))
		configuration := find(t, back.GetHarness().GetHarnessConfiguration(), (*kblv1.HarnessConfiguration).GetVersion, "3")
		equal(t, "the modules", fmt.Sprint(configuration.GetModules()), "[base]")
	}
}
