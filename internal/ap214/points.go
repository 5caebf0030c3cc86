package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
)

type pointState struct {
	points byInstance[*ap214v1.CartesianPoint]
	// listed are the points of our list whose names are not yet in listedNames.
	listed      []part21.Index
	listedNames idmap.Map[bool]
	// workedOut are the points of curves that have no instance.
	workedOut []*ap214v1.CartesianPoint
}

// position reads a cartesian_point in millimetres.
func (e instance) position(millimetres float64) (geom.Vector, bool) {
	coordinates := e.as("REPRESENTATION_ITEM", "CARTESIAN_POINT").numbers(1)
	position := geom.FromSlice(coordinates).Times(millimetres)
	if e.is("CARTESIAN_POINT") && len(coordinates) > 0 && position.Finite() {
		return position, true
	}
	if s := e.source; e.exists() {
		s.report.Fault(diag.WrongTarget, e.place(), "expected a CARTESIAN_POINT with finite coordinates, found %s", diag.A(s.typeName(e.index)))
	}
	return geom.Vector{}, false
}

// point adds a cartesian_point to the model, and returns its key or "".
func (r *reader) point(index part21.Index, millimetres float64) string {
	if r.points.get(index) == nil {
		r.addPoint(r.entity(index).instance, millimetres)
	}
	return r.points.get(index).GetKey()
}

func (p *pointState) addPoint(e instance, millimetres float64) {
	position, found := e.position(millimetres)
	if !found {
		return
	}
	name := e.as("REPRESENTATION_ITEM").text(0)
	if p.isListed(name) {
		name = "" // the name is the id of the listed point, of which this is a copy
	}
	p.points.set(e.index, apmodel.NewPoint(e.key(), name, position))
}

// sortPoints puts the points into the model in file order.
func (r *reader) sortPoints() { r.model.CartesianPoint = append(r.points.values(), r.workedOut...) }

// pointLists returns the representations that list our points.
func (r *reader) pointLists() (lists []*space) {
	for _, definition := range r.properties.definitions {
		if definition.name == pointsProperty {
			for representation := range r.properties.used.all(definition.index) {
				lists = append(lists, r.space(representation))
			}
		}
	}
	return lists
}

func listedPoints(lists []*space) scan[pointState] {
	return func(s *source) (found pointState) {
		for _, list := range lists {
			for index := range s.oneByOne(list.items) {
				if found.points.get(index) == nil {
					found.addPoint(s.decode(index), list.millimetres)
				}
			}
			found.listed = append(found.listed, list.items...)
		}
		return found
	}
}

// isListed reports whether a point in our list of points has a name. Few files have other points, so
// the names are collected only when one does.
func (p *pointState) isListed(name string) bool {
	for ; len(p.listed) > 0; p.listed = p.listed[1:] {
		p.listedNames.Put(p.points.get(p.listed[0]).GetName(), true)
	}
	return p.listedNames.Get(name)
}

func (w *writer) writePoints() {
	for _, point := range w.model.GetCartesianPoint() {
		instance := w.Add("CARTESIAN_POINT", str(point.GetName()), part21.Reals(apmodel.Position(point).Slice()))
		w.points = slab.Append(w.points, instance)
		w.refs.Queue(point.GetKey(), instance)
	}
	w.refs.Flush(nil)
}

// writePointList lists all points in a property. The schema allows no point outside a
// representation, and a carried object must keep its point when a curve or piece is removed.
func (w *writer) writePointList(holder func() ref) {
	points := w.model.GetCartesianPoint()
	if len(points) == 0 || !w.carries && len(apmodel.UsedPoints(w.model)) == len(points) {
		return
	}
	definition := w.Add("PROPERTY_DEFINITION", str(pointsProperty), str(""), holder())
	w.Add("PROPERTY_DEFINITION_REPRESENTATION", definition,
		w.Add("REPRESENTATION", str(pointsProperty), w.points, w.geometricContext(pointsProperty, false)))
}
