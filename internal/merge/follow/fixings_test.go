package follow_test

import (
	"fmt"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
)

// holds spells each fixing with its segment and its locations.
func (h *harness) holds() string {
	var all []string
	for _, segment := range h.GetSegment() {
		for _, a := range segment.GetFixingAssignment() {
			absolute := amounts(a.GetAbsoluteLocation())
			all = append(all, fmt.Sprint(a.GetFixing(), " on ", segment.GetIdentifier(), " at ", a.GetLocation(), " ", absolute))
		}
	}
	return strings.Join(all, "; ")
}

func TestAPlacedFixingIsWhereItsPlacementIs(t *testing.T) {
	for want, c := range map[string]struct {
		x, y     float64
		warnings []string
	}{
		"f2 on S2 at 0.8 400":  {1400, 0, nil},
		"f2 on S2 at 0.5 250":  {1250, 0.9, nil},
		"f2 on S1 at 0.25 250": {250, 0.5, nil},
		"f2 on S2 at 0.6 300":  {1300, 60, []string{`"F2" is now 60.0 mm from its Segment "S2"; it was 0.0 mm`}},
	} {
		h := newHarness()
		h.s2.FixingAssignment[0].AbsoluteLocation = h.mm(250)
		h.follow(t, h.putClip(c.x, c.y, 0)).warnOf(t, c.warnings...)
		equal(t, "the clip", h.holds(), want)
	}
}

func TestARouteThatLeavesItsClipBehindNamesIt(t *testing.T) {
	h := newHarness()
	h.follow(t, func(e *edit.Editor) {
		e.SetCurves(t.Context(), h.s2, line(geom.XYZ(1000, 0, 0), geom.XYZ(1000, 60, 0), geom.XYZ(1500, 60, 0), geom.XYZ(1500, 0, 0)))
	}).warnOf(t, `"F2" is now 60.0 mm from its Segment "S2"; it was 0.0 mm`)
}

func TestALocationThatWasFarFromItsFixingIsNamedWhenItFollows(t *testing.T) {
	for stated, warnings := range map[float64][]string{0.45: nil, 0.2: {"was 150.0 mm from its Placement"}} {
		h := newHarness()
		h.s2.FixingAssignment[0].Location = &stated
		h.follow(t, h.putClip(1300, 0, 0)).warnOf(t, warnings...)
		equal(t, "the clip", h.holds(), "f2 on S2 at 0.6 0")
	}
}

func TestADuctKeepsTheDistanceBetweenItsHolds(t *testing.T) {
	h := newHarness()
	second := &kblv1.FixingAssignment{Id: "second", Fixing: "f2", Location: new(0.6), Orientation: geom.ZAxis.Slice()}
	h.s2.FixingAssignment = append(h.s2.FixingAssignment, second)
	h.follow(t, h.putClip(1300, 0, 0)).warnOf(t)
	equal(t, "the holds", h.holds(), "f2 on S2 at 0.6 0; f2 on S2 at 0.7 0")
}

func TestATurnIsNamedIfItWouldChangeTheOrientation(t *testing.T) {
	for v, warnings := range map[geom.Vector][]string{geom.YAxis.Times(-1): {"its Orientation"}, geom.YAxis: nil} {
		h := newHarness()
		placement := h.clip().GetPlacement()
		placement.U, placement.V = geom.YAxis.Slice(), geom.XAxis.Times(-1).Slice()
		h.follow(t, func(*edit.Editor) { placement.U, placement.V = geom.XAxis.Slice(), v.Slice() }).warnOf(t, warnings...)
	}
}

func TestANewFixingOnABundleIsAssignedToIt(t *testing.T) {
	for y, want := range map[float64]string{8: "copy on S1 at 0.3 0; f2 on S2 at 0.5 0", 12: "f2 on S2 at 0.5 0"} {
		h := newHarness()
		h.follow(t, h.putClip(1250, 0, 8)) // so the origin of this part is 8 mm from its bundle
		h.follow(t, func(e *edit.Editor) {
			twin := &kblv1.FixingOccurrence{Id: "copy", Identifier: new("F3"), Part: "clip", Placement: edit.Copy(e, h.clip().GetPlacement())}
			twin.Placement.CartesianPoint = e.NewPoint(geom.XYZ(300, y, 0))
			e.Register(schema.Of(twin))
			h.Harness.FixingOccurrence = append(h.Harness.FixingOccurrence, twin)
		}).warnOf(t)
		equal(t, "the holds", h.holds(), want)
	}
}
