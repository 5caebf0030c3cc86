package follow_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/follow"
)

func branch(name string, points ...geom.Vector) follow.NewRoute {
	return follow.NewRoute{Name: name, Course: line(points...)}
}

// upFrom is a branch of 100 mm.
func upFrom(x, z float64) follow.NewRoute {
	return branch("B", geom.XYZ(x, 0, z), geom.XYZ(x, 0, z+100))
}

// segments spells each with the positions of its nodes, and its Virtual_length.
func (h *harness) segments(t *testing.T) string {
	t.Helper()
	s := sceneOf(t, h.KblContainer)
	var all []string
	for _, segment := range h.GetSegment() {
		start, _ := s.NodePosition(segment.GetStartNode())
		end, _ := s.NodePosition(segment.GetEndNode())
		all = append(all, fmt.Sprintf("%s %.0f-%.0f %s", segment.GetIdentifier(), start, end, amounts(segment.GetVirtualLength())))
	}
	return strings.Join(slices.Delete(all, 1, 2), "; ") // without S2
}

func (h *harness) path(ids []string) string {
	var names []string
	for _, id := range ids {
		i := slices.IndexFunc(h.GetSegment(), func(segment *kblv1.Segment) bool { return segment.GetId() == id })
		names = append(names, h.GetSegment()[i].GetIdentifier())
	}
	return strings.Join(names, " ")
}

func TestWhereANewRouteHangsOn(t *testing.T) {
	const whole, first, second = "S1 {0 0 0}-{1000 0 0} 1000; ", "S1 {0 0 0}-{400 0 0} 400; ", "; S1.2 {400 0 0}-{1000 0 0} 600"
	across := follow.NewRoute{Course: slices.Concat(upFrom(400, -100).Course, upFrom(400, 0).Course)}
	for want, routes := range map[string][]follow.NewRoute{
		whole + "B {1000 0 0}-{1000 0 100} 100":         {upFrom(1000, 0)},
		first + "B {400 0 0}-{400 0 100} 100" + second:  {upFrom(400, 0)},
		first + "B {400 0 -100}-{400 0 0} 100" + second: {upFrom(400, -100)},
		first + "B {400 0 0}-{400 0 105} 100" + second:  {upFrom(400, 5)},
		whole + "B {1000 0 0}-{997 0 100} 100":          {upFrom(997, 0)},
		first + "B {400 0 0}-{400 0 4} 4" + second: {
			branch("B", geom.XYZ(400, 0, 0), geom.XYZ(400, 0, 4)),
		},
		first + "Segment_1 {400 0 -100}-{400 0 0} 100; Segment_2 {400 0 0}-{400 0 100} 100" + second: {across},
		whole + "C {1000 0 30}-{1000 50 30} 50; B {1000 0 0}-{1000 0 30} 30; B.2 {1000 0 30}-{1000 0 100} 70": {
			branch("C", geom.XYZ(1000, 0, 30), geom.XYZ(1000, 50, 30)), upFrom(1000, 0),
		},
		"S1 {0 0 0}-{200 0 0} 200; B {700 0 0}-{700 0 100} 100; Segment_2 {200 0 0}-{200 0 100} 100; S1.2 {200 0 0}-{700 0 0} 500; " +
			"S1.3 {700 0 0}-{1000 0 0} 300": {upFrom(700, 0), upFrom(200, 0)},
	} {
		h := newHarness()
		h.s1.CrossSectionAreaInformation = []*kblv1.CrossSectionArea{{Id: "area", ValueDetermination: new("measured"), Area: h.mm(36 * math.Pi)}}
		h.follow(t, nil, routes...).warnOf(t)
		equal(t, "the segments", h.segments(t), want)
	}
}

func TestARouteThatTouchesNothingGetsAWarning(t *testing.T) {
	h := newHarness()
	h.follow(t, nil, upFrom(400, 1.5), upFrom(400, 101.5)).warnOf(t, `"B", 100.0 mm long, touches nothing`, "touches nothing")
	equal(t, "the length of S1", amounts(h.s1.GetVirtualLength()), "1000")
}

func TestARouteBesideASegmentGetsAWarningAndOneOnItIsNotAdded(t *testing.T) {
	h := newHarness()
	parallel := branch("B", geom.XYZ(1000, 0, 0), geom.XYZ(500, 90, 0), geom.Vector{})
	on := branch("C", geom.XYZ(300, 0, 0), geom.XYZ(1200, 0, 0))
	h.follow(t, nil, parallel, on).warnOf(t, `"B" has the same ends as Segment "S1"`)
	equal(t, "segments", len(h.GetSegment()), 3)
}

func TestANewRouteOnAFormboardHasNoLength(t *testing.T) {
	h := newHarness()
	h.s1.VirtualLength, h.s2.VirtualLength = h.mm(3000), h.mm(900)
	h.follow(t, nil, upFrom(400, 0)).warnOf(t, "it has no length")
	equal(t, "the segments", h.segments(t), "S1 {0 0 0}-{400 0 0} 1200; B {400 0 0}-{400 0 100} 0; S1.2 {400 0 0}-{1000 0 0} 1800")
}

func TestASplitSharesOutAllThatIsOnTheSegment(t *testing.T) {
	h := newHarness()
	h.tie("near", 100)
	h.tie("far", 700)
	h.tape("spans", 100, 550, true)
	h.tape("beyond", 700, 1000, false).IsOnTopOf = []string{"spans_area"}
	h.s1.PhysicalLength, h.s1.EndVector, h.Node[1].FoldingDirection = h.mm(1010), geom.XAxis.Slice(), "s1"
	h.s1.CrossSectionAreaInformation = []*kblv1.CrossSectionArea{{Id: "area", ValueDetermination: new("measured"), Area: h.mm(3)}}
	h.follow(t, nil, upFrom(400, 0)).warnOf(t)

	second := h.GetSegment()[3]
	var areas []string
	for _, a := range slices.Concat(h.s1.GetProtectionArea(), second.GetProtectionArea()) {
		absolute := amounts(a.GetAbsoluteStartLocation(), a.GetAbsoluteEndLocation())
		areas = append(areas, fmt.Sprint(a.GetStartLocation(), a.GetEndLocation(), " ", absolute))
	}
	equal(t, "the tapes", strings.Join(areas, "; "), "0.25 1 100 400; 0 0.25 0 150; 0.5 1 0 0")
	equal(t, "the tape beneath", second.GetProtectionArea()[1].GetIsOnTopOf()[0], second.GetProtectionArea()[0].GetId())
	equal(t, "the fixings", h.holds(), "near on S1 at 0.25 100; f2 on S2 at 0.5 0; far on S1.2 at 0.5 300")
	section := second.GetCrossSectionAreaInformation()[0].GetArea()
	equal(t, "lengths and section", amounts(h.s1.GetPhysicalLength(), second.GetPhysicalLength(), dmu(h.wire(1)), section), "404 606 1000 3")
	equal(t, "the End_vectors", fmt.Sprint(h.s1.GetEndVector(), second.GetEndVector()), "[] [1 0 0]")
	equal(t, "the folding", h.GetNode()[1].GetFoldingDirection(), second.GetId())
}

func TestARoutingGetsBothPartsInTheOrderInWhichItPassesThem(t *testing.T) {
	for want, c := range map[string]struct {
		segments []string
		from     string
	}{
		"S1 S1.2":               {[]string{"s1"}, "x0_contact1"},
		"S1.2 S1":               {[]string{"s1"}, "x1_contact1"},
		"S2 S1.2 S1":            {[]string{"s2", "s1"}, "x0_contact1"},
		"S1 S1.2 S2":            {[]string{"s1", "s2"}, "x1_contact1"},
		"S2 S1.2 S1 S1 S1.2 S2": {[]string{"s2", "s1", "s1", "s2"}, "x2_contact1"},
	} {
		h := newHarness()
		routing := h.GetRouting()[0]
		routing.Segments, routing.MandatorySegments, h.Harness.Connection[0].Extremities[0].ContactPoint = c.segments, []string{"s1"}, c.from
		h.DimensionSpecification = []*kblv1.DimensionSpecification{{Id: "d", Origin: "n1", Target: "n0", Segments: []string{"s1"}}}
		h.follow(t, nil, upFrom(400, 0)).warnOf(t)
		equal(t, "the routing", h.path(routing.GetSegments()), want)
		equal(t, "whether it has the mandatory segments", strings.Contains(want, h.path(routing.GetMandatorySegments())), true)
		equal(t, "the dimension", h.path(h.GetDimensionSpecification()[0].GetSegments()), "S1.2 S1")
	}
}
