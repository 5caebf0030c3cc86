package scene

import (
	"cmp"
	"math"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Conductor is a wire or a core, with the wire or cable that is its piece.
type Conductor struct{ Own, Piece schema.Object }

// EachRouted visits the Routings that lead a wire or a core, each with that.
func (s *Scene) EachRouted(visit func(*kblv1.Routing, Conductor)) {
	cableOf := map[string]schema.Object{}
	kbl.EachPart(schema.Of(s.Container), func(part schema.Object) {
		kbl.EachOccurrence(part, func(occurrence schema.Object) {
			if cores := occurrence.Class.Field("Core_occurrence"); cores != nil {
				for _, id := range cores.IDs(occurrence) {
					cableOf[id] = occurrence
				}
			}
		})
	})
	for _, routing := range s.Container.GetRouting() {
		connection, _ := s.Objects.Get(routing.GetRoutedWire()).Message.(*kblv1.Connection)
		if wire := s.Objects.Get(connection.GetWire()); wire.Exists() {
			visit(routing, Conductor{wire, cmp.Or(cableOf[wire.ID()], wire)})
		}
	}
}

// Conductors returns what the Routings lead through each segment, each once, by the segment's id.
func (s *Scene) Conductors() map[string][]Conductor {
	conductors, seen := map[string][]Conductor{}, map[[2]string]bool{}
	s.EachRouted(func(routing *kblv1.Routing, conductor Conductor) {
		for _, id := range routing.GetSegments() {
			if pair := [2]string{id, conductor.Own.ID()}; !seen[pair] {
				seen[pair], conductors[id] = true, append(conductors[id], conductor)
			}
		}
	})
	return conductors
}

// Diameters returns that of each segment's bundle, in order, or 0 where nothing tells.
func (s *Scene) Diameters(report *diag.Report) []float64 {
	g := gauge{Scene: s, report: report, reported: map[string]bool{}}
	conductors, diameters := s.Conductors(), make([]float64, len(s.Container.GetSegment()))
	for i, segment := range s.Container.GetSegment() {
		diameters[i] = g.bundle(segment, conductors[segment.GetId()])
	}
	return diameters
}

type gauge struct {
	*Scene
	report   *diag.Report
	reported map[string]bool // the ids of the units and wires that have had their warning
}

// measure returns a positive value in millimetres to a power, or 0.
func (g gauge) measure(value *kblv1.NumericalValue, power float64) float64 {
	if !(value.GetValueComponent() > 0) {
		return 0
	}
	id := value.GetUnitComponent()
	factor, isKnown := g.Units(id, power)
	if !isKnown {
		factor = 1
		if !g.reported[id] {
			g.report.Warn(diag.UnitAssumed, diag.KBL(id), "this unit of a diameter or cross-section is not known as one; millimetres are assumed")
		}
		g.reported[id] = true
	}
	return value.GetValueComponent() * factor
}

func (g gauge) bundle(segment *kblv1.Segment, conductors []Conductor) float64 {
	area := 0.0
	for _, section := range segment.GetCrossSectionAreaInformation() {
		area = max(area, g.measure(section.GetArea(), 2))
	}
	wires := g.wires(conductors, area == 0)
	if area > 0 {
		diameter := 2 * math.Sqrt(area/math.Pi)
		if len(wires) > 0 && diameter < wires[0]*(1-1e-6) {
			g.report.Warn(diag.BundleDiameter, diag.KBL(segment.GetId()),
				"the cross-section of %q gives %.2f mm, less than its thickest wire's %.2f mm; it is kept", segment.GetIdentifier(), diameter, wires[0])
		}
		return diameter
	}
	if len(wires) <= 1 {
		return append(wires, 0)[0]
	}
	const packing = 1.3
	squares := 0.0
	for _, diameter := range wires {
		squares += float64(diameter * diameter)
	}
	return max(packing*math.Sqrt(squares), wires[0]+wires[1])
}

// wires returns the outside diameters, thickest first. The cores of a cable count once, as the cable, if that has one.
func (g gauge) wires(conductors []Conductor, areNeeded bool) (diameters []float64) {
	seen := map[string]bool{}
	for _, conductor := range conductors {
		id := conductor.Piece.ID()
		part, _ := g.Objects.Get(conductor.Piece.Reference("Part")).Message.(*kblv1.GeneralWire)
		core, _ := g.Objects.Get(conductor.Own.Reference("Part")).Message.(*kblv1.Core)
		if diameter := g.measure(part.GetOutsideDiameter(), 1); diameter > 0 {
			if !seen[id] {
				seen[id], diameters = true, append(diameters, diameter)
			}
		} else if diameter := g.measure(core.GetOutsideDiameter(), 1); diameter > 0 {
			diameters = append(diameters, diameter)
		} else if areNeeded && !g.reported[id] {
			g.reported[id] = true
			g.report.Warn(diag.BundleDiameter, diag.KBL(id), "%s has no Outside_diameter, so it adds nothing to its bundles",
				kbl.Describe(conductor.Piece))
		}
	}
	slices.Sort(diameters)
	slices.Reverse(diameters)
	return diameters
}
