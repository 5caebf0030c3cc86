package geom

import (
	"context"

	"github.com/kblstep/kblstep/internal/support/budget"
)

const (
	// deepestSplit bounds the points that Flatten makes of one span, whatever its size.
	deepestSplit = 9
	// PointBytes is the memory of a Vector.
	PointBytes = 24
	// workingCopies is how many lines of one size are in use at once: two that are compared, and a copy of each.
	workingCopies = 4
)

// Flatten returns a polyline for each curve, which stays within about its tolerance. The account of the context
// is asked for the memory to work with them; whoever keeps a line must take its Bytes.
// Once the context is done, the lines have only their ends.
func (c Course) Flatten(ctx context.Context, tolerance func(Spline) float64) []Polyline {
	account, taken := budget.Of(ctx), 0
	defer func() { account.Return(taken) }()
	lines := make([]Polyline, len(c))
	for i, spline := range c {
		breaks, within := spline.Breaks(), tolerance(spline)
		line := Polyline{spline.At(breaks[0])}
		for span := 1; span < len(breaks); span++ {
			if ctx.Err() != nil {
				line = Polyline{line[0], spline.At(breaks[len(breaks)-1])}
				break
			}
			before := len(line)
			line = spline.appendSpan(line, breaks[span-1], breaks[span], within)
			bytes := (len(line) - before) * PointBytes * workingCopies
			taken += bytes
			account.Take(bytes)
		}
		lines[i] = line
	}
	return lines
}

// appendSpan continues a line that ends at the first of two parameters.
func (s Spline) appendSpan(line Polyline, from, to, tolerance float64) Polyline {
	var split func(from, to float64, end Vector, depth int)
	split = func(from, to float64, end Vector, depth int) {
		half := (from + to) / 2
		start, middle := line[len(line)-1], s.At(half)
		// An S passes through the middle of its chord, so the first splits are made in any case.
		if s.Degree == 1 || depth == deepestSplit || depth >= 2 && !(distanceToChord(middle, start, end) > tolerance) {
			line = append(line, end)
			return
		}
		split(from, half, middle, depth+1)
		split(half, to, end, depth+1)
	}
	split(from, to, s.At(to), 0)
	return line
}

// Flatten is Course.Flatten for one curve.
func (s Spline) Flatten(ctx context.Context, tolerance float64) Polyline {
	return Course{s}.Flatten(ctx, func(Spline) float64 { return tolerance })[0]
}

// Bytes returns the memory that the line holds.
func (p Polyline) Bytes() int { return cap(p) * PointBytes }
