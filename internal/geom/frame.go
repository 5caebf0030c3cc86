// Package geom has the geometry of placements and centre lines.
package geom

import "math"

// Vector is a point or direction in space. Unlike an array, a struct stays in registers.
type Vector struct{ X, Y, Z float64 }

// XYZ makes a vector.
func XYZ(x, y, z float64) Vector { return Vector{x, y, z} }

// Array returns the three components.
func (v Vector) Array() [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// Slice returns them in a new list.
func (v Vector) Slice() []float64 { return []float64{v.X, v.Y, v.Z} }

// The default axes.
var (
	XAxis = Vector{1, 0, 0}
	YAxis = Vector{0, 1, 0}
	ZAxis = Vector{0, 0, 1}
)

// FromSlice makes a vector of up to three numbers; those that are missing are 0.
func FromSlice(numbers []float64) Vector {
	var all [3]float64
	copy(all[:], numbers)
	return Vector{all[0], all[1], all[2]}
}

// The conversions to float64 below forbid fused multiply-add, so that every processor gives the same bytes.

// Plus returns v + w.
func (v Vector) Plus(w Vector) Vector { return Vector{v.X + w.X, v.Y + w.Y, v.Z + w.Z} }

// Minus returns v - w.
func (v Vector) Minus(w Vector) Vector { return Vector{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Times returns v scaled.
func (v Vector) Times(factor float64) Vector {
	return Vector{float64(v.X * factor), float64(v.Y * factor), float64(v.Z * factor)}
}

// Dot returns the scalar product.
func (v Vector) Dot(w Vector) float64 {
	return float64(v.X*w.X) + float64(v.Y*w.Y) + float64(v.Z*w.Z)
}

// Cross returns v x w, with no negative zeros.
func (v Vector) Cross(w Vector) Vector {
	return Vector{
		float64(v.Y*w.Z) - float64(v.Z*w.Y),
		float64(v.Z*w.X) - float64(v.X*w.Z),
		float64(v.X*w.Y) - float64(v.Y*w.X),
	}.Plus(Vector{})
}

// Length returns the Euclidean length.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Finite reports whether no component is infinite or NaN.
func (v Vector) Finite() bool { return Finite(v.X) && Finite(v.Y) && Finite(v.Z) }

// Finite reports whether a number is neither infinite nor NaN.
func Finite(number float64) bool { return number-number == 0 } // the difference is NaN for exactly those

// Unit returns v with length 1, or false if it has no direction.
func (v Vector) Unit() (Vector, bool) {
	length := v.Length()
	if !(length > 1e-12) || !Finite(length) {
		return Vector{}, false
	}
	return Vector{v.X / length, v.Y / length, v.Z / length}, true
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
	return f.X.Times(v.X).Plus(f.Y.Times(v.Y)).Plus(f.Z.Times(v.Z)).Plus(Vector{})
}

// Place takes a frame given in f's coordinates to those of f's parent.
func (f Frame) Place(inner Frame) Frame {
	return Frame{f.Origin.Plus(f.Direction(inner.Origin)), f.Direction(inner.X), f.Direction(inner.Y), f.Direction(inner.Z)}
}

// Inverse returns the parent's frame in f's coordinates.
func (f Frame) Inverse() Frame {
	inverse := Frame{X: Vector{f.X.X, f.Y.X, f.Z.X}, Y: Vector{f.X.Y, f.Y.Y, f.Z.Y}, Z: Vector{f.X.Z, f.Y.Z, f.Z.Z}}
	inverse.Origin = inverse.Direction(f.Origin.Times(-1))
	return inverse
}
