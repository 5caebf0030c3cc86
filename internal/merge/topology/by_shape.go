package topology

import (
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// Shape is the same for a curve and its reverse, though another system has rounded it.
type Shape [5][3]float64

// ShapeOf returns the shape of a curve where it stands.
func ShapeOf(spline geom.Spline) Shape { return shapeFrom(spline, geom.Vector{}) }

func shapeFrom(spline geom.Spline, origin geom.Vector) (shape Shape) {
	const cell, offset = 0.01, 0.3719 // the odd offset keeps round numbers away from the edges of the cells
	from, to := spline.Domain()
	for i := range shape {
		for axis, coordinate := range spline.At(from + float64(i)/4*(to-from)).Minus(origin).Array() {
			shape[i][axis] = math.Floor(coordinate/cell + offset)
		}
	}
	slices.SortFunc(shape[:], func(a, b [3]float64) int { return slices.Compare(a[:], b[:]) })
	return shape
}

// curvesByShape are open curves.
type curvesByShape map[Shape][]*Curve

func sortByShape(curves []*Curve, origin geom.Vector) curvesByShape {
	sorted := curvesByShape{}
	for _, c := range curves {
		shape := shapeFrom(c.Spline, origin)
		sorted[shape] = append(sorted[shape], c)
	}
	return sorted
}

// find returns a curve for each of a course that has one, and whether all have that are more than a point.
func (sorted curvesByShape) find(course geom.Course) (found []*Curve, isWhole bool) {
	used, isWhole := map[Shape]int{}, true
	for _, spline := range course {
		if shape := ShapeOf(spline); used[shape] < len(sorted[shape]) {
			found = append(found, sorted[shape][used[shape]])
			used[shape]++
		} else if !IsPoint(spline) {
			isWhole = false
		}
	}
	return found, isWhole
}

// take removes what find has found for a course.
func (sorted curvesByShape) take(course geom.Course) {
	for _, spline := range course {
		shape := ShapeOf(spline)
		sorted[shape] = sorted[shape][min(1, len(sorted[shape])):]
	}
}

func (f *finder) pairByShape() { f.pairShifted(geom.Vector{}) }

// pairShifted pairs the segments of which each curve has come back, shifted alike.
func (f *finder) pairShifted(shift geom.Vector) {
	sorted, isTaken := sortByShape(f.open, shift), map[*Curve]bool{}
	motion := geom.Identity
	motion.Origin = shift
	for _, s := range f.segments {
		if f.isPaired(s) || f.ctx.Err() != nil {
			continue
		}
		if found, isWhole := sorted.find(s.Course); isWhole {
			sorted.take(s.Course)
			f.result.Courses[s.ID] = s.Course.Placed(motion)
			for _, c := range found {
				isTaken[c] = true
			}
		}
	}
	f.close(isTaken)
}

// pairByCommonShift serves centre lines that have been moved as one object, and so touch no node any more.
func (f *finder) pairByCommonShift() {
	middle := func(spline geom.Spline) geom.Vector { return geom.Between(spline.Ends()[0], spline.Ends()[1], 0.5) }
	sentAt, sent := map[Shape][]geom.Vector{}, 0
	for _, s := range f.segments {
		for _, spline := range s.Course {
			if !f.isPaired(s) && !IsPoint(spline) {
				shape := shapeFrom(spline, middle(spline))
				sentAt[shape], sent = append(sentAt[shape], middle(spline)), sent+1
			}
		}
	}
	const mostAlike = 16 // keeps the work linear
	shifts, votes := geom.Places{Reach: reach}, map[int]int{}
	for _, c := range f.open {
		alike := sentAt[shapeFrom(c.Spline, middle(c.Spline))]
		if len(alike) > mostAlike || c.IsForeign || f.ctx.Err() != nil {
			continue
		}
		for _, was := range alike {
			shift := shifts.Number(middle(c.Spline).Minus(was))
			if votes[shift]++; votes[shift] > max(1, sent/2) {
				f.pairShifted(shifts.Points[shift])
				return
			}
		}
	}
}
