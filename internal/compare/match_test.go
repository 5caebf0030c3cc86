package compare_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

// set gives texts to an element of the objects with some ids, as in "x1=A x2=B".
func set(element, pairs string) func(harness) {
	return func(h harness) {
		index := kbl.IndexOf(h)
		for pair := range strings.FieldsSeq(pairs) {
			id, text, _ := strings.Cut(pair, "=")
			object := index.Get(id)
			if field := object.Class.Field(element); field.Kind == schema.Text {
				object.SetText(element, &text)
			} else {
				field.SetIDs(object, strings.Split(text, ","))
			}
		}
	}
}

// pairingCase has edits to both sides and to the new one alone. After them each object must be paired with itself.
type pairingCase struct{ both, after []func(harness) }

func edits(all ...func(harness)) []func(harness) { return all }

// checkPairing fails unless another export has the changes that a pairing by the ids gives.
func checkPairing(t *testing.T, cases map[string]pairingCase) {
	t.Helper()
	for name, c := range cases {
		before := edited(testkit.WiredHarness(1, 5), c.both...)
		after := edited(before, c.after...)
		want, _ := changesWith(t, before, after, compare.Options{Meaning: units.Meaning, ByID: true})
		for seed := range uint64(4) {
			got, _ := changes(t, before, edited(after, func(h harness) { testkit.AsAnotherExport(h, seed) }))
			equal(t, fmt.Sprint(name, ", seed ", seed), strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
}

func addDocuments(h harness) {
	for _, id := range []string{"a", "b"} {
		h.ExternalReference = append(h.ExternalReference, &kblv1.ExternalReference{
			Id: id, DocumentType: new("drawing"), DocumentNumber: new("D-1"), ChangeLevel: new("1"), DataFormat: new("PDF"),
		})
	}
}

func TestKeysGoBeforeContent(t *testing.T) {
	oneNumber := set("Part_number", "housing0=CH housing1=CH")
	formats, swappedFormats := set("Data_format", "a=PDF b=TIFF"), set("Data_format", "a=TIFF b=PDF")
	checkPairing(t, map[string]pairingCase{
		"a name":         {edits(addDocuments, formats, set("Document_number", "b=D-2")), edits(swappedFormats, set("Change_level", "a=2 b=2"))},
		"a file name":    {edits(addDocuments, formats, set("File_name", "a=a b=b")), edits(swappedFormats, set("Change_level", "a=2 b=2"))},
		"a change level": {edits(addDocuments, set("Change_level", "b=2"), set("File_name", "a=a b=b")), edits(set("File_name", "a=b b=a"))},
		"the Harness":    {nil, edits(set("Part_number", "harness=H-200"), set("Version", "harness=2"))},
		"a version": {
			edits(addSpares, set("Version", "a=1 b=2"), set("Description", "a=x b=y")),
			edits(set("Description", "a=y b=x"), set("Company_name", "a=Other b=Other")),
		},
		"a company": {
			edits(addSpares, set("Company_name", "a=1 b=2"), set("Description", "a=x b=y")), edits(set("Description", "a=y b=x")),
		},
		"what uses a part": {edits(oneNumber), edits(set("Description", "housing0=x housing1=y"))},
	})
}

func addSpares(h harness) {
	for _, id := range []string{"a", "b"} {
		h.Fixing = append(h.Fixing, &kblv1.Fixing{
			Id: id, PartNumber: new("SPARE"), CompanyName: new("Example"), Version: new("1"), Abbreviation: new("Spare"), Description: new("Spare"),
		})
	}
}

// parallel lays K2 between the ends of K1.
func parallel(h harness) {
	connections := h.GetHarness().GetConnection()
	for i, extremity := range connections[0].GetExtremities() {
		connections[1].Extremities[i].ContactPoint = extremity.GetContactPoint()
	}
}

func TestAConnectionGoesByItsEndsThenItsIdThenItsWire(t *testing.T) {
	replug := set("Contact_point", "to1=x3_contact1 to2=x4_contact1")
	checkPairing(t, map[string]pairingCase{
		"its ends":          {nil, edits(set("Id", "k1=K2 k2=K1"), set("Wire", "k1=w2 k2=w1"))},
		"its ends and wire": {edits(parallel), edits(set("Id", "k1=K2 k2=K1"))},
		"its Id":            {nil, edits(replug, set("Wire", "k1=w2 k2=w1"))},
		"its wire":          {edits(func(h harness) { h.Routing = nil }), edits(replug, set("Id", "k1=K8 k2=K9"))},
	})
}

func TestWhatHasNoKeyGoesByItsSurroundings(t *testing.T) {
	alike := set("Id", "x1=X x2=X x3=X n1=N n2=N n3=N")
	checkPairing(t, map[string]pairingCase{
		"one Id for several":        {edits(alike), edits(set("Description", "x1=a x2=b x3=c"))},
		"placeholders":              {edits(set("Wire_number", "w1=/NULL w2=/NULL")), edits(set("Length_type", "dmu1=a dmu2=b"))},
		"other names":               {nil, edits(set("Id", "x1=A x2=B"))},
		"a branch with other names": {nil, edits(set("Id", "s3=S8 n3=N8 s4=S9 n4=N9 x3=X8 x4=X9"))},
		"what it points at": {
			edits(set("Id", "n1=N n2=N"), func(h harness) { h.Segment, h.Routing = nil, nil }), edits(set("Cartesian_point", "n1=p2 n2=p1")),
		},
		"its content, with other links": {
			edits(addDocuments, renameIDs("a=d1 b=d2"), set("Document_number", "d2=D-2"),
				addSpares, set("Description", "a=x b=y"), set("External_references", "a=d2 b=d2")),
			edits(set("External_references", "a=d1 b=d1")),
		},
		"its content": {
			edits(addSpares, set("Description", "a=x b=y")), edits(set("Part_number", "a=A b=B")),
		},
	})
}

func TestAnObjectWithAnotherNameAndOtherValuesIsAnother(t *testing.T) {
	before := testkit.WiredHarness(1, 2)
	checkChanges(t, before, edited(before, set("Part_number", "clip=FX-8")), "Fixing FX-7: Part_number FX-7 -> FX-8")
	checkChanges(t, before, edited(before, set("Part_number", "clip=FX-8"), set("Version", "clip=C")),
		"Fixing FX-8 (version C) added\nFixing FX-7 (version B) removed")
}

func TestTwinsAreNoChange(t *testing.T) {
	twins := edited(testkit.WiredHarness(1, 2), func(h harness) {
		for n := range 150 { // more than there are rounds
			from, to := fmt.Sprint("from_", n), fmt.Sprint("to_", n)
			for _, id := range []string{from, to} {
				h.Node = append(h.Node, &kblv1.Node{Id: id, Identifier: new("N"), CartesianPoint: "p0"})
			}
			h.Segment = append(h.Segment, &kblv1.Segment{Id: fmt.Sprint("twin", n), Identifier: new("S"), StartNode: from, EndNode: to})
		}
	})
	checkChanges(t, twins, twins, "")
}

func TestOfTwinsTheOneThatHasKeptItsIDStays(t *testing.T) {
	both := edited(testkit.WiredHarness(1, 2), addSpares)
	for _, id := range []string{"a", "b"} {
		one := edited(both, func(h harness) {
			h.Fixing = slices.DeleteFunc(h.Fixing, func(f *kblv1.Fixing) bool { return f.GetId() == id })
		})
		_, removed := changes(t, both, one)
		_, added := changes(t, one, both)
		equal(t, "what is removed and added", fmt.Sprint(len(removed), removed[0].GetOldId(), len(added), added[0].GetNewId()), "1"+id+"1"+id)
	}
}

func TestByIDOnlyTheIDsCount(t *testing.T) {
	before := edited(testkit.WiredHarness(1, 2), addSpares)
	for want, edit := range map[string]func(harness){
		"Node N0: Id N0 -> N1\nNode N1: Id N1 -> N0":                       set("Id", "n0=N1 n1=N0"),
		"Fixing SPARE (version 1) added\nFixing SPARE (version 1) removed": func(h harness) { h.Fixing[2].Id = "c" },
		"Accessory OTHER added\nFixing SPARE (version 1) removed": func(h harness) {
			h.Fixing, h.Accessory = h.GetFixing()[:2], []*kblv1.Accessory{{Id: "b", PartNumber: new("OTHER")}}
		},
	} {
		got, _ := changesWith(t, before, edited(before, edit), compare.Options{Meaning: units.Meaning, ByID: true})
		equal(t, "the changes", strings.Join(got, "\n"), want)
	}
}

func TestByIDWhatGoesOverToANewHolderIsRemovedAndAdded(t *testing.T) {
	before := testkit.WiredHarness(1, 3)
	after := edited(before, func(h harness) {
		h.Segment = append(h.Segment, &kblv1.Segment{Id: "s9", Identifier: new("S9"), StartNode: "n0", EndNode: "n2"})
		h.Segment[2].FixingAssignment, h.Segment[1].FixingAssignment = h.GetSegment()[1].GetFixingAssignment(), nil
	})
	got, _ := changesWith(t, before, after, compare.Options{Meaning: units.Meaning, ByID: true})
	equal(t, "by id", strings.Join(got, "\n"), "Segment S9 added\nFixing_assignment S9/F2 added\nFixing_assignment S2/F2 removed")
	checkChanges(t, before, after, "Segment S9 added\nFixing_assignment S2/F2 removed")
}

func TestByIDWhatANewObjectHoldsIsNotListed(t *testing.T) {
	with := edited(testkit.WiredHarness(1, 1), withdraw("n0"))
	got, _ := changesWith(t, edited(with, withdraw("x0")), with, compare.Options{Meaning: units.Meaning, ByID: true})
	equal(t, "the changes", strings.Join(got, "\n"), "Connector_occurrence X0 added")
}

func TestACancelledComparisonIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := sceneOf(t, testkit.WiredHarness(1, 2))
	_, err := compare.Changes(ctx, s, s, compare.Options{Meaning: units.Meaning})
	equal(t, "whether it is cancelled", errors.Is(err, context.Canceled), true)
}

func TestAnyValueTellsNamesakesApart(t *testing.T) {
	nodes := func(h harness) {
		h.Node = append(h.Node, &kblv1.Node{Id: "a", CartesianPoint: "p0"}, &kblv1.Node{Id: "b", CartesianPoint: "p0"})
	}
	segments := func(h harness) {
		h.Unit = append(h.Unit, &kblv1.Unit{Id: "mg", SiUnitName: new("gram"), SiPrefix: new("milli")})
		for _, id := range []string{"a", "b"} {
			length := &kblv1.NumericalValue{Id: id + "_length", UnitComponent: "mm", ValueComponent: new(0.0)}
			h.Segment = append(h.Segment, &kblv1.Segment{
				Id: id, StartNode: "n0", EndNode: "n1", StartVector: []float64{1, 2}, PhysicalLength: length,
			})
		}
	}
	routings := func(h harness) {
		h.Routing = nil
		for _, id := range []string{"a", "b"} {
			h.Routing = append(h.Routing, &kblv1.Routing{Id: id, RoutedWire: "k1", Segments: []string{"s1", "s2"}, SpecialRouted: new(true)})
		}
	}
	lists := func(h harness) {
		for _, id := range []string{"a", "b"} {
			list := &kblv1.ModuleConfiguration{Id: id, ConfigurationType: new("module list")}
			h.Harness.ModuleConfiguration = append(h.Harness.ModuleConfiguration, list)
		}
	}
	for name, both := range map[string][]func(harness){
		"a place":          {nodes, set("Cartesian_point", "b=p1")},
		"a placeholder":    {nodes, set("Id", "a= b=/NULL")},
		"a number":         {segments, func(h harness) { h.Segment[3].PhysicalLength.ValueComponent = new(1.0) }},
		"a vector":         {segments, func(h harness) { h.Segment[3].StartVector = []float64{2, 1} }},
		"a unit":           {segments, set("Unit_component", "b_length=mg")},
		"a direction":      {segments, set("Start_node", "b=n1"), set("End_node", "b=n0")},
		"a truth value":    {routings, func(h harness) { h.Routing[1].SpecialRouted = new(false) }},
		"an order":         {routings, set("Segments", "b=s2,s1")},
		"an id in a list":  {lists, set("Logistic_control_information", "a=x1 b=x2")},
		"a word in a list": {lists, set("Logistic_control_information", "a=one b=two")},
	} {
		before := edited(testkit.WiredHarness(1, 3), both...)
		t.Run(name, func(t *testing.T) { checkChanges(t, before, edited(before, renameIDs("a=b b=a")), "") })
	}
}

// addChain adds nameless segments that lead from a node through nameless nodes at one place.
func addChain(name, start string, length int) func(harness) {
	return func(h harness) {
		for n, from := 0, start; n < length; n++ {
			to := fmt.Sprint(name, n)
			h.Node = append(h.Node, &kblv1.Node{Id: to, CartesianPoint: "p0"})
			h.Segment = append(h.Segment, &kblv1.Segment{Id: to + "_way", StartNode: from, EndNode: to})
			from = to
		}
	}
}

func TestTwinsThatAreLinkedArePairedAlike(t *testing.T) {
	for _, lengths := range [][2]int{{12, 12}, {2, 3}} {
		before := edited(testkit.WiredHarness(1, 1), addChain("a", "n0", lengths[0]), addChain("b", "n0", lengths[1]))
		checkChanges(t, before, edited(before, renameIDs("a0=b0 b0=a0 a1_way=b1_way b1_way=a1_way")), "")
	}
}

func TestNamesakesThatNothingTellsApartArePairedAllTheSame(t *testing.T) {
	before := edited(testkit.WiredHarness(1, 1), addSpares)
	checkChanges(t, before, edited(before, set("Description", "a=New b=New"), renameIDs("b=c")),
		"Fixing SPARE: Description Spare -> New\nFixing SPARE: Description Spare -> New")
	checkChanges(t, before, edited(before, set("Part_number", "a=A b=A")),
		"Fixing A (version 1) added\nFixing A (version 1) added\nFixing SPARE (version 1) removed\nFixing SPARE (version 1) removed")
}

func TestOneEndIsNoKeyOfAConnection(t *testing.T) {
	before := edited(testkit.WiredHarness(1, 3), withdraw("r1"), withdraw("r2"), set("Signal_name", "k1=A k2=B"))
	old, now := edited(before, withdraw("k2")), edited(before, withdraw("k1"), set("Contact_point", "from2=x0_contact1"))
	old.Harness.ConnectorOccurrence[2].ContactPoints = nil
	now.Harness.ConnectorOccurrence[1].ContactPoints = nil
	got, _ := changes(t, old, now)
	got = slices.DeleteFunc(got, func(text string) bool { return !strings.HasPrefix(text, "Connection") })
	equal(t, "the changes of connections", strings.Join(got, "\n"), "Connection K2 added\nConnection K1 removed")
}

func TestManyChildrenThatDifferOnlyInWhatTheyPointAtAreNoChange(t *testing.T) {
	before := testkit.WiredHarness(1, 2)
	for n := range 120 {
		id := fmt.Sprint("d", n)
		before.ExternalReference = append(before.ExternalReference, &kblv1.ExternalReference{Id: id, DocumentNumber: &id})
		note := &kblv1.ProcessingInstruction{Id: id + "_note", InstructionType: new("see"), ExternalReference: id}
		curve := &kblv1.BSplineCurve{Id: id + "_curve", ControlPoints: []string{"p0", addPoint(before, id+"_point", float64(n), 0, 0)}}
		alias := &kblv1.AliasIdentification{Id: id + "_alias", AliasId: &id}
		s := before.GetSegment()[0]
		s.ProcessingInformation = append(s.ProcessingInformation, note)
		s.CenterCurve, s.AliasId = append(s.CenterCurve, curve), append(s.AliasId, alias)
	}
	checkChanges(t, before, edited(before, func(h harness) {
		slices.Reverse(h.GetSegment()[0].GetProcessingInformation())
		slices.Reverse(h.GetSegment()[0].GetCenterCurve())
		slices.Reverse(h.GetSegment()[0].GetAliasId())
	}), "")
}
