package geom_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
)

func TestARationalSplineIsACircle(t *testing.T) {
	quarter := geom.Spline{
		Degree:  2,
		Points:  []geom.Vector{geom.XYZ(10, 0, 0), geom.XYZ(10, 10, 0), geom.XYZ(0, 10, 0)},
		Weights: []float64{1, math.Sqrt2 / 2, 1},
		Knots:   []float64{3, 3, 3, 5, 5, 5},
	}
	line := quarter.Flatten(t.Context(), 0.0001)
	isOff := func(point geom.Vector) bool { return math.Abs(point.Length()-10) > 1e-12 }
	if slices.ContainsFunc(line, isOff) || math.Abs(line.Length()-5*math.Pi) > 0.001 {
		t.Errorf("its length is %v, through %v", line.Length(), line)
	}
}

func TestPolylines(t *testing.T) {
	line := geom.Join([]geom.Polyline{{geom.XYZ(4, 0, 0), geom.XYZ(0, 0, 0)}, {geom.XYZ(4, 4, 0), geom.XYZ(4, 0, 0)}})
	along, distance := line.Project(geom.XYZ(7, 1, 0))
	got := fmt.Sprint(along, distance, line.Part(3, 6), line.Resample(2))
	if want := "5 3 [{3 0 0} {4 0 0} {4 2 0}] [{0 0 0} {4 0 0} {4 4 0}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
