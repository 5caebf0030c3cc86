// Package topology finds the segments of a harness among the curves that a CAD application has returned.
//
// Most applications drop the names of curves, and a designer may move their ends, cut them or draw them anew.
// What remains is how they hang together. The package works on plain lists in the axes of the harness, and
// takes time near linear in their length.
package topology

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// reach is how near two ends must be to meet, in millimetres.
const reach = 0.1

// Segment is one as it was sent.
type Segment struct {
	ID string
	// Names are the texts by which CAD may show it, spelled as those of the curves are.
	Names  []string
	Course geom.Course
	// Nodes are where its nodes are, in any order. Its curves may miss them.
	Nodes [2]geom.Vector
}

// Curve is one that has come back.
type Curve struct {
	Spline geom.Spline
	// Key leads back to the file. Curves may share one.
	Key string
	// Segment is the one that the file proves it to belong to, or nil.
	Segment *Segment
	// Names are its own, and those of its set and its product, the most telling first.
	Names []string
	// Layers say less, since a new curve lands on whichever layer is active.
	Layers []string
	// Group keeps curves apart that join up: they are one route only if they have the same.
	Group string
	// IsForeign is true if it may belong to a surrounding part. It is then never a new route.
	IsForeign bool
}

// Route is curves that are no segment's.
type Route struct {
	// First is the first of its curves in the list.
	First  *Curve
	Course geom.Course
}

// Doubt is a route that may be new, or one of some segments.
type Doubt struct {
	Route
	Segments []*Segment
}

// Result says what each curve is.
type Result struct {
	// Courses has the curves of the segments that have come back, by their ID, in any order and direction.
	Courses map[string]geom.Course
	// Named has the segment for the key of each curve that a mark or a name has paired.
	Named  map[string]*Segment
	Added  []Route
	Doubts []Doubt
	// ShowsRoutes is false if the export has left out the centre lines, though it may have curves that were drawn in CAD.
	ShowsRoutes bool
}

// finder has the state of one search.
type finder struct {
	ctx      context.Context
	segments []*Segment
	// open are the curves that are not paired.
	open   []*Curve
	result Result
}

// Find pairs segments and curves. The only error is that of the context.
func Find(ctx context.Context, segments []*Segment, curves []*Curve) (Result, error) {
	f := &finder{ctx: ctx, segments: segments, open: curves}
	f.result = Result{Courses: map[string]geom.Course{}, Named: map[string]*Segment{}}
	f.result.ShowsRoutes = showRoutes(curves, segments)
	for _, step := range []func(){f.pairByMark, f.pairByName, f.pairByShape, f.pairByCommonShift, f.pairByJunctions} {
		if ctx.Err() == nil && len(f.open) > 0 {
			step()
		}
	}
	return f.result, ctx.Err()
}

// showRoutes reports whether any curve has our mark or is as it was sent, or there are enough of them for half of the segments.
func showRoutes(curves []*Curve, segments []*Segment) bool {
	if len(curves) == 0 {
		return false
	}
	if slices.ContainsFunc(curves, func(c *Curve) bool { return c.Segment != nil }) {
		return true
	}
	isSent, own := map[Shape]bool{}, 0
	for _, s := range segments {
		for _, spline := range s.Course {
			isSent[ShapeOf(spline)] = true
		}
	}
	for _, c := range curves {
		if isSent[ShapeOf(c.Spline)] {
			return true
		}
		if !c.IsForeign {
			own++
		}
	}
	return own > 0 && 2*own >= len(segments)
}

func (f *finder) isPaired(s *Segment) bool { return f.result.Courses[s.ID] != nil }

// close takes some curves off the list of open ones.
func (f *finder) close(isTaken map[*Curve]bool) {
	var open []*Curve
	for _, c := range f.open {
		if !isTaken[c] {
			open = append(open, c)
		}
	}
	f.open = open
}

func courseOf(curves []*Curve) geom.Course {
	course := make(geom.Course, len(curves))
	for i, c := range curves {
		course[i] = c.Spline
	}
	return course
}

// IsPoint reports whether curves are so short that CAD may drop them.
func IsPoint(splines ...geom.Spline) bool {
	for _, spline := range splines {
		if geom.Polyline(spline.Points).Length() > reach {
			return false
		}
	}
	return true
}

// endsOf returns the outer ends of curves that are in order, whichever way each runs.
func endsOf(course geom.Course) [2]geom.Vector {
	if linedUp, isOneLine := course.LinedUp(reach); isOneLine {
		return linedUp.Ends()
	}
	chords := make([]geom.Polyline, len(course))
	for i, spline := range course {
		ends := spline.Ends()
		chords[i] = ends[:]
	}
	return geom.Join(chords).Ends()
}

func distance(a, b geom.Vector) float64 { return a.Minus(b).Length() }
