package restore_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestNodesStayWhereTheyAreWhenPointsLoseTheirNames(t *testing.T) {
	source := trial.RealFile(t, "kbl/vw_fuse_box.kbl")
	e := testkit.EditStep(trial.Must(t, source).Text)
	for _, point := range e.All("CARTESIAN_POINT") {
		point.Params[0] = "''"
	}
	e.Renumber(rand.New(rand.NewPCG(1, 2)), true) //nolint:gosec // repeatable on purpose
	o := trial.Must(t, e.String()).Says(t, diag.TakenOut, "warning", "point name: all")
	positions := func(container *kblv1.KblContainer) map[string]geom.Vector {
		objects, found := trial.ObjectsByID(container), map[string]geom.Vector{}
		for _, node := range container.GetNode() {
			found[node.GetId()] = geom.FromSlice(objects[node.GetCartesianPoint()].Message.(*kblv1.CartesianPoint).GetCoordinates())
		}
		return found
	}
	before, after := positions(trial.AsKBL(t, source)), positions(trial.AsKBL(t, o.Text))
	trial.Equal(t, "nodes", len(after), 23)
	for id, position := range before {
		if distance := position.Minus(after[id]).Length(); distance > 0.1 {
			t.Errorf("%s has moved by %v mm", id, distance)
		}
	}
}

func TestAMoveAwayFromANodeIsNamed(t *testing.T) {
	const point = `<Cartesian_point id="p3"><Coordinates>400</Coordinates><Coordinates>430</Coordinates><Coordinates>0</Coordinates></Cartesian_point>`
	apart := testkit.Replace(t, testkit.Sample(t, "door.kbl"),
		"<Cartesian_point>p2</Cartesian_point></Placement>", "<Cartesian_point>p3</Cartesian_point></Placement>",
		"<Connector_housing ", point+"<Connector_housing ")
	step := trial.Must(t, apart).Text
	trial.Must(t, step).Quiet(t)
	further := testkit.Replace(t, step, "(400.,430.,0.)", "(400.,430.,40.)")
	trial.Must(t, further).Says(t, diag.MovedFromNode, `"X2" is now 50.0 mm from Node "N2"; it was 30.0 mm`)

	e := testkit.EditStep(step)
	end := e.Copy(e.All("CARTESIAN_POINT", "'p2'")[0], nil)
	end.Params[1] = "(400.,400.,12.)"
	e.All("B_SPLINE_CURVE_WITH_KNOTS")[0].Repoint(map[string]string{e.All("CARTESIAN_POINT", "'p2'")[0].Name: end.Name})
	slices.Reverse(e.Instances)
	trial.Must(t, e.String()).Says(t, diag.MovedFromNode, `centre line of Segment "S1" is now 12.0 mm from Node "N2"`)
}

var corners = trial.Point("a", 0, 0, 0) + trial.Point("b", 10, 0, 0) + trial.Point("c", 10, 10, 0)

// segment is ours: a line between two points, whose carried values name two nodes.
func segment(id, from, to, start, end string) string {
	return trial.Line(id, "H1", from, to) + trial.Remainder("H1", "Segment", id, "Start_node", start, "End_node", end)
}

func node(id, point string) string { return trial.Carried("H1", "Node", id, "Cartesian_point", point) }

func TestANodeWhosePointIsGoneGoesToTheEndOfItsLines(t *testing.T) {
	lost := node("n1", "gone") + node("n2", "gone")
	for name, c := range map[string]struct{ model, want string }{
		"a line":              {lost + segment("s", "a", "b", "n1", "n2"), "a, b"},
		"a line turned round": {node("n1", "b") + node("n2", "gone") + segment("s", "a", "b", "n1", "n2"), "b, a"},
		"a junction":          {lost + node("n3", "gone") + segment("s", "b", "a", "n1", "n2") + segment("r", "b", "c", "n2", "n3"), "a, b, c"},
	} {
		container, findings := restored(t, harness, corners, c.model)
		trial.Equal(t, name, trial.Joined(container.GetNode(), (*kblv1.Node).GetCartesianPoint), c.want)
		findings.Says(t, diag.TakenOut, "n2: the point gone")
	}
}

func TestANewCurveSharesTheNodeAtItsEnd(t *testing.T) {
	near := trial.Point("near", 10.004, 0, 0) + trial.Point("apart", 10.02, 0, 0)
	container, findings := restored(t, harness, corners, near, node("n1", "a"), node("n2", "b"), segment("s", "a", "b", "n2", "n1"),
		trial.Line("new", "H1", "near", "c"), trial.Line("next", "H1", "c", "apart"))
	ends := trial.Joined(container.GetSegment(), func(s *kblv1.Segment) string { return s.GetStartNode() + " " + s.GetEndNode() })
	trial.Equal(t, "the nodes", ends, "n2 n1, n2 Node_1, Node_1 Node_2")
	trial.Equal(t, "their points", trial.Joined(container.GetNode(), (*kblv1.Node).GetCartesianPoint), "a, b, c, apart")
	findings.Says(t, diag.DefaultUsed, "Node_1", "made for the end of a curve")
}

func TestWithoutRecordedGapsOnlyAPointThatIsNotOursShowsAMove(t *testing.T) {
	for name, warnings := range map[string]uint64{"ours": 0, "": 1} {
		model := trial.AsAP214(t, testkit.Sample(t, "door.kbl"))
		model.CarriedFormatVersion = 1
		model.CartesianPoint = append(model.CartesianPoint, apmodel.NewPoint("moved", name, geom.XYZ(400, 400, 12)))
		model.CentreLine[0].Curve[0].ControlPoint[1] = "moved"
		o := trial.Must(t, protojson.Format(model), trial.ToKBL)
		trial.Equal(t, "warnings", o.Summary.GetWarnings(), warnings)
		if warnings == 0 {
			o.Says(t, diag.CurveMissesNodes, "info", `ends 12.0 mm from Node "N2"`)
		} else {
			o.Says(t, diag.MovedFromNode, `is now 12.0 mm from Node "N2"`)
		}
	}
}

func TestANewNodeIsWhereItsCurveEnds(t *testing.T) {
	for knots, want := range map[string]string{
		"knot: [0, 1] knot_multiplicity: [3, 3]":                         "[0 0 0], [10 10 0]",
		"knot: [0, 1, 2, 3, 4, 5] knot_multiplicity: [1, 1, 1, 1, 1, 1]": "[5 0 0], [10 5 0]",
	} {
		line := `centre_line {described_element: "H1" curve {degree: 2 control_point: ["a", "b", "c"] ` + knots + "}}"
		container, _ := restored(t, harness, corners, line)
		positions := trial.Joined(container.GetNode(), func(node *kblv1.Node) string {
			point := trial.Find(t, container.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, node.GetCartesianPoint())
			return fmt.Sprint(point.GetCoordinates())
		})
		trial.Equal(t, knots, positions, want)
	}
}
