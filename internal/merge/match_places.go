package merge

import (
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// matchByPlace flattens both trees, takes out a motion of the whole, and pairs pieces and routes.
func (m *matching) matchByPlace() (err error) {
	m.indexRoutes()
	if err := m.flattenInOurAxes(); err != nil {
		return err
	}
	// Only the pieces tell the curves of a connector's model from routes, and only the routes tell which ends have moved.
	if m.found, err = pairing.Find(m.ctx, m.tree.Input); err != nil {
		return err
	}
	if err := m.matchRoutes(); err != nil {
		return err
	}
	if m.noteRouteShifts() {
		m.found, err = pairing.Find(m.ctx, m.tree.Input)
	}
	return err
}

func (m *matching) flattenInOurAxes() (err error) {
	if m.tree, err = m.flatten(); err != nil {
		return err
	}
	if m.motion, err = pairing.CommonMotion(m.ctx, m.tree.Input, m.sentCurves(), m.returnedCurves()); err != nil {
		return err
	}
	if m.motion == pairing.Still {
		return nil
	}
	if group := m.groupThatIsTheHarness(); group != nil {
		delete(m.partners, m.root)
		m.root, m.assemblies[0] = group.Product.Key, group.Product.Key
		m.pair(m.root, m.harnessID())
		return m.flattenInOurAxes()
	}
	for _, s := range m.tree.Shapes {
		s.Frame = m.motion.UndoFrame(s.Frame)
	}
	return nil
}

// groupThatIsTheHarness returns the group that has most shapes and makes the motion of the whole, if the
// root has no sign of being ours: then the root is a vehicle, and the harness has only been placed in it.
func (m *matching) groupThatIsTheHarness() *pairing.Shape {
	if m.signOf(m.returned.partAt[m.root]) != noSign || m.motion.Scale != 1 {
		return nil
	}
	sizes := map[*pairing.Shape]int{}
	for _, s := range slices.Backward(m.tree.Shapes) {
		sizes[s.Parent] += 1 + sizes[s]
	}
	for _, s := range m.tree.Shapes {
		if 2*sizes[s] > len(m.tree.Shapes) && m.partners[s.Product.Key] == "" && pairing.SameFrame(s.Frame, m.motion.Frame) {
			return s
		}
	}
	return nil
}

func outline(spline geom.Spline) pairing.Curve {
	from, to := spline.Domain()
	return pairing.Curve{spline.At(from), spline.At((from + to) / 2), spline.At(to)}
}

func (m *matching) sentCurves() (curves []pairing.Curve) {
	for _, sent := range m.routes.sent {
		for _, spline := range sent.Course {
			curves = append(curves, outline(spline))
		}
	}
	return curves
}

func (m *matching) returnedCurves() (curves []pairing.Curve) {
	for _, placed := range m.tree.lines {
		if placed.holder == nil || isWrapper(placed.holder) {
			position := func(key string) geom.Vector { return placed.Frame.Point(m.returned.Position(key)) }
			for _, spline := range apmodel.LineSplines(placed.Line, position) {
				curves = append(curves, outline(spline))
			}
		}
	}
	return curves
}

// isWrapper reports whether a shape shows that it is no part.
func isWrapper(s *pairing.Shape) bool {
	return s.Product.OnlyCurves || !slices.ContainsFunc(s.Product.Names, func(name string) bool { return !pairing.IsWrapperName(name) })
}

// noteRouteShifts tells each piece how far the route has moved that ends at its node, and reports whether any has.
func (m *matching) noteRouteShifts() (isAny bool) {
	shifts := m.nodeShifts()
	for _, node := range m.exported.Container.GetNode() {
		shift, hasMoved := shifts[node.GetId()]
		for _, id := range node.GetReferencedComponents() {
			if own := m.tree.pieces[id]; own != nil && hasMoved {
				own.RouteShift, isAny = shift, true
			}
		}
	}
	return isAny
}
