package testkit

import (
	"fmt"
	"math"
	"math/rand/v2"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
)

// RandomRoute returns the corners of an awkward route for a bundle of a radius: with kinks, hairpins,
// loops, stubs and points that coincide.
func RandomRoute(random *rand.Rand, radius float64) geom.Polyline {
	anyDirection := func() geom.Vector {
		v, _ := geom.XYZ(random.NormFloat64(), random.NormFloat64(), random.NormFloat64()*float64(random.IntN(2))).Unit()
		return v
	}
	line, heading := geom.Polyline{anyDirection().Times(500)}, anyDirection()
	walk := func(radii float64) { line = append(line, line[len(line)-1].Plus(heading.Times(radii*radius))) }
	for range 1 + random.IntN(5) {
		switch random.IntN(6) {
		case 0: // a hairpin, which may lie on itself
			heading, _ = heading.Times(-1).Plus(anyDirection().Times(float64(random.IntN(3)) * 0.1)).Unit()
			walk(1 + 15*random.Float64())
		case 1: // a loop, or a coil
			frame, _ := geom.FromXY(geom.Vector{}, heading, anyDirection())
			step, rise := 0.2+random.Float64(), 0.1*float64(random.IntN(3))
			for i := range 14 + random.IntN(12) {
				sin, cos := math.Sincos(float64(i) * math.Pi / 8)
				heading, _ = frame.X.Times(cos).Plus(frame.Y.Times(sin)).Plus(frame.Z.Times(rise)).Unit()
				walk(step)
			}
		case 2: // a stub
			heading = anyDirection()
			walk(float64(random.IntN(3)) * random.Float64())
		default: // a kink
			heading = anyDirection()
			walk(1 + 15*random.Float64())
		}
	}
	return line
}

// HarnessOfRoutes returns a container with a segment for each line, whose bundle has the radius of the same index.
func HarnessOfRoutes(lines []geom.Polyline, radii []float64) *kblv1.KblContainer {
	container := HarnessOfWords(nil)
	container.Unit = []*kblv1.Unit{{Id: "mm2", SiUnitName: new("metre"), SiPrefix: new("milli"), SiDimension: new("square")}}
	for i, line := range lines {
		id, curve := fmt.Sprint("s", i), &kblv1.BSplineCurve{Degree: new(int64(1))}
		for j, point := range line {
			curve.ControlPoints = append(curve.ControlPoints, fmt.Sprint(id, "_", j))
			container.CartesianPoint = append(container.CartesianPoint,
				&kblv1.CartesianPoint{Id: curve.GetControlPoints()[j], Coordinates: point.Slice()})
		}
		container.Node = append(container.Node,
			&kblv1.Node{Id: id + "_start", Identifier: new("start"), CartesianPoint: curve.GetControlPoints()[0]},
			&kblv1.Node{Id: id + "_end", Identifier: new("end"), CartesianPoint: curve.GetControlPoints()[len(line)-1]})
		area := &kblv1.NumericalValue{UnitComponent: "mm2", ValueComponent: new(math.Pi * radii[i] * radii[i])}
		container.Segment = append(container.Segment, &kblv1.Segment{
			Id: id, Identifier: &id, StartNode: id + "_start", EndNode: id + "_end", CenterCurve: []*kblv1.BSplineCurve{curve},
			CrossSectionAreaInformation: []*kblv1.CrossSectionArea{{ValueDetermination: new("reserved"), Area: area}},
		})
	}
	return container
}
