package ap214

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/stored"
)

const wireframe = "GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION"

// freeCurve is a curve in the shape of a view that bounds no face.
type freeCurve struct {
	index, set  part21.Index // set is the representation for a curve that is in none
	name, inSet string       // the names of the curve and of its set
	layers      []layer
	stretches   []stretch
	millimetres float64
}

var curveSets = []string{"GEOMETRIC_CURVE_SET", "GEOMETRIC_SET"}

func (r *reader) readCentreLines() {
	hasCurves := len(r.file.Select(append([]string{"TRIMMED_CURVE", "COMPOSITE_CURVE", "POLYLINE", wireframe}, curveSets...)...)) > 0
	if !hasCurves {
		return
	}
	r.readLayers()
	seen := map[part21.Index]bool{}
	for _, view := range slices.Sorted(maps.Keys(r.shapesOf)) {
		var curves []freeCurve
		for _, representation := range r.shapesOf[view] {
			if r.kinds[view] == isView && !seen[representation] {
				seen[representation] = true
				curves = append(curves, r.readFreeCurves(representation, seen)...)
			}
		}
		routes := runsOfOneName(curves)
		if stored.StatedBy(r.model).ByOthers && !r.hasHeaderOfFormat1() {
			routes = chainsOfOneName(curves)
		}
		r.addLines(routes, r.key(view))
	}
}

func (r *reader) readFreeCurves(representation part21.Index, seen map[part21.Index]bool) (curves []freeCurve) {
	r.decoder.Reset()
	shape := r.entity(representation).as("REPRESENTATION")
	var items []part21.Index
	r.quietly(func() {
		items = slices.DeleteFunc(shape.refs(1), func(item part21.Index) bool {
			return !r.file.TypeOf(item).Has(curveSets...) && !r.file.TypeOf(item).Has(curveEntities...)
		})
	})
	if len(items) == 0 {
		return nil
	}
	c := curveReader{reader: r, millimetres: r.space(representation).millimetres, radians: 1}
	if radians, known := apmodel.Scale(r.unit(r.globalUnit(shape.follow(2), "PLANE_ANGLE_UNIT")), "", "radian", 1); known {
		c.radians = radians
	}
	read := func(index, set part21.Index, setName string) {
		if !r.file.TypeOf(index).Has(curveEntities...) {
			return
		}
		e := r.entity(index)
		curve := freeCurve{index, set, e.as("REPRESENTATION_ITEM").text(0), setName, r.layersOf(index, set), c.read(e, 0), c.millimetres}
		if curve.stretches == nil {
			r.report.Lose(diag.GeometryNotMapped, r.place(index), "the %s %q is left out: it has no ends, or cannot be read",
				r.typeName(index), curve.name)
			return
		}
		curves = append(curves, curve)
	}
	r.eachOf(items, func(item entity) {
		switch {
		case seen[item.index]:
		case item.is(curveSets...):
			item = item.as("REPRESENTATION_ITEM", "GEOMETRIC_SET")
			for _, index := range item.refs(1) {
				read(index, item.index, item.text(0))
			}
		default:
			read(item.index, representation, "")
		}
		seen[item.index] = true
	})
	return curves
}

func isUnnamed(name string) bool {
	return strings.TrimSpace(strings.ReplaceAll(name, "NONE", "")) == ""
}

// runsOfOneName groups curves as we write them: a route is a set, whether or not its curves meet.
func runsOfOneName(curves []freeCurve) (routes [][]freeCurve) {
	for i, curve := range curves {
		isKnown := !isUnnamed(curve.name+curve.inSet) || slices.ContainsFunc(curve.layers, layer.isOurs)
		if i == 0 || curve.set != curves[i-1].set || curve.name != curves[i-1].name || !isKnown {
			routes = append(routes, nil)
		}
		routes[len(routes)-1] = append(routes[len(routes)-1], curve)
	}
	return routes
}

// chainsOfOneName joins the curves that follow each other and have one name, or else one layer or named set.
func chainsOfOneName(curves []freeCurve) (routes [][]freeCurve) {
	const reach = 0.1
	type label struct {
		name, layer string
		set         part21.Index
	}
	var labels []label
	groups := map[label][]freeCurve{}
	for _, curve := range curves {
		key := label{set: curve.index}
		switch {
		case !isUnnamed(curve.name):
			key = label{name: curve.name, set: -1}
		case len(curve.layers) > 0:
			key = label{layer: curve.layers[0].name, set: -1}
		case !isUnnamed(curve.inSet):
			key = label{set: curve.set}
		}
		if groups[key] == nil {
			labels = append(labels, key)
		}
		groups[key] = append(groups[key], curve)
	}
	for _, key := range labels {
		ends := make([][2]geom.Vector, len(groups[key]))
		for i, curve := range groups[key] {
			ends[i] = [2]geom.Vector{curve.stretches[0].Ends()[0], curve.stretches[len(curve.stretches)-1].Ends()[1]}
		}
		for _, chain := range geom.Chains(ends, reach, nil) {
			route := make([]freeCurve, len(chain))
			for i, link := range chain {
				route[i] = groups[key][link.Index]
				if link.Reversed {
					route[i].stretches = reversed(route[i].stretches)
				}
			}
			routes = append(routes, route)
		}
	}
	return routes
}

func (r *reader) addLines(routes [][]freeCurve, view string) {
	linesOfSet := map[part21.Index]int{}
	for _, route := range routes {
		first := route[0]
		line := &ap214v1.CentreLine{Key: subKey(r.key(first.set), linesOfSet[first.set]), DescribedElement: view, Name: first.name}
		if linesOfSet[first.set] == 0 {
			line.Id = first.inSet
		}
		linesOfSet[first.set]++
		for _, curve := range route {
			r.decoder.Reset()
			for _, s := range curve.stretches {
				line.Curve = append(line.Curve, r.modelCurve(s, line, curve.millimetres))
			}
			r.noteLayers(line, curve.layers)
		}
		r.model.CentreLine = append(r.model.CentreLine, line)
	}
}

func (r *reader) modelCurve(s stretch, line *ap214v1.CentreLine, millimetres float64) *ap214v1.BSplineCurve {
	knots := s.CountedKnots()
	curve := &ap214v1.BSplineCurve{Degree: int32(s.Degree), Knot: knots.Values, KnotMultiplicity: knots.Multiplicities}
	curve.ControlPoint = make([]string, len(s.Points))
	for i, position := range s.Points {
		if s.instances != nil {
			curve.ControlPoint[i] = r.point(s.instances[i], millimetres)
			continue
		}
		curve.ControlPoint[i] = line.GetKey() + "/point " + strconv.Itoa(len(r.workedOut)+1)
		r.workedOut = append(r.workedOut, apmodel.NewPoint(curve.GetControlPoint()[i], "", position))
	}
	return curve
}

func (w *writer) writeCentreLines() {
	sets := map[string]refs{}
	var points, curves refs
	instances := w.refs.Cursor()
	for _, line := range w.model.GetCentreLine() {
		curves = curves[:0]
		for _, curve := range line.GetCurve() {
			points = points[:0]
			for _, key := range curve.GetControlPoint() {
				points = append(points, instances.Get(key))
			}
			spline := w.Add("B_SPLINE_CURVE_WITH_KNOTS", str(line.GetName()), part21.Integer(curve.GetDegree()), points, unspecified, no, no,
				part21.Integers(curve.GetKnotMultiplicity()), part21.Reals(curve.GetKnot()), unspecified)
			curves = append(curves, spline)
		}
		w.layers.add(line.GetKey(), curves...)
		view := line.GetDescribedElement()
		sets[view] = append(sets[view], w.Add("GEOMETRIC_CURVE_SET", str(line.GetId()), curves))
	}
	for _, view := range w.model.GetDesignDisciplineItemDefinition() {
		if items := sets[view.GetKey()]; len(items) > 0 {
			shape := w.shapes[view.GetKey()]
			w.Add("SHAPE_REPRESENTATION_RELATIONSHIP", str(""), unset, shape.representation,
				w.Add(wireframe, str("centre lines"), items, shape.context))
		}
	}
}
