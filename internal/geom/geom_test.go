package geom_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
)

func near(t *testing.T, what string, got, want geom.Vector) {
	t.Helper()
	if got.Minus(want).Length() > 1e-12 {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestFramesCompose(t *testing.T) {
	turned, spansPlane := geom.FromXY(geom.XYZ(10, 0, 0), geom.XYZ(0, 2, 0), geom.XYZ(-1, 1, 0))
	if _, parallel := geom.FromXY(geom.Vector{}, geom.XAxis, geom.XYZ(-3, 0, 0)); !spansPlane || parallel {
		t.Error("FromXY misjudges whether its axes span a plane")
	}
	near(t, "Y", turned.Y, geom.XYZ(-1, 0, 0))
	near(t, "a placed origin", turned.Place(geom.Frame{Origin: geom.XYZ(1, 2, 3)}).Origin, geom.XYZ(8, 1, 3))
	near(t, "the parent's origin", turned.Inverse().Origin, geom.XYZ(0, 10, 0))
	alongX, _ := geom.FromZX(geom.Vector{}, geom.XAxis, geom.Vector{})
	near(t, "the default X of a Z along X", alongX.X, geom.YAxis)
}

func TestUnclampedCubicEndsAtAWeightedMean(t *testing.T) {
	start, end := geom.SplineEnds(3, []geom.Vector{geom.XYZ(6, 0, 0), geom.XYZ(0, 6, 0), geom.XYZ(0, 0, 6), geom.XYZ(12, 0, 0)}, false)
	near(t, "start", start, geom.XYZ(1, 4, 1))
	near(t, "end", end, geom.XYZ(2, 1, 4))
}
