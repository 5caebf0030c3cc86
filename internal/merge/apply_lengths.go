package merge

import (
	"math"
	"strconv"

	"github.com/dustin/go-humanize/english"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// toScale is how far a route may be from its Virtual_length, as a share of it, and count as drawn to scale.
const toScale = 0.01

// lengthEditor carries the change of a route into the lengths that follow from it. Lengths with
// allowances that we do not know are only named.
type lengthEditor struct {
	*editor
	conductors map[string][]scene.Conductor
	// wires are in the order in which they were first met.
	wires []schema.Object
	// growth has the millimetres by the id of a wire, core or cable.
	growth map[string]float64
	// isUnknown has those that pass a route which is not drawn to scale.
	isUnknown map[string]bool
}

func newLengthEditor(e *editor) *lengthEditor {
	return &lengthEditor{editor: e, conductors: e.Conductors(), growth: map[string]float64{}, isUnknown: map[string]bool{}}
}

func (l *lengthEditor) change(segment *kblv1.Segment, before, after float64) {
	place, name := diag.KBL(segment.GetId()), segment.GetIdentifier()
	if len(segment.GetStartVector())+len(segment.GetEndVector()) > 0 {
		l.report.Info(diag.NeedsLook, place, "Segment %q has another course; its Start_vector and End_vector are left as they were", name)
	}
	growth := after - before
	if math.Abs(growth) < positionDrift {
		return
	}
	stated, hasLength := l.Length(segment.GetVirtualLength())
	isToScale := hasLength && math.Abs(before-stated) <= toScale*stated
	if isToScale {
		l.grow(segment.GetVirtualLength(), growth)
		if segment.GetPhysicalLength() != nil {
			l.report.Warn(diag.NeedsLook, place, "Segment %q has changed by %+.1f mm; its Physical_length is left as it was", name, growth)
		}
		l.checkAttachments(segment, stated+growth, growth)
	} else {
		l.report.Warn(diag.NeedsLook, place,
			"the route of Segment %q has changed by %+.1f mm, but was not drawn to its Virtual_length, so no length is changed", name, growth)
	}
	counted := map[string]bool{}
	for _, conductor := range l.conductors[segment.GetId()] {
		for _, wire := range [...]schema.Object{conductor.Own, conductor.Piece} {
			id := wire.ID()
			if _, known := l.growth[id]; !known {
				l.wires, l.growth[id] = append(l.wires, wire), 0
			}
			if isToScale && !counted[id] {
				l.growth[id] += growth
			}
			counted[id], l.isUnknown[id] = true, l.isUnknown[id] || !isToScale
		}
	}
}

// grow adds millimetres to a value, to a thousandth of one, and reports whether it is a length.
// One that the returned file has changed itself has them already.
func (l *lengthEditor) grow(value *kblv1.NumericalValue, millimetres float64) bool {
	factor, isLength := l.Units(value.GetUnitComponent(), 1)
	if isLength && !l.restated[value.GetId()] {
		value.ValueComponent = new(withoutNoise(value.GetValueComponent() + math.Round(millimetres*1000)/1000/factor))
	}
	return isLength
}

func (l *lengthEditor) checkAttachments(segment *kblv1.Segment, length, growth float64) {
	checkEnd := func(object schema.Object, what string, locations ...*kblv1.NumericalValue) {
		for _, location := range locations {
			if at, known := l.Length(location); known && at > length+scene.NodeTolerance {
				l.report.Warn(diag.NeedsLook, diag.KBL(object.ID()), "%s lies at %.1f mm, past the end of Segment %q, which now has %.1f mm",
					kbl.Describe(l.Objects.Get(what)), at, segment.GetIdentifier(), length)
				return
			}
		}
	}
	for _, fixing := range segment.GetFixingAssignment() {
		checkEnd(schema.Of(fixing), fixing.GetFixing(), fixing.GetAbsoluteLocation())
	}
	for _, area := range segment.GetProtectionArea() {
		checkEnd(schema.Of(area), area.GetAssociatedProtection(), area.GetAbsoluteEndLocation(), area.GetAbsoluteStartLocation())
		if protection := l.Objects.Get(area.GetAssociatedProtection()); protection.Child("Protection_length").Exists() {
			l.report.Warn(
				diag.NeedsLook,
				diag.KBL(protection.ID()),
				"%s is on Segment %q, which has changed by %+.1f mm; its Protection_length is left as it was",
				kbl.Describe(protection),
				segment.GetIdentifier(),
				growth,
			)
		}
	}
}

func (l *lengthEditor) applyToWires() {
	for _, wire := range l.wires {
		field := wire.Class.Field("Length_information")
		if field == nil {
			continue
		}
		var left []string
		for _, child := range field.Children(wire) {
			length := child.Message.(*kblv1.WireLength)
			if !scene.IsDMU(length.GetLengthType()) || !l.grow(length.GetLengthValue(), l.growth[wire.ID()]) || l.isUnknown[wire.ID()] {
				left = append(left, strconv.Quote(length.GetLengthType()))
			}
		}
		if len(left) > 0 {
			l.report.Warn(
				diag.NeedsLook,
				diag.KBL(wire.ID()),
				"the route of %s has changed; check its length %s",
				kbl.Describe(wire),
				english.WordSeries(left, "and"),
			)
		}
	}
}
