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
		shape, solid, size := w.shapes[box.View], brep{w.Writer}.box(box.Size), box.Size
		w.layers.standIns = append(w.layers.standIns, solid)
		w.addToShape(shape, standInName, refs{solid})
		area := 2 * size.Dot(geom.XYZ(size.Y, size.Z, size.X))
		w.solidsOf(shape).validationProperties(shape.definition, size.X*size.Y*size.Z, area, geom.Vector{})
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
	first := w.solidsOf(shape)
	solids[0] = first.tube(tubes[0], str(lineOf[0].GetName())) // it adds the units that all share
	volumeUnit, areaUnit := first.volumeUnit(), first.areaUnit()
	instances := func(i int) int { return tubeInstances(tubes[i+1]) }
	w.writeEach(len(tubes)-1, instances, func(out *part21.Writer, i int) {
		further := solidWriter{brep{out}, shape, func() ref { return volumeUnit }, func() ref { return areaUnit }}
		solids[i+1] = further.tube(tubes[i+1], str(lineOf[i+1].GetName()))
	})
	for i, solid := range solids {
		w.layers.add(lineOf[i].GetKey(), solid)
	}
	w.layers.bundles = solids
	w.addToShape(shape, bundlesName, solids)
}

// tubeInstances is how many a tube has: the points of its rails, and a fixed number of others.
func tubeInstances(t *tube.Tube) int {
	const others = 68
	return len(t.Rails)*len(t.Rails[0]) + others
}

// solidWriter writes solids for one shape. It asks for a unit where that is first needed.
type solidWriter struct {
	brep
	shape                *shape
	volumeUnit, areaUnit func() ref
}

func (w *writer) solidsOf(shape *shape) solidWriter {
	unit := func(measureType string, power float64) func() ref {
		return func() ref {
			return w.once(sharedKey{entity: "DERIVED_UNIT", name: measureType}, func() ref {
				return w.Add("DERIVED_UNIT", refs{w.Add("DERIVED_UNIT_ELEMENT", w.siUnit("milli", "metre"), part21.Real(power))})
			})
		}
	}
	return solidWriter{brep{w.Writer}, shape, unit("VOLUME_MEASURE", 3), unit("AREA_MEASURE", 2)}
}

func (w solidWriter) tube(t *tube.Tube, name str) (solid ref) {
	solid = w.Add("MANIFOLD_SOLID_BREP", name, w.tubeShell(t))
	aspect := w.Add("SHAPE_ASPECT", name, str("bundle"), w.shape.definition, no)
	property := w.Add("PROPERTY_DEFINITION", str("shape for validation properties"), unset, aspect)
	w.Add("SHAPE_DEFINITION_REPRESENTATION", property, w.Add("SHAPE_REPRESENTATION", str(""), refs{solid}, w.shape.context))
	w.validationProperties(aspect, t.Volume(), t.Area(), t.Centroid)
	return solid
}

// validationProperties lets a CAD system check that it has read a solid rightly.
func (w solidWriter) validationProperties(owner ref, volume, area float64, centroid geom.Vector) {
	property := func(name string, item ref) {
		definition := w.Add("PROPERTY_DEFINITION", str("geometric validation property"), str(name), owner)
		addRepresentation(w.Writer, definition, name, refs{item}, w.shape.context)
	}
	measure := func(name, measureType string, value float64, unit ref) {
		property(name, w.Add("MEASURE_REPRESENTATION_ITEM", str(name+" measure"), part21.As(measureType, part21.Fixed(value)), unit))
	}
	measure("volume", "VOLUME_MEASURE", volume, w.volumeUnit())
	measure("surface area", "AREA_MEASURE", area, w.areaUnit())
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
