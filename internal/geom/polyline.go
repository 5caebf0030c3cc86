package geom

import "slices"

// Polyline is a line through at least one point.
type Polyline []Vector

// Length returns the length along the line.
func (p Polyline) Length() (length float64) {
	for i := 1; i < len(p); i++ {
		length += p[i].Minus(p[i-1]).Length()
	}
	return length
}

// Ends returns the first and the last point.
func (p Polyline) Ends() [2]Vector { return [2]Vector{p[0], p[len(p)-1]} }

// Reversed returns a copy that runs the other way.
func (p Polyline) Reversed() Polyline {
	reversed := slices.Clone(p)
	slices.Reverse(reversed)
	return reversed
}

func nearestOnChord(point, a, b Vector) (nearest Vector, share float64) {
	chord := b.Minus(a)
	if square := chord.Dot(chord); square > 0 {
		share = min(max(point.Minus(a).Dot(chord)/square, 0), 1)
	}
	return Between(a, b, share), share
}

func distanceToChord(point, a, b Vector) float64 {
	nearest, _ := nearestOnChord(point, a, b)
	return nearest.Minus(point).Length()
}

// Project returns how far along the line it comes nearest to a point, and how near.
func (p Polyline) Project(point Vector) (along, distance float64) {
	distance, passed := point.Minus(p[0]).Length(), 0.0
	for i := 1; i < len(p); i++ {
		nearest, share := nearestOnChord(point, p[i-1], p[i])
		step := p[i].Minus(p[i-1]).Length()
		if d := nearest.Minus(point).Length(); d < distance {
			along, distance = passed+float64(share*step), d
		}
		passed += step
	}
	return along, distance
}

// Part returns the line between two lengths along it, of which the first is the smaller.
func (p Polyline) Part(from, to float64) Polyline {
	var part Polyline
	passed := 0.0
	for i := 1; i < len(p); i++ {
		step := p[i].Minus(p[i-1]).Length()
		if step > 0 && passed+step >= from {
			if part == nil {
				part = append(part, Between(p[i-1], p[i], (from-passed)/step))
			}
			if passed+step >= to {
				return append(part, Between(p[i-1], p[i], (to-passed)/step))
			}
			part = append(part, p[i])
		}
		passed += step
	}
	if part == nil {
		return p[len(p)-1:]
	}
	return part
}

// Resample returns the points that cut the line into steps of equal length.
func (p Polyline) Resample(steps int) Polyline {
	samples := append(make(Polyline, 0, steps+1), p[0])
	length, passed := p.Length(), 0.0
	for i := 1; i < len(p); i++ {
		step := p[i].Minus(p[i-1]).Length()
		for len(samples) < steps && step > 0 {
			wanted := length * float64(len(samples)) / float64(steps)
			if wanted > passed+step {
				break
			}
			samples = append(samples, Between(p[i-1], p[i], (wanted-passed)/step))
		}
		passed += step
	}
	for len(samples) <= steps {
		samples = append(samples, p[len(p)-1])
	}
	return samples
}

// Join makes one line of several that follow each other, turning round those that run the other way.
func Join(lines []Polyline) (joined Polyline) {
	if len(lines) == 1 {
		return lines[0]
	}
	for i, line := range lines {
		ends := line.Ends()
		switch {
		case i > 0:
			last := joined[len(joined)-1]
			if ends[1].Minus(last).Length() < ends[0].Minus(last).Length() {
				line = line.Reversed()
			}
		case len(lines) > 1:
			if next := lines[1].Ends(); Nearest(ends[0], next[:]) < Nearest(ends[1], next[:]) {
				line = line.Reversed()
			}
		}
		joined = append(joined, line...)
	}
	return joined
}

// At returns the point at a distance along a line that has any.
func (p Polyline) At(along float64) Vector {
	for i := 1; i < len(p); i++ {
		step := p[i].Minus(p[i-1])
		if along < step.Length() {
			return p[i-1].Plus(step.Times(along / step.Length()))
		}
		along -= step.Length()
	}
	return p[len(p)-1]
}

// Simplified returns the line without the points that it can lose and stay within a tolerance.
func (p Polyline) Simplified(tolerance float64) Polyline {
	const mostSkipped = 64 // keeps the work linear
	kept, from := Polyline{p[0]}, 0
	for to := 2; to < len(p); to++ {
		strays := func(point Vector) bool { return distanceToChord(point, p[from], p[to]) > tolerance }
		if to-from > mostSkipped || slices.ContainsFunc(p[from+1:to], strays) {
			kept, from = append(kept, p[to-1]), to-1
		}
	}
	return append(kept, p[len(p)-1])
}
