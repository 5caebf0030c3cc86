package topology

import (
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

func (f *finder) pairByMark() {
	isTaken := map[*Curve]bool{}
	for _, c := range f.open {
		if s := c.Segment; s != nil {
			f.result.Courses[s.ID], f.result.Named[c.Key], isTaken[c] = append(f.result.Courses[s.ID], c.Spline), s, true
		}
	}
	f.close(isTaken)
}

// bearers are the curves that bear the name of one segment.
type bearers struct {
	// fresh are those that lack the shape of any of its curves.
	fresh []*Curve
	// haveOnlyItsLayer is true if nothing else names any of the fresh ones.
	haveOnlyItsLayer bool
}

func (f *finder) pairByName() {
	named, drawn := f.sortByName()
	if len(named) == 0 {
		return
	}
	sorted, isTaken, arms := sortByShape(f.open, geom.Vector{}), map[*Curve]bool{}, newArms(f.segments)
	for _, s := range f.segments {
		b := named[s]
		if b == nil || f.ctx.Err() != nil {
			continue
		}
		remains, isWhole := sorted.find(s.Course)
		b.fresh = append(b.fresh, drawn.continuing(b.fresh, endsOf(s.Course), isTaken)...)
		curves := b.choose(s, remains, isWhole, arms)
		if len(curves) == 0 {
			continue
		}
		sorted.take(s.Course)
		course, marked := courseOf(curves), f.result.Courses[s.ID]
		if marked != nil && extends(endsOf(marked), endsOf(course), arms) {
			course = slices.Concat(marked, course)
		}
		f.result.Courses[s.ID] = course
		for _, c := range slices.Concat(remains, curves) {
			isTaken[c] = true
		}
		for _, c := range curves {
			f.result.Named[c.Key] = s
		}
	}
	f.close(isTaken)
}

// sortByName leaves out a curve that is still that of another segment: a product or a layer may hold many.
// It also returns the fresh curves that bear no segment's name.
func (f *finder) sortByName() (map[*Segment]*bearers, *drawnCurves) {
	byName, owners := map[string]*Segment{}, map[Shape][]*Segment{}
	for _, s := range f.segments {
		for _, name := range s.Names {
			other, isRepeated := byName[name]
			if byName[name] = s; isRepeated && other != s {
				byName[name] = nil
			}
		}
		for _, spline := range s.Course {
			shape := ShapeOf(spline)
			owners[shape] = append(owners[shape], s)
		}
	}
	named, drawn := map[*Segment]*bearers{}, &drawnCurves{places: geom.Places{Reach: reach}, at: map[int][]*Curve{}}
	for _, c := range f.open {
		names := slices.Concat(c.Names, c.Layers)
		i := slices.IndexFunc(names, func(name string) bool { return byName[name] != nil })
		ownersOfShape := owners[ShapeOf(c.Spline)]
		if i < 0 {
			if len(ownersOfShape) == 0 && !c.IsForeign {
				drawn.add(c)
			}
			continue
		}
		s := byName[names[i]]
		if len(ownersOfShape) > 0 && !slices.Contains(ownersOfShape, s) {
			continue
		}
		if named[s] == nil {
			named[s] = &bearers{haveOnlyItsLayer: true}
		}
		if b := named[s]; len(ownersOfShape) == 0 {
			b.fresh, b.haveOnlyItsLayer = append(b.fresh, c), b.haveOnlyItsLayer && i >= len(c.Names)
		}
	}
	return named, drawn
}

// drawnCurves has curves by the places of their ends.
type drawnCurves struct {
	places geom.Places
	at     map[int][]*Curve
}

func (d *drawnCurves) add(c *Curve) {
	for _, end := range c.Spline.Ends() {
		place := d.places.Number(end)
		d.at[place] = append(d.at[place], c)
	}
}

// continuing returns the curves that lead on from the loose ends of some named ones to the old ends of their segment.
// CAD may not let two objects have one name, so only one piece of a segment that is drawn anew bears it.
func (d *drawnCurves) continuing(named []*Curve, old [2]geom.Vector, isTaken map[*Curve]bool) (found []*Curve) {
	if len(named) == 0 {
		return nil
	}
	for _, at := range endsOf(courseOf(named)) {
		var way []*Curve
		for geom.Nearest(at, old[:]) > reach {
			next := slices.DeleteFunc(slices.Clone(d.at[d.places.Find(at)]), func(c *Curve) bool { return isTaken[c] || slices.Contains(way, c) })
			if len(next) != 1 || len(way) == mostArms {
				way = nil
				break
			}
			way, at = append(way, next[0]), farEnd(next[0], at)
		}
		found = append(found, way...)
	}
	return found
}

func farEnd(c *Curve, from geom.Vector) geom.Vector {
	ends := c.Spline.Ends()
	if distance(ends[0], from) < distance(ends[1], from) {
		return ends[1]
	}
	return ends[0]
}

// choose returns the curves that are a segment now. Remains are those of its old curves that are still there, named or not.
func (b *bearers) choose(s *Segment, remains []*Curve, isWhole bool, arms arms) []*Curve {
	if len(b.fresh) == 0 {
		return remains
	}
	both := slices.Concat(remains, b.fresh)
	_, makeOneLine := courseOf(both).LinedUp(reach)
	old, fresh := endsOf(s.Course), endsOf(courseOf(b.fresh))
	hasBothEnds := max(geom.Nearest(old[0], fresh[:]), geom.Nearest(old[1], fresh[:])) <= reach
	switch {
	case hasBothEnds && (isWhole || !makeOneLine):
		return b.fresh
	case makeOneLine && (!isWhole || extends(old, fresh, arms)):
		return both
	case b.haveOnlyItsLayer && len(remains) > 0:
		return nil // the rules for curves without a name will do
	}
	return b.fresh
}

// extends reports whether a fresh line goes on from a free end of an old one, instead of heading for its other end.
func extends(old, fresh [2]geom.Vector, arms arms) bool {
	for i, joint := range old {
		for j, end := range fresh {
			if distance(joint, end) <= reach {
				return arms.at(joint) == 1 && distance(fresh[1-j], old[1-i]) > distance(joint, old[1-i])
			}
		}
	}
	return false
}

// arms counts the segments that ended in each place.
type arms struct {
	places *geom.Places
	counts map[int]int
}

func newArms(segments []*Segment) arms {
	a := arms{&geom.Places{Reach: reach}, map[int]int{}}
	for _, s := range segments {
		for _, end := range endsOf(s.Course) {
			a.counts[a.places.Number(end)]++
		}
	}
	return a
}

func (a arms) at(position geom.Vector) int { return a.counts[a.places.Find(position)] }
