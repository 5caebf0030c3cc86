package geom_test

import (
	"fmt"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
)

func TestACourseIsLinedUpAndCutExactly(t *testing.T) {
	arch := geom.Bezier{geom.XYZ(0, 0, 0), geom.XYZ(10, 20, 0), geom.XYZ(20, 0, 0)}.Spline()
	tail := geom.Bezier{geom.XYZ(30, 0, 0), geom.XYZ(20, 0, 0)}.Spline()
	course, isOneLine := geom.Course{arch, tail}.LinedUp(0.1)
	before, after, at := course.CutNear(t.Context(), geom.XYZ(10, 15, 0))
	got := fmt.Sprintf("%v %.3f %.3f %.3f %d", isOneLine, at, before[0].Points, after.Ends(), len(after))
	if want := "true {10.000 10.000 0.000} [{0.000 0.000 0.000} {5.000 10.000 0.000} {10.000 10.000 0.000}] " +
		"[{10.000 10.000 0.000} {30.000 0.000 0.000}] 2"; got != want {
		t.Errorf("got %s", got)
	}
	if before, after, _ := course.CutNear(t.Context(), geom.XYZ(20, -1, 0)); len(before) != 1 || len(after) != 1 {
		t.Errorf("a cut at the joint gives %d and %d curves", len(before), len(after))
	}
}
