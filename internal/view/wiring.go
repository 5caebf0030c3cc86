package view

import (
	"cmp"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// lineTolerance is how far a drawn line may be from its curve, in millimetres.
const lineTolerance = 0.25

func (b *builder) addSegments() {
	s := b.file.Scene
	diameters := s.Diameters(nil)
	for i, route := range s.Routes(b.ctx, nil) {
		if b.isStopped() {
			return
		}
		segment, lines := route.Segment, s.Lines(b.ctx, route)
		ends := joinNonEmpty(" – ", s.Node(segment.GetStartNode()).GetIdentifier(), s.Node(segment.GetEndNode()).GetIdentifier())
		t := b.add(segmentKind, cmp.Or(unlessPlaceholder(segment.Identifier), segment.GetId()), "")
		b.bind(t, schema.Of(segment))
		t.setShape(tubeAlong(lines, diameters[i]))
		t.addFact("Nodes", ends)
		if length, isKnown := s.Length(segment.GetVirtualLength()); isKnown {
			t.addFact("Virtual length", millimetres(length))
		}
		if length, isKnown := s.Length(segment.GetPhysicalLength()); isKnown {
			t.addFact("Physical length", millimetres(length))
		}
		var line geom.Polyline
		if len(route.Curves) == 1 {
			line = lines[0]
		} else {
			line = s.Line(b.ctx, route)
		}
		if t.Shape != nil {
			t.addFact("Drawn length", millimetres(line.Length()))
		}
		if diameters[i] > 0 {
			t.addFact("Diameter", millimetres(diameters[i]))
		}
		b.addAttachments(t, segment, line)
	}
}

// tubeAlong returns nil if there is nothing that can be drawn.
func tubeAlong(lines []geom.Polyline, diameter float64) *shape {
	tube := &shape{}
	if diameter < farthest {
		tube.Diameter = math.Round(diameter*100) / 100
	}
	for _, line := range lines {
		if len(line) < 2 || slices.ContainsFunc(line, func(point geom.Vector) bool { return !isDrawable(point) }) {
			continue
		}
		var numbers []float64
		for _, point := range line.Simplified(lineTolerance) {
			numbers = appendRounded(numbers, point, 10)
		}
		tube.Lines = append(tube.Lines, numbers)
	}
	if tube.Lines == nil {
		return nil
	}
	return tube
}

func (b *builder) addAttachments(t *thing, segment *kblv1.Segment, line geom.Polyline) {
	for _, assignment := range segment.GetFixingAssignment() {
		if b.isStopped() {
			return
		}
		fixing := b.byID[assignment.GetFixing()]
		if fixing == nil {
			continue
		}
		t.link("Fixings", fixing)
		fixing.link("Segments", t)
		if share := assignment.GetLocation(); t.Shape != nil && share >= 0 && share <= 1 && fixing.Shape == nil {
			line := b.file.Scene.BetweenNodes(line, segment)
			fixing.placeAt(line.At(share * line.Length()))
		}
	}
	for _, area := range segment.GetProtectionArea() {
		if b.isStopped() {
			return
		}
		if protection := b.byID[area.GetAssociatedProtection()]; protection != nil {
			t.link("Protection", protection)
			protection.link("Segments", t)
			protection.addLight(t)
		}
	}
}

func (b *builder) addConnections() {
	s := b.file.Scene
	for _, connection := range s.Container.GetHarness().GetConnection() {
		if b.isStopped() {
			return
		}
		wire := b.byID[connection.GetWire()]
		if wire == nil {
			continue
		}
		b.bind(wire, schema.Of(connection))
		wire.grow(len(connection.GetSignalName()))
		wire.Note = joinNonEmpty(" · ", unlessPlaceholder(connection.SignalName), wire.Note)
		for _, extremity := range connection.GetExtremities() {
			if b.isStopped() {
				return
			}
			connector := b.byID[extremity.GetContactPoint()]
			if connector == nil {
				continue
			}
			wire.add(fact{Name: "End", Things: connector.positions(), Text: b.cavities(extremity.GetContactPoint())})
			wire.addLight(connector)
			connector.link("Wires", wire)
		}
	}
	for _, routing := range s.Container.GetRouting() {
		if b.isStopped() {
			return
		}
		wire := b.byID[routing.GetRoutedWire()]
		if wire == nil {
			continue
		}
		b.byID[routing.GetId()] = wire
		for _, id := range routing.GetSegments() {
			if b.isStopped() {
				return
			}
			if segment := b.byID[id]; segment != nil {
				wire.link("Route", segment)
				wire.addLight(segment)
				segment.link("Wires", wire)
			}
		}
	}
}

// cavities names those of a contact point, or returns "".
func (b *builder) cavities(contactID string) string {
	objects := b.file.Scene.Objects
	contact, _ := objects.Get(contactID).Message.(*kblv1.ContactPoint)
	var numbers []string
	for _, id := range contact.GetContactedCavity() {
		occurrence, _ := objects.Get(id).Message.(*kblv1.CavityOccurrence)
		cavity, isCavity := objects.Get(occurrence.GetPart()).Message.(*kblv1.Cavity)
		if isCavity && unlessPlaceholder(cavity.CavityNumber) != "" {
			if !b.memory.Take(len(cavity.GetCavityNumber())) {
				return ""
			}
			numbers = append(numbers, "cavity "+cavity.GetCavityNumber())
		}
	}
	return joinNonEmpty(", ", numbers...)
}
