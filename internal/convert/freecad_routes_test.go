package convert_test

import (
	"fmt"
	"regexp"
	"strconv"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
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
func editedInFreeCAD(t *testing.T, edits ...string) (m trial.Merged, lengths [][2]float64) {
	t.Helper()
	trial.Slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	returned, printed := throughFreeCAD(t, kbl, "", append([]string{onTheTailgate}, edits...)...)
	for _, match := range printedLengths.FindAllStringSubmatch(printed, -1) {
		before, _ := strconv.ParseFloat(match[1], 64)
		after, _ := strconv.ParseFloat(match[2], 64)
		lengths = append(lengths, [2]float64{before, after})
	}
	m = trial.MustMerge(t, kbl, returned, trial.RemoveMissing)
	testkit.CheckKBL(t, "KBL25_SR1.xsd", m.Text)
	return m, lengths
}

func lengthOf(t *testing.T, m trial.Merged, segment string) float64 {
	t.Helper()
	return m.Number(t, fmt.Sprintf(`//Segment[Id=%q]/Virtual_length/Value_component`, segment))
}

const dmuOfWire22 = `//General_wire_occurrence[Wire_number="22"]/Length_information[Length_type="DMU"]/Length_value/Value_component`

func TestAConnectorMovedWithTheEndOfItsRoute(t *testing.T) {
	m, lengths := editedInFreeCAD(t, "move(piece(100,450,1300), 30,0,0)", "move_ends((100,450,1300), 30,0,0)")
	m.Touches(t, "X3, N8, 22, 23, S7")
	trial.Near(t, "S7", lengthOf(t, m, "S7"), lengths[0][1], 0.1)
	trial.Near(t, "wire 22", m.Number(t, dmuOfWire22), 1343.3+lengths[0][1]-lengths[0][0], 0.1)
	trial.Equal(t, "warnings, for the production lengths", m.Summary.GetWarnings(), 2)
}

func TestABranchPointMovedWithItsRoutes(t *testing.T) {
	m, lengths := editedInFreeCAD(t, "move_ends((80,0,1385), 0,0,25)")
	m.Touches(t, "N5, 1, 2, 22, 23, S4, S5, S6, S6/F3")
	for i, segment := range []string{"S4", "S5", "S6"} {
		trial.Near(t, segment, lengthOf(t, m, segment), lengths[i][1], 0.1)
	}
}

func TestABranchFromTheMiddleOfASegment(t *testing.T) {
	m, lengths := editedInFreeCAD(t, `p = along(S3, 0.4); draw("S26", p, p + V(30,0,30), p + V(90,0,40))`)
	m.Touches(t, "Node_1, Node_2, S26, S3.2, S3.2/F2, S3/F2, r1 (C1), r2 (C2), r22 (C22), r23 (C23), S3").Quiet(t)
	trial.Near(t, "the branch", lengthOf(t, m, "S26"), lengths[0][1], 0.1)
	trial.Near(t, "the first part", lengthOf(t, m, "S3"), 0.4*278.578, 0.1)
	trial.Near(t, "both parts", lengthOf(t, m, "S3")+lengthOf(t, m, "S3.2"), 278.6, 1e-9)
	trial.Near(t, "F2", m.Number(t, `//Segment[Id="S3.2"]/Fixing_assignment/Location`), 0.1/0.6, 1e-4)
	trial.Equal(t, "a way back", testkit.XPath(t, m.Text, `string(//Routing[@id="r2"]/Segments)`), "s5 s4 Segment_2 s3 s8 s10 s12 s13")
	again, _ := throughFreeCAD(t, m.Text, "")
	trial.MustMerge(t, m.Text, again, trial.RemoveMissing).Lists(t).Quiet(t)
}

func TestAClipSlidAlongItsBundle(t *testing.T) {
	m, _ := editedInFreeCAD(t, "F2.Placement.Base = along(S3, 0.75)")
	m.Lists(t, "Fixing_occurrence F2 moved by 82.7 mm", "Fixing_assignment S3/F2: Location 0.5 -> 0.75").Quiet(t)
}

func TestAClipPutOnAnotherBundle(t *testing.T) {
	m, _ := editedInFreeCAD(t, "F2.Placement.Base = along(S4, 0.25)")
	m.Lists(t, "Fixing_assignment S4/F2 added", "Fixing_assignment S3/F2 removed", "Fixing_occurrence F2 moved by 208.7 mm").Quiet(t)
	trial.Near(t, "its Location", m.Number(t, `//Segment[Id="S4"]/Fixing_assignment/Location`), 0.25, 1e-4)
}

func TestANewCurveThatIsNamedAfterASegment(t *testing.T) {
	m, lengths := editedInFreeCAD(t, `draw("S3", (60,-490,1350), (70,-360,1420), (75,-230,1375))`)
	m.Touches(t, "1, 2, 22, 23, S3, S3/F2").Says(t, diag.NeedsLook, "warning", `"F2" is now 77.5 mm from its Segment "S3"; it was 0.0 mm`)
	trial.Near(t, "S3", lengthOf(t, m, "S3"), lengths[0][1], 0.1)
}

func TestEveryChildOfTheRootShiftedAlike(t *testing.T) {
	m, _ := editedInFreeCAD(t, "for child in children(root): move(child, 10,20,30)")
	trial.Equal(t, "warnings", m.Says(t, diag.WholeMoved, "(10, 20, 30)").Summary.GetWarnings(), 1)
	want := trial.AsKBL(t, testkit.Sample(t, "tailgate.kbl"))
	for _, point := range want.GetCartesianPoint() {
		for i, shift := range []float64{10, 20, 30} {
			point.Coordinates[i] += shift
		}
	}
	trial.MustDiff(t, trial.XMLOf(t, want), m.Text).Lists(t)
}
