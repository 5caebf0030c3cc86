package geom

import (
	"context"
	"math"
	"slices"
)

// Course is the curves of one route. Most of its methods need them to follow each other, as LinedUp has them.
type Course []Spline

// Ends returns where a course that has any curve begins and ends.
func (c Course) Ends() [2]Vector { return [2]Vector{c[0].Ends()[0], c[len(c)-1].Ends()[1]} }

// EndsOfEach returns where each curve begins and ends.
func (c Course) EndsOfEach() [][2]Vector {
	ends := make([][2]Vector, len(c))
	for i, spline := range c {
		ends[i] = spline.Ends()
	}
	return ends
}

// FollowEachOther reports whether each of some curves begins within a reach of where the one before ends.
func FollowEachOther(ends [][2]Vector, reach float64) bool {
	for i := 1; i < len(ends); i++ {
		if ends[i][0].Minus(ends[i-1][1]).Length() > reach {
			return false
		}
	}
	return true
}

// Reversed returns a copy that runs the other way.
func (c Course) Reversed() Course {
	reversed := make(Course, len(c))
	for i, spline := range c {
		reversed[len(c)-1-i] = spline.Reversed()
	}
	return reversed
}

// Placed returns a copy of a course that is given in a frame, in the coordinates of the frame's parent.
func (c Course) Placed(frame Frame) Course {
	placed := slices.Clone(c)
	for i := range placed {
		placed[i].Points = make([]Vector, len(c[i].Points))
		for j, point := range c[i].Points {
			placed[i].Points[j] = frame.Point(point)
		}
	}
	return placed
}

// LinedUp orders and turns the curves so that each begins within a reach of where the one before ends.
// If they make no one line, it returns them as they are, and false.
func (c Course) LinedUp(reach float64) (Course, bool) {
	ends := c.EndsOfEach()
	if FollowEachOther(ends, reach) {
		return c, len(c) > 0
	}
	if chains := Chains(ends, reach, nil); len(chains) == 1 {
		return c.Along(chains[0]), true
	}
	return c, false
}

// Along returns the curves that the links of a chain name, each in the direction of the chain.
func (c Course) Along(chain []Link) Course {
	along := make(Course, len(chain))
	for i, link := range chain {
		along[i] = c[link.Index]
		if link.Reversed {
			along[i] = along[i].Reversed()
		}
	}
	return along
}

// CutNear cuts a course where it comes nearest to a point. The curves must not be rational.
// Once the context is done, it cuts anywhere.
func (c Course) CutNear(ctx context.Context, point Vector) (before, after Course, at Vector) {
	index, parameter, least := 0, 0.0, math.Inf(1)
	for i, spline := range c {
		t := NearestParameter(ctx, spline.At, spline.Breaks(), point)
		if distance := spline.At(t).Minus(point).Length(); i == 0 || distance < least {
			index, parameter, least = i, t, distance
		}
	}
	cut := c[index]
	from, to := cut.Domain()
	return slices.Concat(c[:index], cut.between(from, parameter)), slices.Concat(cut.between(parameter, to), c[index+1:]), cut.At(parameter)
}

// between returns the curve between two parameters: itself if that is nearly all of it, and nothing if it is nearly none.
func (s Spline) between(from, to float64) (part Course) {
	const sliver = 1e-7
	start, end := s.Domain()
	switch share := (to - from) / (end - start); {
	case share < sliver:
		return nil
	case share > 1-sliver:
		return Course{s}
	}
	for _, piece := range s.Pieces(from, to, 0) {
		part = append(part, piece.Spline())
	}
	return part
}

// RunsAgainst tells whether two lines run opposite ways: by an end that they share within a reach, or else by their directions.
func RunsAgainst(a, b [2]Vector, reach float64) bool {
	meet := func(i, j int) bool { return a[i].Minus(b[j]).Length() <= reach }
	if meet(0, 0) || meet(1, 1) {
		return false
	}
	return meet(0, 1) || meet(1, 0) || a[1].Minus(a[0]).Dot(b[1].Minus(b[0])) < 0
}

// Bytes returns about the memory that the curves hold.
func (c Course) Bytes() (bytes int) {
	const perSpline, perNumber = 80, 8
	for _, spline := range c {
		bytes += perSpline + len(spline.Points)*PointBytes + (len(spline.Knots)+len(spline.Weights))*perNumber
	}
	return bytes
}
