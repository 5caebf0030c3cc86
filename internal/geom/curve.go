package geom

import (
	"slices"
	"sort"
)

// Spline is a B-spline curve whose knots Fit.
type Spline struct {
	Degree int
	Points []Vector
	// Weights are nil for a curve that is not rational.
	Weights []float64
	// Knots has each knot as often as it counts.
	Knots []float64
}

// NewSpline makes a curve that is not rational.
func NewSpline(degree int, points []Vector, knots Knots) Spline {
	spline := Spline{Degree: degree, Points: points, Knots: make([]float64, 0, len(points)+degree+1)}
	for i, knot := range knots.Values {
		for range knots.Multiplicities[i] {
			spline.Knots = append(spline.Knots, knot)
		}
	}
	return spline
}

// Domain returns the parameters at which the curve begins and ends.
func (s Spline) Domain() (from, to float64) { return s.Knots[s.Degree], s.Knots[len(s.Points)] }

// Ends returns where the curve begins and ends.
func (s Spline) Ends() [2]Vector {
	from, to := s.Domain()
	return [2]Vector{s.At(from), s.At(to)}
}

// Reversed returns a copy that runs the other way.
func (s Spline) Reversed() Spline {
	reversed := Spline{s.Degree, Polyline(s.Points).Reversed(), slices.Clone(s.Weights), make([]float64, len(s.Knots))}
	slices.Reverse(reversed.Weights)
	for i, knot := range s.Knots {
		reversed.Knots[len(s.Knots)-1-i] = s.Knots[0] + s.Knots[len(s.Knots)-1] - knot
	}
	return reversed
}

// CountedKnots returns the knots as STEP writes them.
func (s Spline) CountedKnots() (knots Knots) {
	knots.Values, knots.Multiplicities = slices.Grow(knots.Values, len(s.Knots)), slices.Grow(knots.Multiplicities, len(s.Knots))
	for i, knot := range s.Knots {
		if i == 0 || knot != s.Knots[i-1] {
			knots.Values, knots.Multiplicities = append(knots.Values, knot), append(knots.Multiplicities, 0)
		}
		knots.Multiplicities[len(knots.Multiplicities)-1]++
	}
	return knots
}

// Breaks returns the ends of the domain, and the distinct knots between them.
func (s Spline) Breaks() []float64 {
	return slices.Compact(slices.Clone(s.Knots[s.Degree : len(s.Points)+1]))
}

// At returns the point at a parameter, by de Boor's algorithm.
func (s Spline) At(t float64) Vector {
	span := s.Degree + sort.Search(len(s.Points)-s.Degree-1, func(i int) bool { return s.Knots[s.Degree+i+1] > t })
	for span > s.Degree && s.Knots[span] == s.Knots[span+1] {
		span--
	}
	type weighted struct {
		point  Vector // times the weight
		weight float64
	}
	local := make([]weighted, 0, 8)
	for i := span - s.Degree; i <= span; i++ {
		weight := 1.0
		if s.Weights != nil {
			weight = s.Weights[i]
		}
		local = append(local, weighted{s.Points[i].Times(weight), weight})
	}
	for level := 1; level <= s.Degree; level++ {
		for j := s.Degree; j >= level; j-- {
			left, right := s.Knots[span-s.Degree+j], s.Knots[span+1+j-level]
			share := (t - left) / (right - left)
			before, own := local[j-1], local[j]
			local[j] = weighted{Between(before.point, own.point, share), before.weight + float64(share*(own.weight-before.weight))}
		}
	}
	return local[s.Degree].point.Times(1 / local[s.Degree].weight)
}

// Between returns the point that lies a share of the way from a to b.
func Between(a, b Vector, share float64) Vector { return a.Times(1 - share).Plus(b.Times(share)) }
