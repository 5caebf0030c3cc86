package geom

import "context"

// Deviation returns how far either line gets from the other. It looks at a bounded number of places on each.
// The result means nothing once the context is done.
func Deviation(ctx context.Context, a, b Polyline) (deviation float64) {
	const places = 256
	for _, pair := range [...][2]Polyline{{a, b}, {b, a}} {
		points := pair[0].Resample(places)
		if len(pair[0]) <= places {
			points = append(points, pair[0]...)
		}
		other := newBoxedLine(pair[1])
		for _, point := range points {
			if ctx.Err() != nil {
				return deviation
			}
			deviation = max(deviation, other.distance(point, deviation))
		}
	}
	return deviation
}

// boxedLine is a line in runs of chords, so that a search can pass over those that are far away.
type boxedLine struct {
	start Vector
	runs  []run
	// nearest is the run at which the last search has ended, and the next begins.
	nearest int
}

// run is a part of a line, and the box around it.
type run struct {
	points    Polyline
	low, high Vector
	// margin is far more than rounding can put a point of a chord outside the box.
	margin float64
}

func newBoxedLine(line Polyline) *boxedLine {
	const chordsPerRun = 32
	boxed := &boxedLine{start: line[0], runs: make([]run, 0, len(line)/chordsPerRun+1)}
	for first := 0; first < len(line)-1; first += chordsPerRun {
		r := run{points: line[first:min(first+chordsPerRun+1, len(line))], low: line[first], high: line[first]}
		for _, point := range r.points {
			r.low, r.high = lower(r.low, point), higher(r.high, point)
		}
		r.margin = 1e-9 * (r.low.Length() + r.high.Length())
		boxed.runs = append(boxed.runs, r)
	}
	return boxed
}

func lower(a, b Vector) Vector { return Vector{min(a.X, b.X), min(a.Y, b.Y), min(a.Z, b.Z)} }

func higher(a, b Vector) Vector { return Vector{max(a.X, b.X), max(a.Y, b.Y), max(a.Z, b.Z)} }

// distance returns that of Polyline.Project, or any that is near enough as soon as it finds one.
func (l *boxedLine) distance(point Vector, nearEnough float64) float64 {
	least, first := point.Minus(l.start).Length(), l.nearest
	for n := range l.runs {
		if least <= nearEnough {
			break
		}
		i := (first + n) % len(l.runs)
		r := &l.runs[i]
		if toBox := higher(r.low, lower(r.high, point)).Minus(point).Length(); toBox > least*(1+1e-9)+r.margin {
			continue
		}
		for j := 1; j < len(r.points); j++ {
			if distance := distanceToChord(point, r.points[j-1], r.points[j]); distance < least {
				least, l.nearest = distance, i
			}
		}
	}
	return least
}
