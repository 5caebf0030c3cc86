// Package units says what a unit means: it translates units between KBL and AP214, understands the free
// names that exporters give them, and spells them as the notes in KBL store them.
package units

import (
	"math"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
)

var powers = []string{1: "", 2: "square", 3: "cubic"}

// FromKBL returns nil for a unit that has neither a name nor an SI name. Where it has both, the
// name counts only if it says more, as "g/m" or "kg" beside gram do.
func FromKBL(unit *kblv1.Unit) *ap214v1.Unit {
	si, named := siUnit(unit), namedUnit(unit)
	if si == nil || named != nil && (quotient.MatchString(named.GetName()) || refines(named, si.GetElement()[0])) {
		return named
	}
	return si
}

func siUnit(unit *kblv1.Unit) *ap214v1.Unit {
	element := &ap214v1.UnitElement{
		SiName:   unit.GetSiUnitName(),
		Prefix:   unit.GetSiPrefix(),
		Exponent: float64(1 + slices.Index(powers[1:], unit.GetSiDimension())),
	}
	if _, known := apmodel.Prefixes[element.GetPrefix()]; known && element.GetExponent() > 0 &&
		slices.Contains(apmodel.SINames, element.GetSiName()) {
		return &ap214v1.Unit{Element: []*ap214v1.UnitElement{element}}
	}
	return nil
}

func namedUnit(unit *kblv1.Unit) *ap214v1.Unit {
	if kbl.IsPlaceholder(unit.GetUnitName()) {
		return nil
	}
	name := ap214.Fit(unit.GetUnitName())
	if elements, factor := definitionOfName(name); elements != nil {
		return &ap214v1.Unit{Name: name, Element: elements, ConversionFactor: &factor}
	}
	return &ap214v1.Unit{Name: name}
}

// refines reports whether a named unit is an SI one but for a prefix, factor or power that the SI one leaves out.
func refines(named *ap214v1.Unit, si *ap214v1.UnitElement) bool {
	if len(named.GetElement()) != 1 || sameUnit(named, si) {
		return false
	}
	e := named.GetElement()[0]
	return e.GetSiName() == si.GetSiName() && (si.GetPrefix() == "" || si.GetPrefix() == e.GetPrefix() && apmodel.Factor(named) == 1) &&
		(si.GetExponent() == 1 || si.GetExponent() == e.GetExponent())
}

func sameUnit(named *ap214v1.Unit, si *ap214v1.UnitElement) bool {
	scale, scales := apmodel.Scale(named, si.GetPrefix(), si.GetSiName(), si.GetExponent())
	return scales && scale == 1
}

// ToKBL returns the nearest unit that KBL has, and how many of it make one of unit. Lengths become
// millimetres, and what KBL cannot say with its SI elements keeps only a name.
func ToKBL(unit *ap214v1.Unit) (*kblv1.Unit, float64) {
	if elements := unit.GetElement(); len(elements) == 1 {
		name, prefix, power := elements[0].GetSiName(), elements[0].GetPrefix(), int(elements[0].GetExponent())
		if name == "metre" {
			prefix = "milli"
		} else if !slices.Contains(kbl.UnitClass.Field("Si_prefix").Values, prefix) {
			prefix = ""
		}
		factor, scales := apmodel.Scale(unit, prefix, name, float64(power))
		if scales && 0 < power && power < len(powers) && slices.Contains(kbl.UnitClass.Field("Si_unit_name").Values, name) {
			return &kblv1.Unit{SiUnitName: &name, SiPrefix: unlessEmpty(prefix), SiDimension: unlessEmpty(powers[power])}, factor
		}
	}
	if unit.GetName() != "" {
		return &kblv1.Unit{UnitName: &unit.Name}, 1
	}
	return &kblv1.Unit{UnitName: new(Spell(unit))}, 1
}

func unlessEmpty(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// Meaning returns what a unit is, whatever its spelling: a factor, and the product of SI units
// without prefixes that it multiplies. A unit that has only a name has that name as its product.
func Meaning(source *kblv1.Unit) (factor float64, product string) {
	unit := FromKBL(source)
	if len(unit.GetElement()) == 0 {
		return 1, strings.Join([]string{source.GetSiDimension(), source.GetSiPrefix(), unit.GetName()}, " ")
	}
	factor = apmodel.Factor(unit)
	unprefixed := &ap214v1.Unit{}
	for _, element := range unit.GetElement() {
		factor *= math.Pow(apmodel.Prefixes[element.GetPrefix()], element.GetExponent())
		unprefixed.Element = append(unprefixed.Element, &ap214v1.UnitElement{SiName: element.GetSiName(), Exponent: element.GetExponent()})
	}
	return factor, Spell(unprefixed)
}
