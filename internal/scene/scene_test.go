package scene_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
)

func sceneOf(t *testing.T, text string, report *diag.Report) *scene.Scene {
	t.Helper()
	container, _, err := kbl.Read(t.Context(), text, kbl.ReadOptions{MaxDepth: 100}, &diag.Report{})
	if err != nil {
		t.Fatal(err)
	}
	index, _ := kbl.Check(t.Context(), container, kbl.Policy{}, nil)
	return scene.New(t.Context(), container, &index.Objects, func(id string, power float64) (float64, bool) {
		factor := map[string]float64{"m 1": 1000, "mm 1": 1, "mm2 2": 1}[fmt.Sprint(id, " ", power)]
		return factor, factor > 0
	}, report)
}

func TestPointsTakeTheUnitInWhichTheRoutesHaveTheirLengths(t *testing.T) {
	wanted := map[string]string{
		"lamp.kbl": "700 mm, 0 warnings",
		"faults/lengths_in_metres_points_in_mm.kbl": "500 mm, 1 warnings",
	}
	for name, want := range wanted {
		report := &diag.Report{}
		s := sceneOf(t, testkit.Sample(t, name), report)
		line := s.Line(t.Context(), s.Routes(t.Context(), nil)[0])
		if got := fmt.Sprintf("%.0f mm, %d warnings", line.Length(), report.Warnings()); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}

func TestALineRunsBetweenItsNodes(t *testing.T) {
	s := sceneOf(t, testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "p_start p_bend p_end", "p_holder p_end p_bend p_start"), nil)
	line := s.Line(t.Context(), s.Routes(t.Context(), nil)[0])
	if got := fmt.Sprintf("%.3f %.3f", line.Ends(), line.Length()); got != "[{0.000 0.000 0.000} {300.000 400.000 0.000}] 700.000" {
		t.Errorf("got %s", got)
	}
}

func TestDiameters(t *testing.T) {
	report := &diag.Report{}
	diameters := sceneOf(t, testkit.Sample(t, "tailgate.kbl"), report).Diameters(report)
	for segment, want := range map[int]float64{
		1: 2 * math.Sqrt(95/math.Pi),          // its cross-section
		5: 1.8 + 1.8,                          // two wires side by side
		9: 2.8,                                // one wire
		3: 1.3 * math.Sqrt(3*1.8*1.8+1.3*1.3), // four wires, packed
	} {
		if got := diameters[segment-1]; math.Abs(got-want) > 1e-9 {
			t.Errorf("S%d is %v mm thick, want %v", segment, got, want)
		}
	}
	lamp := sceneOf(t, testkit.Sample(t, "lamp.kbl"), nil).Diameters(report)
	if lamp[0] != 0 || report.Warnings() != 1 {
		t.Errorf("a wire without a diameter gives %v and %v", lamp, report.Diagnostics())
	}
}

func TestGaps(t *testing.T) {
	text := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Referenced_components>x_lamp<", "<Referenced_components>x_holder<")
	s := sceneOf(t, text, nil)
	gaps := s.Gaps(s.Routes(t.Context(), nil))
	if len(gaps) != 1 || gaps[0].Object.ID() != "x_holder" || math.Abs(gaps[0].Millimetres-300) > 1e-9 {
		t.Errorf("got %v", gaps)
	}
}
