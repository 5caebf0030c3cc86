package follow_test

import (
	"fmt"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/edit"
)

func TestAWireGrowsOnceForEachPass(t *testing.T) {
	h := newHarness()
	h.Routing[0].Segments = []string{"s1", "s2", "s2", "s1"}
	h.follow(t, h.detour).warnOf(t)
	equal(t, "S1, W1 and W2", amounts(h.s1.GetVirtualLength(), dmu(h.wire(1)), dmu(h.wire(2))), "1250 1500 500")
}

func TestOnlyThePartOfACurveBetweenItsNodesCounts(t *testing.T) {
	h := newHarness()
	e := edit.New(sceneOf(t, h.KblContainer))
	e.SetCurves(t.Context(), h.s1, line(geom.XYZ(-50, 0, 0), geom.XYZ(1000, 0, 0)))
	h.follow(t, func(e *edit.Editor) {
		e.SetCurves(t.Context(), h.s1, line(geom.XYZ(-50, 0, 0), geom.XYZ(-10, 0, 1), geom.XYZ(250, 0, 1), geom.XYZ(1000, 0, 0)))
	}).warnOf(t, `now passes 1.0 mm from Node "N0"`)
	equal(t, "the length", amounts(h.s1.GetVirtualLength()), "1000")
}

func TestALengthThatWasOrWouldBeNoMoreThanZeroStays(t *testing.T) {
	for length, want := range map[float64]string{0: "0", 250: "250", 251: "1"} {
		h := newHarness()
		h.follow(t, h.detour)
		dmu(h.wire(1)).ValueComponent = &length
		found := h.follow(t, h.straighten)
		equal(t, "the length", amounts(dmu(h.wire(1))), want)
		if length <= 250 {
			found.warnOf(t, `Wire_occurrence "W1" has changed; check its length "DMU"`)
		}
	}
	h := newHarness()
	dmu(h.wire(1)).ValueComponent = new(0.0)
	h.follow(t, h.detour).warnOf(t, "check its length")
	equal(t, "a placeholder on a longer route", amounts(dmu(h.wire(1))), "0")
}

func TestEveryCoreGrowsWithItsCable(t *testing.T) {
	h := newHarness()
	cable, lengths := &kblv1.SpecialWireOccurrence{SpecialWireId: new("C")}, func() []*kblv1.WireLength {
		return []*kblv1.WireLength{{Id: h.id(), LengthType: new("DMU"), LengthValue: h.mm(1000)}}
	}
	colour := []*kblv1.WireColour{{Id: "core_colour", ColourType: new("base"), ColourValue: new("red")}}
	h.GeneralWire[0].Core = []*kblv1.Core{{Id: "core", Identifier: new("1"), CrossSectionArea: h.mm(1), CoreColour: colour}}
	for _, id := range []string{"a", "b", "spare"} {
		core := &kblv1.CoreOccurrence{Id: id, WireNumber: &id, Part: "core", LengthInformation: lengths()}
		cable.CoreOccurrence = append(cable.CoreOccurrence, core)
	}
	h.wire(1).Subclass = &kblv1.GeneralWireOccurrence_SpecialWireOccurrence{SpecialWireOccurrence: cable}
	h.Harness.Connection[0].Wire, h.Harness.Connection[1].Wire, h.Routing[1].Segments = "a", "b", []string{"s1"}
	h.follow(t, h.detour).warnOf(t)
	cores := cable.GetCoreOccurrence()
	equal(t, "the cable and its cores", amounts(dmu(h.wire(1)), dmu(cores[0]), dmu(cores[1]), dmu(cores[2])), "1250 1250 1250 1250")
}

func TestAbsoluteLocationsStayAndRelativeOnesAgree(t *testing.T) {
	h := newHarness()
	tie, absolute, relative := h.tie("tie", 200), h.tape("absolute", 250, 500, true), h.tape("relative", 100, 900, false)
	h.follow(t, h.detour).warnOf(t, `"relative" is on Segment "S1", which has changed by +250.0 mm; its Protection_length`)
	equal(t, "the tie", fmt.Sprint(tie.GetLocation(), " ", amounts(tie.GetAbsoluteLocation())), "0.16 200")
	equal(t, "the tapes", fmt.Sprint(absolute.GetStartLocation(), absolute.GetEndLocation(), relative.GetStartLocation()), "0.2 0.4 0.1")
	equal(t, "the absolute end", amounts(absolute.GetAbsoluteEndLocation()), "500")
}

func TestWhatLiesPastTheEndIsNamed(t *testing.T) {
	h := newHarness()
	h.follow(t, h.detour)
	tie := h.tie("tie", 1100)
	h.follow(t, h.straighten).warnOf(t, `"tie" lies at 1100.0 mm, past the end`)
	equal(t, "its Location", tie.GetLocation(), 1)
}

func TestADimensionIsNamedIfWhatItMeasuresHasChanged(t *testing.T) {
	withDimensions := func() *harness {
		h := newHarness()
		for id, ends := range map[string][]string{
			"listed": {"n0", "n1", "s1"}, "across": {"x0", "x2"}, "beyond": {"n1", "n2", "s2"}, "to_clip": {"n1", "fixed2"},
		} {
			h.DimensionSpecification = append(h.DimensionSpecification,
				&kblv1.DimensionSpecification{Id: id, Identifier: new("D"), Origin: ends[0], Target: ends[1], Segments: ends[2:]})
		}
		return h
	}
	h := withDimensions()
	h.follow(t, h.detour).warnOf(t, "Dimension_value is left", "Dimension_value is left")
	h = withDimensions()
	h.follow(t, h.putClip(1300, 0, 0)).warnOf(t, "Dimension_value is left")
}

func TestARoutingThatHasLostASegmentIsNamedWithItsWire(t *testing.T) {
	h := newHarness()
	h.Routing[0].Segments = []string{"s1", "s2"}
	h.tie("tie", 200)
	h.follow(t, func(e *edit.Editor) {
		kbl.Withdraw(e.Container, map[string]bool{"s1": true})
		e.Scene = sceneOf(t, e.Container)
	}).warnOf(t, `the Routing of Wire_occurrence "W1" in Connection "K1" has lost Segment "S1"; check its way and its length`,
		`"tie" was on Segment "S1", and is now on none`)
}
