package ap214

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

type shapeState struct {
	// shapeOwners lead from a product_definition_shape to its view or usage.
	shapeOwners map[part21.Index]part21.Index
	// viewOfShape leads from a shape representation to its view, and shapesOf back, for usages too.
	viewOfShape  map[part21.Index]part21.Index
	shapesOf     map[part21.Index][]part21.Index
	spaces       map[part21.Index]*space
	layersOfLine map[string][]string
	layersOfItem map[part21.Index][]layer

	shapeProperties, curvePieces, ownSolids int
}

// space is what placements need to know of a shape representation.
type space struct {
	millimetres float64 // in one of its length units
	items       []part21.Index
	members     map[part21.Index]bool // of items; made when first needed
}

func (s *space) has(item part21.Index) bool {
	if s.members == nil {
		s.members = make(map[part21.Index]bool, len(s.items))
		for _, member := range s.items {
			s.members[member] = true
		}
	}
	return s.members[item]
}

func (r *reader) readShapes() {
	r.shapeOwners, r.viewOfShape = map[part21.Index]part21.Index{}, map[part21.Index]part21.Index{}
	r.shapesOf, r.spaces = map[part21.Index][]part21.Index{}, map[part21.Index]*space{}
	r.each(func(e entity) {
		if owner, found := e.as("PROPERTY_DEFINITION").ref(2); found && r.kinds[owner]&(isView|isUsage) != 0 {
			r.shapeOwners[e.index] = owner
		}
	}, "PRODUCT_DEFINITION_SHAPE")
	own := func(owner, representation part21.Index) {
		r.shapesOf[owner] = append(r.shapesOf[owner], representation)
		if _, taken := r.viewOfShape[representation]; !taken && r.kinds[owner] == isView {
			r.viewOfShape[representation] = owner
		}
	}
	r.each(func(e entity) {
		definition, hasDefinition := e.ref(0)
		representation, found := e.ref(1)
		if owner, isShape := r.shapeOwners[definition]; isShape && hasDefinition && found {
			own(owner, representation)
		}
	}, "SHAPE_DEFINITION_REPRESENTATION")
	// A relationship without a transformation adds a representation to the same shape.
	var plain []part21.Index
	for _, index := range r.file.Select("SHAPE_REPRESENTATION_RELATIONSHIP") {
		if len(r.file.TypeOf(index).Names) == 1 {
			plain = append(plain, index)
		}
	}
	r.eachOf(plain, func(e entity) {
		first, hasFirst := e.ref(2)
		second, hasSecond := e.ref(3)
		firstView, firstOwned := r.viewOfShape[first]
		switch secondView, secondOwned := r.viewOfShape[second]; {
		case !hasFirst || !hasSecond:
		case firstOwned && !secondOwned:
			own(firstView, second)
		case secondOwned && !firstOwned:
			own(secondView, first)
		}
	})
}

// viewsWithBodies returns the keys of the views whose shape has solids or surfaces.
func (r *reader) viewsWithBodies() map[string]bool {
	views := map[string]bool{}
	for representation, view := range r.viewOfShape {
		names := strings.Join(r.file.TypeOf(representation).Names, " ")
		if strings.Contains(names, "BREP") || strings.Contains(names, "SURFACE") || strings.Contains(names, "TESSELLATED") {
			views[r.key(view)] = true
		} else if known := r.spaces[representation]; known != nil && slices.ContainsFunc(known.items, r.isBody) {
			views[r.key(view)] = true
		}
	}
	return views
}

var solidEntities = []string{"MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP", "TESSELLATED_SOLID", "CSG_SOLID"}

func (r *reader) isBody(item part21.Index) bool {
	return r.file.TypeOf(item).Has(solidEntities...) || r.file.TypeOf(item).Has("SHELL_BASED_SURFACE_MODEL")
}

func (r *reader) space(representation part21.Index) *space {
	if known := r.spaces[representation]; known != nil {
		return known
	}
	e := r.entity(representation).as("REPRESENTATION")
	millimetres, known := apmodel.Scale(r.unit(r.globalUnit(e.follow(2), "LENGTH_UNIT")), "milli", "metre", 1)
	if !known {
		millimetres = 1
		r.report.Warn(diag.UnitAssumed, r.place(representation), "the shape has no length unit that can be read; millimetres are assumed")
	}
	r.spaces[representation] = &space{millimetres: millimetres, items: e.refs(1)}
	return r.spaces[representation]
}

// shape is the shape representation of a view.
type shape struct {
	external   bool
	components []*ap214v1.NextHigherAssembly

	context, origin, representation, definition ref
}

// planShapes gives a shape to the views that have geometry or a placed piece, and to all above them.
// Other views get none: CAD would show them as empty parts, and unused ones as further roots.
func (w *writer) planShapes() {
	w.shapes = map[string]*shape{}
	var fresh []string
	need := func(view string) *shape {
		if w.shapes[view] == nil {
			w.shapes[view], fresh = &shape{}, append(fresh, view)
		}
		return w.shapes[view]
	}
	for _, assignment := range w.model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			need(assignment.GetIsAssignedTo()).external = true
		}
	}
	for _, line := range w.model.GetCentreLine() {
		need(line.GetDescribedElement())
	}
	parents := map[string][]string{}
	for _, piece := range w.model.GetNextHigherAssembly() {
		if known := parents[piece.GetRelated()]; len(known) == 0 || known[len(known)-1] != piece.GetRelating() {
			parents[piece.GetRelated()] = append(known, piece.GetRelating())
		}
		if piece.GetPlacement() != nil {
			need(piece.GetRelated())
		}
	}
	for ; len(fresh) > 0; fresh = fresh[1:] {
		for _, parent := range parents[fresh[0]] {
			need(parent)
		}
	}
	for _, piece := range w.model.GetNextHigherAssembly() {
		if w.shapes[piece.GetRelated()] != nil {
			parent := w.shapes[piece.GetRelating()]
			parent.components = append(parent.components, piece)
		}
	}
}

func (w *writer) writeShapes() {
	w.planShapes()
	unplacedName := ""
	if w.format.SpellsForCAD {
		unplacedName = unplacedPoint
	}
	axes := map[*ap214v1.NextHigherAssembly]ref{}
	for _, view := range w.model.GetDesignDisciplineItemDefinition() {
		shape := w.shapes[view.GetKey()]
		if shape == nil {
			continue
		}
		shape.context, shape.origin = w.geometricContext(view.GetId(), shape.external), w.writeAxes(nil, "")
		items := refs{shape.origin}
		for _, piece := range shape.components {
			axes[piece] = w.writeAxes(piece.GetPlacement(), unplacedName)
			items = append(items, axes[piece])
		}
		shape.representation = w.Add("SHAPE_REPRESENTATION", str(view.GetId()), items, shape.context)
		shape.definition = w.Add("PRODUCT_DEFINITION_SHAPE", str(""), unset, w.refs.Get(view.GetKey()))
		w.Add("SHAPE_DEFINITION_REPRESENTATION", shape.definition, shape.representation)
	}
	for _, piece := range w.model.GetNextHigherAssembly() {
		if target, found := axes[piece]; found {
			w.writePlacement(piece, target)
		}
	}
}

// geometricContext writes a space in millimetres. Each shape needs its own.
func (w *writer) geometricContext(id string, external bool) ref {
	length, angle := w.siUnit("milli", "metre"), w.siUnit("", "radian")
	uncertainty := w.once(sharedKey{entity: "UNCERTAINTY_MEASURE_WITH_UNIT"}, func() ref {
		return w.Add("UNCERTAINTY_MEASURE_WITH_UNIT", part21.As("LENGTH_MEASURE", part21.Real(0.001)), length, str("distance_accuracy_value"),
			str(""))
	})
	contextType := str("3D")
	if external {
		contextType = "external"
	}
	return w.Complex(part21.As("GEOMETRIC_REPRESENTATION_CONTEXT", part21.Integer(3)),
		part21.As("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT", refs{uncertainty}), part21.As("GLOBAL_UNIT_ASSIGNED_CONTEXT", refs{length, angle}),
		part21.As("REPRESENTATION_CONTEXT", str(id), contextType))
}
