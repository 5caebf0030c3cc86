package merge

import (
	"cmp"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/merge/topology"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
)

// routeMatching is what the curves of a returned file are.
type routeMatching struct {
	sent []*topology.Segment
	topology.Result
	// labels has what a new route would be called, or "", by the key of its line.
	labels map[string]string
}

func (m *matching) indexRoutes() {
	layers := stored.LayerNames(m.base.model)
	for i, line := range m.base.model.GetCentreLine() {
		course := apmodel.LineSplines(line, m.base.Position)
		sent := &topology.Segment{ID: line.GetId(), Names: spellings(line.GetName(), layers[i]), Course: course}
		sent.Nodes = sent.Course.Ends()
		segment, _ := m.exported.Objects.Get(sent.ID).Message.(*kblv1.Segment)
		for side, node := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
			if position, isKnown := m.exported.NodePosition(node); isKnown {
				sent.Nodes[side] = position
			}
		}
		m.routes.sent = append(m.routes.sent, sent)
	}
}

// spellings returns what all systems keep of those names that say something.
func spellings(names ...string) (spelled []string) {
	for _, name := range meaningful(slices.Clone(names)...) {
		spelled = append(spelled, essentials(name))
	}
	return spelled
}

func (m *matching) matchRoutes() (err error) {
	r := &m.routes
	if r.Result, err = topology.Find(m.ctx, r.sent, m.returnedRouteCurves()); err != nil {
		return err
	}
	for key, segment := range r.Named {
		m.partners[key] = segment.ID
	}
	for id := range r.Courses {
		m.isReturned[id] = true
	}
	for _, doubt := range r.Doubts {
		for _, segment := range doubt.Segments {
			m.isUnsure[segment.ID] = true
		}
	}
	return nil
}

func (m *matching) returnedRouteCurves() (curves []*topology.Curve) {
	marked := map[string]*topology.Segment{}
	for _, sent := range m.routes.sent {
		if m.trustsMarks && m.returned.isOurs {
			marked[sent.ID] = sent
		}
	}
	m.routes.labels = map[string]string{}
	holders := m.holdersOfRoutes()
	for _, placed := range m.tree.lines {
		isOwn, isRoute := holders[placed.holder]
		if !isRoute {
			continue
		}
		line, layers := placed.Line, m.returned.extras.Layers[placed.Line.GetKey()]
		names := []string{line.GetName()}
		if !m.returned.isOurs { // in our files the set has the id
			names = append(names, line.GetId())
		}
		ownNames := meaningful(slices.Concat(names[:1], layers)...)
		names = append(names, namesOfHolder(placed.holder)...)
		m.routes.labels[line.GetKey()] = cmp.Or(meaningful(slices.Concat(names[:1], layers, names[1:])...)...)
		position := func(key string) geom.Vector { return m.motion.UndoPoint(placed.Frame.Point(m.returned.Position(key))) }
		for _, spline := range apmodel.LineSplines(line, position) {
			curves = append(curves, &topology.Curve{
				Spline: spline, Key: line.GetKey(), Segment: marked[line.GetId()], Names: spellings(names...), Layers: spellings(layers...),
				Group: cmp.Or(ownNames...), IsForeign: !isOwn,
			})
		}
	}
	return curves
}

// namesOfHolder returns the names that a designer may have given to a shape, which is nil for the root.
func namesOfHolder(holder *pairing.Shape) []string {
	if holder == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Concat(holder.Product.Names, holder.Names), func(name string) bool {
		return pairing.IsWrapperName(name) || apmodel.IsNoName(name)
	})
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
	for _, sent := range m.routes.sent {
		now := m.routes.Courses[sent.ID]
		if now == nil || hasBothEnds(now, sent.Course) {
			continue
		}
		now, _ = now.LinedUp(scene.NodeTolerance)
		if geom.RunsAgainst(now.Ends(), sent.Nodes, scene.NodeTolerance) {
			now = now.Reversed()
		}
		segment, _ := m.exported.Objects.Get(sent.ID).Message.(*kblv1.Segment)
		for side, node := range [...]string{segment.GetStartNode(), segment.GetEndNode()} {
			if shift := now.Ends()[side].Minus(sent.Nodes[side]); shift.Length() > scene.NodeTolerance {
				shifts[node] = shift
			}
		}
	}
	return shifts
}

func (m *matching) reportRouteDoubts() {
	if r := m.routes; !r.ShowsRoutes && len(r.Courses)+len(r.Added) > 0 && len(r.sent) > 0 {
		m.reports.Returned.Info(diag.NotReturned, diag.Place{}, "the export has left out our centre lines, so none is taken for deleted")
	}
	for _, doubt := range m.routes.Doubts {
		var segments []string
		for _, segment := range doubt.Segments {
			segments = append(segments, kbl.Describe(m.exported.Objects.Get(segment.ID)))
		}
		ends := doubt.Course.Ends()
		m.reports.Returned.Warn(diag.Ambiguous, diag.Instance(doubt.First.Key),
			"the curve from %s to %s may be a new route or a changed %s, and is not applied; give it the name that it is to have",
			spell(ends[0], 1), spell(ends[1], 1), someOf(slices.Compact(segments), "or"))
	}
}
