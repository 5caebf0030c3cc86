package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
	"github.com/kblstep/kblstep/internal/stored"
)

// These names of representations mark our solids. They are a stored format.
const (
	bundlesName = "bundles"
	standInName = "stand-in"
	brepShape   = "ADVANCED_BREP_SHAPE_REPRESENTATION"
)

func (w *writer) writeSolids() {
	if len(w.solids.Bundles) > 0 {
		w.writeBundles()
	}
	for _, box := range w.solids.StandIns {
		shape, solid, size := w.shapes[box.View], w.box(box.Size), box.Size
		w.layers.standIns = append(w.layers.standIns, solid)
		w.addToShape(shape, standInName, refs{solid})
		area := 2 * size.Dot(geom.XYZ(size.Y, size.Z, size.X))
		w.validationProperties(shape.definition, shape, size.X*size.Y*size.Z, area, geom.Vector{})
	}
}

func (w *writer) addToShape(shape *shape, name string, solids refs) {
	w.Add("SHAPE_REPRESENTATION_RELATIONSHIP", str(""), unset, shape.representation, w.Add(brepShape, str(name), solids, shape.context))
}

// writeBundles puts all tubes into the shape that has the centre lines, so that they are no products.
func (w *writer) writeBundles() {
	lines := apmodel.ByKey(w.model.GetCentreLine())
	shape := w.shapes[lines.Get(w.solids.Bundles[0].CentreLine).GetDescribedElement()]
	var tubes []*tube.Tube
	var lineOf []*ap214v1.CentreLine
	for _, bundle := range w.solids.Bundles {
		for _, t := range bundle.Tubes {
			tubes, lineOf = append(tubes, t), append(lineOf, lines.Get(bundle.CentreLine))
		}
	}
	solids := make(refs, len(tubes))
	write := func(w *writer, i int) { solids[i] = w.writeTube(tubes[i], str(lineOf[i].GetName()), shape) }
	write(w, 0) // it adds the units that all share
	w.writeEach(len(tubes)-1, func(i int) int { return tubeInstances(tubes[i+1]) }, func(w *writer, i int) { write(w, i+1) })
	for i, solid := range solids {
		w.layers.add(lineOf[i].GetKey(), solid)
	}
	w.layers.bundles = solids
	w.addToShape(shape, bundlesName, solids)
}

// tubeInstances is how many writeTube adds: the points of its rails, and a fixed number of others.
func tubeInstances(t *tube.Tube) int {
	const others = 68
	return len(t.Rails)*len(t.Rails[0]) + others
}

func (w *writer) writeTube(t *tube.Tube, name str, shape *shape) (solid ref) {
	solid = w.Add("MANIFOLD_SOLID_BREP", name, w.tubeShell(t))
	aspect := w.Add("SHAPE_ASPECT", name, str("bundle"), shape.definition, no)
	property := w.Add("PROPERTY_DEFINITION", str("shape for validation properties"), unset, aspect)
	w.Add("SHAPE_DEFINITION_REPRESENTATION", property, w.Add("SHAPE_REPRESENTATION", str(""), refs{solid}, shape.context))
	w.validationProperties(aspect, shape, t.Volume(), t.Area(), t.Centroid)
	return solid
}

// validationProperties lets a CAD system check that it has read a solid rightly.
func (w *writer) validationProperties(owner ref, shape *shape, volume, area float64, centroid geom.Vector) {
	property := func(name string, item ref) {
		definition := w.Add("PROPERTY_DEFINITION", str("geometric validation property"), str(name), owner)
		w.Add("PROPERTY_DEFINITION_REPRESENTATION", definition, w.Add("REPRESENTATION", str(name), refs{item}, shape.context))
	}
	measure := func(name, measureType string, value, power float64) {
		unit := w.once(sharedKey{entity: "DERIVED_UNIT", name: measureType}, func() ref {
			return w.Add("DERIVED_UNIT", refs{w.Add("DERIVED_UNIT_ELEMENT", w.siUnit("milli", "metre"), part21.Real(power))})
		})
		property(name, w.Add("MEASURE_REPRESENTATION_ITEM", str(name+" measure"), part21.As(measureType, part21.Fixed(value)), unit))
	}
	measure("volume", "VOLUME_MEASURE", volume, 3)
	measure("surface area", "AREA_MEASURE", area, 2)
	property("centroid", w.Add("CARTESIAN_POINT", str("centre point"), part21.FixedPoint(centroid.Array())))
}

// ownShapes counts what our tubes and stand-ins add to a file.
type ownShapes struct{ solids, faces, properties int }

func (r *reader) countOwnShapes() (own ownShapes) {
	if !stored.StatedBy(r.model).MarksOwnSolids {
		return own
	}
	r.each(func(e entity) {
		switch count := len(e.params.At(1).Members()); e.text(0) {
		case bundlesName:
			own = ownShapes{own.solids + count, own.faces + 4*count, own.properties + 4*count}
		case standInName:
			own = ownShapes{own.solids + count, own.faces + 6*count, own.properties + 3*count}
		}
	}, brepShape)
	return own
}
