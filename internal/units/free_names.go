package units

import (
	"regexp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

var (
	quotient = regexp.MustCompile(`\s*/\s*|[ _][pP]er[ _]|Per`)
	power    = regexp.MustCompile(`^(?i:(square|cubic)[ _]?)?(.*?)\^?([23²³])?$`)

	symbols = map[string]string{
		"m":   "metre",
		"g":   "gram",
		"A":   "ampere",
		"V":   "volt",
		"W":   "watt",
		"N":   "newton",
		"Ohm": "ohm",
		"ohm": "ohm",
		"Ω":   "ohm",
	}
	prefixSymbols = map[string]string{"": "", "k": "kilo", "c": "centi", "m": "milli", "u": "micro", "µ": "micro", "μ": "micro"}
	powerSymbols  = map[string]float64{"": 1, "2": 2, "²": 2, "square": 2, "3": 3, "³": 3, "cubic": 3}
)

// customaryUnits are in millimetres and grams, by their names in lower case.
var customaryUnits = []struct {
	names          []string
	factor         float64
	prefix, siName string
}{
	{[]string{"in", "inch", "inches", "zoll", `"`}, 25.4, "milli", "metre"},
	{[]string{"ft", "foot", "feet"}, 304.8, "milli", "metre"},
	{[]string{"lb", "lbs", "pound"}, 453.59237, "", "gram"},
	{[]string{"oz", "ounce"}, 28.349523125, "", "gram"},
}

// definitionOfName understands the free names that exporters give units, such as "GramPerMetre",
// "g/m", "mOhm/m", "mm2" and "inch". It returns no elements for any other.
func definitionOfName(name string) (elements []*ap214v1.UnitElement, factor float64) {
	for _, unit := range customaryUnits {
		if slices.Contains(unit.names, strings.ToLower(strings.TrimSpace(name))) {
			return []*ap214v1.UnitElement{{SiName: unit.siName, Prefix: unit.prefix, Exponent: 1}}, unit.factor
		}
	}
	return elementsOfName(name), 1
}

func elementsOfName(name string) (elements []*ap214v1.UnitElement) {
	for i, term := range quotient.Split(strings.TrimSpace(name), 2) {
		match := power.FindStringSubmatch(term)
		if match == nil {
			return nil
		}
		element := elementOfSymbol(match[2])
		if element != nil {
			element.Exponent = powerSymbols[strings.ToLower(match[1])+match[3]] * float64(1-2*i)
		}
		elements = appendElement(elements, element)
		if elements == nil {
			return nil
		}
	}
	return elements
}

func elementOfSymbol(symbol string) *ap214v1.UnitElement {
	for letter, prefix := range prefixSymbols { // at most one matches
		if rest, found := strings.CutPrefix(symbol, letter); found && symbols[rest] != "" {
			return &ap214v1.UnitElement{SiName: symbols[rest], Prefix: prefix}
		}
	}
	return elementOfWord(strings.NewReplacer("meter", "metre", "gramm", "gram").Replace(strings.ToLower(symbol)))
}
