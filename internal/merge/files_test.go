package merge_test

import (
	"fmt"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	kblmodel "github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestAMovedPieceLeavesASharedPointAlone(t *testing.T) {
	kbl := testkit.Sample(t, "door.kbl")
	returned := trial.ThroughCAD(t, trial.Must(t, kbl).Text, "X1", "0", "0", "5")
	m := trial.MustMerge(t, kbl, returned).Lists(t, "Connector_occurrence X1 moved by 5.0 mm")
	m.Says(t, diag.MovedFromNode, "warning", `"X1" is now 5.0 mm from Node "N1"`)
	trial.Equal(t, "p1", fmt.Sprint(trial.AsKBL(t, m.Text).GetCartesianPoint()[0].GetCoordinates()), "[100 0 0]")
}

func TestSpecifiedOccurrencesFollowTheirAssemblyAndMember(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	step := trial.Must(t, kbl, trial.NativeOnly).Text
	holder := func(m trial.Merged) string {
		back := trial.AsKBL(t, m.Text)
		id := back.GetHarness().GetConnectorOccurrence()[2].GetPlacement().GetCartesianPoint()
		return fmt.Sprint(trial.Find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id).GetCoordinates())
	}
	// The unit's X axis is the harness's Y axis.
	member := trial.MustMerge(t, kbl, testkit.Replace(t, step, "(200.,-200.,100.)", "(210.,-200.,100.)"))
	member.Lists(t, "Specified_connector_occurrence E1.H moved by 10.0 mm")
	trial.Equal(t, "after a move of the member", holder(member), "[0.5 0.61 0.1]")
	assembly := trial.MustMerge(t, kbl, strings.Replace(trial.ThroughCAD(t, step), "(300.,400.,0.)", "(300.,400.,50.)", 1))
	assembly.Lists(t, "Assembly_part_occurrence E1 moved by 50.0 mm", "Specified_connector_occurrence E1.H moved by 50.0 mm")
	trial.Equal(t, "after a move of the assembly", holder(assembly), "[0.5 0.6 0.15]")
}

func TestAChangedRouteChangesItsLengths(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	returned := testkit.Replace(t, trial.ThroughCAD(t, trial.Must(t, kbl).Text), "(300.,0.,0.)", "(0.,0.,300.)")
	m := trial.MustMerge(t, kbl, returned)
	m.Quiet(t)
	back := trial.AsKBL(t, m.Text)
	wires := back.GetHarness().GetGeneralWireOccurrence()
	trial.Near(t, "the segment", back.GetSegment()[0].GetVirtualLength().GetValueComponent(), 0.8831, 0.00005)
	trial.Near(t, "wire 1", wires[0].GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.8831, 0.00005)
	trial.Equal(t, "wire 2", wires[1].GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.7)
	trial.Equal(t, "the wiring", trial.Wiring(back), trial.LampConnections)
	trial.Equal(t, "the curve", fmt.Sprint(back.GetSegment()[0].GetCenterCurve()[0].GetControlPoints()), "[p_start Cartesian_point_1 p_end]")

	const virtualLength = `"v3"><Unit_component>m</Unit_component><Value_component>`
	formboard := trial.MustMerge(t, testkit.Replace(t, kbl, virtualLength+"0.7", virtualLength+"0.9"), returned)
	formboard.Says(t, diag.NeedsLook, "not drawn to its Virtual_length").Says(t, diag.NeedsLook, `Wire_occurrence "1"`)
	trial.Equal(t, "changes on a formboard", len(formboard.Changes), 1)
}

func TestANodeMovesOnlyWithAllItsSegments(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	e := testkit.EditStep(trial.Must(t, kbl, trial.NativeOnly).Text)
	junction := e.All("CARTESIAN_POINT", "'p_drop'")[0]
	moved := e.Add("CARTESIAN_POINT", "''", "(372.,100.,700.)")
	curves := e.Users("B_SPLINE_CURVE_WITH_KNOTS", junction)
	curves[0].Repoint(map[string]string{junction.Name: moved.Name})
	trial.MustMerge(t, kbl, e.String()).Says(t, diag.MovedFromNode, `Node "N18" stays`)
	for _, curve := range curves {
		curve.Repoint(map[string]string{junction.Name: moved.Name})
	}
	m := trial.MustMerge(t, kbl, e.String())
	trial.Equal(t, "the first change", m.Changes[0].GetText(), "Node N18 moved by 40.0 mm")
	m.Says(t, diag.NeedsLook, `check its length "production"`)
	trial.Equal(t, "curves that miss their nodes", strings.Contains(trial.Must(t, m.Text).Messages(), string(diag.CurveMissesNodes)), false)
}

func TestProductDataFromPDM(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	step := trial.Must(t, kbl, trial.NativeOnly).Text
	view := trial.InstanceOf(t, step, "PRODUCT_DEFINITION('housing'")
	step = trial.WithInstances(testkit.Replace(t, step, "FORMATION('B',", "FORMATION('C',"),
		"#9001=DOCUMENT_TYPE('data sheet');#9002=DOCUMENT_FILE('ch2.pdf','',$,#9001,'',$);#9003=APPLIED_DOCUMENT_REFERENCE(#9002,'',("+view+"));",
		"#9004=CLASS('sealed',$);#9005=CLASSIFICATION_ROLE('definitional',$);#9006=APPLIED_CLASSIFICATION_ASSIGNMENT(#9004,#9005,("+view+"));")
	trial.MustMerge(t, kbl, step, trial.RemoveMissing).Lists(t,
		"External_reference ch2.pdf added",
		"Connector_housing CH-2: Version B -> C",
		"Connector_housing CH-2: External_references gains ch2.pdf",
		`Connector_housing CH-2: Processing_information gains [AP214 classification, {"id":"sealed","definitional":true}]`)
}

func TestEditsWithCarriedValuesMerge(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	edited := testkit.Replace(t, trial.Must(t, kbl).Text, "('Id','L+')", "('Id','L1')", "MASS_MEASURE(0.0035)", "MASS_MEASURE(0.004)")
	trial.MustMerge(t, kbl, edited).Lists(t,
		"Connector_housing CH-2: Mass_information 0.0035 kg -> 0.004 kg", "Connection L+: Id L+ -> L1")
	revised := trial.AsKBL(t, trial.MustMerge(t, kbl, trial.Fault(t, "piece_uses_new_version.stp")).Text)
	got := trial.Cavities(revised, "X1") + " " + trial.Cavities(revised, "X2") + " " + trial.Wiring(revised)
	trial.Equal(t, "with a new version", got, "B: 1 2 C: 1 2 "+trial.LampConnections)
	copied := trial.AsKBL(t, trial.MustMerge(t, kbl, trial.Fault(t, "piece_copied_with_its_properties.stp")).Text)
	trial.Equal(t, "with a copy", trial.Cavities(copied, "X3")+" "+trial.Wiring(copied), "B: 1 2 "+trial.LampConnections)
	trial.MustMerge(t, kbl, trial.Fault(t, "part_revised_with_its_properties.stp")).Lists(t, "Connector_housing CH-2 (version C) added")
	trial.MustMerge(t, testkit.Sample(t, "door.kbl"), trial.Fault(t, "harness_revised.stp")).Lists(t, "Harness DOOR-FL: Version 3 -> 4")
}

func TestWhatIsMissingIsRemovedOnlyOnRequest(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	lacking := trial.AsKBL(t, kbl)
	kblmodel.Withdraw(lacking, map[string]bool{"x_body": true})
	returned := trial.ThroughCAD(t, trial.Must(t, trial.XMLOf(t, lacking)).Text)
	trial.MustMerge(t, kbl, returned).Lists(t).Says(t, diag.NotReturned, `"X1"`)
	back := trial.AsKBL(t, trial.MustMerge(t, kbl, returned, trial.RemoveMissing).Text)
	var names []string
	for _, connector := range back.GetHarness().GetConnectorOccurrence() {
		names = append(names, connector.GetIdentifier())
	}
	got := fmt.Sprint(names, len(back.GetHarness().GetGeneralWireOccurrence()), trial.Wiring(back))
	trial.Equal(t, "connectors, wires and wiring", got, "[X2 E1.H] 2")
}

func TestAnotherHarnessIsRefused(t *testing.T) {
	lamp, door := testkit.Sample(t, "lamp.kbl"), trial.StepOf(t, "door.kbl")
	trial.TryMerge(t, lamp, door).Refused(t, diag.OtherHarness, `"DOOR-FL"`, `"LEAD-1"`)
	trial.TryMerge(t, lamp, trial.Must(t, testkit.Sample(t, "door.kbl"), trial.NativeOnly).Text).Refused(t, diag.OtherHarness)
	trial.TryMerge(t, door, lamp).Refused(t, diag.UnsupportedFormat, "the KBL comes first")
	trial.TryMerge(t, lamp, trial.ThroughCAD(t, door)).Refused(t, diag.OtherHarness)
	trial.TryMerge(t, lamp, trial.RealFile(t, "step/as1-oc-214.stp")).Refused(t, diag.OtherHarness)
}

func TestWhatAMergeCannotJudgeNeedsALook(t *testing.T) {
	lamp, tailgate := testkit.Sample(t, "lamp.kbl"), testkit.Sample(t, "tailgate.kbl")
	step := trial.Must(t, lamp).Text
	bent := testkit.Replace(t, step, "'p_bend',(300.", "'p_bend',(400.")
	trial.MustMerge(t, trial.MustMerge(t, lamp, bent).Quiet(t).Text, bent).Says(t, diag.NeedsLook, "warning", "Virtual_length of", "undoes")
	trial.MustMerge(t, testkit.Replace(t, lamp, ">L+<", ">L1<"), step).Says(t, diag.NeedsLook, "warning", "Id of Connection", "undoes")
	trial.MustMerge(t, lamp, trial.Must(t, testkit.Replace(t, lamp, "LEAD-1<", "LEAD-2<")).Text).Says(t, diag.NeedsLook, "sister harness")
	trial.MustMerge(t, lamp, strings.ReplaceAll(step, "'X1'", "'X2'")).Says(t, diag.NeedsLook, `more than one Connector_occurrence "X2"`)
	clipMoved := trial.ThroughCAD(t, trial.Must(t, tailgate).Text, "F1", "0", "0", "200")
	trial.MustMerge(t, tailgate, clipMoved).Says(t, diag.NeedsLook, `"F1" is now 199.8 mm from its Segment "S1"`)
}

func TestALengthThatCADHasUpdatedIsNotChangedTwice(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	step := trial.Must(t, lamp).Text
	returned := testkit.Replace(t, step, "'p_bend',(300.", "'p_bend',(400.", "LENGTH_MEASURE(0.7)", "LENGTH_MEASURE(0.8123)")
	wire := trial.AsKBL(t, trial.MustMerge(t, lamp, returned).Text).GetHarness().GetGeneralWireOccurrence()[0]
	trial.Equal(t, "wire 1", wire.GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.8123)
}

func TestTheHabitsOfOtherApplications(t *testing.T) {
	kbl := trial.Fault(t, "original.kbl")
	for _, name := range []string{"instance_named_after_part.stp", "duplicate_parts_renamed.stp", "piece_grouped.stp"} {
		trial.MustMerge(t, kbl, trial.Fault(t, name), trial.RemoveMissing).Lists(t, "Connector_occurrence X3 moved by 30.0 mm")
	}
	turned := trial.MustMerge(t, kbl, trial.Fault(t, "whole_harness_y_up.stp"), trial.RemoveMissing)
	turned.Lists(t).Says(t, diag.WholeMoved, "warning", "axes", "turned")
}

func TestWhatFollowsALongerRoute(t *testing.T) {
	longer := trial.Fault(t, "route_longer.stp")
	m := trial.MustMerge(t, trial.Fault(t, "absolute_location.kbl"), longer)
	trial.Equal(t, "the locations", fmt.Sprint(m.Number(t, "//Location"), m.Number(t, "//Absolute_location/Value_component")), "0.16 200")
	trial.MustMerge(t, trial.Fault(t, "dimension.kbl"), longer).Says(t, diag.NeedsLook, "warning", `Dimension_specification "D1"`)
}
