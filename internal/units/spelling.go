package units

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// rangeInfix is between the limits of an interval.
const rangeInfix = " .. "

// Spell writes a unit as "kilogram metre^-3", "INCH = 25.4 millimetre" or just its name.
func Spell(unit *ap214v1.Unit) string {
	var words []string
	if unit.GetName() != "" {
		words = append(words, unit.GetName())
		if len(unit.GetElement()) > 0 {
			words = append(words, "=", string(schema.AppendNumber(nil, apmodel.Factor(unit))))
		}
	}
	for _, element := range unit.GetElement() {
		word := element.GetPrefix() + element.GetSiName()
		if element.GetExponent() != 1 {
			word += "^" + string(schema.AppendNumber(nil, element.GetExponent()))
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// parseUnit reads what Spell writes. Any other text is a name, and "" is no unit.
func parseUnit(text string) *ap214v1.Unit {
	if text == "" {
		return nil
	}
	if elements := spelledElements(text); elements != nil {
		return &ap214v1.Unit{Element: elements}
	}
	name, definition, _ := strings.Cut(text, " = ")
	digits, product, _ := strings.Cut(definition, " ")
	factor, err := schema.ParseNumber(digits)
	if elements := spelledElements(product); err == nil && geom.Finite(factor) && name != "" && elements != nil {
		return &ap214v1.Unit{Name: name, ConversionFactor: &factor, Element: elements}
	}
	return &ap214v1.Unit{Name: text}
}

func spelledElements(text string) (elements []*ap214v1.UnitElement) {
	for word := range strings.SplitSeq(text, " ") {
		name, digits, raised := strings.Cut(word, "^")
		element := elementOfWord(name)
		if element != nil && raised {
			element.Exponent, _ = schema.ParseNumber(digits)
		}
		elements = appendElement(elements, element)
		if elements == nil {
			return nil
		}
	}
	return elements
}

// appendElement returns nil if the product would be one that STEP does not give back as it is.
func appendElement(product []*ap214v1.UnitElement, element *ap214v1.UnitElement) []*ap214v1.UnitElement {
	if element.GetExponent() == 0 || !geom.Finite(element.GetExponent()) ||
		slices.ContainsFunc(product, func(known *ap214v1.UnitElement) bool {
			return known.GetSiName() == element.GetSiName() && known.GetPrefix() == element.GetPrefix()
		}) {
		return nil
	}
	return append(product, element)
}

// elementOfWord reads a word such as "millimetre".
func elementOfWord(word string) *ap214v1.UnitElement {
	for _, name := range apmodel.SINames {
		if prefix, found := strings.CutSuffix(word, name); found && apmodel.Prefixes[prefix] != 0 {
			return &ap214v1.UnitElement{SiName: name, Prefix: prefix, Exponent: 1}
		}
	}
	return nil
}

// SpellMeasure writes a number as "3.5 [millimetre]", and an interval as "1 .. 2 [millimetre]". The unit may be nil.
func SpellMeasure(unit *ap214v1.Unit, numbers ...float64) string {
	var text []byte
	for i, number := range numbers {
		if i > 0 {
			text = append(text, rangeInfix...)
		}
		text = schema.AppendNumber(text, number)
	}
	return string(text) + " [" + Spell(unit) + "]"
}

// ParseMeasure reads exactly what SpellMeasure writes: one number or two, and a unit that may be nil.
func ParseMeasure(text string) (numbers []float64, unit *ap214v1.Unit, ok bool) {
	spelling, unitText, found := strings.Cut(text, " [")
	if !found || !strings.HasSuffix(unitText, "]") {
		return nil, nil, false
	}
	for _, digits := range strings.SplitN(spelling, rangeInfix, 2) {
		number, err := schema.ParseNumber(digits)
		if err != nil || !geom.Finite(number) {
			return nil, nil, false
		}
		numbers = append(numbers, number)
	}
	unit = parseUnit(strings.TrimSuffix(unitText, "]"))
	return numbers, unit, SpellMeasure(unit, numbers...) == text
}
