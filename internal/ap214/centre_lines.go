package ap214

import (
	"cmp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/geom"
)

const wireframe = "GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION"

// Knots returns the knot vector of a curve.
func Knots(curve *ap214v1.BSplineCurve) geom.Knots {
	return geom.Knots{Values: curve.GetKnot(), Multiplicities: curve.GetKnotMultiplicity()}
}

func (r *reader) readCentreLines() {
	seen := map[part21.Index]bool{}
	r.readLayers()
	for _, representation := range r.file.Select(wireframe) {
		view, owned := r.viewOfShape[representation]
		if !owned {
			continue
		}
		shape := r.space(representation)
		r.eachOf(shape.items, func(set entity) {
			if set.is("GEOMETRIC_CURVE_SET", "GEOMETRIC_SET") && !seen[set.index] {
				seen[set.index] = true
				r.readCurveSet(set.as("REPRESENTATION_ITEM", "GEOMETRIC_SET"), r.key(view), shape.millimetres)
			}
		})
	}
}

// readCurveSet makes one centre line of each run of curves that have the same name.
func (r *reader) readCurveSet(set entity, view string, millimetres float64) {
	var lines []*ap214v1.CentreLine
	for _, index := range set.refs(1) {
		e := r.entity(index).as("REPRESENTATION_ITEM", "B_SPLINE_CURVE", "B_SPLINE_CURVE_WITH_KNOTS", "POLYLINE")
		curve := r.readCurve(e, millimetres)
		if curve == nil {
			r.otherCurves++
			continue
		}
		name := e.text(0)
		unnamed := strings.TrimSpace(strings.ReplaceAll(name+set.text(0), "NONE", "")) == ""
		if len(lines) == 0 || lines[len(lines)-1].GetName() != name || unnamed {
			lines = append(lines, &ap214v1.CentreLine{Key: subKey(set.key(), len(lines)), DescribedElement: view, Name: name})
		}
		line := lines[len(lines)-1]
		line.Curve = append(line.Curve, curve)
		r.noteLayers(line, index)
	}
	if len(lines) > 0 {
		lines[0].Id = cmp.Or(set.text(0), lines[0].GetId())
	}
	r.model.CentreLine = append(r.model.CentreLine, lines...)
}

func (r *reader) readCurve(e entity, millimetres float64) *ap214v1.BSplineCurve {
	curve := &ap214v1.BSplineCurve{Degree: 1}
	var points []part21.Index
	switch {
	case e.is("POLYLINE"):
		points = e.refs(1)
		if len(points) > 1 {
			knots := geom.UniformKnots(1, len(points), true)
			curve.Knot, curve.KnotMultiplicity = knots.Values, knots.Multiplicities
		}
	case e.is("B_SPLINE_CURVE_WITH_KNOTS") && !e.is("RATIONAL_B_SPLINE_CURVE"):
		degree, _ := e.number(1)
		points, curve.Degree, curve.Knot = e.refs(2), int32(degree), e.numbers(7)
		for _, multiplicity := range e.numbers(6) {
			curve.KnotMultiplicity = append(curve.KnotMultiplicity, int32(multiplicity))
		}
	}
	if !Knots(curve).Fit(int(curve.GetDegree()), len(points)) {
		return nil
	}
	curve.ControlPoint = make([]string, len(points))
	for i, index := range points {
		curve.ControlPoint[i] = r.point(index, millimetres)
		if curve.ControlPoint[i] == "" {
			return nil
		}
	}
	return curve
}

func (w *writer) writeCentreLines() {
	sets := map[string]refs{}
	var points, curves refs
	for _, line := range w.model.GetCentreLine() {
		curves = curves[:0]
		for _, curve := range line.GetCurve() {
			points = points[:0]
			for _, key := range curve.GetControlPoint() {
				points = append(points, w.refs.Get(key))
			}
			curves = append(
				curves,
				w.Add("B_SPLINE_CURVE_WITH_KNOTS", str(line.GetName()), part21.Integer(curve.GetDegree()), points, unspecified, no, no,
					part21.Integers(curve.GetKnotMultiplicity()), part21.Reals(curve.GetKnot()), unspecified),
			)
		}
		w.layers.add(line.GetKey(), curves...)
		view := line.GetDescribedElement()
		sets[view] = append(sets[view], w.Add("GEOMETRIC_CURVE_SET", str(line.GetId()), curves))
	}
	for _, view := range w.model.GetDesignDisciplineItemDefinition() {
		if items := sets[view.GetKey()]; len(items) > 0 {
			shape := w.shapes[view.GetKey()]
			w.Add(
				"SHAPE_REPRESENTATION_RELATIONSHIP",
				str(""),
				unset,
				shape.representation,
				w.Add(wireframe, str("centre lines"), items, shape.context),
			)
		}
	}
}
