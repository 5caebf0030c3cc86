package compare_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

func align(t *testing.T, base, ours, theirs harness, byID bool) *compare.Alignment {
	t.Helper()
	scenes := [3]*scene.Scene{sceneOf(t, base), sceneOf(t, ours), sceneOf(t, theirs)}
	a, err := compare.Align(t.Context(), scenes, compare.Options{Meaning: units.Meaning, ByID: byID})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// unevenRows spells the rows that lack a state or have several ids, as "base/ours/theirs".
func unevenRows(a *compare.Alignment) string {
	var rows []string
	for _, row := range a.Rows {
		ids := []string{"-", "-", "-"}
		for state, object := range row.In {
			if object.Exists() {
				ids[state] = object.ID()
			}
		}
		if ids[0] != ids[1] || ids[0] != ids[2] {
			rows = append(rows, strings.Join(ids, "/"))
		}
	}
	return strings.Join(rows, " ")
}

// renameIDs takes pairs such as "w1=w2".
func renameIDs(pairs string) func(harness) {
	ids := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		old, now, _ := strings.Cut(pair, "=")
		ids[old] = now
	}
	return func(h harness) {
		schema.Of(h).Walk(func(object schema.Object) {
			object.SetID(cmp.Or(ids[object.ID()], object.ID()))
			object.EachReference(func(_ *schema.Field, id *string) { *id = cmp.Or(ids[*id], *id) })
		})
	}
}

func prefixIDs(h harness) {
	schema.Of(h).Walk(func(object schema.Object) {
		object.SetID("new_" + object.ID())
		object.EachReference(func(_ *schema.Field, id *string) { *id = "new_" + *id })
	})
}

func withdraw(id string) func(harness) {
	return func(h harness) { kbl.Withdraw(h, map[string]bool{id: true}) }
}

func approve(id, kind string) func(harness) {
	return func(h harness) {
		h.Approval = []*kblv1.Approval{{Id: id, Date: new("2026-01-01"), TypeOfApproval: &kind, IsAppliedTo: []string{"harness"}}}
	}
}

func TestAJoinIsSurerOfItsPairsThanAListOfChanges(t *testing.T) {
	sameLengths := func(h harness) {
		for _, wire := range h.GetHarness().GetGeneralWireOccurrence() {
			wire.LengthInformation[0].LengthValue.ValueComponent = new(1.0)
		}
	}
	for name, c := range map[string]struct {
		both func(harness)
		ours []func(harness)
		want string
	}{
		"two wires swap their numbers":    {nil, edits(set("Wire_number", "w1=W2 w2=W1")), ""},
		"an exporter shifts the ids":      {sameLengths, edits(renameIDs("w1=w2 w2=w1")), "w1/w2/w1 w2/w1/w2"},
		"an id goes to another class":     {nil, edits(renameIDs("w1=n1 n1=w1")), "w1/n1/w1 n1/w1/n1"},
		"an approval is edited":           {approve("a", "series"), edits(approve("a", "prototype")), ""},
		"an approval has another id":      {approve("a", "series"), edits(approve("b", "series")), "a/b/a"},
		"an approval is replaced":         {approve("a", "series"), edits(approve("b", "prototype")), "a/-/a -/b/-"},
		"an approval has another's id":    {approve("a", "series"), edits(approve("a", "prototype"), renameIDs("a=r1 r1=b")), "a/r1/a r1/b/r1"},
		"a part is edited, with a new id": {nil, edits(set("Version", "clip=C"), renameIDs("clip=new")), "clip/new/clip"},
		"a wire without a number is too": {
			set("Wire_number", "w1=/NULL"), edits(set("Length_type", "dmu1=cut"), renameIDs("w1=new")), "w1/new/w1",
		},
		"a routing takes another way":   {nil, edits(set("Segments", "r1=s2"), renameIDs("r1=new")), "r1/new/r1"},
		"a routing is for another wire": {withdraw("r2"), edits(set("Routed_wire", "r1=k2")), "r1/-/r1 -/r1/-"},
	} {
		base := edited(testkit.WiredHarness(1, 4), c.both)
		equal(t, name, unevenRows(align(t, base, edited(base, c.ours...), base, false)), c.want)
	}
}

func TestInAnotherExportAnEditedApprovalIsStillItself(t *testing.T) {
	base := edited(testkit.WiredHarness(1, 4), approve("a", "series"))
	ours := edited(base, approve("a", "prototype"), prefixIDs)
	a := align(t, base, ours, ours, false)
	equal(t, "the row of ours", a.Row(compare.Ours, "new_a"), a.Row(compare.Base, "a"))
	equal(t, "the row of theirs", a.Row(compare.Theirs, "new_a"), a.Row(compare.Base, "a"))
}

func TestByIDConcernsTheirsAlone(t *testing.T) {
	base := testkit.WiredHarness(1, 2)
	other := edited(base, renameIDs("clip=new"))
	equal(t, "by id", unevenRows(align(t, base, other, other, true)), "clip/new/- -/-/new")
	equal(t, "by meaning", unevenRows(align(t, base, other, other, false)), "clip/new/new")
}

func TestWhatBothHaveAddedIsOneIfItCannotStandSideBySide(t *testing.T) {
	ours := edited(testkit.WiredHarness(1, 4), addSpares, withdraw("a"), renameIDs("b=spare"), approve("a", "series"))
	ours.Harness.FixingOccurrence = append(ours.Harness.FixingOccurrence, &kblv1.FixingOccurrence{Id: "loose", Part: "clip"})
	for name, c := range map[string]struct {
		added  string
		theirs []func(harness)
		want   string
	}{
		"one number and version":      {"spare", edits(set("Description", "spare=other")), "-/spare/spare"},
		"another version":             {"spare", edits(set("Version", "spare=2")), "-/spare/- -/-/spare"},
		"another number":              {"spare", edits(set("Part_number", "spare=OTHER")), "-/spare/- -/-/spare"},
		"connections of one wire":     {"k1", edits(set("Id", "k1=K9"), set("Contact_point", "to1=x3_contact1")), "-/k1/k1 -/r1/r1"},
		"connections of two wires":    {"k1", edits(set("Wire", "k1=w2"), set("Id", "k1=K9")), "-/k1/- -/r1/- -/-/k1 -/-/r1"},
		"routings of one connection":  {"r1", edits(set("Segments", "r1=s2")), "-/r1/r1"},
		"the same approval":           {"a", edits(renameIDs("a=b")), "-/a/b"},
		"another approval":            {"a", edits(approve("a", "prototype")), "-/a/- -/-/a"},
		"nameless pieces of one part": {"loose", edits(set("Description", "loose=other")), "-/loose/- -/-/loose"},
	} {
		equal(t, name, unevenRows(align(t, edited(ours, withdraw(c.added)), ours, edited(ours, c.theirs...), false)), c.want)
	}
}

func TestTwinsThatBothHaveAddedArePaired(t *testing.T) {
	base := testkit.WiredHarness(1, 1)
	both := edited(base, addSpares)
	equal(t, "the rows", unevenRows(align(t, base, both, both, false)), "-/a/a -/b/b")
}

func TestAModuleThatBothHaveAddedHasOneConfiguration(t *testing.T) {
	base := testkit.WiredHarness(1, 1)
	add := func(code string) func(harness) {
		return func(h harness) {
			own := &kblv1.ModuleConfiguration{Id: "own", LogisticControlInformation: &code}
			h.Harness.Module = []*kblv1.Module{{Id: "m", PartNumber: new("M"), ModuleConfiguration: own}}
			h.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{{Id: "free", LogisticControlInformation: &code}}
		}
	}
	a := align(t, base, edited(base, add("A")), edited(base, add("B")), false)
	equal(t, "the rows", unevenRows(a), "-/m/m -/own/own -/free/- -/-/free")
}

func TestIDsCountOnlyIfMostAreKept(t *testing.T) {
	base := testkit.WiredHarness(1, 4)
	ours := edited(base, set("Part_number", "housing2=1J0973703 housing3=1J0973702"))
	for _, h := range []harness{base, ours} {
		set("Description", "housing2=A housing3=B")(h)
	}
	equal(t, "with the ids kept", align(t, base, ours, base, false).Row(compare.Ours, "housing2").In[compare.Base].ID(), "housing2")
	ours = edited(ours, prefixIDs, renameIDs("new_housing2=housing2 new_housing3=housing3 new_clip=clip"))
	equal(t, "with most lost", align(t, base, ours, base, false).Row(compare.Ours, "housing2").In[compare.Base].ID(), "housing3")
}

func TestIfIDsAndNamesTakeAsManyChangesTheNamesCount(t *testing.T) {
	base := edited(testkit.WiredHarness(1, 4), addDocuments, renameIDs("a=d1 b=d2"), addSpares,
		set("Part_number", "a=A b=B"), set("Document_number", "d2=D-2"), set("External_references", "a=d1 b=d2"))
	ours := edited(base, set("Part_number", "a=B b=A"))
	equal(t, "the rows", unevenRows(align(t, base, ours, base, false)), "a/b/a b/a/b")
}

func TestBothSidesAddOneHarness(t *testing.T) {
	ours := testkit.WiredHarness(1, 0)
	base := edited(ours, func(h harness) { h.Harness = nil })
	equal(t, "the rows", unevenRows(align(t, base, ours, edited(ours, set("Part_number", "harness=H-2")), false)), "-/harness/harness")
}

func TestRowsKnowWhatHoldsThem(t *testing.T) {
	ours := testkit.WiredHarness(1, 3)
	a := align(t, edited(ours, withdraw("s2")), ours, ours, false)
	root, segment, assignment := a.Rows[0], a.Row(compare.Ours, "s2"), a.Row(compare.Theirs, "fixed2")
	equal(t, "the first row", root.In[compare.Base].ID(), "container")
	equal(t, "its holder", root.Holder, nil)
	equal(t, "the holder of a segment", segment.Holder, root)
	equal(t, "whether it holds its assignment", slices.Equal(segment.Held, []*compare.Row{assignment}), true)
	equal(t, "the row of a point", a.Row(compare.Ours, "p1"), nil)
}

func TestAnAlignmentComparesAndSpellsValues(t *testing.T) {
	base := testkit.WiredHarness(1, 3)
	ours := edited(base, renameIDs("n1=other"), withdraw("k2"), renameIDs("k1=k2"))
	a := align(t, base, ours, base, false)
	values, s1 := a.Values(compare.Base, compare.Ours), a.Row(compare.Base, "s1")
	equal(t, "the id of N1", values.InB("n1"), "other")
	equal(t, "the id of what has no row", values.InB("p1"), "p1")
	equal(t, "the id of what is gone", values.InB("k2"), "gone k2")
	equal(t, "whether S1 is the same", values.Same(s1.In[compare.Base], s1.In[compare.Ours]), true)
	equal(t, "whether it is the same as a node", values.Same(s1.In[compare.Base], schema.Of(ours.GetNode()[0])), false)

	endNode := schema.Named("Segment").Field("End_node")
	equal(t, "the name", a.Name(compare.Ours, "k2"), "K1")
	equal(t, "an element", a.Spell(compare.Ours, s1.In[compare.Ours], endNode), "N1")
	equal(t, "that of no object", a.Spell(compare.Ours, schema.Object{}, endNode), "")
	colour := schema.Of(ours.GetGeneralWire()[0].GetCoverColour()[0])
	equal(t, "some values", a.SpellValues(compare.Ours, []schema.Object{colour, colour}), "[base, red]; [base, red]")
}

func TestASideFindsInItsFallbackWhatItLacks(t *testing.T) {
	lamp := read(t, testkit.Sample(t, "lamp.kbl"))
	own := &kblv1.KblContainer{Id: "own", Unit: []*kblv1.Unit{{Id: "kg", SiUnitName: new("gram")}}}
	addPoint(own, "p_end", 1, 2, 3)
	side, whole := compare.NewSide(sceneOf(t, own), sceneOf(t, lamp), units.Meaning), compare.NewSide(sceneOf(t, lamp), nil, units.Meaning)
	equal(t, "its own point", side.Point("p_end").Y, 2)
	equal(t, "a point of the fallback", side.Point("p_bend").X, 300)
	equal(t, "its own unit", side.Unit("kg").Number*1000, whole.Unit("kg").Number)
	equal(t, "a unit of the fallback", side.Unit("mm2"), whole.Unit("mm2"))
	equal(t, "an unknown unit", side.Unit("none"), compare.Measure{Number: 1})
}

func TestWhatBothAddUnderOneNumberIsOneOnlyIfAllOfItsKeyAgrees(t *testing.T) {
	additions := func(side, differing string) func(harness) {
		text := func(element string) *string {
			if element == differing {
				return &side
			}
			return new("same")
		}
		return func(h harness) {
			h.Accessory = append(h.Accessory, &kblv1.Accessory{
				Id: side + "_part", PartNumber: new("NEW"), CompanyName: text("Company_name"), Version: text("Version"),
				Abbreviation: &side, Description: &side,
			})
			h.ExternalReference = append(h.ExternalReference, &kblv1.ExternalReference{
				Id: side + "_file", DocumentNumber: new("NEW"), ChangeLevel: text("Change_level"), FileName: text("File_name"),
				DocumentType: &side, DataFormat: &side,
			})
		}
	}
	const twoParts, twoFiles = "-/our_part/- -/our_file/their_file -/-/their_part", "-/our_part/their_part -/our_file/- -/-/their_file"
	for differing, want := range map[string]string{
		"":             "-/our_part/their_part -/our_file/their_file",
		"Company_name": twoParts, "Version": twoParts, "Change_level": twoFiles, "File_name": twoFiles,
	} {
		base := testkit.WiredHarness(1, 4)
		ours, theirs := edited(base, additions("our", differing)), edited(base, additions("their", differing))
		equal(t, "rows when this differs: "+differing, unevenRows(align(t, base, ours, theirs, false)), want)
	}
}
