package convert_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// onTheTailgate names things for the edits below.
const onTheTailgate = `
S3, S4, F2 = route((60,-490,1350), (75,-230,1375)), route((75,-230,1375), (80,0,1385)), piece(88.3,-377.5,1340.7)
def along(edge, share):
    return edge.valueAt(edge.getParameterByLength(share * edge.Length))
def draw(name, *points):
    print("length 0 ->", add(name, spline(*points)).Shape.Length)
`

var printedLengths = regexp.MustCompile(`length (\S+) -> (\S+)`)

// editedInFreeCAD returns the merge, and each length that the edits have printed, before and after.
func editedInFreeCAD(t *testing.T, edits ...string) (m merged, lengths [][2]float64) {
	t.Helper()
	slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	returned, printed := throughFreeCAD(t, kbl, "", append([]string{onTheTailgate}, edits...)...)
	for _, match := range printedLengths.FindAllStringSubmatch(printed, -1) {
		before, _ := strconv.ParseFloat(match[1], 64)
		after, _ := strconv.ParseFloat(match[2], 64)
		lengths = append(lengths, [2]float64{before, after})
	}
	m = mustMerge(t, kbl, returned, removeMissing)
	testkit.CheckKBL(t, "KBL25_SR1.xsd", m.text)
	return m, lengths
}

// touches fails unless the changes are to exactly some objects.
func (m merged) touches(t *testing.T, want string) merged {
	t.Helper()
	var names []string
	for _, change := range m.changes {
		names = append(names, change.GetName())
	}
	equal(t, "the changed objects", strings.Join(slices.Compact(names), ", "), want)
	return m
}

func (m merged) number(t *testing.T, path string) float64 {
	t.Helper()
	number, err := strconv.ParseFloat(testkit.XPath(t, m.text, "string("+path+")"), 64)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return number
}

func (m merged) lengthOf(t *testing.T, segment string) float64 {
	t.Helper()
	return m.number(t, fmt.Sprintf(`//Segment[Id=%q]/Virtual_length/Value_component`, segment))
}

const dmuOfWire22 = `//General_wire_occurrence[Wire_number="22"]/Length_information[Length_type="DMU"]/Length_value/Value_component`

func TestAConnectorMovedWithTheEndOfItsRoute(t *testing.T) {
	m, lengths := editedInFreeCAD(t, "move(piece(100,450,1300), 30,0,0)", "move_ends((100,450,1300), 30,0,0)")
	m.touches(t, "X3, N8, 22, 23, S7")
	near(t, "S7", m.lengthOf(t, "S7"), lengths[0][1], 0.1)
	near(t, "wire 22", m.number(t, dmuOfWire22), 1343.3+lengths[0][1]-lengths[0][0], 0.1)
	equal(t, "warnings, for the production lengths", m.Summary.GetWarnings(), 2)
}

func TestABranchPointMovedWithItsRoutes(t *testing.T) {
	m, lengths := editedInFreeCAD(t, "move_ends((80,0,1385), 0,0,25)")
	m.touches(t, "N5, 1, 2, 22, 23, S4, S5, S6, S6/F3")
	for i, segment := range []string{"S4", "S5", "S6"} {
		near(t, segment, m.lengthOf(t, segment), lengths[i][1], 0.1)
	}
}

func TestABranchFromTheMiddleOfASegment(t *testing.T) {
	m, lengths := editedInFreeCAD(t, `p = along(S3, 0.4); draw("S26", p, p + V(30,0,30), p + V(90,0,40))`)
	m.touches(t, "Node_1, Node_2, S26, S3.2, S3.2/F2, S3/F2, r1 (C1), r2 (C2), r22 (C22), r23 (C23), S3").quiet(t)
	near(t, "the branch", m.lengthOf(t, "S26"), lengths[0][1], 0.1)
	near(t, "the first part", m.lengthOf(t, "S3"), 0.4*278.578, 0.1)
	near(t, "both parts", m.lengthOf(t, "S3")+m.lengthOf(t, "S3.2"), 278.6, 1e-9)
	near(t, "F2", m.number(t, `//Segment[Id="S3.2"]/Fixing_assignment/Location`), 0.1/0.6, 1e-4)
	equal(t, "a way back", testkit.XPath(t, m.text, `string(//Routing[@id="r2"]/Segments)`), "s5 s4 Segment_2 s3 s8 s10 s12 s13")
	again, _ := throughFreeCAD(t, m.text, "")
	mustMerge(t, m.text, again, removeMissing).lists(t).quiet(t)
}

func TestAClipSlidAlongItsBundle(t *testing.T) {
	m, _ := editedInFreeCAD(t, "F2.Placement.Base = along(S3, 0.75)")
	m.lists(t, "Fixing_occurrence F2 moved by 82.7 mm", "Fixing_assignment S3/F2: Location 0.5 -> 0.75").quiet(t)
}

func TestAClipPutOnAnotherBundle(t *testing.T) {
	m, _ := editedInFreeCAD(t, "F2.Placement.Base = along(S4, 0.25)")
	m.lists(t, "Fixing_assignment S4/F2 added", "Fixing_assignment S3/F2 removed", "Fixing_occurrence F2 moved by 208.7 mm").quiet(t)
	near(t, "its Location", m.number(t, `//Segment[Id="S4"]/Fixing_assignment/Location`), 0.25, 1e-4)
}

func TestANewCurveThatIsNamedAfterASegment(t *testing.T) {
	m, lengths := editedInFreeCAD(t, `draw("S3", (60,-490,1350), (70,-360,1420), (75,-230,1375))`)
	m.touches(t, "1, 2, 22, 23, S3, S3/F2").says(t, diag.NeedsLook, "warning", `"F2" is now 77.5 mm from its Segment "S3"; it was 0.0 mm`)
	near(t, "S3", m.lengthOf(t, "S3"), lengths[0][1], 0.1)
}

func TestEveryChildOfTheRootShiftedAlike(t *testing.T) {
	m, _ := editedInFreeCAD(t, "for child in children(root): move(child, 10,20,30)")
	equal(t, "warnings", m.says(t, diag.WholeMoved, "(10, 20, 30)").Summary.GetWarnings(), 1)
	want := asKBL(t, testkit.Sample(t, "tailgate.kbl"))
	for _, point := range want.GetCartesianPoint() {
		for i, shift := range []float64{10, 20, 30} {
			point.Coordinates[i] += shift
		}
	}
	mustDiff(t, xmlOf(t, want), m.text).lists(t)
}

func TestWhatFollowsALongerRoute(t *testing.T) {
	longer := fault(t, "route_longer.stp")
	m := mustMerge(t, fault(t, "absolute_location.kbl"), longer)
	equal(t, "the locations", fmt.Sprint(m.number(t, "//Location"), m.number(t, "//Absolute_location/Value_component")), "0.16 200")
	mustMerge(t, fault(t, "dimension.kbl"), longer).says(t, diag.NeedsLook, "warning", `Dimension_specification "D1"`)
}
