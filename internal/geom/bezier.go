package geom

import (
	"context"
	"math"
	"slices"
)

// Bezier is one polynomial piece of a curve, by its control points.
type Bezier []Vector

// Spline returns the piece as a curve from 0 to 1.
func (b Bezier) Spline() Spline { return NewSpline(len(b)-1, b, UniformKnots(len(b)-1, len(b), true)) }

// Reversed returns a copy that runs the other way.
func (b Bezier) Reversed() Bezier { return Bezier(Polyline(b).Reversed()) }

// Unclamped returns the control points of the B-spline with even, unclamped knots that is this piece.
func (b Bezier) Unclamped() []Vector {
	degree, points := len(b)-1, make([]Vector, len(b))
	spline, parameters := b.Spline(), make([]float64, len(b)-1)
	for i := range points {
		for j := range parameters {
			parameters[j] = float64(i + j + 1 - degree)
		}
		points[i] = spline.blossom(degree, parameters)
	}
	return points
}

// blossom is de Boor's algorithm with a parameter for each level. The curve must not be rational.
func (s Spline) blossom(span int, parameters []float64) Vector {
	local := slices.Clone(s.Points[span-s.Degree : span+1])
	for level := 1; level <= s.Degree; level++ {
		for j := s.Degree; j >= level; j-- {
			left, right := s.Knots[span-s.Degree+j], s.Knots[span+1+j-level]
			local[j] = Between(local[j-1], local[j], (parameters[level-1]-left)/(right-left))
		}
	}
	return local[s.Degree]
}

// Pieces returns the curve between two rising parameters as polynomial pieces: exactly, or for a
// rational curve within a tolerance.
func (s Spline) Pieces(from, to, tolerance float64) (pieces []Bezier) {
	const sliver = 1e-9
	for span := s.Degree; span < len(s.Points); span++ {
		a, b := max(from, s.Knots[span]), min(to, s.Knots[span+1])
		switch {
		case b-a <= sliver*(to-from):
		case s.Weights != nil:
			pieces = append(pieces, Approximate(s.At, a, b, tolerance)...)
		default:
			piece, parameters := make(Bezier, s.Degree+1), slices.Repeat([]float64{a}, s.Degree)
			for i := range piece {
				piece[i] = s.blossom(span, parameters)
				parameters[min(i, s.Degree-1)] = b
			}
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// Approximate returns cubics that follow a smooth curve within a tolerance, and meet without a kink.
func Approximate(at func(float64) Vector, from, to, tolerance float64) []Bezier {
	return approximate(at, from, to, tolerance, deepestSplit)
}

func approximate(at func(float64) Vector, from, to, tolerance float64, splitsLeft int) []Bezier {
	const step, checks = 1e-5, 8
	width := to - from
	start, end := at(from), at(to)
	piece := Bezier{
		start, start.Plus(at(from + step*width).Minus(start).Times(1 / step / 3)),
		end.Plus(at(to - step*width).Minus(end).Times(1 / step / 3)), end,
	}
	spline := piece.Spline()
	for i := 1; i < checks && splitsLeft > 0; i++ {
		if share := float64(i) / checks; spline.At(share).Minus(at(from+share*width)).Length() > tolerance {
			half := from + width/2
			return append(approximate(at, from, half, tolerance, splitsLeft-1), approximate(at, half, to, tolerance, splitsLeft-1)...)
		}
	}
	return []Bezier{piece}
}

// NearestParameter returns where, between some rising breaks, a curve comes nearest to a point.
// The result means nothing once the context is done.
func NearestParameter(ctx context.Context, at func(float64) Vector, breaks []float64, point Vector) float64 {
	const samples, refinements = 16, 60
	best, reach, nearest := breaks[0], 0.0, math.Inf(1)
	try := func(t, step float64) {
		if distance := at(t).Minus(point).Length(); distance < nearest {
			best, reach, nearest = t, step, distance
		}
	}
	for i := 1; i < len(breaks) && ctx.Err() == nil; i++ {
		step := (breaks[i] - breaks[i-1]) / samples
		for n := range samples + 1 {
			try(breaks[i-1]+float64(n)*step, step)
		}
	}
	for range refinements {
		if ctx.Err() != nil {
			break
		}
		centre, step := best, reach/1.5
		try(max(centre-step, breaks[0]), step)
		try(min(centre+step, breaks[len(breaks)-1]), step)
		reach = step
	}
	return best
}
