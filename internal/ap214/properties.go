package ap214

import (
	"cmp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

const (
	userAttribute    = "user defined attribute"
	materialProperty = "material property"
	materialName     = "material name"
)

// IsReservedProperty reports whether a name means something of its own in a STEP file, so that a
// general property with it would break a rule or be read as something else.
func IsReservedProperty(name string) bool {
	switch word := normalize(name); word {
	case "", documentProperty, externalDefinition, userAttribute, "full model change", "visual appearance",
		"tactile appearance", "contact ratio", "hardness", "treatment result", "surface texture":
		return true
	default:
		return isValidationProperty(word) || strings.HasPrefix(name, carriedPrefix)
	}
}

// isValidationProperty matches the volumes, areas and counts by which CAD systems check a shape.
func isValidationProperty(word string) bool { return strings.HasSuffix(word, " validation property") }

func (r *reader) readProperties() {
	var params [3]part21.Value
	for n, d := range r.properties.definitions {
		if n%pollInterval == 0 && r.ctx.Err() != nil {
			return
		}
		params = d.params()
		r.decoder.Reset()
		r.decoded[d.index] = true
		e := entity{instance{source: &r.source, index: d.index, params: params[:]}, r}
		if strings.HasPrefix(d.name, carriedPrefix) {
			r.readCarried(e)
		} else {
			r.readDefinition(e)
		}
	}
}

func (r *reader) readDefinition(e entity) {
	owner, found := e.ref(2)
	if ofShape, isShape := r.shapeOwners[owner]; isShape && found && r.isAttribute(e) {
		owner = ofShape
	}
	switch name := e.word(0); {
	case !found:
	case name == documentProperty && r.kinds[owner]&(isFile|isRepresentation) != 0:
		r.eachRepresentation(e.index, func(representation entity) { r.readDocumentProperty(owner, representation) })
	case name == externalDefinition && r.kinds[owner] == isFile:
		r.eachRepresentation(e.index, func(representation entity) {
			if view, isShape := r.viewOfShape[representation.index]; isShape {
				r.externalShapes = append(r.externalShapes, fileOfView{owner, view})
			}
		})
	case e.text(1) == pieceDescription && r.usages[owner] != nil:
		r.eachRepresentation(e.index, func(representation entity) { r.readPieceDescription(r.usages[owner], representation) })
	case isValidationProperty(name) || r.file.TypeOf(owner).Has("PRODUCT_DEFINITION_SHAPE", "SHAPE_ASPECT"):
		r.shapeProperties++
	case r.isTarget(e.index, owner, isView|anyInstance|isRepresentation|isFile):
		count := 0
		r.eachRepresentation(e.index, func(representation entity) { r.readProperty(e, owner, representation, &count) })
		if count == 0 {
			r.readBareProperty(e, owner)
		}
	}
}

// isAttribute reports whether a property of a shape says something about the part or piece, as opposed to its geometry.
func (r *reader) isAttribute(e entity) (is bool) {
	if isValidationProperty(e.word(0)) {
		return false
	}
	r.quietly(func() {
		r.eachRepresentation(e.index, func(representation entity) {
			is = is || slices.ContainsFunc(representation.refs(1), func(item part21.Index) bool {
				return r.file.TypeOf(item).Has("DESCRIPTIVE_REPRESENTATION_ITEM")
			})
		})
	})
	return is || e.word(0) == userAttribute || e.word(1) == userAttribute
}

// readBareProperty takes the description of a property without items for its value.
func (r *reader) readBareProperty(e entity, owner part21.Index) {
	if value := e.word(1); value == "" || value == userAttribute || IsReservedProperty(e.text(0)) {
		r.report.Lose(diag.NotMapped, e.place(), "the property %q has no value, and is left out", e.text(0))
		return
	}
	r.model.Property = append(r.model.Property, &ap214v1.Property{
		Key: e.key(), DescribedElement: r.key(owner), Name: e.text(0), Value: &ap214v1.Property_StringValue{StringValue: e.text(1)},
	})
}

// readProperty makes a Property of each item. Count numbers them across the representations of e.
func (r *reader) readProperty(e entity, owner part21.Index, representation entity, count *int) {
	name := e.word(0)
	for _, index := range representation.refs(1) {
		property := &ap214v1.Property{Key: subKey(e.key(), *count), DescribedElement: r.key(owner), Name: e.text(0)}
		*count++
		valueName, known := r.readValue(r.entity(index), representation, property)
		switch {
		case !known:
			r.report.Lose(diag.NotMapped, r.place(index), "%s as the value of the property %q is not mapped", diag.A(r.typeName(index)), e.text(0))
			continue
		case name == materialProperty && e.word(1) == materialName && r.kinds[owner] == isView:
			r.model.Material = append(r.model.Material, &ap214v1.Material{
				Key:              property.GetKey(),
				DescribedElement: property.GetDescribedElement(),
				MaterialName:     cmp.Or(strings.TrimSpace(valueName), property.GetStringValue()),
			})
			r.noteMaterialTwin(representation)
			if strings.TrimSpace(valueName) != "" {
				r.entity(index).as("REPRESENTATION_ITEM", "DESCRIPTIVE_REPRESENTATION_ITEM").remark(1, "description of a material", valueName)
			}
			continue
		case name == userAttribute || name == "":
			property.Name = cmp.Or(valueName, representation.text(0), "property")
		case valueName != property.GetName():
			property.ValueName = valueName
		}
		if *count == 1 {
			e.remark(1, "description of a property", userAttribute, e.text(0), valueName, property.GetStringValue(), representation.text(0))
		}
		if r.file.TypeOf(index).Has("QUALIFIED_REPRESENTATION_ITEM") {
			r.report.Lose(diag.NotMapped, r.place(index), "the qualifiers of the property %q, such as a maximum or a precision, are not mapped",
				property.GetName())
		}
		r.model.Property = append(r.model.Property, property)
	}
}

// readValue sets the value of a property from a representation item, and returns the item's name.
func (r *reader) readValue(item, representation entity, property *ap214v1.Property) (name string, known bool) {
	switch {
	case item.is("DESCRIPTIVE_REPRESENTATION_ITEM", "BOOLEAN_REPRESENTATION_ITEM"):
		item = item.as("REPRESENTATION_ITEM", "DESCRIPTIVE_REPRESENTATION_ITEM")
		property.Value = &ap214v1.Property_StringValue{StringValue: item.text(1)}
	case item.is("VALUE_RANGE"):
		item = item.as("REPRESENTATION_ITEM", "COMPOUND_REPRESENTATION_ITEM")
		limits := map[string]*ap214v1.NumericalValue{}
		for _, index := range item.refs(1) {
			name, value := r.readNumber(r.entity(index), representation)
			limits[normalize(name)] = value
		}
		lower, upper := limits["lower limit"], limits["upper limit"]
		if inLowerUnit, fits := r.inUnit(upper, lower.GetUnitComponent()); fits && lower != nil && upper != nil {
			property.Value = &ap214v1.Property_ValueRange{ValueRange: &ap214v1.ValueRange{
				LowerLimit: lower.GetValueComponent(), UpperLimit: inLowerUnit, UnitComponent: lower.GetUnitComponent(),
			}}
		}
	default:
		item = item.as("REPRESENTATION_ITEM", "MEASURE_WITH_UNIT", "VALUE_REPRESENTATION_ITEM")
		if _, value := r.readNumber(item, representation); value != nil {
			property.Value = &ap214v1.Property_NumericalValue{NumericalValue: value}
		} else if item.is("VALUE_REPRESENTATION_ITEM", "MEASURE_REPRESENTATION_ITEM") && item.optional(1) != nil {
			property.Value = &ap214v1.Property_StringValue{StringValue: item.text(1)}
		}
	}
	return item.text(0), property.GetValue() != nil
}

func (r *reader) readNumber(item, representation entity) (string, *ap214v1.NumericalValue) {
	item = item.as("REPRESENTATION_ITEM", "MEASURE_WITH_UNIT", "VALUE_REPRESENTATION_ITEM")
	number, found := item.number(1)
	switch {
	case !found:
	case item.is("MEASURE_REPRESENTATION_ITEM"):
		return item.text(0), &ap214v1.NumericalValue{ValueComponent: number, UnitComponent: r.unitKeyAt(item, 2)}
	case item.is("VALUE_REPRESENTATION_ITEM", "REAL_REPRESENTATION_ITEM", "INTEGER_REPRESENTATION_ITEM"):
		unitEntity := strings.TrimPrefix(strings.TrimSuffix(item.params.At(1).Text, "_MEASURE"), "POSITIVE_") + "_UNIT"
		unit := r.unitKey(r.globalUnit(representation.follow(2), unitEntity))
		return item.text(0), &ap214v1.NumericalValue{ValueComponent: number, UnitComponent: unit}
	}
	return item.text(0), nil
}

func (w *writer) writeProperties() {
	isReserved := map[string]bool{}
	for _, property := range w.model.GetProperty() {
		name, valueName := property.GetName(), cmp.Or(property.GetValueName(), property.GetName())
		if _, isKnown := isReserved[name]; !isKnown {
			isReserved[name] = IsReservedProperty(name)
		}
		if isReserved[name] {
			w.report.Lose(diag.NotMapped, diag.Instance(property.GetKey()), "the property %q is left out: STEP reserves its name", name)
			continue
		}
		definition := w.generalProperty(name, userAttribute, w.refs.Get(property.GetDescribedElement()))
		var item ref
		switch value := property.GetValue().(type) {
		case *ap214v1.Property_NumericalValue:
			item = w.measure(valueName, value.NumericalValue.GetValueComponent(), value.NumericalValue.GetUnitComponent())
		case *ap214v1.Property_ValueRange:
			unit := value.ValueRange.GetUnitComponent()
			limits := refs{
				w.measure("lower limit", value.ValueRange.GetLowerLimit(), unit),
				w.measure("upper limit", value.ValueRange.GetUpperLimit(), unit),
			}
			item = w.Add("VALUE_RANGE", str(valueName), part21.As("SET_REPRESENTATION_ITEM", limits))
		default:
			item = w.descriptive(valueName, property.GetStringValue())
		}
		w.represent(definition, "", refs{item}, "")
	}
}

func (w *writer) generalProperty(name, description string, owner ref) ref {
	general := w.once(sharedKey{entity: "GENERAL_PROPERTY", name: name},
		func() ref { return w.Add("GENERAL_PROPERTY", str(""), str(name), unset) })
	definition := w.Add("PROPERTY_DEFINITION", str(name), str(description), owner)
	w.Add("GENERAL_PROPERTY_ASSOCIATION", str(""), unset, general, definition)
	return definition
}

func (w *writer) descriptive(name, value string) ref { return addDescriptive(w.Writer, name, value) }

func addDescriptive(out *part21.Writer, name, value string) ref {
	return out.Add("DESCRIPTIVE_REPRESENTATION_ITEM", str(name), str(value))
}

// represent gives a property its items, and returns the representation.
func (w *writer) represent(definition ref, name string, items refs, contextType string) ref {
	return addRepresentation(w.Writer, definition, name, items, w.plainContext(contextType))
}

func addRepresentation(out *part21.Writer, definition ref, name string, items refs, context ref) ref {
	representation := out.Add("REPRESENTATION", str(name), items, context)
	out.Add("PROPERTY_DEFINITION_REPRESENTATION", definition, representation)
	return representation
}

func (w *writer) plainContext(contextType string) ref {
	return w.once(sharedKey{entity: "REPRESENTATION_CONTEXT", name: contextType}, func() ref {
		return w.Add("REPRESENTATION_CONTEXT", str(""), str(contextType))
	})
}
