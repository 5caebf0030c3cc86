package ap214

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
)

// deepestUnit bounds a chain of units that are defined by each other.
const deepestUnit = 32

type unitState struct {
	units      map[part21.Index]*ap214v1.Unit // nil for one that could not be read
	unitsUsed  map[string]*ap214v1.Unit
	unitsBelow []part21.Index // the units being read
}

// unitKey adds a unit to the model and returns its key, or "" for a unit without name or elements.
func (r *reader) unitKey(e entity) string {
	unit := r.unit(e)
	if unit.GetName() == "" && len(unit.GetElement()) == 0 {
		return ""
	}
	if r.unitsUsed[unit.GetKey()] == nil {
		r.unitsUsed[unit.GetKey()], r.model.Unit = unit, append(r.model.Unit, unit)
	}
	return unit.GetKey()
}

// unitKeyAt is unitKey for the unit that parameter i points at, which is mostly known.
func (r *reader) unitKeyAt(e entity, i int) string {
	if index, found := r.file.Find(e.params.At(i).Name); found && e.params.At(i).Kind == part21.RefKind {
		if key := r.units[index].GetKey(); r.unitsUsed[key] != nil {
			return key
		}
	}
	return r.unitKey(e.follow(i))
}

// inUnit returns a value in the unit with a key, or false if that measures something else.
func (r *reader) inUnit(value *ap214v1.NumericalValue, key string) (float64, bool) {
	from, to := r.unitsUsed[value.GetUnitComponent()], r.unitsUsed[key]
	if len(from.GetElement()) == 0 || len(to.GetElement()) == 0 {
		return value.GetValueComponent(), from.GetName() == to.GetName() && len(from.GetElement()) == len(to.GetElement())
	}
	powers, decades := map[string]float64{}, 0.0
	for sign, unit := range map[float64]*ap214v1.Unit{1: from, -1: to} {
		for _, element := range unit.GetElement() {
			powers[element.GetSiName()] += sign * element.GetExponent()
			decades += sign * element.GetExponent() * math.Round(math.Log10(apmodel.Prefixes[element.GetPrefix()]))
		}
	}
	maps.DeleteFunc(powers, func(_ string, power float64) bool { return power == 0 })
	converted := value.GetValueComponent() * math.Pow(10, decades) * (apmodel.Factor(from) / apmodel.Factor(to))
	return converted, len(powers) == 0 && geom.Finite(converted)
}

func (r *reader) unit(e entity) *ap214v1.Unit {
	if !e.exists() {
		return nil
	}
	if unit, found := r.units[e.index]; found {
		return unit
	}
	if r.units == nil {
		r.units, r.unitsUsed = map[part21.Index]*ap214v1.Unit{}, map[string]*ap214v1.Unit{}
	}
	if slices.Contains(r.unitsBelow, e.index) || len(r.unitsBelow) >= deepestUnit {
		r.units[e.index] = nil
		r.report.Error(diag.Cycle, e.place(), "a cycle: this unit is defined by itself, or through more than %d others", deepestUnit)
		return nil
	}
	r.unitsBelow = append(r.unitsBelow, e.index)
	unit := &ap214v1.Unit{Key: e.key()}
	r.readUnit(e, unit)
	r.unitsBelow, r.units[e.index] = r.unitsBelow[:len(r.unitsBelow)-1], unit
	return unit
}

func (r *reader) readUnit(e entity, unit *ap214v1.Unit) {
	// A simple instance begins with the dimensions, which a complex one keeps in another part.
	last := func(entityName string, count int) entity {
		own := e.as(entityName)
		own.params = own.params[max(0, len(own.params)-count):]
		return own
	}
	switch {
	case e.is("SI_UNIT"):
		own := last("SI_UNIT", 2)
		if len(own.params) == 1 {
			own.params = part21.Values{{}, own.params[0]}
		}
		element := &ap214v1.UnitElement{Prefix: strings.ToLower(own.text(0)), SiName: strings.ToLower(own.text(1)), Exponent: 1}
		if apmodel.IsSIElement(element) {
			unit.Element = []*ap214v1.UnitElement{element}
		} else {
			unit.Name = element.GetPrefix() + element.GetSiName()
		}
	case e.is("CONVERSION_BASED_UNIT"):
		own := last("CONVERSION_BASED_UNIT", 2)
		measure := own.follow(1).as("MEASURE_WITH_UNIT")
		factor, found := measure.number(0)
		unit.Name = cmp.Or(own.text(0), "unnamed unit")
		if base := r.unit(measure.follow(1)); found && len(base.GetElement()) > 0 && geom.Finite(factor*apmodel.Factor(base)) {
			unit.Element, unit.ConversionFactor = base.GetElement(), new(factor*apmodel.Factor(base))
		}
	case e.is("CONTEXT_DEPENDENT_UNIT"):
		unit.Name = last("CONTEXT_DEPENDENT_UNIT", 1).text(0)
	case e.is("DERIVED_UNIT", "AREA_UNIT", "VOLUME_UNIT"):
		r.readDerivedUnit(e.as("DERIVED_UNIT"), unit)
	}
}

func (r *reader) readDerivedUnit(e entity, unit *ap214v1.Unit) {
	var names []string
	factor, allSI, allKnown := 1.0, true, true
	for _, index := range e.refs(0) {
		element := r.entity(index)
		exponent, _ := element.number(1)
		base := r.unit(element.follow(0))
		if prefix, isGram := strings.CutSuffix(base.GetName(), "gram"); isGram && apmodel.Prefixes[prefix] != 0 {
			base = &ap214v1.Unit{Element: []*ap214v1.UnitElement{{SiName: "gram", Prefix: prefix, Exponent: 1}}}
		}
		if len(base.GetElement()) == 0 {
			allKnown = false
		} else {
			factor *= math.Pow(apmodel.Factor(base), exponent)
		}
		name := base.GetName()
		allSI = allSI && name == ""
		for _, inner := range base.GetElement() {
			unit.Element = multiply(unit.GetElement(), inner, exponent)
			name = cmp.Or(name, inner.GetPrefix()+inner.GetSiName())
		}
		if exponent != 1 {
			name += "^" + strconv.FormatFloat(exponent, 'g', -1, 64)
		}
		names = append(names, name)
	}
	allKnown = allKnown && geom.Finite(factor) &&
		!slices.ContainsFunc(unit.GetElement(), func(e *ap214v1.UnitElement) bool { return !geom.Finite(e.GetExponent()) })
	if !allSI || !allKnown {
		unit.Name, unit.ConversionFactor = Fit(strings.Join(names, " ")), &factor
	}
	if !allKnown {
		unit.Element, unit.ConversionFactor = nil, nil
	}
}

func multiply(product []*ap214v1.UnitElement, element *ap214v1.UnitElement, exponent float64) []*ap214v1.UnitElement {
	for _, known := range product {
		if known.GetSiName() == element.GetSiName() && known.GetPrefix() == element.GetPrefix() {
			known.Exponent += element.GetExponent() * exponent
			return product
		}
	}
	return append(product,
		&ap214v1.UnitElement{SiName: element.GetSiName(), Prefix: element.GetPrefix(), Exponent: element.GetExponent() * exponent})
}

// globalUnit returns the unit of a representation context that is of a unit entity, such as LENGTH_UNIT.
func (r *reader) globalUnit(context entity, unitEntity string) entity {
	if !context.is("GLOBAL_UNIT_ASSIGNED_CONTEXT") {
		return entity{}
	}
	context = context.as("GLOBAL_UNIT_ASSIGNED_CONTEXT")
	for _, index := range context.refs(max(len(context.params)-1, 0)) {
		unit := r.entity(index)
		if _, measured := quantityOf(r.unit(unit).GetElement()); unit.is(unitEntity) || measured == unitEntity {
			return unit
		}
	}
	return entity{}
}

// measure writes a representation item with the unit that has a key, or with none.
func (w *writer) measure(name string, value float64, unitKey string) ref {
	return w.Add("MEASURE_REPRESENTATION_ITEM", str(name), part21.As(w.measureType(unitKey), part21.Real(value)), w.unit(unitKey))
}

func (w *writer) measureType(unitKey string) string {
	measureType, _ := quantityOf(w.units.Get(unitKey).GetElement())
	return measureType
}

func (w *writer) unit(key string) ref {
	return w.once(sharedKey{entity: "unit", name: key}, func() ref {
		unit := w.units.Get(key)
		switch {
		case len(unit.GetElement()) == 0:
			zero := part21.Real(0)
			return w.Add("CONTEXT_DEPENDENT_UNIT", w.Add("DIMENSIONAL_EXPONENTS", zero, zero, zero, zero, zero, zero, zero), str(unit.GetName()))
		case unit.GetName() == "":
			return w.siProduct(unit.GetElement())
		default:
			return w.convertedUnit(unit.GetName(), apmodel.Factor(unit), unit.GetElement())
		}
	})
}

func (w *writer) convertedUnit(name string, factor float64, elements []*ap214v1.UnitElement) ref {
	measureType, unitEntity := quantityOf(elements)
	measure := w.Add("MEASURE_WITH_UNIT", part21.As(measureType, part21.Real(factor)), w.siProduct(elements))
	if unitEntity == "" {
		return w.Add("CONVERSION_BASED_UNIT", part21.Derived, str(name), measure)
	}
	return w.namedUnit(unitEntity, part21.As("CONVERSION_BASED_UNIT", str(name), measure))
}

func (w *writer) namedUnit(unitEntity string, definition part21.Typed) ref {
	parts := []part21.Typed{definition, part21.As(unitEntity), part21.As("NAMED_UNIT", part21.Derived)}
	slices.SortFunc(parts, func(a, b part21.Typed) int { return cmp.Compare(a.Type, b.Type) })
	return w.Complex(parts...)
}

func (w *writer) siProduct(elements []*ap214v1.UnitElement) ref {
	if len(elements) == 1 && elements[0].GetExponent() == 1 {
		return w.siUnit(elements[0].GetPrefix(), elements[0].GetSiName())
	}
	var factors refs
	for _, element := range elements {
		var base ref
		if prefix := element.GetPrefix(); element.GetSiName() == "gram" && prefix != "kilo" {
			// In a derived unit, the only SI unit of mass that the schema allows is the kilogram.
			kilogram := []*ap214v1.UnitElement{{SiName: "gram", Prefix: "kilo", Exponent: 1}}
			base = w.convertedUnit(prefix+"gram", apmodel.Prefixes[prefix]/1000, kilogram)
		} else {
			base = w.siUnit(prefix, element.GetSiName())
		}
		factors = append(factors, w.Add("DERIVED_UNIT_ELEMENT", base, part21.Real(element.GetExponent())))
	}
	return w.Add("DERIVED_UNIT", factors)
}

func (w *writer) siUnit(prefix, name string) ref {
	return w.once(sharedKey{"SI_UNIT", name, prefix}, func() ref {
		prefixValue, nameValue := unset, part21.Literal("."+strings.ToUpper(name)+".")
		if prefix != "" {
			prefixValue = part21.Literal("." + strings.ToUpper(prefix) + ".")
		}
		if _, unitEntity := quantityOf([]*ap214v1.UnitElement{{SiName: name, Exponent: 1}}); unitEntity != "" {
			return w.namedUnit(unitEntity, part21.As("SI_UNIT", prefixValue, nameValue))
		}
		return w.Add("SI_UNIT", part21.Derived, prefixValue, nameValue)
	})
}

// quantities are those for which STEP has a measure type and a unit entity.
var quantities = []struct {
	siName        string
	exponent      float64
	measure, unit string
}{
	{"metre", 1, "LENGTH_MEASURE", "LENGTH_UNIT"},
	{"metre", 2, "AREA_MEASURE", ""},
	{"metre", 3, "VOLUME_MEASURE", ""},
	{"gram", 1, "MASS_MEASURE", "MASS_UNIT"},
	{"ampere", 1, "ELECTRIC_CURRENT_MEASURE", "ELECTRIC_CURRENT_UNIT"},
	{"second", 1, "TIME_MEASURE", "TIME_UNIT"},
	{"radian", 1, "PLANE_ANGLE_MEASURE", "PLANE_ANGLE_UNIT"},
}

// quantityOf returns the measure type for a product of SI units, and its unit entity if it has one.
func quantityOf(elements []*ap214v1.UnitElement) (measure, unit string) {
	for _, quantity := range quantities {
		if len(elements) == 1 && elements[0].GetSiName() == quantity.siName && elements[0].GetExponent() == quantity.exponent {
			return quantity.measure, quantity.unit
		}
	}
	return "NUMERIC_MEASURE", ""
}
