package ap214

import (
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// This file reads the curves that CAD systems write for a route, as B-splines without weights.

const (
	// curveTolerance is how far, in millimetres, a polynomial may be from the arc or rational curve that it stands for.
	curveTolerance = 0.02
	highestDegree  = 25
	deepestCurve   = 8
	// piecesPerInstance bounds the work, since composite curves can use one another many times over.
	piecesPerInstance = 200
)

var (
	splineEntities = []string{"B_SPLINE_CURVE_WITH_KNOTS", "QUASI_UNIFORM_CURVE", "UNIFORM_CURVE", "BEZIER_CURVE"}
	curveEntities  = append([]string{
		"POLYLINE", "TRIMMED_CURVE", "COMPOSITE_CURVE", "CIRCLE", "ELLIPSE", "LINE", "SURFACE_CURVE", "INTERSECTION_CURVE", "SEAM_CURVE",
		"B_SPLINE_CURVE", "OFFSET_CURVE_3D", "CURVE_REPLICA", "PARABOLA", "HYPERBOLA", "PCURVE", "COMPOSITE_CURVE_ON_SURFACE",
	}, splineEntities...)
)

// stretch is a curve that the model can hold.
type stretch struct {
	geom.Spline
	// instances are those of the control points, or nil if these were worked out.
	instances []part21.Index
}

// bytes is what a stretch comes to take in both models. A file's size does not tell, since curves can share points and curves.
func (s stretch) bytes() int {
	const perControlPoint, perNewPoint = 64, 512
	if s.instances == nil {
		return perNewPoint * len(s.Points)
	}
	return perControlPoint * len(s.Points)
}

func reversed(stretches []stretch) []stretch {
	other := make([]stretch, len(stretches))
	for i, s := range stretches {
		instances := slices.Clone(s.instances)
		slices.Reverse(instances)
		other[len(other)-1-i] = stretch{s.Reversed(), instances}
	}
	return other
}

func stretchesOf(pieces []geom.Bezier) []stretch {
	stretches := make([]stretch, len(pieces))
	for i, piece := range pieces {
		stretches[i].Spline = piece.Spline()
	}
	return stretches
}

// basis is a curve with its own parameters, before it is trimmed.
type basis struct {
	// between returns the curve from one parameter to a greater one.
	between func(from, to float64) []stretch
	// parameterOf returns that of a point on the curve.
	parameterOf func(geom.Vector) float64
	// from and to are infinite for a line.
	from, to float64
	isClosed bool
	// unit is what a parameter in the file is multiplied by, or 0 if only points can trim the curve.
	unit float64
	// isConic curves are trimmed by their points if they have any, since writers mix up degrees and radians.
	isConic bool
}

// curveReader reads the curves of one representation.
type curveReader struct {
	*reader
	millimetres, radians float64
}

// read returns nil for a curve that cannot be read or has no ends.
func (c curveReader) read(e entity, depth int) (stretches []stretch) {
	switch {
	case depth > deepestCurve || c.curvePieces > piecesPerInstance*c.file.Len() || c.ctx.Err() != nil:
	case e.is("TRIMMED_CURVE"):
		stretches = c.trimmed(e.as("REPRESENTATION_ITEM", "TRIMMED_CURVE"), depth)
	case e.is("COMPOSITE_CURVE"):
		stretches = c.composite(e.as("REPRESENTATION_ITEM", "COMPOSITE_CURVE"), depth)
	case e.is("B_SPLINE_CURVE_WITH_KNOTS") && len(e.parts) == 1: // the usual curve, which needs no trimming
		if s, found := c.spline(e); found {
			stretches = []stretch{s}
		}
	default:
		if b, found := c.basis(e, depth); found && geom.Finite(b.to) {
			stretches = b.between(b.from, b.to)
		}
	}
	c.curvePieces++
	for _, s := range stretches {
		c.curvePieces += len(s.Points)
		if depth == 0 && !budget.Of(c.ctx).Take(s.bytes()) {
			return nil
		}
		if slices.ContainsFunc(s.Points, func(point geom.Vector) bool { return !point.Finite() }) {
			return nil
		}
	}
	return stretches
}

func (c curveReader) composite(e entity, depth int) (stretches []stretch) {
	for _, index := range e.refs(1) {
		segment := c.entity(index).as("COMPOSITE_CURVE_SEGMENT")
		part := c.read(segment.follow(2), depth+1)
		if part == nil {
			return nil
		}
		if segment.text(1) == "F" {
			part = reversed(part)
		}
		stretches = append(stretches, part...)
	}
	return stretches
}

func (c curveReader) trimmed(e entity, depth int) []stretch {
	b, found := c.basis(e.follow(1), depth+1)
	if !found {
		return nil
	}
	prefersPoints := b.isConic || e.text(5) != "PARAMETER"
	from, hasFrom := c.trim(e, 2, b, prefersPoints)
	to, hasTo := c.trim(e, 3, b, prefersPoints)
	if !hasFrom || !hasTo {
		return nil
	}
	backwards := e.text(4) == "F"
	if backwards {
		from, to = to, from
	}
	var stretches []stretch
	switch isPoint := b.isClosed && math.Abs(to-from) < 1e-9*(b.to-b.from); {
	case from < to && !isPoint:
		stretches = b.between(from, to)
	case b.isClosed: // it runs through the place where the curve closes
		stretches = append(b.between(from, b.to), b.between(b.from, to)...)
	case to < from: // the sense contradicts the trims, which say where the curve begins
		stretches, backwards = b.between(to, from), !backwards
	}
	if backwards && stretches != nil {
		return reversed(stretches)
	}
	return stretches
}

// trim returns the parameter that parameter i of a trimmed curve selects, by a point or a number.
func (c curveReader) trim(e entity, i int, b basis, prefersPoint bool) (parameter float64, found bool) {
	members := e.params.At(i).Members()
	number := slices.IndexFunc(members, func(value part21.Value) bool { return value.Kind == part21.NumberKind })
	if points := e.refs(i); len(points) > 0 && (prefersPoint || number < 0 || b.unit == 0) {
		point, found := c.entity(points[0]).position(c.millimetres)
		return b.parameterOf(point), found
	}
	if number < 0 || b.unit == 0 {
		return 0, false
	}
	parameter = members[number].Number * b.unit
	if b.isConic {
		return parameter - b.to*math.Floor(parameter/b.to), true
	}
	return min(max(parameter, b.from), b.to), true
}

func (c curveReader) basis(e entity, depth int) (basis, bool) {
	switch {
	case depth > deepestCurve:
	case e.is("LINE"):
		return c.line(e.as("REPRESENTATION_ITEM", "LINE"))
	case e.is("CIRCLE", "ELLIPSE"):
		return c.conic(e.as("REPRESENTATION_ITEM", "CONIC", "CIRCLE", "ELLIPSE"))
	case e.is("POLYLINE") || e.is(splineEntities...):
		if s, found := c.spline(e); found {
			return c.splineBasis(s), true
		}
	case e.is("SURFACE_CURVE", "INTERSECTION_CURVE", "SEAM_CURVE"):
		return c.basis(e.as("REPRESENTATION_ITEM", "SURFACE_CURVE").follow(1), depth+1)
	case e.is("TRIMMED_CURVE", "COMPOSITE_CURVE"):
		if stretches := c.read(e, depth+1); stretches != nil {
			return c.chainBasis(stretches), true
		}
	}
	return basis{}, false
}
