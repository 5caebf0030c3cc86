package tube_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
)

func along(t *testing.T, line geom.Polyline, radius float64) tube.Result {
	t.Helper()
	result, err := tube.Along(line, radius)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAStraightTubeIsOneSpan(t *testing.T) {
	result := along(t, geom.Polyline{geom.XYZ(0, 0, 0), geom.XYZ(0, 0, 90)}, 2)
	made := result.Tubes[0]
	want := []geom.Vector{geom.XYZ(2, 4, 0), geom.XYZ(2, 4, 30), geom.XYZ(2, 4, 60), geom.XYZ(2, 4, 90)}
	isSame := func(a, b geom.Vector) bool { return a.Minus(b).Length() < 1e-9 }
	if len(result.Tubes) != 1 || result.Eased || !slices.EqualFunc(made.Rails[1], want, isSame) ||
		!isSame(made.Centroid, geom.XYZ(0, 0, 45)) {
		t.Errorf("got %+v", made)
	}
}

func TestTheSurfaceOfABendKeepsItsRadius(t *testing.T) {
	const bend, radius = 40.0, 5.0
	var line geom.Polyline
	for degree := range 181 {
		sin, cos := math.Sincos(float64(degree) * math.Pi / 180)
		line = append(line, geom.XYZ(bend*cos, bend*sin, 0))
	}
	made := along(t, line, radius).Tubes[0]
	counts := slices.Repeat([]int32{2}, len(made.Knots))
	counts[0], counts[len(counts)-1] = 4, 4
	for _, rail := range []int{0, 3} {
		spline := geom.NewSpline(3, made.Rails[rail], geom.Knots{Values: made.Knots, Multiplicities: counts})
		for _, point := range spline.Flatten(t.Context(), 0.001) {
			if distance := math.Hypot(math.Hypot(point.X, point.Y)-bend, point.Z); math.Abs(distance-radius) > 0.11 {
				t.Fatalf("rail %d is %v from the line", rail, distance)
			}
		}
	}
}

func TestHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		line   geom.Polyline
		tubes  int
		length float64
	}{
		"a right angle is eased": {geom.Polyline{geom.XYZ(0, 0, 0), geom.XYZ(50, 0, 0), geom.XYZ(50, 50, 0)}, 1, 98},
		"a hairpin is cut":       {geom.Polyline{geom.XYZ(0, 0, 0), geom.XYZ(50.3, 0, 0), geom.XYZ(10, 0, 0)}, 2, 90.6},
		"a loop is cut": {
			geom.Polyline{geom.XYZ(0, 0, 0), geom.XYZ(50, 0, 0), geom.XYZ(50, 30, 0), geom.XYZ(20, 30, 0), geom.XYZ(20, -30, 0)},
			2,
			165,
		},
		"a stub stays": {geom.Polyline{geom.XYZ(0, 0, 0), geom.XYZ(0.5, 0, 0)}, 1, 0.5},
	} {
		result, length := along(t, c.line, 2), 0.0
		for _, made := range result.Tubes {
			length += made.Length()
		}
		if len(result.Tubes) != c.tubes || math.Abs(length/c.length-1) > 0.01 {
			t.Errorf("%s: %d tubes of %v mm, want %d of %v", name, len(result.Tubes), length, c.tubes, c.length)
		}
	}
}

func TestATangleIsGivenUp(t *testing.T) {
	var line geom.Polyline
	for i := range 5000 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 4)
		line = append(line, geom.XYZ(3*cos, 3*sin, 0))
	}
	if _, err := tube.Along(line, 1); err == nil || !strings.Contains(err.Error(), "tangled") {
		t.Errorf("got %v", err)
	}
}
