package edit_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
)

// newEditor has a harness whose points are in metres.
func newEditor() *edit.Editor {
	container := testkit.WiredHarness(1, 3)
	return edit.New(&scene.Scene{Container: container, Objects: kbl.IndexOf(container), Millimetres: 1000})
}

func TestOnlyASharedPointGetsATwinWhenItMoves(t *testing.T) {
	e := newEditor()
	node, clip := e.Container.GetNode()[0], e.Container.GetHarness().GetFixingOccurrence()[0].GetPlacement()
	was, _ := e.Position("p0")
	e.MovePoint(&node.CartesianPoint, geom.XYZ(500, 0, 0))
	e.MovePoint(&clip.CartesianPoint, geom.XYZ(0, 250, 0))
	points := e.Container.GetCartesianPoint()
	got := fmt.Sprint(node.GetCartesianPoint(), points[len(points)-1].GetCoordinates(), " ", clip.GetCartesianPoint())
	if now, _ := e.Position("p0"); got != "Cartesian_point_1[0.5 0 0] middle2" || now != was {
		t.Errorf("got %s, and the shared point is at %v", got, now)
	}
}

func TestNewCurvesShareTheNodesAndLeaveNoPointBehind(t *testing.T) {
	e := newEditor()
	segment, count := e.Container.GetSegment()[0], len(e.Container.GetCartesianPoint())
	start, _ := e.NodePosition(segment.GetStartNode())
	end, _ := e.NodePosition(segment.GetEndNode())
	for _, bend := range []geom.Vector{geom.XAxis, geom.YAxis} {
		e.SetCurves(t.Context(), segment, geom.Course{geom.Bezier{start, bend, end}.Spline()})
	}
	e.DropReleasedPoints()
	curve := segment.GetCenterCurve()[0]
	got := fmt.Sprint(curve.GetId(), curve.GetControlPoints(), len(e.Container.GetCartesianPoint())-count)
	if got != "curve1[p0 Cartesian_point_2 p1] 1" {
		t.Error(got)
	}
}

func TestUndoPutsAllBack(t *testing.T) {
	e := newEditor()
	e.NewPoint(geom.XAxis)
	e.Undo()
	if !proto.Equal(e.Container, testkit.WiredHarness(1, 3)) {
		t.Error("the container differs")
	}
}
