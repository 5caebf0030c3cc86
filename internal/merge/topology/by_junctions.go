package topology

import (
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// mostArms bounds the curves and segments that are weighed at one junction, and the curves that one segment may be cut into.
const mostArms = 64

// pairByJunctions pairs by both ends, and then works outwards from the junctions whose place is known.
func (f *finder) pairByJunctions() {
	n := newNetwork(f)
	for _, e := range n.edges {
		if !f.isPaired(e.Segment) && f.ctx.Err() == nil {
			n.pairByBothEnds(e)
		}
	}
	if f.result.ShowsRoutes { // else all segments are lacking, and that says nothing
		n.spread(n.pairTheOnlyOne)
		n.spread(func(j *junction) []*junction { return append(n.pairTheOnlyOne(j), n.pairTheNearest(j)...) })
	}
	n.judgeRest()
}

// spread applies a rule at each junction, and again at those where it has changed something.
func (n *network) spread(rule func(*junction) (changed []*junction)) {
	for queue := slices.Clone(n.junctions); len(queue) > 0 && n.ctx.Err() == nil; queue = queue[1:] {
		if j := queue[0]; len(j.edges) <= mostArms {
			queue = append(queue, rule(j)...)
		}
	}
}

// pairByBothEnds takes the one way from a junction of an edge to the other. It may lead through joints
// at which a new branch ends, but through no junction.
func (n *network) pairByBothEnds(e *edge) {
	start, end := e.junctions[0], e.junctions[1]
	if len(start.edges) > len(end.edges) {
		start, end = end, start
	}
	isParallel := func(other *edge) bool { return other != e && other.junctionAwayFrom(start) == end }
	if len(start.edges) > mostArms || slices.ContainsFunc(n.waitingAt(start), isParallel) {
		return
	}
	var open, found [][]leg
	for _, first := range n.legsFrom(start.places...) {
		open = append(open, []leg{first})
	}
	isSeen := map[*chain]bool{}
	for ; len(open) > 0 && len(isSeen) < mostArms; open = open[1:] {
		way, last := open[0], open[0][len(open[0])-1]
		if isSeen[last.chain] {
			continue
		}
		isSeen[last.chain] = true
		if j := n.junctionAt[last.to()]; j == end {
			found = append(found, way)
		} else if j == nil {
			for _, next := range n.legsFrom(last.to()) {
				open = append(open, append(slices.Clone(way), next))
			}
		}
	}
	if len(found) == 1 {
		var course geom.Course
		for _, l := range found[0] {
			course, l.isTaken = append(course, l.course()...), true
		}
		n.result.Courses[e.ID] = course
	}
}

// mayBe reports whether a leg from a junction can be an edge: it may not end at any other junction than the edge did.
func (n *network) mayBe(l leg, e *edge, from *junction) bool {
	reached := n.junctionAt[l.to()]
	return !l.First.IsForeign && (reached == nil || reached == e.junctionAwayFrom(from) || n.curvesOfFirstEdge(l, e, from) < len(l.Course))
}

func (n *network) pairTheOnlyOne(j *junction) []*junction {
	waiting := n.waitingAt(j)
	if len(waiting) != 1 {
		return nil
	}
	legs := slices.DeleteFunc(n.legsFrom(j.places...), func(l leg) bool { return !n.mayBe(l, waiting[0], j) })
	if len(legs) != 1 {
		return nil
	}
	return n.pair(waiting[0], legs[0], j)
}

// pairTheNearest pairs an edge and a leg at a junction that has several, if they are far more alike than either is to any other.
func (n *network) pairTheNearest(j *junction) []*junction {
	const margin = 3
	waiting, legs := n.waitingAt(j), n.legsFrom(j.places...)
	if len(legs) > mostArms {
		return nil
	}
	costs := make([][]float64, len(waiting))
	for row, e := range waiting {
		for _, l := range legs {
			if n.ctx.Err() != nil {
				return nil
			}
			costs[row] = append(costs[row], n.unlikeness(l, e, j))
		}
	}
	for row, e := range waiting {
		for column, l := range legs {
			rivals := slices.Delete(slices.Clone(costs[row]), column, column+1)
			for other := range waiting {
				if other != row {
					rivals = append(rivals, costs[other][column])
				}
			}
			isClose := func(cost float64) bool { return cost <= margin*costs[row][column] }
			if n.mayBe(l, e, j) && !slices.ContainsFunc(rivals, isClose) {
				return n.pair(e, l, j)
			}
		}
	}
	return nil
}

// unlikeness is how far the far end and the middle of an edge would have moved, beyond following its near end.
func (n *network) unlikeness(l leg, e *edge, from *junction) float64 {
	course, far := l.course()[:n.curvesOfFirstEdge(l, e, from)], e.sideAwayFrom(from)
	ofMiddle, ofFarEnd := n.middleOf(course).Minus(n.middleOf(e.Course)), course.Ends()[1].Minus(e.ends[far])
	if n.junctionAt[l.to()] == e.junctions[far] {
		return ofMiddle.Length()
	}
	ofNearEnd := course.Ends()[0].Minus(e.ends[1-far])
	return min(ofMiddle.Length()+ofFarEnd.Length(), distance(ofMiddle, ofNearEnd)+distance(ofFarEnd, ofNearEnd))
}

func (n *network) middleOf(course geom.Course) geom.Vector {
	const roughly = 1 // millimetres
	line := geom.Join(course.Flatten(n.ctx, func(geom.Spline) float64 { return roughly }))
	return line.At(line.Length() / 2)
}

// pair returns the junctions at which more may pair now.
func (n *network) pair(e *edge, l leg, from *junction) []*junction {
	course, count := l.course(), n.curvesOfFirstEdge(l, e, from)
	l.isTaken, n.result.Courses[e.ID] = true, course[:count]
	if count < len(course) {
		n.addChain(Route{l.First, course[count:]})
	}
	ends := course[:count].Ends()
	if e.junctions[0] != from {
		ends[0], ends[1] = ends[1], ends[0]
	}
	n.noteEnds(e, ends)
	return e.junctions[:]
}

// curvesOfFirstEdge returns how many curves of a leg belong to the edge that it begins with. They are fewer than all if the
// node at the far end has only two segments and has moved, since their curves have then been joined up.
func (n *network) curvesOfFirstEdge(l leg, e *edge, from *junction) int {
	sent, last, far := len(e.Course), e, e.junctionAwayFrom(from)
	for sent <= len(l.Course) && len(far.edges) == 2 && len(n.waitingAt(far)) == 2 && len(n.legsFrom(far.places...)) == 0 {
		next := far.edges[0]
		if next == last {
			next = far.edges[1]
		}
		sent, last, far = sent+len(next.Course), next, next.junctionAwayFrom(far)
	}
	switch {
	case sent == len(e.Course):
		return len(l.Course)
	case sent == len(l.Course):
		return len(e.Course)
	}
	course, node, count := l.course(), e.ends[e.sideAwayFrom(from)], len(l.Course)
	for i, spline := range course {
		if distance(spline.Ends()[1], node) < distance(course[count-1].Ends()[1], node) {
			count = i + 1
		}
	}
	return count
}

// judgeRest takes a chain for new, unless it has no name of its own and ends where a segment is lacking.
func (n *network) judgeRest() {
	for _, c := range n.chains {
		if c.isTaken || c.First.IsForeign || n.ctx.Err() != nil {
			continue
		}
		var rivals []*Segment
		for _, place := range c.places {
			for _, e := range n.waitingAt(n.junctionAt[place]) {
				rivals = append(rivals, e.Segment)
			}
		}
		if len(rivals) == 0 || c.First.Group != "" || !n.result.ShowsRoutes {
			n.result.Added = append(n.result.Added, c.Route)
		} else {
			n.result.Doubts = append(n.result.Doubts, Doubt{c.Route, rivals})
		}
	}
}
