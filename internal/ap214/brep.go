package ap214

import (
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
)

// This file writes the faces, edges and vertices of our two kinds of solids.

const (
	yes         = part21.Literal(".T.")
	no          = part21.Literal(".F.")
	unspecified = part21.Literal(".UNSPECIFIED.")
)

// brep writes geometry that shares no instance with any other.
type brep struct{ *part21.Writer }

func (w brep) solidPoint(position geom.Vector) ref {
	return w.Add("CARTESIAN_POINT", str(""), part21.FixedPoint(position.Array()))
}

func (w brep) direction(v geom.Vector) ref {
	return w.Add("DIRECTION", str(""), part21.Reals(v.Slice()))
}

func (w brep) axes(origin ref, z, x geom.Vector) ref {
	return w.Add("AXIS2_PLACEMENT_3D", str(""), origin, w.direction(z), w.direction(x))
}

func (w brep) edge(from, to, curve ref) ref {
	return w.Add("EDGE_CURVE", str(""), from, to, curve, yes)
}

// orientedEdge is an edge as the loop of a face runs through it.
type orientedEdge struct {
	edge    ref
	forward part21.Literal
}

func (w brep) face(surface ref, sameSense part21.Literal, loop ...orientedEdge) ref {
	edges := make(refs, len(loop))
	for i, e := range loop {
		edges[i] = w.Add("ORIENTED_EDGE", str(""), part21.Derived, part21.Derived, e.edge, e.forward)
	}
	bound := w.Add("FACE_OUTER_BOUND", str(""), w.Add("EDGE_LOOP", str(""), edges), yes)
	return w.Add("ADVANCED_FACE", str(""), refs{bound}, surface, sameSense)
}

// ring is one end of a tube: a circle in two halves, between the vertices on rails 0 and 3.
type ring struct {
	axes             ref
	vertices, halves [2]ref
}

func (w brep) ring(frame geom.Frame, radius float64, points [2]ref) ring {
	r := ring{axes: w.axes(w.solidPoint(frame.Origin), frame.Z, frame.X)}
	circle := w.Add("CIRCLE", str(""), r.axes, part21.Fixed(radius))
	r.vertices = [2]ref{w.Add("VERTEX_POINT", str(""), points[0]), w.Add("VERTEX_POINT", str(""), points[1])}
	r.halves = [2]ref{w.edge(r.vertices[0], r.vertices[1], circle), w.edge(r.vertices[1], r.vertices[0], circle)}
	return r
}

func (w brep) tubeShell(t *tube.Tube) ref {
	var rails [6]refs
	for n, points := range t.Rails {
		rails[n] = make(refs, len(points))
		for i, point := range points {
			rails[n][i] = w.solidPoint(point)
		}
	}
	last := len(rails[0]) - 1
	start := w.ring(t.Ends[0], t.Radius, [2]ref{rails[0][0], rails[3][0]})
	end := w.ring(t.Ends[1], t.Radius, [2]ref{rails[0][last], rails[3][last]})
	counts, knots := part21.Integers(slices.Repeat([]int32{2}, len(t.Knots))), part21.Reals(t.Knots)
	counts[0], counts[len(counts)-1] = 4, 4
	var long [2]ref
	for side := range long {
		curve := w.Add("B_SPLINE_CURVE_WITH_KNOTS", str(""), part21.Integer(3), rails[3*side], unspecified, no, no, counts, knots, unspecified)
		long[side] = w.edge(start.vertices[side], end.vertices[side], curve)
	}
	var faces refs
	for side := range long {
		surface := w.halfSurface([4]refs{rails[3*side], rails[3*side+1], rails[3*side+2], rails[(3*side+3)%6]}, counts, knots)
		around := []orientedEdge{{start.halves[side], yes}, {long[1-side], yes}, {end.halves[side], no}, {long[side], no}}
		faces = append(faces, w.face(surface, yes, around...))
	}
	// The start faces against the tangent.
	faces = append(faces,
		w.face(w.Add("PLANE", str(""), start.axes), no, orientedEdge{start.halves[1], no}, orientedEdge{start.halves[0], no}),
		w.face(w.Add("PLANE", str(""), end.axes), yes, orientedEdge{end.halves[0], yes}, orientedEdge{end.halves[1], yes}))
	return w.Add("CLOSED_SHELL", str(""), faces)
}

// halfSurface goes round in u, and along in v.
func (w brep) halfSurface(rails [4]refs, counts part21.Integers, knots part21.Reals) ref {
	points, weights := part21.As(""), part21.As("")
	for n, rail := range rails {
		points.Params = append(points.Params, rail)
		weights.Params = append(weights.Params, part21.Reals(slices.Repeat([]float64{tube.HalfWeights[n]}, len(rail))))
	}
	cubic := part21.Integer(3)
	return w.Complex(part21.As("BOUNDED_SURFACE"), part21.As("B_SPLINE_SURFACE", cubic, cubic, points, unspecified, no, no, no),
		part21.As("B_SPLINE_SURFACE_WITH_KNOTS", part21.Integers{4, 4}, counts, part21.Reals{0, 1}, knots, unspecified),
		part21.As("GEOMETRIC_REPRESENTATION_ITEM"), part21.As("RATIONAL_B_SPLINE_SURFACE", weights), part21.As("REPRESENTATION_ITEM", str("")),
		part21.As("SURFACE"))
}

// box writes a solid about the origin. Bit n of a corner's number says on which side of axis n it lies.
func (w brep) box(size geom.Vector) ref {
	var points, vertices [8]ref
	for corner := range points {
		side := func(axis int) float64 { return float64(corner>>axis&1) - 0.5 }
		points[corner] = w.solidPoint(geom.XYZ(side(0)*size.X, side(1)*size.Y, side(2)*size.Z))
		vertices[corner] = w.Add("VERTEX_POINT", str(""), points[corner])
	}
	units := [3]geom.Vector{geom.XAxis, geom.YAxis, geom.ZAxis}
	var edges [8][3]ref // from a corner, along an axis
	for corner := range edges {
		for axis, unit := range units {
			if corner>>axis&1 == 0 {
				line := w.Add("LINE", str(""), points[corner], w.Add("VECTOR", str(""), w.direction(unit), part21.Real(1)))
				edges[corner][axis] = w.edge(vertices[corner], vertices[corner|1<<axis], line)
			}
		}
	}
	var faces refs
	for axis := range units {
		for side := range 2 {
			// Seen from outside, the loop runs anticlockwise: along u first, then along v.
			corner, u, v := side<<axis, (axis+2-side)%3, (axis+1+side)%3
			plane := w.Add("PLANE", str(""), w.axes(points[corner], units[u].Cross(units[v]), units[u]))
			faces = append(faces, w.face(plane, yes, orientedEdge{edges[corner][u], yes}, orientedEdge{edges[corner|1<<u][v], yes},
				orientedEdge{edges[corner|1<<v][u], no}, orientedEdge{edges[corner][v], no}))
		}
	}
	return w.Add("MANIFOLD_SOLID_BREP", str(standInName), w.Add("CLOSED_SHELL", str(""), faces))
}
