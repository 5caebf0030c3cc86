// Package geom has the geometry of placements and centre lines.
package geom

import "math"

// Vector is a point or direction in space.
type Vector [3]float64

// The default axes.
var (
	XAxis = Vector{1, 0, 0}
	YAxis = Vector{0, 1, 0}
	ZAxis = Vector{0, 0, 1}
)

// FromSlice makes a vector of up to three numbers; those that are missing are 0.
func FromSlice(numbers []float64) (v Vector) {
	copy(v[:], numbers)
	return v
}

// The conversions to float64 below forbid fused multiply-add, so that every processor gives the same bytes.

// Plus returns v + w.
func (v Vector) Plus(w Vector) Vector { return Vector{v[0] + w[0], v[1] + w[1], v[2] + w[2]} }

// Minus returns v - w.
func (v Vector) Minus(w Vector) Vector { return Vector{v[0] - w[0], v[1] - w[1], v[2] - w[2]} }

// Times returns v scaled.
func (v Vector) Times(factor float64) Vector {
	return Vector{float64(v[0] * factor), float64(v[1] * factor), float64(v[2] * factor)}
}

// Dot returns the scalar product.
func (v Vector) Dot(w Vector) float64 {
	return float64(v[0]*w[0]) + float64(v[1]*w[1]) + float64(v[2]*w[2])
}

// Cross returns v x w, with no negative zeros.
func (v Vector) Cross(w Vector) Vector {
	return Vector{
		float64(v[1]*w[2]) - float64(v[2]*w[1]),
		float64(v[2]*w[0]) - float64(v[0]*w[2]),
		float64(v[0]*w[1]) - float64(v[1]*w[0]),
	}.Plus(Vector{})
}

// Length returns the Euclidean length.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Finite reports whether no component is infinite or NaN.
func (v Vector) Finite() bool { return Finite(v[0]) && Finite(v[1]) && Finite(v[2]) }

// Finite reports whether a number is neither infinite nor NaN.
func Finite(number float64) bool { return number-number == 0 } // the difference is NaN for exactly those

// Unit returns v with length 1, or false if it has no direction.
func (v Vector) Unit() (Vector, bool) {
	length := v.Length()
	if !(length > 1e-12) || !Finite(length) {
		return Vector{}, false
	}
	return Vector{v[0] / length, v[1] / length, v[2] / length}, true
}

// Nearest returns the distance from a point to the nearest of some others, or infinity if there is none.
func Nearest(point Vector, others []Vector) float64 {
	nearest := math.Inf(1)
	for _, other := range others {
		if distance := other.Minus(point).Length(); distance < nearest {
			nearest = distance
		}
	}
	return nearest
}

// Frame is a right-handed orthonormal coordinate system, given in its parent's coordinates.
type Frame struct{ Origin, X, Y, Z Vector }

// Identity is the frame that coincides with its parent.
var Identity = Frame{X: XAxis, Y: YAxis, Z: ZAxis}

// parallel is the sine of the angle below which two directions span no plane.
const parallel = 1e-6

// FromXY builds a frame from its X axis and a direction in the XY plane. If they span no plane, it
// has the default axes and ok is false.
func FromXY(origin, x, y Vector) (frame Frame, ok bool) {
	x, _ = x.Unit()
	y, _ = y.Unit()
	normal := x.Cross(y)
	if normal.Length() < parallel {
		return Frame{origin, XAxis, YAxis, ZAxis}, false
	}
	z, _ := normal.Unit()
	return Frame{origin, x, z.Cross(x), z}, true
}

// FromZX builds a frame from its Z axis and a direction in the XZ plane, as STEP's
// axis2_placement_3d does. A zero vector takes its default. If the two are parallel, ok is false.
func FromZX(origin, z, x Vector) (frame Frame, ok bool) {
	z, hasZ := z.Unit()
	if !hasZ {
		z = ZAxis
	}
	x, hasX := x.Unit()
	ok = !hasX || z.Cross(x).Length() >= parallel
	if !hasX || !ok {
		x = XAxis
		if z.Cross(x).Length() < parallel {
			x = YAxis
		}
	}
	y, _ := z.Cross(x).Unit()
	return Frame{origin, y.Cross(z), y, z}, ok
}

// Point takes a point given in f's coordinates to those of f's parent.
func (f Frame) Point(v Vector) Vector { return f.Origin.Plus(f.Direction(v)) }

// Direction does the same for a direction.
func (f Frame) Direction(v Vector) Vector {
	return f.X.Times(v[0]).Plus(f.Y.Times(v[1])).Plus(f.Z.Times(v[2])).Plus(Vector{})
}

// Place takes a frame given in f's coordinates to those of f's parent.
func (f Frame) Place(inner Frame) Frame {
	return Frame{f.Origin.Plus(f.Direction(inner.Origin)), f.Direction(inner.X), f.Direction(inner.Y), f.Direction(inner.Z)}
}

// Inverse returns the parent's frame in f's coordinates.
func (f Frame) Inverse() Frame {
	inverse := Frame{X: Vector{f.X[0], f.Y[0], f.Z[0]}, Y: Vector{f.X[1], f.Y[1], f.Z[1]}, Z: Vector{f.X[2], f.Y[2], f.Z[2]}}
	inverse.Origin = inverse.Direction(f.Origin.Times(-1))
	return inverse
}
