package kbl

import (
	"cmp"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
)

var unitSymbols = map[string]string{
	"metre": "m", "gram": "g", "ampere": "A", "kilo": "k", "centi": "c", "milli": "m", "micro": "µ", "square": "²", "cubic": "³",
}

// UnitSymbol writes a unit, which may be nil, for people: by its name, or else as "mm²".
func UnitSymbol(unit *kblv1.Unit) string {
	if !IsPlaceholder(unit.GetUnitName()) {
		return unit.GetUnitName()
	}
	symbol := func(word string) string { return cmp.Or(unitSymbols[word], word) }
	return symbol(unit.GetSiPrefix()) + symbol(unit.GetSiUnitName()) + symbol(unit.GetSiDimension())
}
