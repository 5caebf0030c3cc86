package convert_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	kblmodel "github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

var removeMissing = &mapperv1.Options{RemoveMissing: true}

// merged is one merge or diff.
type merged struct {
	outcome
	changes   []*mapperv1.Change
	conflicts []*mapperv1.Conflict
}

func together(options []*mapperv1.Options) *mapperv1.Options {
	all := &mapperv1.Options{}
	for _, option := range options {
		proto.Merge(all, option)
	}
	return all
}

func tryMerge(t *testing.T, original, returned string, options ...*mapperv1.Options) merged {
	t.Helper()
	return mergeFiles(t, convert.MergeFiles{Original: strings.NewReader(original), Returned: strings.NewReader(returned)}, options...)
}

func mergeFiles(t *testing.T, files convert.MergeFiles, options ...*mapperv1.Options) merged {
	t.Helper()
	var out strings.Builder
	c, err := convert.Merge(t.Context(), &out, files, together(options), convert.Environment{})
	return merged{outcome{c.Result, out.String(), err}, c.Changes, c.Conflicts}
}

func mustMerge(t *testing.T, original, returned string, options ...*mapperv1.Options) merged {
	t.Helper()
	m := tryMerge(t, original, returned, options...)
	if m.err != nil {
		t.Fatalf("%v\n%s", m.err, m.messages())
	}
	if verdict := validate(t, m.text); !verdict.Summary.GetValid() {
		t.Errorf("the result is not valid:\n%s", verdict.messages())
	}
	return m
}

func mustDiff(t *testing.T, before, after string, options ...*mapperv1.Options) merged {
	t.Helper()
	c, err := convert.Diff(t.Context(), strings.NewReader(before), strings.NewReader(after), together(options), convert.Environment{})
	m := merged{outcome: outcome{Result: c.Result}, changes: c.Changes}
	if err != nil {
		t.Fatalf("%v\n%s", err, m.messages())
	}
	return m
}

// lists fails unless the changes have exactly some texts.
func (m merged) lists(t *testing.T, want ...string) merged {
	t.Helper()
	var got []string
	for _, change := range m.changes {
		got = append(got, change.GetText())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the changes are:\n%.3000s\nwant:\n%s\nThe diagnostics are:\n%.2000s", strings.Join(got, "\n"), strings.Join(want, "\n"),
			m.messages())
	}
	return m
}

func throughCAD(t *testing.T, step string, move ...string) string {
	t.Helper()
	return testkit.ThroughCAD(t, inFolder(t, step), move...)
}

func TestAFileThatCADHasOnlyPassedOnChangesNothing(t *testing.T) {
	slow(t)
	paths := append(testkit.Corpus(t, "kbl/*.kbl"), testkit.Root("testdata", "lamp.kbl"), testkit.Root("testdata", "tailgate.kbl"))
	for _, path := range paths {
		for _, options := range []*mapperv1.Options{nil, withSolids} {
			t.Run(fmt.Sprint(filepath.Base(path), " ", options), func(t *testing.T) {
				t.Parallel()
				kbl := testkit.Read(t, path)
				returned := throughCAD(t, must(t, kbl, options).text)
				for _, options := range []*mapperv1.Options{nil, removeMissing} {
					m := mustMerge(t, kbl, returned, options).lists(t)
					equal(t, "the result is the original, ids and all", m.text == must(t, kbl, toKBL).text, true)
					equal(t, "warnings beyond the original's", m.Summary.GetWarnings(), validate(t, kbl).Summary.GetWarnings())
					testkit.CheckSameKBL(t, kbl, m.text)
				}
			})
		}
	}
}

func TestOurOwnStepChangesNothing(t *testing.T) {
	for seed := range uint64(*seeds / 2) {
		container := testkit.RandomHarness(seed)
		if container.GetHarness() == nil {
			continue
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			kbl := xmlOf(t, container)
			step := must(t, kbl).text
			mustDiff(t, kbl, step).lists(t)
			mustMerge(t, kbl, step, removeMissing).lists(t)
			mustMerge(t, kbl, must(t, kbl, nativeOnly).text, removeMissing).lists(t)
		})
	}
}

func TestAConnectorMovedInCAD(t *testing.T) {
	slow(t)
	kbl := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_main.kbl"))
	want := asKBL(t, kbl)
	objects := objectsByID(want)
	i := slices.IndexFunc(want.GetHarness().GetConnectorOccurrence(), func(o *kblv1.ConnectorOccurrence) bool {
		return o.GetPlacement() != nil && strings.Count(kbl, "<Id>"+o.GetIdentifier()+"</Id>") == 1 && len(o.GetIdentifier()) > 8
	})
	connector := want.GetHarness().GetConnectorOccurrence()[i]
	m := mustMerge(t, kbl, throughCAD(t, must(t, kbl).text, connector.GetIdentifier(), "10", "-20", "30"))
	m.lists(t, "Connector_occurrence "+connector.GetIdentifier()+" moved by 37.4 mm").says(t, diag.MovedFromNode, connector.GetIdentifier())

	got := asKBL(t, m.text)
	id := got.GetHarness().GetConnectorOccurrence()[i].GetPlacement().GetCartesianPoint()
	point := find(t, got.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id)
	was := geom.FromSlice(objects[connector.GetPlacement().GetCartesianPoint()].Message.(*kblv1.CartesianPoint).GetCoordinates())
	near(t, "the error in its position", geom.FromSlice(point.GetCoordinates()).Minus(was).Minus(geom.XYZ(10, -20, 30)).Length(), 0, 0.001)
	if known := objects[id]; known.Exists() {
		known.Message.(*kblv1.CartesianPoint).Coordinates = point.GetCoordinates()
	} else {
		want.CartesianPoint, connector.Placement.CartesianPoint = append(want.CartesianPoint, point), id
	}
	equal(t, "all else is as it was", proto.Equal(want, got), true)
}

func TestAMovedPieceLeavesASharedPointAlone(t *testing.T) {
	kbl := testkit.Sample(t, "door.kbl")
	m := mustMerge(t, kbl, throughCAD(t, must(t, kbl).text, "X1", "0", "0", "5")).lists(t, "Connector_occurrence X1 moved by 5.0 mm")
	m.says(t, diag.MovedFromNode, "warning", `"X1" is now 5.0 mm from Node "N1"`)
	equal(t, "p1", fmt.Sprint(asKBL(t, m.text).GetCartesianPoint()[0].GetCoordinates()), "[100 0 0]")
}

func TestSpecifiedOccurrencesFollowTheirAssemblyAndMember(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	step := must(t, kbl, nativeOnly).text
	holder := func(m merged) string {
		back := asKBL(t, m.text)
		id := back.GetHarness().GetConnectorOccurrence()[2].GetPlacement().GetCartesianPoint()
		return fmt.Sprint(find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id).GetCoordinates())
	}
	// The unit's X axis is the harness's Y axis.
	member := mustMerge(t, kbl, testkit.Replace(t, step, "(200.,-200.,100.)", "(210.,-200.,100.)"))
	equal(t, "after a move of the member", holder(member.lists(t, "Specified_connector_occurrence E1.H moved by 10.0 mm")), "[0.5 0.61 0.1]")
	assembly := mustMerge(t, kbl, strings.Replace(throughCAD(t, step), "(300.,400.,0.)", "(300.,400.,50.)", 1))
	assembly.lists(t, "Assembly_part_occurrence E1 moved by 50.0 mm", "Specified_connector_occurrence E1.H moved by 50.0 mm")
	equal(t, "after a move of the assembly", holder(assembly), "[0.5 0.6 0.15]")
}

func TestAChangedRouteChangesItsLengths(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	returned := testkit.Replace(t, throughCAD(t, must(t, kbl).text), "(300.,0.,0.)", "(0.,0.,300.)")
	m := mustMerge(t, kbl, returned)
	m.quiet(t)
	back := asKBL(t, m.text)
	wires := back.GetHarness().GetGeneralWireOccurrence()
	near(t, "the segment", back.GetSegment()[0].GetVirtualLength().GetValueComponent(), 0.8831, 0.00005)
	near(t, "wire 1", wires[0].GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.8831, 0.00005)
	equal(t, "wire 2", wires[1].GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.7)
	equal(t, "the wiring", wiring(back), lampConnections)
	equal(t, "the curve", fmt.Sprint(back.GetSegment()[0].GetCenterCurve()[0].GetControlPoints()), "[p_start Cartesian_point_1 p_end]")

	formboard := mustMerge(
		t,
		testkit.Replace(t, kbl, `"v3"><Unit_component>m</Unit_component><Value_component>0.7`,
			`"v3"><Unit_component>m</Unit_component><Value_component>0.9`),
		returned,
	)
	formboard.says(t, diag.NeedsLook, "not drawn to its Virtual_length").says(t, diag.NeedsLook, `Wire_occurrence "1"`)
	equal(t, "changes on a formboard", len(formboard.changes), 1)
}

func TestANodeMovesOnlyWithAllItsSegments(t *testing.T) {
	kbl := testkit.Sample(t, "tailgate.kbl")
	e := testkit.EditStep(must(t, kbl, nativeOnly).text)
	junction := e.All("CARTESIAN_POINT", "'p_drop'")[0]
	moved := e.Add("CARTESIAN_POINT", "''", "(372.,100.,700.)")
	curves := e.Users("B_SPLINE_CURVE_WITH_KNOTS", junction)
	curves[0].Repoint(map[string]string{junction.Name: moved.Name})
	mustMerge(t, kbl, e.String()).says(t, diag.MovedFromNode, `Node "N18" stays`)
	for _, curve := range curves {
		curve.Repoint(map[string]string{junction.Name: moved.Name})
	}
	m := mustMerge(t, kbl, e.String())
	equal(t, "the first change", m.changes[0].GetText(), "Node N18 moved by 40.0 mm")
	m.says(t, diag.NeedsLook, `check its length "production"`)
	equal(t, "curves that miss their nodes", strings.Contains(must(t, m.text).messages(), string(diag.CurveMissesNodes)), false)
}

func TestProductDataFromPDM(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	step := must(t, kbl, nativeOnly).text
	view := instanceOf(t, step, "PRODUCT_DEFINITION('housing'")
	step = withInstances(testkit.Replace(t, step, "FORMATION('B',", "FORMATION('C',"),
		"#9001=DOCUMENT_TYPE('data sheet');#9002=DOCUMENT_FILE('ch2.pdf','',$,#9001,'',$);#9003=APPLIED_DOCUMENT_REFERENCE(#9002,'',("+view+"));",
		"#9004=CLASS('sealed',$);#9005=CLASSIFICATION_ROLE('definitional',$);#9006=APPLIED_CLASSIFICATION_ASSIGNMENT(#9004,#9005,("+view+"));")
	mustMerge(t, kbl, step, removeMissing).lists(t,
		"External_reference ch2.pdf added",
		"Connector_housing CH-2: Version B -> C",
		"Connector_housing CH-2: External_references gains ch2.pdf",
		`Connector_housing CH-2: Processing_information gains [AP214 classification, {"id":"sealed","definitional":true}]`)
}

func TestEditsWithCarriedValuesMerge(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	mustMerge(
		t,
		kbl,
		testkit.Replace(t, must(t, kbl).text, "('Id','L+')", "('Id','L1')", "MASS_MEASURE(0.0035)", "MASS_MEASURE(0.004)"),
	).lists(t,
		"Connector_housing CH-2: Mass_information 0.0035 kg -> 0.004 kg", "Connection L+: Id L+ -> L1")
	revised := asKBL(t, mustMerge(t, kbl, fault(t, "piece_uses_new_version.stp")).text)
	equal(t, "with a new version", cavities(revised, "X1")+" "+cavities(revised, "X2")+" "+wiring(revised), "B: 1 2 C: 1 2 "+lampConnections)
	copied := asKBL(t, mustMerge(t, kbl, fault(t, "piece_copied_with_its_properties.stp")).text)
	equal(t, "with a copy", cavities(copied, "X3")+" "+wiring(copied), "B: 1 2 "+lampConnections)
	mustMerge(t, kbl, fault(t, "part_revised_with_its_properties.stp")).lists(t, "Connector_housing CH-2 (version C) added")
	mustMerge(t, testkit.Sample(t, "door.kbl"), fault(t, "harness_revised.stp")).lists(t, "Harness DOOR-FL: Version 3 -> 4")
}

func TestWhatIsMissingIsRemovedOnlyOnRequest(t *testing.T) {
	kbl := testkit.Sample(t, "lamp.kbl")
	lacking := asKBL(t, kbl)
	kblmodel.Withdraw(lacking, map[string]bool{"x_body": true})
	returned := throughCAD(t, must(t, xmlOf(t, lacking)).text)
	mustMerge(t, kbl, returned).lists(t).says(t, diag.NotReturned, `"X1"`)
	back := asKBL(t, mustMerge(t, kbl, returned, removeMissing).text)
	var names []string
	for _, connector := range back.GetHarness().GetConnectorOccurrence() {
		names = append(names, connector.GetIdentifier())
	}
	equal(t, "connectors, wires and wiring", fmt.Sprint(names, len(back.GetHarness().GetGeneralWireOccurrence()), wiring(back)), "[X2 E1.H] 2")
}

func TestAFileOfEachReleaseMergesAfterCAD(t *testing.T) {
	slow(t)
	testkit.EachRelease(t, func(t *testing.T, release testkit.Release) { //nolint:thelper // it is the test
		for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
			kbl := testkit.Read(t, path)
			mustMerge(t, kbl, throughCAD(t, release.Convert(t, kbl)), removeMissing).lists(t)
		}
		// Format 1 showed a piece by its description, which two may share.
		twins := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "</Id>\n      <Placement", "</Id><Description>Plug</Description><Placement")
		returned := testkit.Replace(t, throughCAD(t, release.Convert(t, twins)), "(400.,400.,0.)", "(400.,400.,9.)")
		equal(t, "the first change", mustMerge(t, twins, returned).changes[0].GetText(), "Connector_occurrence X2 moved by 9.0 mm")
	})
}

func TestAnotherHarnessIsRefused(t *testing.T) {
	lamp, door := testkit.Sample(t, "lamp.kbl"), must(t, testkit.Sample(t, "door.kbl")).text
	tryMerge(t, lamp, door).refused(t, diag.OtherHarness, `"DOOR-FL"`, `"LEAD-1"`)
	tryMerge(t, lamp, must(t, testkit.Sample(t, "door.kbl"), nativeOnly).text).refused(t, diag.OtherHarness)
	tryMerge(t, door, lamp).refused(t, diag.UnsupportedFormat, "the KBL comes first")
	tryMerge(t, lamp, throughCAD(t, door)).refused(t, diag.OtherHarness)
	tryMerge(t, lamp, testkit.Read(t, testkit.Shared(t, "corpus/step/as1-oc-214.stp"))).refused(t, diag.OtherHarness)
}

func TestAStrictMergeWritesNothingIfSomethingNeedsALook(t *testing.T) {
	kbl := testkit.Sample(t, "door.kbl")
	tryMerge(t, kbl, throughCAD(t, must(t, kbl).text, "X1", "0", "0", "5"), &mapperv1.Options{Strict: true}).refused(t, diag.StrictRefusal)
}

func TestWhatAMergeCannotJudgeNeedsALook(t *testing.T) {
	lamp, tailgate := testkit.Sample(t, "lamp.kbl"), testkit.Sample(t, "tailgate.kbl")
	step := must(t, lamp).text
	bent := testkit.Replace(t, step, "'p_bend',(300.", "'p_bend',(400.")
	mustMerge(t, mustMerge(t, lamp, bent).quiet(t).text, bent).says(t, diag.NeedsLook, "warning", "Virtual_length of", "undoes")
	mustMerge(t, testkit.Replace(t, lamp, ">L+<", ">L1<"), step).says(t, diag.NeedsLook, "warning", "Id of Connection", "undoes")
	mustMerge(t, lamp, must(t, testkit.Replace(t, lamp, "LEAD-1<", "LEAD-2<")).text).says(t, diag.NeedsLook, "sister harness")
	mustMerge(t, lamp, strings.ReplaceAll(step, "'X1'", "'X2'")).says(t, diag.NeedsLook, `more than one Connector_occurrence "X2"`)
	clipMoved := throughCAD(t, must(t, tailgate).text, "F1", "0", "0", "200")
	mustMerge(t, tailgate, clipMoved).says(t, diag.NeedsLook, `"F1" is now 199.8 mm from its Segment "S1"`)
}

func TestALengthThatCADHasUpdatedIsNotChangedTwice(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	returned := testkit.Replace(t, must(t, lamp).text, "'p_bend',(300.", "'p_bend',(400.", "LENGTH_MEASURE(0.7)", "LENGTH_MEASURE(0.8123)")
	wire := asKBL(t, mustMerge(t, lamp, returned).text).GetHarness().GetGeneralWireOccurrence()[0]
	equal(t, "wire 1", wire.GetLengthInformation()[0].GetLengthValue().GetValueComponent(), 0.8123)
}
