package apmodel

import (
	"math"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// Prefixes are the SI prefixes with their factors.
var Prefixes = map[string]float64{
	"": 1, "exa": 1e18, "peta": 1e15, "tera": 1e12, "giga": 1e9, "mega": 1e6, "kilo": 1e3, "hecto": 1e2, "deca": 1e1,
	"deci": 1e-1, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9, "pico": 1e-12, "femto": 1e-15, "atto": 1e-18,
}

// SINames are the SI units that STEP knows.
var SINames = []string{
	"metre", "gram", "second", "ampere", "kelvin", "mole", "candela", "radian", "steradian", "hertz", "newton", "pascal", "joule", "watt",
	"coulomb", "volt", "farad", "ohm", "siemens", "weber", "tesla", "henry", "degree_celsius", "lumen", "lux", "becquerel", "gray", "sievert",
}

// IsSIElement reports whether STEP has the name and prefix of an element.
func IsSIElement(element *ap214v1.UnitElement) bool {
	_, known := Prefixes[element.GetPrefix()]
	return known && slices.Contains(SINames, element.GetSiName())
}

// Scale returns how many of an SI unit with a prefix, to a power, make one of unit. It is false if
// unit measures something else.
func Scale(unit *ap214v1.Unit, prefix, siName string, exponent float64) (float64, bool) {
	elements := unit.GetElement()
	if len(elements) != 1 || elements[0].GetSiName() != siName || elements[0].GetExponent() != exponent {
		return 0, false
	}
	// Whole powers of ten are exact, which a quotient of two prefixes is not.
	scale := math.Pow10(int(math.Round(math.Log10(Prefixes[elements[0].GetPrefix()]/Prefixes[prefix]) * exponent)))
	if unit.ConversionFactor != nil {
		scale *= unit.GetConversionFactor()
	}
	return scale, scale > 0 && !math.IsInf(scale, 0)
}

// Factor returns how many of the product of its elements make one of a unit.
func Factor(unit *ap214v1.Unit) float64 {
	if unit.ConversionFactor == nil {
		return 1
	}
	return unit.GetConversionFactor()
}
