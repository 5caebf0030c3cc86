package topology

import (
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// network has the segments as they met, and the open curves as they meet now.
type network struct {
	*finder
	places     geom.Places
	junctions  []*junction
	junctionAt map[int]*junction
	edges      []*edge
	chains     []*chain
	chainsAt   map[int][]*chain
}

// junction is a node, or several in one place.
type junction struct {
	edges []*edge
	// places are where it was, and where the paired curves of its segments end now.
	places []int
}

// edge is a segment that is more than a point. Its ends and junctions are in the same order.
type edge struct {
	*Segment
	ends      [2]geom.Vector
	junctions [2]*junction
}

// chain is open curves that join up.
type chain struct {
	Route
	places  [2]int
	isTaken bool
}

func newNetwork(f *finder) *network {
	n := &network{finder: f, places: geom.Places{Reach: reach}, junctionAt: map[int]*junction{}, chainsAt: map[int][]*chain{}}
	for _, s := range f.segments {
		if !IsPoint(s.Course...) {
			n.addEdge(s)
		}
	}
	for _, e := range n.edges {
		n.noteEnds(e, e.ends)
	}
	for _, e := range n.edges {
		if course := f.result.Courses[e.ID]; course != nil {
			n.noteEnds(e, inDirectionOf(e.ends, endsOf(course)))
		}
	}
	for _, isForeign := range []bool{false, true} {
		n.addChains(slices.DeleteFunc(slices.Clone(f.open), func(c *Curve) bool { return c.IsForeign != isForeign || IsPoint(c.Spline) }))
	}
	return n
}

func inDirectionOf(model, ends [2]geom.Vector) [2]geom.Vector {
	if geom.RunsAgainst(ends, model, reach) {
		return [2]geom.Vector{ends[1], ends[0]}
	}
	return ends
}

func (n *network) addEdge(s *Segment) {
	e := &edge{Segment: s, ends: endsOf(s.Course)}
	for side, position := range inDirectionOf(e.ends, s.Nodes) {
		place := n.places.Number(position)
		if n.junctionAt[place] == nil {
			n.junctionAt[place] = &junction{places: []int{place}}
			n.junctions = append(n.junctions, n.junctionAt[place])
		}
		e.junctions[side] = n.junctionAt[place]
		e.junctions[side].edges = append(e.junctions[side].edges, e)
	}
	n.edges = append(n.edges, e)
}

// noteEnds gives the junctions of an edge the places where its curves end, unless others have those.
func (n *network) noteEnds(e *edge, ends [2]geom.Vector) {
	for side, j := range e.junctions {
		if place := n.places.Number(ends[side]); n.junctionAt[place] == nil {
			n.junctionAt[place], j.places = j, append(j.places, place)
		}
	}
}

// addChains joins curves wherever just two of one group meet away from a junction.
func (n *network) addChains(curves []*Curve) {
	ends, groupAt, isBorder := make([][2]geom.Vector, len(curves)), map[int]string{}, map[int]bool{}
	for i, c := range curves {
		ends[i] = c.Spline.Ends()
		for _, end := range ends[i] {
			place := n.places.Number(end)
			group, isKnown := groupAt[place]
			groupAt[place], isBorder[place] = c.Group, isKnown && group != c.Group
		}
	}
	isOldJoint := n.jointsOfLackingEdges()
	isStop := func(joint geom.Vector) bool {
		place := n.places.Find(joint)
		j := n.junctionAt[place]
		return isBorder[place] || j != nil && (!isOldJoint[place] || len(n.waitingAt(j)) > 0)
	}
	splines := courseOf(curves)
	for _, links := range geom.Chains(ends, reach, isStop) {
		first := slices.MinFunc(links, func(a, b geom.Link) int { return a.Index - b.Index })
		n.addChain(Route{curves[first.Index], splines.Along(links)})
	}
}

// jointsOfLackingEdges returns the places where their curves met. One may run on there though another segment ends.
func (n *network) jointsOfLackingEdges() map[int]bool {
	isJoint := map[int]bool{}
	for _, e := range n.edges {
		for _, spline := range e.Course {
			for _, end := range spline.Ends() {
				isJoint[n.places.Find(end)] = isJoint[n.places.Find(end)] || !n.isPaired(e.Segment)
			}
		}
	}
	return isJoint
}

func (n *network) addChain(route Route) {
	c := &chain{Route: route}
	for side, end := range route.Course.Ends() {
		c.places[side] = n.places.Number(end)
		if side == 0 || c.places[0] != c.places[1] {
			n.chainsAt[c.places[side]] = append(n.chainsAt[c.places[side]], c)
		}
	}
	n.chains = append(n.chains, c)
}

// leg is a chain as it leaves a place.
type leg struct {
	*chain
	from int
}

func (l leg) course() geom.Course {
	if l.places[0] == l.from {
		return l.Course
	}
	return l.Course.Reversed()
}

// to returns the place at its far end.
func (l leg) to() int { return l.places[0] + l.places[1] - l.from }

// legsFrom returns the open chains that end in some places.
func (n *network) legsFrom(places ...int) (legs []leg) {
	for _, place := range places {
		for _, c := range n.chainsAt[place] {
			if !c.isTaken {
				legs = append(legs, leg{c, place})
			}
		}
	}
	return legs
}

// waitingAt returns the edges at a junction, which may be nil, that are not paired.
func (n *network) waitingAt(j *junction) (waiting []*edge) {
	if j == nil {
		return nil
	}
	for _, e := range j.edges {
		if !n.isPaired(e.Segment) && (len(waiting) == 0 || waiting[len(waiting)-1] != e) {
			waiting = append(waiting, e)
		}
	}
	return waiting
}

// sideAwayFrom returns the index of the end that is not at a junction.
func (e *edge) sideAwayFrom(j *junction) int {
	if e.junctions[0] == j {
		return 1
	}
	return 0
}

func (e *edge) junctionAwayFrom(j *junction) *junction { return e.junctions[e.sideAwayFrom(j)] }
