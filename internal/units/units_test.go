package units_test

import (
	"fmt"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/testkit/trial"
	"github.com/kblstep/kblstep/internal/units"
)

// kblUnit has the Unit_name, Si_prefix, Si_unit_name and Si_dimension of a unit.
type kblUnit [4]string

func (u kblUnit) message() *kblv1.Unit {
	return &kblv1.Unit{Id: "u", UnitName: &u[0], SiPrefix: &u[1], SiUnitName: &u[2], SiDimension: &u[3]}
}

func TestFreeNamesAreUnderstood(t *testing.T) {
	for name, definition := range map[string]string{
		" Zoll":            " = 25.4 millimetre",
		"ft":               " = 304.8 millimetre",
		"lbs":              " = 453.59237 gram",
		"oz":               " = 28.349523125 gram",
		"µm":               " = 1 micrometre",
		"cm^3":             " = 1 centimetre^3",
		"SquareMillimeter": " = 1 millimetre^2",
		"Gramm per m²":     " = 1 gram metre^-2",
		"kV / mA":          " = 1 kilovolt milliampere^-1",
		"m/m":              "",
		"bale/m":           "",
		"mm/m":             " = 1 millimetre metre^-1",
		"g/bale":           "",
		"square m2":        "",
		"a\nb":             "",
	} {
		trial.Equal(t, name, units.Spell(units.FromKBL(kblUnit{name}.message())), name+definition)
	}
}

func TestANameCountsOnlyIfItSaysMoreThanTheSIUnit(t *testing.T) {
	for unit, c := range map[kblUnit]struct {
		want     string
		warnings uint64
	}{
		{"/NULL", "milli", "metre", "square"}: {"millimetre^2", 0},
		{"mm", "milli", "metre"}:              {"millimetre", 0},
		{"bale", "", "gram"}:                  {"gram", 0},
		{"bale", "odd", "gram"}:               {"bale", 0},
		{"bale", "", "odd"}:                   {"bale", 0},
		{"bale", "", "gram", "odd"}:           {"bale", 0},
		{"/NULL"}:                             {"", 0},
		{"kg", "", "gram"}:                    {"kg = 1 kilogram", 1},
		{"mm2", "milli", "metre"}:             {"mm2 = 1 millimetre^2", 1},
		{"mm2", "", "metre", "square"}:        {"mm2 = 1 millimetre^2", 1},
		{"g/100m", "", "gram"}:                {"g/100m", 1},
		{"kg", "", "metre"}:                   {"metre", 1},
		{"cm", "milli", "metre"}:              {"millimetre", 1},
		{"inch", "milli", "metre"}:            {"millimetre", 1},
		{"mm3", "milli", "metre", "square"}:   {"millimetre^2", 1},
	} {
		objects, report := &idmap.Map[schema.Object]{}, &diag.Report{}
		objects.Put("u", schema.Of(unit.message()))
		table := units.NewTable(objects, report)
		trial.Equal(t, fmt.Sprint(unit), units.Spell(table.Get("u")), c.want)
		first := table.Get("u")
		trial.Equal(t, "the unit when asked again", table.Get("u"), first)
		trial.Equal(t, fmt.Sprint("warnings for ", unit), report.Warnings(), c.warnings)
	}
}

func TestATableGivesMillimetresOnlyForTheRightPower(t *testing.T) {
	objects := &idmap.Map[schema.Object]{}
	objects.Put("u", schema.Of(kblUnit{"cm2"}.message()))
	table := units.NewTable(objects, nil)
	trial.Equal(t, "as an area", fmt.Sprint(table.Millimetres("u", 2)), "100 true")
	trial.Equal(t, "as a length", fmt.Sprint(table.Millimetres("u", 1)), "0 false")
	trial.Equal(t, "no unit", fmt.Sprint(table.Millimetres("other", 1)), "0 false")
}

func TestAUnitBecomesTheNearestThatKBLHas(t *testing.T) {
	for spelling, c := range map[string]struct {
		want   kblUnit
		factor float64
	}{
		"metre^2":                   {kblUnit{"", "milli", "metre", "square"}, 1e6},
		"centimetre^3":              {kblUnit{"", "milli", "metre", "cubic"}, 1000},
		"INCH = 25.4 millimetre":    {kblUnit{"", "milli", "metre"}, 25.4},
		"kilogram":                  {kblUnit{"", "kilo", "gram"}, 1},
		"hectogram":                 {kblUnit{"", "", "gram"}, 100},
		"metre^4":                   {kblUnit{"metre^4"}, 1},
		"metre^-1":                  {kblUnit{"metre^-1"}, 1},
		"metre^1.5":                 {kblUnit{"metre^1.5"}, 1},
		"sievert":                   {kblUnit{"sievert"}, 1},
		"tex = 1 gram kilometre^-1": {kblUnit{"tex"}, 1},
	} {
		_, unit, _ := units.ParseMeasure("1 [" + spelling + "]")
		got, factor := units.ToKBL(unit)
		trial.Equal(t, spelling, kblUnit{got.GetUnitName(), got.GetSiPrefix(), got.GetSiUnitName(), got.GetSiDimension()}, c.want)
		trial.Equal(t, "the factor of "+spelling, factor, c.factor)
	}
}

func TestTheMeaningOfAUnitHasNoPrefixes(t *testing.T) {
	for unit, want := range map[kblUnit]string{
		{"kg/km"}:                        "1 gram metre^-1",
		{"inch"}:                         "0.0254 metre",
		{"", "milli", "metre", "square"}: "1e-06 metre^2",
		{"bale", "kilo", "", "cubic"}:    "1 cubic kilo bale",
	} {
		factor, product := units.Meaning(unit.message())
		trial.Equal(t, fmt.Sprint(unit), fmt.Sprintf("%.6g %s", factor, product), want)
	}
}

func TestAMeasureIsReadOnlyInItsOneSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"3.5 [millimetre]":           `[3.5], name "", 1 elements`,
		"1 .. 2 [kilogram metre^-3]": `[1 2], name "", 2 elements`,
		"2 [INCH = 25.4 millimetre]": `[2], name "INCH", 1 elements`,
		"2 [ = 25.4 millimetre]":     `[2], name " = 25.4 millimetre", 0 elements`,
		"2 [x = INF metre]":          `[2], name "x = INF metre", 0 elements`,
		"2 [metre metre]":            `[2], name "metre metre", 0 elements`,
		"2 [metre^0]":                `[2], name "metre^0", 0 elements`,
		"2 [bale^2]":                 `[2], name "bale^2", 0 elements`,
		"2 [x = 1 bale]":             `[2], name "x = 1 bale", 0 elements`,
		"2 [metre^INF]":              `[2], name "metre^INF", 0 elements`,
		"2 [kilo]":                   `[2], name "kilo", 0 elements`,
		"2 [oddmetre]":               `[2], name "oddmetre", 0 elements`,
		"7 []":                       `[7], name "", 0 elements`,
	} {
		numbers, unit, ok := units.ParseMeasure(text)
		trial.Equal(t, text, fmt.Sprintf("%v, name %q, %d elements", numbers, unit.GetName(), len(unit.GetElement())), want)
		trial.Equal(t, text+" is a measure", ok, true)
	}
	for _, text := range []string{"3.5", "3.50 [gram]", "3 [gram", "x [gram]", "INF [gram]", "1 .. 2 .. 3 [gram]", "3 [gram^1]"} {
		_, _, ok := units.ParseMeasure(text)
		trial.Equal(t, text+" is a measure", ok, false)
	}
}

func TestWhatIsAbsentIsNil(t *testing.T) {
	_, unit, _ := units.ParseMeasure("7 []")
	trial.Equal(t, "the unit of a bare number", unit, nil)
	gram, _ := units.ToKBL(units.FromKBL(kblUnit{"g"}.message()))
	trial.Equal(t, "the prefix of a gram", gram.SiPrefix, nil)
}
