package compare_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

// lampCase is an edit to lamp.kbl, whose points are in metres, and the changes that it must give.
type lampCase struct {
	edit func(harness)
	want string
}

// checkLamp applies prepare, which may be nil, to both sides.
func checkLamp(t *testing.T, prepare func(harness), cases map[string]lampCase) {
	t.Helper()
	before := edited(read(t, testkit.Sample(t, "lamp.kbl")), prepare)
	for name, c := range cases {
		t.Run(name, func(t *testing.T) { checkChanges(t, before, edited(before, c.edit), c.want) })
	}
}

func addPoint(h harness, id string, coordinates ...float64) string {
	h.CartesianPoint = append(h.CartesianPoint, &kblv1.CartesianPoint{Id: id, Coordinates: coordinates})
	return id
}

func placeX1(coordinates ...float64) func(harness) {
	return func(h harness) {
		h.Harness.ConnectorOccurrence[0].Placement.CartesianPoint = addPoint(h, "own", coordinates...)
	}
}

func turnX1(u, v []float64) func(harness) {
	return func(h harness) {
		placement := h.GetHarness().GetConnectorOccurrence()[0].GetPlacement()
		placement.U, placement.V = u, v
	}
}

func turnX1AboutZ(degrees float64) func(harness) {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return turnX1([]float64{cos, sin, 0}, []float64{-sin, cos, 0})
}

func TestMovesAndTurns(t *testing.T) {
	const x1, axes = "Connector_occurrence X1", "Connector_occurrence X1: Placement/U U 1 0 0, V 0 1 0 -> "
	checkLamp(t, nil, map[string]lampCase{
		"another point at the same place": {placeX1(0, 0, 0), ""},
		"a rounding error":                {placeX1(0.9e-12, 0, 0), ""},
		"just more than that":             {placeX1(1.1e-12, 0, 0), x1 + " moved by 1.1e-09 mm"},
		"a small move":                    {placeX1(0, 0.0000946, 0), x1 + " moved by 0.095 mm"},
		"a larger move":                   {placeX1(0, 0, 0.000123), x1 + " moved by 0.1 mm"},
		"a turn about Z":                  {turnX1AboutZ(30), x1 + " turned by 30.0 degrees"},
		"a half turn":                     {turnX1AboutZ(180), x1 + " turned by 180.0 degrees"},
		"the least turn":                  {turnX1AboutZ(0.00012), x1 + " turned by 0.00012 degrees"},
		"a turn about U":                  {turnX1([]float64{1, 0, 0}, []float64{0, 0, 1}), x1 + " turned by 90.0 degrees"},
		"less than the least turn":        {turnX1([]float64{1, 1.5e-6, 0}, []float64{0, 1, 0}), axes + "U 1 0.0000015 0, V 0 1 0"},
		"a longer axis":                   {turnX1([]float64{2, 0, 0}, []float64{0, 1, 0}), axes + "U 2 0 0, V 0 1 0"},
		"axes that span no plane":         {turnX1([]float64{0, 1, 0}, []float64{0, 1, 0}), axes + "U 0 1 0, V 0 1 0"},
		"no Placement any more": {
			func(h harness) { h.Harness.ConnectorOccurrence[0].Placement = nil }, x1 + ": Placement loses [1 0 0, 0 1 0, (0 0 0) mm]",
		},
	})
}

func TestOnlyAxesThatSpanAPlaneCanTurn(t *testing.T) {
	flat := turnX1([]float64{0, 1, 0}, []float64{0, 1, 0})
	checkLamp(t, flat, map[string]lampCase{"from none": {
		turnX1([]float64{0, 1, 0}, []float64{0, 0, 1}), "Connector_occurrence X1: Placement/V U 0 1 0, V 0 1 0 -> U 0 1 0, V 0 0 1",
	}})
	checkLamp(t, turnX1([]float64{0, 1, 0}, []float64{0, 0, 1}), map[string]lampCase{"to none": {
		flat, "Connector_occurrence X1: Placement/V U 0 1 0, V 0 0 1 -> U 0 1 0, V 0 1 0",
	}})
	vector := func(direction ...float64) func(harness) {
		return func(h harness) { h.Segment[0].StartVector = direction }
	}
	checkLamp(t, vector(1, 0, 0), map[string]lampCase{"a vector": {vector(0, 1, 0), "Segment S1: Start_vector 1 0 0 -> 0 1 0"}})
}

func TestAChangeHasItsValuesAsData(t *testing.T) {
	before := read(t, testkit.Sample(t, "lamp.kbl"))
	after := edited(before, placeX1(0.003, 0.004, 0), turnX1([]float64{0, 1, 0}, []float64{-1, 0, 0}), func(h harness) {
		h.Harness.ConnectorOccurrence[0].Placement.Id = "other"
		h.ConnectorHousing[0].Description = new("Plug")
		h.Segment[0].CenterCurve[0].ControlPoints = []string{"p_start", "p_end"}
		h.Node[1].Id, h.Segment[0].EndNode, h.Node[1].Identifier = "renamed", "renamed", new("N9")
		h.Routing = nil
		h.Fixing = []*kblv1.Fixing{{Id: "clip", PartNumber: new("FX-7"), Version: new("A")}}
	})
	_, all := changes(t, before, after)
	var got []string
	for _, c := range all {
		kind := strings.TrimPrefix(c.GetKind().String(), "CHANGE_KIND_")
		object := fmt.Sprintf("%s|%s|%s>%s", c.GetKblClass(), c.GetName(), c.GetOldId(), c.GetNewId())
		values := fmt.Sprintf("%s|%s>%s|%.6g|%.6g", c.GetElement(), c.GetOldValue(), c.GetNewValue(), c.GetDistanceMm(), c.GetAngleDegrees())
		got = append(got, kind+"|"+object+"|"+values)
	}
	equal(t, "the changes", strings.Join(got, "\n"), `ADDED|Fixing|FX-7|>clip||>|0|0
REMOVED|Routing|route (L+)|route>||>|0|0
MOVED|Connector_occurrence|X1|x_body>x_body|Placement/U|U 1 0 0, V 0 1 0>U 0 1 0, V -1 0 0|0|90
MOVED|Connector_occurrence|X1|x_body>x_body|Placement/Cartesian_point|(0 0 0) mm>(3 4 0) mm|5|0
CHANGED|Connector_housing|CH-2|housing>housing|Description|Housing, 2 ways>Plug|0|0
CHANGED|Node|N2|n2>renamed|Id|N2>N9|0|0
CHANGED|Segment|S1|s1>s1|Center_curve/Control_points|700.0 mm long>500.0 mm long|240|0`)
}

func TestAnEndlessMoveHasNoDistance(t *testing.T) {
	before := read(t, testkit.Sample(t, "lamp.kbl"))
	_, all := changes(t, before, edited(before, placeX1(math.Inf(1), 0, 0)))
	equal(t, "the kind", all[0].GetKind(), mapperv1.ChangeKind_CHANGE_KIND_MOVED)
	equal(t, "the distance", all[0].GetDistanceMm(), 0)
}

func TestCentreLines(t *testing.T) {
	through := func(points ...[]float64) func(harness) {
		return func(h harness) {
			ids := []string{"p_start"}
			for i, point := range points {
				ids = append(ids, addPoint(h, fmt.Sprint("via", i), point...))
			}
			ids = append(ids, "p_end")
			h.Segment[0].CenterCurve[0].ControlPoints = ids
		}
	}
	const moved = "Segment S1: Center_curve moved by up to "
	bend := []float64{0.3, 0, 0}
	checkLamp(t, nil, map[string]lampCase{
		"another point on the line": {through([]float64{0.1, 0, 0}, bend), ""},
		"a rounding error":          {through([]float64{0.1, 0, 0.9e-9}, bend), ""},
		"just more than that":       {through([]float64{0.1, 0, 1.2e-9}, bend), moved + "1.2e-06 mm; 700.0 mm long -> 700.0 mm long"},
		"the other way round":       {through([]float64{0, 0.4, 0}), moved + "300.0 mm; 700.0 mm long -> 700.0 mm long"},
		"back and forth":            {through(bend, []float64{0.2, 0, 0}, bend), moved + "0 mm; 700.0 mm long -> 900.0 mm long"},
		"an endless line":           {through([]float64{1e305, 0, 0}), "Segment S1: Center_curve has other Control_points"},
		"another degree": {
			func(h harness) { h.Segment[0].CenterCurve[0].Degree = new(int64(2)) }, "Segment S1: Center_curve/Degree 1 -> 2",
		},
		"none any more": {
			func(h harness) { h.Segment[0].CenterCurve = nil }, "Segment S1: Center_curve loses [1, (0 0 0) mm, (300 0 0) mm, (300 400 0) mm]",
		},
	})
}

func TestAFirstCentreLineIsGained(t *testing.T) {
	lamp := edited(read(t, testkit.Sample(t, "lamp.kbl")), set("Control_points", "curve=p_start,p_end"))
	checkChanges(t, edited(lamp, withdraw("curve")), lamp, "Segment S1: Center_curve gains [1, (0 0 0) mm, (300 400 0) mm]")
}

func TestAPointThatNothingUsesCountsOnlyAtANewPlace(t *testing.T) {
	checkLamp(t, func(h harness) { addPoint(h, "loose", 1, 2, 3) }, map[string]lampCase{
		"a twin":           {func(h harness) { addPoint(h, "twin", 0.3, 0, 0) }, ""},
		"one that is lost": {func(h harness) { addPoint(h, "lost", math.NaN(), 0, 0) }, ""},
		"one that is moved": {
			func(h harness) { h.CartesianPoint[4].Coordinates[0] = 1.0000000012 },
			"Cartesian_point with the Coordinates (1000.000001 2000 3000) mm added\n" +
				"Cartesian_point with the Coordinates (1000 2000 3000) mm removed",
		},
		"a rounding error":    {func(h harness) { h.CartesianPoint[4].Coordinates[0] = 1.0000000009 }, ""},
		"a twin of the first": {func(h harness) { addPoint(h, "twin", 0, 0, 0) }, ""},
	})
}

func TestTextsAndNumbers(t *testing.T) {
	const housing = "Connector_housing CH-2: "
	colour := func(text string) func(harness) {
		return func(h harness) { h.ConnectorHousing[0].HousingColour = &text }
	}
	mass := func(number float64, unit string) func(harness) {
		return func(h harness) {
			h.ConnectorHousing[0].MassInformation = &kblv1.NumericalValue{Id: "m1", UnitComponent: unit, ValueComponent: &number}
		}
	}
	checkLamp(t, mass(1, "kg"), map[string]lampCase{
		"a new text":          {colour("black"), housing + "Housing_colour gains black"},
		"an empty text":       {colour(""), housing + `Housing_colour gains ""`},
		"a text with a space": {colour("black "), housing + `Housing_colour gains "black "`},
		"a rounding error":    {mass(1+0.9e-12, "kg"), ""},
		"just more than that": {mass(1.0000000000011, "kg"), housing + "Mass_information 1 kg -> 1.0000000000011 kg"},
		"an endless number":   {mass(math.Inf(1), "kg"), housing + "Mass_information 1 kg -> INF kg"},
		"not a number":        {mass(math.NaN(), "kg"), housing + "Mass_information 1 kg -> NaN kg"},
		"another dimension":   {mass(1, "m"), housing + "Mass_information 1 kg -> 1 m"},
		"another schema":      {func(h harness) { h.VersionId = new("2.4") }, "KBL_container: version_id 2.5 SR-1 -> 2.4"},
		"a cavity": {
			func(h harness) { h.ConnectorHousing[0].Slots[0].Cavities[1].CavityNumber = new("B") }, "Cavity CH-2/2: Cavity_number 2 -> B",
		},
		"a member of an assembly": {
			func(h harness) { h.AssemblyPart[0].ConnectorOccurrence[0].Description = new("Holder") },
			"Connector_occurrence LU-1/H: Description gains Holder",
		},
	})
	checkLamp(t, mass(0, "kg"), map[string]lampCase{"nothing of another kind": {mass(0, "m"), housing + "Mass_information 0 kg -> 0 m"}})
	for _, number := range []float64{math.NaN(), math.Inf(1)} {
		checkLamp(t, mass(number, "kg"), map[string]lampCase{fmt.Sprint(number, " twice"): {nil, ""}})
	}
}

func TestNestedValuesGoByTheirLabel(t *testing.T) {
	lengths := func(pairs string) func(harness) {
		return func(h harness) {
			wire := h.GetHarness().GetGeneralWireOccurrence()[0]
			wire.LengthInformation = nil
			for i, pair := range strings.Fields(pairs) {
				kind, id := pair[:len(pair)-2], fmt.Sprint("length", i)
				value := &kblv1.NumericalValue{Id: id + "_value", UnitComponent: "m", ValueComponent: new(float64(pair[len(pair)-1] - '0'))}
				wire.LengthInformation = append(wire.LengthInformation, &kblv1.WireLength{Id: id, LengthType: &kind, LengthValue: value})
			}
		}
	}
	const wire = "Wire_occurrence 1: Length_information"
	checkLamp(t, lengths("DMU=1 cut=2"), map[string]lampCase{
		"another order": {lengths("cut=2 DMU=1"), ""},
		"both changed":  {lengths("cut=3 DMU=4"), wire + " (DMU)/Length_value 1 m -> 4 m\n" + wire + " (cut)/Length_value 2 m -> 3 m"},
		"one more":      {lengths("DMU=1 cut=2 cut=2"), wire + " gains [cut, 2 m]"},
		"one less":      {lengths("cut=2"), wire + " loses [DMU, 1 m]"},
		"another label": {lengths("DMU=1 raw=2"), wire + " (cut)/Length_type cut -> raw"},
		"two for one":   {lengths("DMU=1 raw=2 cut=3"), wire + " (cut)/Length_value 2 m -> 3 m\n" + wire + " gains [raw, 2 m]"},
		"one for two":   {lengths("cut=3"), wire + " loses [DMU, 1 m]\n" + wire + " (cut)/Length_value 2 m -> 3 m"},
	})
	checkLamp(t, lengths("cut=1 cut=2"), map[string]lampCase{
		"both to one":       {lengths("cut=3 cut=3"), wire + " (cut)/Length_value 1 m -> 3 m\n" + wire + " (cut)/Length_value 2 m -> 3 m"},
		"one of them twice": {lengths("cut=2 cut=2"), wire + " (cut)/Length_value 1 m -> 2 m"},
	})
	checkLamp(t, nil, map[string]lampCase{"a value that is alone needs none": {
		func(h harness) { h.ConnectorHousing[0].MaterialInformation.MaterialKey = new("PBT") },
		"Connector_housing CH-2: Material_information/Material_key PA66 -> PBT",
	}})
}

func TestReferencesAreSpelledByWhatTheyPointAt(t *testing.T) {
	atN1 := func(ids ...string) func(harness) { return func(h harness) { h.Node[0].ReferencedComponents = ids } }
	const n1 = "Node N1: Referenced_components "
	checkLamp(t, atN1("x_body", "x_holder"), map[string]lampCase{
		"another order": {atN1("x_holder", "x_body"), ""},
		"one more":      {atN1("x_holder", "x_lamp", "x_body"), n1 + "gains X2"},
		"one twice":     {atN1("x_holder", "x_body", "x_body"), n1 + "gains X1"},
		"another one":   {atN1("x_lamp", "x_body"), n1 + "E1.H -> X2"},
		"an empty list": {atN1(""), n1 + "loses X1, E1.H"},
		"a document": {
			func(h harness) { h.Harness.ExternalReferences = []string{"model"} }, "Harness LEAD-1: External_references gains CH-2-3D (version 4)",
		},
	})
	checkLamp(t, atN1(""), map[string]lampCase{"an empty list is none": {atN1(), ""}, "a first one": {atN1("x_body"), n1 + "gains X1"}})
}

func TestAModuleListCountsAsReferences(t *testing.T) {
	listing := func(ids string) func(harness) {
		return func(h harness) {
			h.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{
				{Id: "list", ConfigurationType: new("module list"), LogisticControlInformation: &ids, ControlledComponents: []string{"w1"}},
			}
		}
	}
	addModule := func(h harness) {
		extra := proto.CloneOf(h.GetHarness().GetModule()[0])
		extra.Id, extra.PartNumber, extra.Version, extra.ModuleConfiguration.Id = "extra", new("EXTRA"), new("/NULL"), "extra_content"
		h.Harness.Module = append(h.Harness.Module, extra)
		listing("base extra")(h)
	}
	const list = "Module_configuration list: "
	checkLamp(t, addModule, map[string]lampCase{
		"another order": {listing("extra  base"), ""},
		"one less":      {listing("base"), list + "Logistic_control_information loses EXTRA"},
		"a mere word":   {listing("base extra word"), list + "Logistic_control_information gains word"},
		"another type":  {set("Configuration_type", "list=other"), list + "Configuration_type module list -> other"},
	})
	asCode := edited(read(t, testkit.Sample(t, "lamp.kbl")), addModule, set("Configuration_type", "list=other"))
	got, _ := changes(t, asCode, edited(asCode, listing("extra base")))
	equal(t, "a text that becomes a list", got[0], list+"Logistic_control_information base extra -> extra base")
	got, _ = changes(t, edited(asCode, listing("extra base")), asCode)
	equal(t, "a list that becomes a text", got[0], list+"Logistic_control_information extra base -> base extra")
}

func TestWhatIsAddedOrRemovedIsNamedOnceWithItsVersion(t *testing.T) {
	checkLamp(t, nil, map[string]lampCase{
		"a part": {
			func(h harness) { h.Fixing = []*kblv1.Fixing{{Id: "clip", PartNumber: new("FX-7"), Version: new("A")}} },
			"Fixing FX-7 (version A) added",
		},
		"one without a version": {
			func(h harness) {
				h.Fixing = []*kblv1.Fixing{{Id: "clip", PartNumber: new("FX-7"), Version: new("/NULL")}}
			}, "Fixing FX-7 added",
		},
		"a document": {
			func(h harness) { h.ExternalReference, h.ConnectorHousing[0].ExternalReferences = nil, nil },
			"External_reference CH-2-3D (version 4) removed\nConnector_housing CH-2: External_references loses CH-2-3D (version 4)",
		},
	})
	with := testkit.WiredHarness(1, 1)
	without := edited(with, func(h harness) { h.Harness.ConnectorOccurrence, h.Node[0].ReferencedComponents = nil, nil })
	checkChanges(t, with, without, "Connector_occurrence X0 removed\nNode N0: Referenced_components loses X0")
	checkChanges(t, without, with, "Connector_occurrence X0 added\nNode N0: Referenced_components gains X0")
}

func TestWhatIsOnAReversedSegmentHasMoved(t *testing.T) {
	reverse := func(h harness) { h.Segment[0].StartNode, h.Segment[0].EndNode = "n2", "n1" }
	for name, c := range map[string]struct {
		from, to float64
		length   *float64
		edit     func(harness)
		want     []string
	}{
		"by the stated length": {0.1, 0.3, new(2.0), reverse, []string{"0.2 0.8 1200"}},
		"by the drawn length":  {0.1, 0.3, nil, reverse, []string{"0.2 0.8 0.42"}}, // nothing says any more that the points are in metres
		"not in the middle":    {0.25, 0.75, new(1.0), reverse, nil},
		"not by a drift":       {0.25, 0.7500009, new(1.0), reverse, nil},
		"by just more":         {0.25, 0.7500012, new(1.0), reverse, []string{"0.500001 0.499999 0.0012"}},
		"not for a new start":  {0.1, 0.3, new(1.0), func(h harness) { h.Segment[0].StartNode = "n2" }, nil},
		"not for one new end":  {0.1, 0.3, new(1.0), func(h harness) { h.Segment[0].EndNode = "n1" }, nil},
	} {
		before := edited(read(t, testkit.Sample(t, "lamp.kbl")), func(h harness) {
			h.WireProtection = []*kblv1.WireProtection{{Id: "tape"}}
			h.Harness.WireProtectionOccurrence = []*kblv1.WireProtectionOccurrence{{Id: "wrap", Identifier: new("P1"), Part: "tape"}}
			segment := h.GetSegment()[0]
			segment.ProtectionArea = []*kblv1.ProtectionArea{{Id: "on", StartLocation: &c.from, EndLocation: &c.to, AssociatedProtection: "wrap"}}
			if segment.VirtualLength.ValueComponent = c.length; c.length == nil {
				segment.VirtualLength = nil
			}
		})
		var got []string
		_, all := changes(t, before, edited(before, c.edit))
		for _, change := range all {
			if change.GetName() == "S1/P1" {
				got = append(got, fmt.Sprintf("%s %s %.4g", change.GetOldValue(), change.GetNewValue(), change.GetDistanceMm()))
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestALoopIsNotReversed(t *testing.T) {
	loop := read(t, testkit.Sample(t, "faults/reversed_old.kbl"))
	loop.Segment[0].EndNode = loop.GetSegment()[0].GetStartNode()
	checkChanges(t, loop, loop, "")
}

func TestWhatHasNoNameBorrowsThatOfWhatItIsFor(t *testing.T) {
	nameless := func(h harness) {
		h.Harness.ConnectorOccurrence[1].Identifier, h.Harness.Connection[0].Identifier = new("/NULL"), nil
		h.AssemblyPart[0].ConnectorOccurrence[0].Identifier = new("/NULL")
	}
	checkLamp(t, nameless, map[string]lampCase{
		"a piece":      {set("Description", "x_lamp=A"), "Connector_occurrence x_lamp (CH-2): Description gains A"},
		"a member":     {set("Description", "holder=A"), "Connector_occurrence LU-1/holder (CH-2): Description gains A"},
		"a connection": {set("Description", "plus=A"), "Connection plus (1): Description gains A"},
		"a routing":    {set("Id", "route=R"), "Routing route: Id gains R"},
	})
}

func TestAChangeHasNoInvalidText(t *testing.T) {
	before := edited(read(t, testkit.Sample(t, "lamp.kbl")), set("Colour_type", "colour=a\xff"), set("Colour_value", "colour=b\xff"))
	_, all := changes(t, before, edited(before, set("Colour_value", "colour=c\xff")))
	_, err := proto.Marshal(all[0])
	equal(t, "the error of encoding it", err, nil)
}
