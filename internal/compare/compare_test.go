package compare_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestAnotherExportIsNoChange(t *testing.T) {
	same := func(t *testing.T, container *kblv1.KblContainer, seed uint64) {
		t.Helper()
		other := proto.CloneOf(container)
		testkit.AsAnotherExport(other, seed)
		if texts, _ := changes(t, container, other); len(texts) > 0 {
			t.Errorf("seed %d has %d changes:\n%.2000s", seed, len(texts), strings.Join(texts, "\n"))
		}
	}
	for seed := range uint64(40) {
		same(t, testkit.RandomHarness(seed), seed)
	}
	t.Run("corpus", func(t *testing.T) {
		for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
			same(t, read(t, testkit.Read(t, path)), 1)
		}
	})
}

func TestWhatPeopleRead(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	for _, c := range []struct{ edit, want []string }{
		{[]string{"<Version>B<", "<Version>C<"}, []string{"Connector_housing CH-2: Version B -> C"}},
		{[]string{"<Id>X2<", "<Id>X9<"}, []string{"Connector_occurrence X2: Id X2 -> X9"}},
		{
			[]string{"0.6</Coordinates><Coordinates>0.1", "0.6</Coordinates><Coordinates>0.1374"},
			[]string{"Specified_connector_occurrence E1.H moved by 37.4 mm"},
		},
		{
			[]string{`"t1"><U>0</U><U>1</U><U>0</U><V>-1</V><V>0<`, `"t1"><U>1</U><U>0</U><U>0</U><V>0</V><V>1<`},
			[]string{"Assembly_part_occurrence E1 turned by 90.0 degrees"},
		},
		{[]string{
			"<Unit_component>kg</Unit_component><Value_component>0.0035", "<Unit_component>kg</Unit_component><Value_component>3.5",
			"<Si_unit_name>gram</Si_unit_name><Si_prefix>kilo</Si_prefix>", "<Unit_name>g</Unit_name>",
		}, nil},
		{[]string{"<Si_prefix>kilo</Si_prefix>", ""}, []string{"Connector_housing CH-2: Mass_information 0.0035 kg -> 0.0035 g"}},
		{[]string{"<Contact_point>lamp2<", "<Contact_point>lamp1<"}, []string{"Connection L-: Extremities/Contact_point X2/X2.2 -> X2/X2.1"}},
		{[]string{" w1 w2 ", " w1 "}, []string{"Module_configuration LEAD-1-B: Controlled_components loses 2"}},
		{
			[]string{`<Routing id="route"><Routed_wire>plus</Routed_wire><Segments>s1</Segments></Routing>`, ""},
			[]string{"Routing route (L+) removed"},
		},
	} {
		after := read(t, testkit.Replace(t, lamp, c.edit...))
		testkit.AsAnotherExport(after, 1)
		if got, _ := changes(t, read(t, lamp), after); !slices.Equal(got, c.want) {
			t.Errorf("for %q got %q, want %q", c.edit, got, c.want)
		}
	}
}

func TestSegmentsAndWhatIsOnThem(t *testing.T) {
	reverse := func(s *kblv1.Segment) {
		s.StartNode, s.EndNode = s.GetEndNode(), s.GetStartNode()
		slices.Reverse(s.GetCenterCurve()[0].GetControlPoints())
	}
	nodes := []string{"Segment S1: End_node N2 -> N1", "Segment S1: Start_node N1 -> N2"}
	for name, c := range map[string]struct {
		edit func(*kblv1.Segment)
		want []string
	}{
		"reversed under its clip": {
			reverse, append([]string{"Fixing_assignment S1/F1 moved by 750.0 mm, since its segment is reversed"}, nodes...),
		},
		"reversed with its clip": {
			func(s *kblv1.Segment) { reverse(s); s.FixingAssignment[0].Location = new(0.8) },
			append(nodes, "Fixing_assignment S1/F1: Location 0.2 -> 0.8"),
		},
		"only the curve reversed": {func(s *kblv1.Segment) { slices.Reverse(s.GetCenterCurve()[0].GetControlPoints()) }, nil},
		"without its clip":        {func(s *kblv1.Segment) { s.FixingAssignment = nil }, []string{"Fixing_assignment S1/F1 removed"}},
	} {
		before := read(t, testkit.Sample(t, "faults/reversed_old.kbl"))
		after := proto.CloneOf(before)
		c.edit(after.GetSegment()[0])
		if got, _ := changes(t, before, after); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheOrderOfARoutingsSegmentsCounts(t *testing.T) {
	before := testkit.WiredHarness(1, 4)
	before.Routing[0].Segments = []string{"s1", "s2", "s3"}
	after := proto.CloneOf(before)
	after.Routing[0].Segments = []string{"s1", "s3", "s2"}
	if got, _ := changes(t, before, after); !slices.Equal(got, []string{"Routing r1 (K1): Segments S1, S2, S3 -> S1, S3, S2"}) {
		t.Errorf("got %q", got)
	}
}

func TestRoutingsThatHaveAllChangedArePairedByTheirConnections(t *testing.T) {
	before := testkit.WiredHarness(1, 9)
	after := proto.CloneOf(before)
	for _, routing := range after.GetRouting() {
		routing.Segments = append(routing.Segments, "s1")
	}
	testkit.AsAnotherExport(after, 3)
	_, all := changes(t, before, after)
	if len(all) != 8 || slices.ContainsFunc(all, func(c *mapperv1.Change) bool { return c.GetElement() != "Segments" }) {
		t.Errorf("got %v", all)
	}
}

func TestManySimilarChildrenInReverseOrderAreNoChange(t *testing.T) {
	before := testkit.WiredHarness(1, 2)
	for i := range 60 {
		id := "area" + strconv.Itoa(i)
		area := &kblv1.NumericalValue{Id: id + "_value", UnitComponent: "mm", ValueComponent: new(float64(i))}
		before.Segment[0].CrossSectionAreaInformation = append(before.Segment[0].CrossSectionAreaInformation,
			&kblv1.CrossSectionArea{Id: id, ValueDetermination: new("measured"), Area: area})
	}
	after := proto.CloneOf(before)
	areas := after.GetSegment()[0].GetCrossSectionAreaInformation()
	slices.Reverse(areas)
	if got, _ := changes(t, before, after); len(got) > 0 {
		t.Errorf("got %q", got)
	}
	areas[0].Area.ValueComponent = new(99.0)
	if got, _ := changes(t, before, after); len(got) != 1 || !strings.HasSuffix(got[0], "59 mm -> 99 mm") {
		t.Errorf("with one other value, got %q", got)
	}
}

// change gives an element another value, and reports whether it could.
func change(object schema.Object, field *schema.Field, all []schema.Object, random *rand.Rand) bool {
	var parser schema.Parser
	old := string(field.AppendValue(nil, object))
	switch field.Kind {
	case schema.Child:
		field.SetChildren(object, field.Children(object)[1:])
	case schema.Reference, schema.References:
		others := slices.DeleteFunc(slices.Clone(all), func(o schema.Object) bool {
			return !field.Accepts(o.Class) || slices.Contains(field.IDs(object), o.ID())
		})
		if len(others) == 0 {
			field.Clear(object)
			return field.Min == 0
		}
		field.SetIDs(object, append([]string{others[random.IntN(len(others))].ID()}, field.IDs(object)[1:]...))
	case schema.Numbers:
		(*field.Numbers(object))[0] += 7
	case schema.Boolean:
		_ = parser.Parse(object, field, strconv.FormatBool(old == "false"))
	default:
		_ = parser.Parse(object, field, old+"1")
	}
	return true
}

func TestEachElementOfTheSchemaIsNamedWhenItChanges(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 0)) //nolint:gosec // repeatable on purpose
	original, tried := testkit.Everything(), 0
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			// Points and units are compared where they are used, which the cases above show.
			isByUse := class.Name == "Unit" || field.Name == "Unit" || class.Name == "KBL_container" && field.Name == "Cartesian_point"
			if class.Abstract || isByUse || testing.Short() && random.IntN(10) > 0 {
				continue
			}
			var all, ofClass []schema.Object
			after := proto.CloneOf(original)
			schema.Of(after).Walk(func(object schema.Object) {
				all = append(all, object)
				if object.Class == class && field.Len(object) > 0 {
					ofClass = append(ofClass, object)
				}
			})
			object := ofClass[random.IntN(len(ofClass))]
			names := []string{field.Name}
			if field.Kind == schema.Child {
				names = append(names, field.At(object, 0).Class.Name+" ")
			}
			// A number is shown with its unit, and a point as a move, under the name of what has it.
			if class.Base == schema.Named("Value_with_unit") || class.Name == "Cartesian_point" {
				names = []string{""}
			}
			if field.Name == kbl.KeyElement(class) { // with another name, it may be taken for another object
				names = append(names, class.Name+" ")
			}
			if !change(object, field, all, random) {
				continue
			}
			tried++
			texts, found := changes(t, original, after)
			if !slices.ContainsFunc(found, func(c *mapperv1.Change) bool {
				return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(c.GetElement()+" "+c.GetText(), name) })
			}) {
				t.Errorf("%s.%s is not named in %.300q", class.Name, field.Name, texts)
			}
		}
	}
	if tried < 800 && !testing.Short() {
		t.Errorf("only %d elements were changed", tried)
	}
}
