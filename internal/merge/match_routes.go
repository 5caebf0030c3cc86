package merge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/scene"
)

// course is curves in the coordinates of the Harness.
type course struct {
	splines []geom.Spline
	key     string // of the returned line
	name    string
	// mayBeNew is false for a curve that may belong to a surrounding part.
	mayBeNew bool
}

func (c *course) ends() [2]geom.Vector {
	return [2]geom.Vector{c.splines[0].Ends()[0], c.splines[len(c.splines)-1].Ends()[1]}
}

// routeMatching is what the curves of a returned file are.
type routeMatching struct {
	// base and returned have the curves of the segments, by id.
	base, returned map[string][]geom.Spline
	added          []*course
	doubts         []routeDoubt
}

// routeDoubt is a curve that may be new, or one of some segments.
type routeDoubt struct {
	key      string
	segments []string
}

func (r *routeMatching) isAnyReturned() bool { return len(r.returned)+len(r.added)+len(r.doubts) > 0 }

func (m *matching) indexRoutes() {
	m.routes.base, m.routes.returned = map[string][]geom.Spline{}, map[string][]geom.Spline{}
	for _, line := range m.base.model.GetCentreLine() {
		m.routes.base[line.GetId()] = ap214.LineSplines(line, m.base.Position)
	}
}

func (m *matching) matchRoutes() {
	r := &m.routes
	byName, byLayer := map[string]string{}, map[string]string{}
	layers := ap214.LayerNames(m.base.model)
	for i, line := range m.base.model.GetCentreLine() {
		noteUnique(byName, essentials(line.GetName()), line.GetId())
		noteUnique(byLayer, essentials(layers[i]), line.GetId())
	}
	var open []*course
	mayHoldNewRoutes := m.holdersOfRoutes()
	for _, placed := range m.tree.lines {
		mayBeNew, isRoute := mayHoldNewRoutes[placed.holder]
		if !isRoute {
			continue
		}
		line := placed.Line
		found := &course{key: line.GetKey(), name: line.GetName(), mayBeNew: mayBeNew}
		found.splines = ap214.LineSplines(line, func(key string) geom.Vector {
			return m.motion.UndoPoint(placed.Frame.Point(m.returned.Position(key)))
		})
		id := ""
		if m.trustsMarks && m.returned.isOurs && r.base[line.GetId()] != nil {
			id = line.GetId()
		} else if !mapping.IsNoName(line.GetName()) {
			id = cmp.Or(byName[essentials(line.GetName())], byLayer[essentials(line.GetName())])
		}
		for _, layer := range m.returned.extras.Layers[line.GetKey()] {
			if mapping.IsNoName(line.GetName()) || r.returned[byLayer[essentials(layer)]] == nil {
				id = cmp.Or(id, byLayer[essentials(layer)])
			}
			if mapping.IsNoName(found.name) {
				found.name = layer
			}
		}
		if id == "" {
			open = append(open, found)
			continue
		}
		r.returned[id] = append(r.returned[id], found.splines...)
		m.pair(line.GetKey(), id)
	}
	m.matchRoutesByNodes(m.matchRoutesByShape(open))
}

// holdersOfRoutes has the shapes that are no piece nor in one, and nil for the root. It is true for those
// that are surely the harness's own, while the curves of the others count only if they are a segment's.
func (m *matching) holdersOfRoutes() map[*pairing.Shape]bool {
	holdsPiece := map[*pairing.Shape]bool{}
	for _, pair := range m.found.Pairs {
		for above := pair.Shape.Parent; above != nil && !holdsPiece[above]; above = above.Parent {
			holdsPiece[above] = true
		}
	}
	isOwn := map[*pairing.Shape]bool{nil: true}
	for _, s := range m.found.Others {
		if isInOwn, isOutsidePieces := isOwn[s.Parent]; isOutsidePieces {
			isOwn[s] = isInOwn && (holdsPiece[s] || isWrapper(s))
		}
	}
	return isOwn
}

// nodeShifts returns how far the returned routes end from the nodes at which they ended, by the id of a node.
func (m *matching) nodeShifts() map[string]geom.Vector {
	shifts := map[string]geom.Vector{}
	for _, segment := range m.exported.Container.GetSegment() {
		old, now := m.routes.base[segment.GetId()], m.routes.returned[segment.GetId()]
		if len(old) == 0 || len(now) == 0 || hasBothEnds(now, old) {
			continue
		}
		ends := (&course{splines: inOrder(now)}).ends()
		start, _ := m.exported.NodePosition(segment.GetStartNode())
		end, _ := m.exported.NodePosition(segment.GetEndNode())
		if runsAgainst(ends, [2]geom.Vector{start, end}) {
			ends[0], ends[1] = ends[1], ends[0]
		}
		for id, shift := range map[string]geom.Vector{segment.GetStartNode(): ends[0].Minus(start), segment.GetEndNode(): ends[1].Minus(end)} {
			if shift.Length() > scene.NodeTolerance {
				shifts[id] = shift
			}
		}
	}
	return shifts
}

func (m *matching) reportRouteDoubts() {
	for _, doubt := range m.routes.doubts {
		m.reports.Returned.Warn(diag.Ambiguous, diag.Instance(doubt.key),
			"this curve has no name, and may be a new route or a changed %s; it is not applied",
			kbl.Describe(m.exported.Objects.Get(doubt.segments[0])))
	}
}

// noteUnique maps a key to a value, or to "" once it is repeated.
func noteUnique(values map[string]string, key, value string) {
	if _, known := values[key]; known {
		value = ""
	}
	values[key] = value
}

// shapeKey is the same for a curve and its reverse.
func shapeKey(spline geom.Spline) string {
	from, to := spline.Domain()
	var places []string
	for _, share := range [...]float64{0, 0.25, 0.5, 0.75, 1} {
		places = append(places, cell(spline.At(from+share*(to-from)), 0.01))
	}
	slices.Sort(places)
	return strings.Join(places, ";")
}

// matchRoutesByShape pairs the segments of which each curve has returned, and returns the other curves, one by one.
func (m *matching) matchRoutesByShape(open []*course) (rest []*course) {
	byShape := map[string][]*course{}
	for _, c := range open {
		for _, spline := range c.splines {
			single := &course{[]geom.Spline{spline}, c.key, c.name, c.mayBeNew}
			rest, byShape[shapeKey(spline)] = append(rest, single), append(byShape[shapeKey(spline)], single)
		}
	}
	taken := map[*course]bool{}
	for _, line := range m.base.model.GetCentreLine() {
		id, needed := line.GetId(), map[string]int{}
		if len(rest) == 0 || m.isReturned[id] {
			continue
		}
		isWhole := true
		for _, spline := range m.routes.base[id] {
			if key := shapeKey(spline); !isPoint([]geom.Spline{spline}) || len(byShape[key]) > needed[key] {
				needed[key]++
				isWhole = isWhole && len(byShape[key]) >= needed[key]
			}
		}
		if !isWhole {
			continue
		}
		m.isReturned[id], m.routes.returned[id] = true, m.routes.base[id]
		for key, count := range needed {
			for _, c := range byShape[key][:count] {
				taken[c] = true
			}
			byShape[key] = byShape[key][count:]
		}
	}
	return slices.DeleteFunc(rest, func(c *course) bool { return taken[c] })
}

// isPoint reports whether curves are so short that CAD may drop them.
func isPoint(splines []geom.Spline) bool {
	return !slices.ContainsFunc(splines, func(s geom.Spline) bool { return geom.Polyline(s.Points).Length() > scene.NodeTolerance })
}

// matchRoutesByNodes chains the curves that are left from node to node. A chain that is no segment's is new.
func (m *matching) matchRoutesByNodes(curves []*course) {
	if len(curves) == 0 {
		return
	}
	nodes := geom.Places{Reach: scene.NodeTolerance}
	endsKey := func(a, b int) string { return fmt.Sprint(min(a, b), max(a, b)) }
	type lost struct {
		id   string
		ends [2]int
	}
	var waiting []lost
	waitingAt := map[int][]string{}
	for _, line := range m.base.model.GetCentreLine() {
		segment := lost{id: line.GetId()}
		for i, end := range scene.Flatten(m.routes.base[segment.id]).Ends() {
			segment.ends[i] = nodes.Number(end)
		}
		if !m.isReturned[segment.id] {
			waiting = append(waiting, segment)
		}
	}
	chains := chain(curves, func(point geom.Vector) bool { return nodes.Find(point) >= 0 })
	paired := map[*course]bool{}
	pairUnique(chains, func(c *course) string { return endsKey(nodes.Find(c.ends()[0]), nodes.Find(c.ends()[1])) },
		waiting, func(segment lost) string { return endsKey(segment.ends[0], segment.ends[1]) },
		func(c *course, segment lost) {
			paired[c], m.isReturned[segment.id], m.routes.returned[segment.id] = true, true, c.splines
		})
	for _, segment := range waiting {
		for _, end := range segment.ends {
			if !m.isReturned[segment.id] {
				waitingAt[end] = append(waitingAt[end], segment.id)
			}
		}
	}
	for _, c := range chains {
		candidates := slices.Concat(waitingAt[nodes.Find(c.ends()[0])], waitingAt[nodes.Find(c.ends()[1])])
		switch {
		case paired[c] || isPoint(c.splines) || !c.mayBeNew:
		case len(candidates) == 0 || !mapping.IsNoName(c.name):
			m.routes.added = append(m.routes.added, c)
		default:
			for _, id := range candidates {
				m.isUnsure[id] = true
			}
			m.routes.doubts = append(m.routes.doubts, routeDoubt{c.key, candidates})
		}
	}
}

// chain joins the single curves of one name that follow each other.
func chain(curves []*course, isStop func(geom.Vector) bool) (chains []*course) {
	var names []string
	byName := map[string][]*course{}
	for _, c := range curves {
		if byName[c.name] == nil {
			names = append(names, c.name)
		}
		byName[c.name] = append(byName[c.name], c)
	}
	for _, name := range names {
		group := byName[name]
		ends := make([][2]geom.Vector, len(group))
		for i, c := range group {
			ends[i] = c.ends()
		}
		for _, links := range geom.Chains(ends, scene.NodeTolerance, isStop) {
			joined := &course{key: group[links[0].Index].key, name: name, mayBeNew: group[links[0].Index].mayBeNew}
			for _, link := range links {
				spline := group[link.Index].splines[0]
				if link.Reversed {
					spline = spline.Reversed()
				}
				joined.splines = append(joined.splines, spline)
			}
			chains = append(chains, joined)
		}
	}
	return chains
}
