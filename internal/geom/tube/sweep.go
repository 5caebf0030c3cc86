package tube

import (
	"math"
	"slices"
	"sync"

	"github.com/kblstep/kblstep/internal/geom"
)

// station is the moving frame at one sample.
type station struct {
	geom.Frame
	along float64
	// pace is how fast the origin, X and Y move along the tangent, by length.
	pace [3]float64
}

// at returns the point at an offset in millimetres, and how it moves.
func (s *station) at(x, y float64) (point, derivative geom.Vector) {
	pace := s.pace[0] + float64(x*s.pace[1]) + float64(y*s.pace[2])
	return s.Origin.Plus(s.X.Times(x)).Plus(s.Y.Times(y)), s.Z.Times(pace)
}

func mirror(v, normal geom.Vector) geom.Vector { return v.Minus(normal.Times(2 * v.Dot(normal))) }

// chord returns the direction from sample i to the next.
func chord(samples geom.Polyline, i int) geom.Vector {
	direction, _ := samples[i+1].Minus(samples[i]).Unit()
	return direction
}

// setTangents makes each Z the mean of the chords. An end has its neighbour's, mirrored in the chord between them.
func setTangents(stations []station, samples geom.Polyline) {
	last, before := len(samples)-1, chord(samples, 0)
	if last == 1 {
		stations[0].Z, stations[1].Z = before, before
		return
	}
	for i := 1; i < last; i++ {
		after := chord(samples, i)
		stations[i].Z, _ = before.Plus(after).Unit()
		before = after
	}
	stations[0].Z = mirror(stations[1].Z, chord(samples, 0)).Times(-1)
	stations[last].Z = mirror(stations[last-1].Z, before).Times(-1)
}

// stationsAlong carries a frame along a line without twist, by two reflections at each step.
// It reuses the memory of some earlier stations.
func stationsAlong(samples geom.Polyline, earlier []station) []station {
	stations, along := slices.Grow(earlier[:0], len(samples))[:len(samples)], lengthsAlong(samples)
	setTangents(stations, samples)
	for i := range stations {
		tangent := stations[i].Z
		var x geom.Vector
		if i > 0 {
			first := chord(samples, i-1)
			second, _ := tangent.Minus(mirror(stations[i-1].Z, first)).Unit()
			x = mirror(mirror(stations[i-1].X, first), second)
		} else if math.Abs(tangent.X) > 0.7 {
			x = geom.YAxis
		}
		stations[i].Frame, _ = geom.FromZX(samples[i], tangent, x)
		stations[i].along = along[i]
	}
	for i := range stations {
		before, after := &stations[max(i-1, 0)], &stations[min(i+1, len(stations)-1)]
		for n, change := range [...]geom.Vector{after.Origin.Minus(before.Origin), after.X.Minus(before.X), after.Y.Minus(before.Y)} {
			stations[i].pace[n] = change.Dot(stations[i].Z) / (after.along - before.along)
		}
	}
	return stations
}

// bezier returns the cubic that follows an offset from one station to another.
func bezier(from, to *station, x, y float64) [4]geom.Vector {
	third := (to.along - from.along) / 3
	start, leaving := from.at(x, y)
	end, arriving := to.at(x, y)
	return [4]geom.Vector{start, start.Plus(leaving.Times(third)), end.Minus(arriving.Times(third)), end}
}

// isOneSpan reports whether one cubic stays near each of four lines on the surface, measured across the tube.
// It looks at about so many stations at most.
func isOneSpan(stations []station, radius float64, most int) bool {
	tolerance := min(0.1, radius/50)
	from, to := &stations[0], &stations[len(stations)-1]
	stride := 1 + len(stations)/most
	for _, offset := range [...][2]float64{{radius, 0}, {-radius, 0}, {0, radius}, {0, -radius}} {
		curve := bezier(from, to, offset[0], offset[1])
		for i := stride; i < len(stations)-1; i += stride {
			if stations[i].squaredMiss(&curve, (stations[i].along-from.along)/(to.along-from.along), offset) > tolerance*tolerance {
				return false
			}
		}
	}
	return true
}

// squaredMiss measures, across the tube, from an offset to a cubic at t.
func (s *station) squaredMiss(curve *[4]geom.Vector, t float64, offset [2]float64) float64 {
	u := 1 - t
	onCurve := curve[0].Times(u * u * u).
		Plus(curve[1].Times(3 * u * u * t)).
		Plus(curve[2].Times(3 * u * t * t)).
		Plus(curve[3].Times(t * t * t))
	miss := onCurve.Minus(s.Origin).Minus(s.X.Times(offset[0])).Minus(s.Y.Times(offset[1]))
	along := miss.Dot(s.Z)
	return miss.Dot(miss) - float64(along*along)
}

// longestSpan returns the number of steps in the first span. A search that looks at few stations nearly always finds it.
func longestSpan(stations []station, radius float64) int {
	const few = 24
	steps := searchSpan(stations, radius, few)
	if isOneSpan(stations[:steps+1], radius, math.MaxInt) {
		return steps
	}
	return searchSpan(stations[:steps], radius, math.MaxInt)
}

// searchSpan doubles and then bisects, so that the work is in proportion to the span and not to the line.
func searchSpan(stations []station, radius float64, most int) int {
	last := len(stations) - 1
	good, bad := 1, last+1
	for good < last && bad > last {
		if steps := min(2*good, last); isOneSpan(stations[:steps+1], radius, most) {
			good = steps
		} else {
			bad = steps
		}
	}
	for bad-good > 1 {
		if steps := (good + bad) / 2; isOneSpan(stations[:steps+1], radius, most) {
			good = steps
		} else {
			bad = steps
		}
	}
	return good
}

// spareStations keeps their memory from one tube for the next: it is many times that of the tube.
var spareStations = sync.Pool{New: func() any { return new([]station) }}

// sweep makes the tube of a line that neither bends too tightly nor touches itself.
func sweep(samples geom.Polyline, radius float64) *Tube {
	spare := spareStations.Get().(*[]station)
	defer spareStations.Put(spare)
	*spare = stationsAlong(samples, *spare)
	stations := *spare
	last := len(stations) - 1
	tube := &Tube{Radius: radius, Ends: [2]geom.Frame{stations[0].Frame, stations[last].Frame}, Knots: []float64{0}}
	for start := 0; start < last; {
		end := start + longestSpan(stations[start:], radius)
		for n, offset := range railOffsets {
			curve := bezier(&stations[start], &stations[end], radius*offset[0], radius*offset[1])
			if start == 0 {
				tube.Rails[n] = append(tube.Rails[n], curve[0])
			}
			tube.Rails[n] = append(tube.Rails[n], curve[1], curve[2])
			if end == last {
				tube.Rails[n] = append(tube.Rails[n], curve[3])
			}
		}
		tube.Knots, start = append(tube.Knots, stations[end].along), end
	}
	for i := range last {
		share := (stations[i+1].along - stations[i].along) / tube.Length()
		tube.Centroid = tube.Centroid.Plus(geom.Between(samples[i], samples[i+1], 0.5).Times(share))
	}
	return tube
}
