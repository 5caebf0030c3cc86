package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
)

// Position returns the coordinates of a point.
func Position(point *ap214v1.CartesianPoint) geom.Vector {
	return geom.Vector{point.GetX(), point.GetY(), point.GetZ()}
}

// NewPoint makes a point.
func NewPoint(key, name string, position geom.Vector) *ap214v1.CartesianPoint {
	return &ap214v1.CartesianPoint{Key: key, Name: name, X: position[0], Y: position[1], Z: position[2]}
}

// position reads a cartesian_point in millimetres.
func (r *reader) position(e entity, millimetres float64) (geom.Vector, bool) {
	coordinates := e.as("REPRESENTATION_ITEM", "CARTESIAN_POINT").numbers(1)
	position := geom.FromSlice(coordinates).Times(millimetres)
	if e.is("CARTESIAN_POINT") && len(coordinates) > 0 && position.Finite() {
		return position, true
	}
	if e.exists() {
		r.report.Fault(diag.WrongTarget, e.place(), "expected a CARTESIAN_POINT with finite coordinates, found %s", diag.A(r.typeName(e.index)))
	}
	return geom.Vector{}, false
}

// point adds a cartesian_point to the model, and returns its key or "".
func (r *reader) point(index part21.Index, millimetres float64) string {
	if r.points == nil || r.points[index] == nil {
		e := r.entity(index)
		position, found := r.position(e, millimetres)
		if !found {
			return ""
		}
		name := e.as("REPRESENTATION_ITEM").text(0)
		if r.isListed(name) {
			name = "" // the name is the id of the listed point, of which this is a copy
		}
		r.keepPoint(index, NewPoint(e.key(), name, position))
	}
	return r.points[index].GetKey()
}

func (r *reader) keepPoint(index part21.Index, point *ap214v1.CartesianPoint) {
	if r.points == nil {
		r.points = make([]*ap214v1.CartesianPoint, r.file.Len())
	}
	r.points[index] = point
}

// sortPoints puts the points into the model in file order.
func (r *reader) sortPoints() {
	for _, point := range r.points {
		if point != nil {
			r.model.CartesianPoint = append(r.model.CartesianPoint, point)
		}
	}
	r.model.CartesianPoint, r.points = append(r.model.CartesianPoint, r.workedOut...), nil
}

func (r *reader) readPointList(representation entity) {
	list := r.space(representation.index)
	for _, index := range list.items {
		r.decoder.Reset() // nothing decoded before is needed again
		r.point(index, list.millimetres)
	}
	r.listed = append(r.listed, list.items...)
}

// isListed reports whether a point in our list of points has a name. Few files have other points, so
// the names are collected only when one does.
func (r *reader) isListed(name string) bool {
	for ; len(r.listed) > 0; r.listed = r.listed[1:] {
		if r.points != nil {
			r.listedNames.Put(r.points[r.listed[0]].GetName(), true)
		}
	}
	return r.listedNames.Get(name)
}

func (w *writer) writePoints() {
	for _, point := range w.model.GetCartesianPoint() {
		position := Position(point)
		w.refs.Put(point.GetKey(), w.Add("CARTESIAN_POINT", str(point.GetName()), part21.Reals(position[:])))
	}
}

// writePointList lists all points in a property. The schema allows no point outside a
// representation, and a carried object must keep its point when a curve or piece is removed.
func (w *writer) writePointList(holder func() ref) {
	points := w.model.GetCartesianPoint()
	if len(points) == 0 || len(w.model.GetCarriedObject()) == 0 && len(UsedPoints(w.model)) == len(points) {
		return
	}
	items := make(refs, len(points))
	for i, point := range points {
		items[i] = w.refs.Get(point.GetKey())
	}
	definition := w.Add("PROPERTY_DEFINITION", str(pointsProperty), str(""), holder())
	w.Add(
		"PROPERTY_DEFINITION_REPRESENTATION",
		definition,
		w.Add("REPRESENTATION", str(pointsProperty), items, w.geometricContext(pointsProperty, false)),
	)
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
