package restore_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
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
