package tube

import (
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// A tube runs through itself where its line bends more tightly than its radius, or comes back to
// itself. This file widens such bends, and cuts the line where that does not help.

const (
	// tightestBend is the smallest radius of a bend, in radii of the tube.
	tightestBend = 1.3
	mostRounds   = 100
	// farthestEasing is how many radii a line may move before it is cut instead.
	farthestEasing = 2
	// clearance is how many radii two turns of a line keep apart. Samples may miss the nearest place by a little.
	clearance = 2.1
	// costOfCut makes each further solid count as work, which bounds their number.
	costOfCut = mostWork / 500
	// costOfSample is that of looking for the neighbours of one.
	costOfSample = 30
)

type shaper struct {
	radius float64
	result Result
	work   int
}

// sample cuts a line into at least four even steps of at most half a radius.
func (s *shaper) sample(line geom.Polyline) geom.Polyline {
	return line.Resample(max(4, int(math.Ceil(line.Length()/s.radius*2))))
}

func (s *shaper) shape(line geom.Polyline) {
	s.work += costOfCut + len(line)
	length := line.Length()
	if length <= ShortestLine || s.work > mostWork {
		return
	}
	samples := s.sample(line)
	eased, rounds := s.ease(samples)
	if rounds == mostRounds || rounds > 0 && s.hasLost(samples, eased) {
		cut := hairpin(line, samples)
		s.shape(line.Part(0, cut))
		s.shape(line.Part(cut, length))
		return
	}
	s.result.Eased = s.result.Eased || rounds > 0
	s.openLoops(eased)
}

// turn returns the angle by which a line turns at a sample. Where samples coincide, it has turned round.
func turn(samples geom.Polyline, i int) (angle, step float64) {
	before, after := samples[i].Minus(samples[i-1]), samples[i+1].Minus(samples[i])
	a, b := before.Length(), after.Length()
	if min(a, b) < 1e-9 {
		return math.Pi, 0
	}
	return math.Atan2(before.Cross(after).Length(), before.Dot(after)), (a + b) / 2
}

// isTight reports whether a line bends too tightly at a sample.
func (s *shaper) isTight(samples geom.Polyline, i int) bool {
	before, after := samples[i].Minus(samples[i-1]), samples[i+1].Minus(samples[i])
	shorter := min(before.Length(), after.Length())
	if shorter >= 1e-9 && shorter*before.Dot(after) > tightestBend*s.radius*before.Cross(after).Length() {
		return false // not even by the tangent of its angle, which is greater and quicker to find
	}
	angle, step := turn(samples, i)
	return !(step >= tightestBend*s.radius*angle)
}

// ease smooths the samples at and beside each tight bend until there is none. It does not move the ends.
func (s *shaper) ease(samples geom.Polyline) (eased geom.Polyline, rounds int) {
	for ; rounds < mostRounds && s.work <= mostWork; rounds++ {
		s.work += len(samples)
		var next geom.Polyline
		for i := 1; i < len(samples)-1; i++ {
			if !s.isTight(samples, i) {
				continue
			}
			if next == nil {
				next = slices.Clone(samples)
			}
			for j := max(i-1, 1); j <= min(i+1, len(samples)-2); j++ {
				next[j] = geom.Between(samples[j], geom.Between(samples[j-1], samples[j+1], 0.5), 0.5)
			}
		}
		if next == nil {
			return samples, rounds
		}
		samples = next
		if isUneven(samples) {
			samples = s.sample(samples)
		}
	}
	return samples, mostRounds
}

func isUneven(samples geom.Polyline) bool {
	half := samples.Length() / float64(len(samples)-1) / 2
	for i := 1; i < len(samples); i++ {
		if samples[i].Minus(samples[i-1]).Length() < half {
			return true
		}
	}
	return false
}

// hasLost reports whether easing has taken the line far from where it was, or has left nothing of it.
func (s *shaper) hasLost(samples, eased geom.Polyline) bool {
	near := newGrid(farthestEasing * s.radius)
	for i, point := range eased {
		near.add(point, i)
	}
	s.work += costOfSample * len(samples)
	return eased.Length() <= ShortestLine || slices.ContainsFunc(samples, func(point geom.Vector) bool {
		return near.find(point, eased) < 0
	})
}

// hairpin returns how far along a line it turns most sharply.
func hairpin(line, samples geom.Polyline) float64 {
	sharpest, widest := 1, 0.0
	for i := 1; i < len(samples)-1; i++ {
		if angle, _ := turn(samples, i); angle > widest {
			sharpest, widest = i, angle
		}
	}
	// The tip may lie between two samples, at the corner that is furthest from those beside them.
	step := line.Length() / float64(len(samples)-1)
	cut, furthest, along := step*float64(sharpest), 0.0, 0.0
	base := geom.Between(samples[sharpest-1], samples[sharpest+1], 0.5)
	tip := cut
	for i := 1; i < len(line)-1; i++ {
		along += line[i].Minus(line[i-1]).Length()
		if distance := line[i].Minus(base).Length(); math.Abs(along-cut) < 0.99*step && distance > furthest {
			tip, furthest = along, distance
		}
	}
	return tip
}

// openLoops makes tubes of a line without tight bends, cutting it halfway between any two places that touch.
func (s *shaper) openLoops(samples geom.Polyline) {
	if s.work <= mostWork && runsOneWay(samples) {
		s.work += costOfSample * len(samples)
		s.result.Tubes = append(s.result.Tubes, sweep(samples, s.radius))
		return
	}
	along := lengthsAlong(samples)
	for start := 0; start < len(samples)-1 && s.work <= mostWork; {
		end, near, behind := len(samples)-1, newGrid(clearance*s.radius), start
		for i := start; i < len(samples); i++ {
			for ; along[i]-along[behind] > math.Pi*s.radius; behind++ {
				near.add(samples[behind], behind)
			}
			s.work += costOfSample
			if touched := near.find(samples[i], samples); touched >= 0 {
				end = (touched + i) / 2
				s.work += costOfCut
				break
			}
		}
		s.result.Tubes = append(s.result.Tubes, sweep(samples[start:end+1], s.radius))
		start = end
	}
}

// runsOneWay reports whether each step gains so much along one direction that the line cannot come back to itself.
func runsOneWay(samples geom.Polyline) bool {
	const leastGain = 1.01 * clearance / math.Pi // of a step's length
	direction, _ := samples[len(samples)-1].Minus(samples[0]).Unit()
	for i := 1; i < len(samples); i++ {
		if step := samples[i].Minus(samples[i-1]); !(step.Dot(direction) > leastGain*step.Length()) {
			return false
		}
	}
	return true
}

func lengthsAlong(samples geom.Polyline) []float64 {
	along := make([]float64, len(samples))
	for i := 1; i < len(samples); i++ {
		along[i] = along[i-1] + samples[i].Minus(samples[i-1]).Length()
	}
	return along
}
