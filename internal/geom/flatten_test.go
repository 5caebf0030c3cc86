package geom_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/budget"
)

func winding(random *rand.Rand, count int) geom.Spline {
	points := make([]geom.Vector, count)
	for i := range points {
		points[i] = geom.XYZ(random.Float64(), random.Float64(), random.Float64()).Times(900)
	}
	return geom.NewSpline(3, points, geom.UniformKnots(3, count, true))
}

func TestFlatteningReservesItsWorkOnceAndHeedsItsContext(t *testing.T) {
	spline, reserved := winding(rand.New(rand.NewPCG(1, 1)), 500), 0 //nolint:gosec // a fixed seed
	ctx, done := budget.Open(t.Context(), func(bytes int64) error {
		reserved += int(bytes)
		return nil
	})
	spline.Flatten(ctx, 0.002)
	if bytes := spline.Flatten(ctx, 0.002).Bytes(); reserved < 2*bytes || reserved > 4*bytes+budget.Step {
		t.Errorf("%d bytes are reserved for a line of %d", reserved, bytes)
	}
	done()
	if line := spline.Flatten(ctx, 0.002); len(line) != 2 {
		t.Errorf("a cancelled line has %d points", len(line))
	}
}

func TestDeviationIsThatOfProjectingAndHeedsItsContext(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2)) //nolint:gosec // a fixed seed
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for range 10 {
		a, b, want := winding(random, 12).Flatten(t.Context(), 0.05), winding(random, 12).Flatten(t.Context(), 0.05), 0.0
		for _, pair := range [][2]geom.Polyline{{a, b}, {b, a}} {
			points := pair[0].Resample(256)
			if len(pair[0]) <= 256 {
				points = append(points, pair[0]...)
			}
			for _, point := range points {
				_, distance := pair[1].Project(point)
				want = max(want, distance)
			}
		}
		if got := geom.Deviation(t.Context(), a, b); got != want {
			t.Errorf("the deviation is %v, not %v", got, want)
		}
		if geom.Deviation(cancelled, a, b) != 0 {
			t.Error("a cancelled search has gone on")
		}
	}
}
