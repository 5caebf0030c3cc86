package follow_test

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/merge/follow"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

// harness is straight along X: S1 from N0 at 0 to N1 at 1,000, and S2 on to N2 at 1,500. The clip F2 is in the middle of S2.
// The wire W1 runs from X0 through S1 to X1, and W2 on through S2 to X2.
type harness struct {
	*kblv1.KblContainer
	s1, s2 *kblv1.Segment
	values int
}

func newHarness() *harness {
	h := &harness{KblContainer: testkit.WiredHarness(0, 3)}
	h.s1, h.s2 = h.GetSegment()[0], h.GetSegment()[1]
	h.s2.StartNode, h.s2.CenterCurve[0].ControlPoints[0] = "n1", "p1"
	h.Harness.Connection[1].Extremities[0].ContactPoint = "x1_contact1"
	for _, point := range h.GetCartesianPoint() {
		point.Coordinates = []float64{map[string]float64{"p1": 1000, "p2": 1500, "middle2": 1250}[point.GetId()], 0, 0}
	}
	for i, length := range []float64{1000, 500} {
		h.Segment[i].VirtualLength, h.wire(i + 1).LengthInformation[0].LengthValue = h.mm(length), h.mm(length)
	}
	return h
}

func (h *harness) id() string {
	h.values++
	return fmt.Sprint("value", h.values)
}

func (h *harness) mm(length float64) *kblv1.NumericalValue {
	return &kblv1.NumericalValue{Id: h.id(), UnitComponent: "mm", ValueComponent: &length}
}

func (h *harness) wire(n int) *kblv1.GeneralWireOccurrence {
	return h.GetHarness().GetGeneralWireOccurrence()[n-1]
}

func (h *harness) clip() *kblv1.FixingOccurrence { return h.GetHarness().GetFixingOccurrence()[0] }

// tape covers a part of S1, with absolute locations if it is to have them.
func (h *harness) tape(id string, from, to float64, isAbsolute bool) *kblv1.ProtectionArea {
	if len(h.GetWireProtection()) == 0 {
		text := new("tape")
		h.WireProtection = []*kblv1.WireProtection{
			{Id: "tape", PartNumber: text, CompanyName: text, Version: text, Abbreviation: text, Description: text},
		}
	}
	protection := &kblv1.WireProtectionOccurrence{Id: id, Identifier: &id, Part: "tape", ProtectionLength: h.mm(to - from)}
	h.Harness.WireProtectionOccurrence = append(h.Harness.WireProtectionOccurrence, protection)
	area := &kblv1.ProtectionArea{Id: id + "_area", AssociatedProtection: id, StartLocation: new(from / 1000), EndLocation: new(to / 1000)}
	if isAbsolute {
		area.AbsoluteStartLocation, area.AbsoluteEndLocation = h.mm(from), h.mm(to)
	}
	h.s1.ProtectionArea = append(h.s1.ProtectionArea, area)
	return area
}

// tie is a fixing on S1 without a Placement.
func (h *harness) tie(id string, at float64) *kblv1.FixingAssignment {
	h.Harness.FixingOccurrence = append(h.Harness.FixingOccurrence, &kblv1.FixingOccurrence{Id: id, Identifier: &id, Part: "clip"})
	assignment := &kblv1.FixingAssignment{
		Id:               id + "_on",
		Fixing:           id,
		Location:         new(at / 1000),
		AbsoluteLocation: h.mm(at),
		Orientation:      geom.ZAxis.Slice(),
	}
	h.s1.FixingAssignment = append(h.s1.FixingAssignment, assignment)
	return assignment
}

// sceneOf fails unless a container is valid.
func sceneOf(t *testing.T, container *kblv1.KblContainer) *scene.Scene {
	t.Helper()
	report := &diag.Report{}
	index, err := kbl.Check(t.Context(), container, kbl.Policy{}, report)
	if err := cmp.Or(err, report.Err()); err != nil {
		t.Fatalf("%v: %v", err, report.Diagnostics())
	}
	return units.SceneOf(t.Context(), container, index, nil)
}

func line(points ...geom.Vector) geom.Course {
	return geom.Course{geom.NewSpline(1, points, geom.UniformKnots(1, len(points), true))}
}

// detour makes S1 1,250 mm long.
func (h *harness) detour(e *edit.Editor) {
	e.SetCurves(context.Background(), h.s1, line(geom.Vector{}, geom.XYZ(500, 0, 375), geom.XYZ(1000, 0, 0)))
}

func (h *harness) straighten(e *edit.Editor) {
	e.SetCurves(context.Background(), h.s1, line(geom.Vector{}, geom.XYZ(1000, 0, 0)))
}

func (h *harness) putClip(x, y, z float64) func(*edit.Editor) {
	return func(e *edit.Editor) { e.MovePoint(&h.clip().Placement.CartesianPoint, geom.XYZ(x, y, z)) }
}

// findings are "severity message".
type findings []string

func findingsOf(report *diag.Report) (all findings) {
	for _, d := range report.Diagnostics() {
		all = append(all, strings.ToLower(strings.TrimPrefix(d.GetSeverity().String(), "SEVERITY_"))+" "+d.GetMessage())
	}
	return all
}

// follow makes a change, which may be nil, and lets all else follow.
func (h *harness) follow(t *testing.T, change func(*edit.Editor), added ...follow.NewRoute) findings {
	t.Helper()
	e, report := edit.New(sceneOf(t, h.KblContainer)), &diag.Report{}
	if change != nil {
		e.Touch()
		change(e)
	}
	if err := follow.Routes(t.Context(), e, added, report); err != nil {
		t.Fatal(err)
	}
	if s := sceneOf(t, h.KblContainer); change == nil && len(s.Gaps(s.Routes(t.Context(), nil))) > 0 {
		t.Error("a curve misses its node")
	}
	return findingsOf(report)
}

// warnOf fails unless there is one warning with each of some texts, and no other.
func (f findings) warnOf(t *testing.T, texts ...string) {
	t.Helper()
	warnings := slices.DeleteFunc(slices.Clone(f), func(finding string) bool { return !strings.HasPrefix(finding, "warning") })
	if !slices.EqualFunc(warnings, texts, strings.Contains) {
		t.Errorf("the findings are:\n%s\nwant warnings with %q", strings.Join(f, "\n"), texts)
	}
}

func amounts(values ...*kblv1.NumericalValue) string {
	var numbers []string
	for _, value := range values {
		numbers = append(numbers, fmt.Sprint(value.GetValueComponent()))
	}
	return strings.Join(numbers, " ")
}

func dmu(wire interface{ GetLengthInformation() []*kblv1.WireLength }) *kblv1.NumericalValue {
	return wire.GetLengthInformation()[0].GetLengthValue()
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
