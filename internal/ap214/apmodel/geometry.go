package apmodel

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/geom"
)

// Position returns the coordinates of a point.
func Position(point *ap214v1.CartesianPoint) geom.Vector {
	return geom.XYZ(point.GetX(), point.GetY(), point.GetZ())
}

// NewPoint makes a point.
func NewPoint(key, name string, position geom.Vector) *ap214v1.CartesianPoint {
	return &ap214v1.CartesianPoint{Key: key, Name: name, X: position.X, Y: position.Y, Z: position.Z}
}

// UsedPoints returns the keys of the points of placements and curves.
func UsedPoints(model *ap214v1.Model) map[string]bool {
	used := map[string]bool{}
	for _, piece := range model.GetNextHigherAssembly() {
		if placement := piece.GetPlacement(); placement != nil {
			used[placement.GetLocation()] = true
		}
	}
	for _, line := range model.GetCentreLine() {
		for _, curve := range line.GetCurve() {
			for _, key := range curve.GetControlPoint() {
				used[key] = true
			}
		}
	}
	return used
}

// Frame returns the coordinate system of a placement whose location is at origin.
func Frame(placement *ap214v1.Placement, origin geom.Vector) (frame geom.Frame, ok bool) {
	return geom.FromZX(origin, VectorOf(placement.GetAxis()), VectorOf(placement.GetRefDirection()))
}

// NewPlacement makes a placement with the axes of a frame, at the point with a key.
func NewPlacement(location string, frame geom.Frame) *ap214v1.Placement {
	return &ap214v1.Placement{Location: location, Axis: DirectionOf(frame.Z), RefDirection: DirectionOf(frame.X)}
}

// VectorOf returns the zero vector for nil.
func VectorOf(direction *ap214v1.Direction) geom.Vector {
	return geom.XYZ(direction.GetX(), direction.GetY(), direction.GetZ())
}

// DirectionOf returns nil for the zero vector.
func DirectionOf(v geom.Vector) *ap214v1.Direction {
	if v == (geom.Vector{}) {
		return nil
	}
	return &ap214v1.Direction{X: v.X, Y: v.Y, Z: v.Z}
}

// Knots returns the knot vector of a curve.
func Knots(curve *ap214v1.BSplineCurve) geom.Knots {
	return geom.Knots{Values: curve.GetKnot(), Multiplicities: curve.GetKnotMultiplicity()}
}

// LineSplines returns the curves of a centre line, given where each point is.
func LineSplines(line *ap214v1.CentreLine, position func(key string) geom.Vector) []geom.Spline {
	splines := make([]geom.Spline, len(line.GetCurve()))
	for i, curve := range line.GetCurve() {
		points := make([]geom.Vector, len(curve.GetControlPoint()))
		for j, key := range curve.GetControlPoint() {
			points[j] = position(key)
		}
		splines[i] = geom.NewSpline(int(curve.GetDegree()), points, Knots(curve))
	}
	return splines
}
