package solids_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/solids"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
	"github.com/kblstep/kblstep/internal/units"
)

func sceneOf(t *testing.T, container *kblv1.KblContainer) *scene.Scene {
	t.Helper()
	index, err := kbl.Check(t.Context(), container, kbl.Policy{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return units.SceneOf(t.Context(), container, index, nil)
}

// oneRoute returns a harness with the segment s0, whose bundle has a radius of 2 mm.
func oneRoute(points ...geom.Vector) *kblv1.KblContainer {
	return testkit.HarnessOfRoutes([]geom.Polyline{points}, []float64{2})
}

// inTwoCurves returns a segment of two straight curves along X, from 0 to b and from c to d.
func inTwoCurves(b, c, d float64) *kblv1.KblContainer {
	return cutAt(oneRoute(geom.Vector{}, geom.XYZ(b, 0, 0), geom.XYZ(c, 0, 0), geom.XYZ(d, 0, 0)), 2)
}

// cutAt makes two curves of the first segment's points. The second begins at an index.
func cutAt(container *kblv1.KblContainer, index int) *kblv1.KblContainer {
	points := container.GetSegment()[0].GetCenterCurve()[0].GetControlPoints()
	container.Segment[0].CenterCurve = []*kblv1.BSplineCurve{
		{Degree: new(int64(1)), ControlPoints: points[:index]},
		{Degree: new(int64(1)), ControlPoints: points[index:]},
	}
	return container
}

func bundlesOf(t *testing.T, container *kblv1.KblContainer) ([]apmodel.Bundle, trial.Outcome) {
	t.Helper()
	report := &diag.Report{}
	made, err := solids.Make(t.Context(), sceneOf(t, container), &ap214v1.Model{}, func(int64) error { return nil }, report)
	if err != nil {
		t.Fatal(err)
	}
	return made.Bundles, trial.Reported(report)
}

func TestATubeHasTheRadiusAndLengthOfItsSegment(t *testing.T) {
	bundles, findings := bundlesOf(t, oneRoute(geom.Vector{}, geom.XYZ(30, 40, 0)))
	findings.Quiet(t)
	trial.Equal(t, "the segment", bundles[0].CentreLine, "s0")
	trial.Near(t, "the radius", bundles[0].Tubes[0].Radius, 2, 1e-9)
	trial.Near(t, "the length", bundles[0].Tubes[0].Length(), 50, 1e-9)
}

func TestASolidThatDiffersFromItsSegmentIsNamed(t *testing.T) {
	flat := oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0))
	flat.Segment[0].Form = new("noncircular")
	loop := oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0), geom.XYZ(50, 30, 0), geom.XYZ(20, 30, 0), geom.XYZ(20, -30, 0))
	for text, container := range map[string]*kblv1.KblContainer{
		"is noncircular":                  flat,
		"too tightly for its 4.00 mm":     oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0), geom.XYZ(50, 50, 0)),
		"it is cut into 2 solids":         loop,
		"each of its 2 lines has a solid": inTwoCurves(50, 100, 150),
	} {
		_, findings := bundlesOf(t, container)
		findings.Says(t, diag.BundleShape, "s0", text)
	}
}

func TestAWiderBendIsNamedThoughALaterLineIsStraight(t *testing.T) {
	container := oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0), geom.XYZ(50, 50, 0), geom.XYZ(200, 0, 0), geom.XYZ(250, 0, 0))
	_, findings := bundlesOf(t, cutAt(container, 3))
	findings.Says(t, diag.BundleShape, "wider bend")
}

func TestACurveOfNoLengthAmongOthersIsPassedOver(t *testing.T) {
	bundles, _ := bundlesOf(t, inTwoCurves(50, 100, 100.05))
	trial.Equal(t, "tubes", len(bundles[0].Tubes), 1)
}

func TestASegmentWithoutASolidIsNamedWithTheCause(t *testing.T) {
	thin, loose := oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0)), oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0))
	thin.Segment[0].CrossSectionAreaInformation, loose.Harness = nil, nil
	manyPoints := make([]geom.Vector, 5001)
	for i := range manyPoints {
		manyPoints[i].X = float64(i)
	}
	for cause, container := range map[string]*kblv1.KblContainer{
		"gives it a diameter":           thin,
		"there is no Harness":           loose,
		"more than 5000 control points": oneRoute(manyPoints...),
		"times as long as it is thick":  inTwoCurves(30_000, 40_000, 70_000),
		"from the origin":               inTwoCurves(50, 2e7, 2e7+50),
	} {
		bundles, findings := bundlesOf(t, container)
		findings.Says(t, diag.NoSolid, cause)
		trial.Equal(t, "bundles", len(bundles), 0)
	}
}

func TestMemoryIsReservedBeforeAndAfterTheWork(t *testing.T) {
	s := sceneOf(t, oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0)))
	for _, refusedCall := range []int{1, 2, 3} {
		var reserved []int64
		made, err := solids.Make(t.Context(), s, &ap214v1.Model{}, func(bytes int64) error {
			if reserved = append(reserved, bytes); len(reserved) == refusedCall {
				return diag.ErrRefused
			}
			return nil
		}, nil)
		trial.Equal(t, "refused", errors.Is(err, diag.ErrRefused), refusedCall < 3)
		trial.Equal(t, "calls", len(reserved), min(refusedCall, 2))
		trial.Equal(t, "for the workers", reserved[0], int64(parallel.Workers())*(50*500+2*40<<10))
		if err == nil {
			trial.Equal(t, "for the tube", reserved[1], int64(made.Bundles[0].Tubes[0].Bytes()))
		}
	}
}

func TestACancelledJobMakesNoTubes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := sceneOf(t, oneRoute(geom.Vector{}, geom.XYZ(50, 0, 0)))
	made, err := solids.Make(ctx, s, &ap214v1.Model{}, func(int64) error { return nil }, nil)
	trial.Equal(t, "the error", err, context.Canceled)
	trial.Equal(t, "bundles", len(made.Bundles), 0)
}

const placed = "placement {}"

func TestOnlyAPartWhosePiecesAreAllPlacedGetsAStandIn(t *testing.T) {
	lamp := sceneOf(t, trial.AsKBL(t, testkit.Sample(t, "lamp.kbl")))
	lamp.Objects.Put("clip", schema.Named("Fixing").New("clip"))
	const views = `design_discipline_item_definition: [{key: "housing"}, {key: "wire"}, {key: "clip"}]`
	pieces := trial.Piece("x_body", "lead", "housing", placed) + trial.Piece("holder", "unit", "housing", placed) +
		trial.Piece("w1", "lead", "wire", placed)
	for more, want := range map[string]string{
		`document_assignment {is_assigned_to: "housing"}`:                           "[{housing {20 10 10} 2}]",
		`document_assignment {is_assigned_to: "housing" external_definition: true}`: "[]",
		trial.Piece("x_lamp", "lead", "housing"):                                    "[]",
		trial.Piece("f1", "lead", "clip", placed):                                   "[{housing {20 10 10} 2} {clip {10 10 10} 1}]",
	} {
		trial.Equal(t, more, fmt.Sprint(solids.StandIns(lamp, trial.Model(t, views, pieces, more), nil)), want)
	}
}

func TestAPlacedPieceIsUnshownUnlessItsPartHasAShape(t *testing.T) {
	const shapes = `document_assignment: [{is_assigned_to: "modelled" external_definition: true}, {is_assigned_to: "drawn"}]`
	made := apmodel.Solids{StandIns: []apmodel.StandIn{{View: "boxed"}}}
	for pieces, want := range map[string]int{
		trial.Piece("a", "H", "drawn", placed):    1,
		trial.Piece("a", "H", "drawn"):            0,
		trial.Piece("a", "H", "modelled", placed): 0,
		trial.Piece("a", "H", "boxed", placed):    0,

		trial.Piece("a", "H", "unit", placed) + trial.Piece("b", "unit", "modelled"):      0,
		trial.Piece("a", "H", "unit", placed) + trial.Piece("b", "unit", "drawn", placed): 1,
	} {
		trial.Equal(t, pieces, solids.Unshown(trial.Model(t, shapes, pieces), made), want)
	}
}
