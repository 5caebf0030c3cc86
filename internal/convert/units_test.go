package convert_test

import (
	"fmt"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestPointsTakeTheUnitOfTheSegments(t *testing.T) {
	const millimetres = "<Si_unit_name>metre</Si_unit_name><Si_prefix>milli</Si_prefix>"
	for unit, c := range map[string]struct{ point, warning string }{
		"<Unit_name>Zoll</Unit_name>":                                 {"10160.,10160.", ""},
		"<Unit_name>cm</Unit_name>":                                   {"4000.,4000.", ""},
		"<Unit_name>mm</Unit_name>" + millimetres:                     {"400.,400.", ""},
		"<Unit_name>furlong</Unit_name>":                              {"400.,400.", `"furlong" is no known length`},
		"<Unit_name>mm</Unit_name><Si_unit_name>metre</Si_unit_name>": {"400.,400.", "taken as mm = 1 millimetre"},
		"<Unit_name>inch</Unit_name>" + millimetres:                   {"400.,400.", "taken as millimetre"},
	} {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), millimetres, unit)
		if o := must(t, kbl).has(t, "CARTESIAN_POINT('p2',("+c.point+",0.))"); c.warning == "" {
			o.quiet(t)
		} else {
			o.says(t, diag.UnitAssumed, c.warning)
		}
		checkRoundTrip(t, kbl)
	}
}

func TestAUnitNameThatSaysMoreThanItsSIUnitCounts(t *testing.T) {
	for name, want := range map[string]string{"g/m": "('mass per length',NUMERIC_MEASURE(3.5)", "g/100m": "('Mass_information',NUMERIC_MEASURE(3.5)", "kg": "SI_UNIT(.KILO.,.GRAM.)", "lb": "MASS_MEASURE(453.59237)"} {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), `<Unit id="gram">`, `<Unit id="gram"><Unit_name>`+name+"</Unit_name>")
		step := must(t, kbl).has(t, want).says(t, diag.UnitAssumed, name).text
		checkRoundTrip(t, kbl)
		t.Run("judged", func(t *testing.T) { testkit.CheckStep(t, step) })
	}
}

func TestUnits(t *testing.T) {
	for name, want := range map[string]string{
		"g/m": "mass per length: gram^1 metre^-1", "GramPerMetre": "mass per length: gram^1 metre^-1", "kg/km": "mass per length: kilogram^1 kilometre^-1",
		"mOhm/m": "Mass_information: milliohm^1 metre^-1", "kg": "mass: kilogram^1", "mm²": "Mass_information: millimetre^2", "bale": "Mass_information:",
	} {
		kbl := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Unit_name>g/m<", "<Unit_name>"+name+"<")
		model := asAP214(t, must(t, kbl).text)
		unit := find(t, model.GetUnit(), (*ap214v1.Unit).GetName, name)
		got := find(
			t,
			model.GetProperty(),
			func(p *ap214v1.Property) string { return p.GetNumericalValue().GetUnitComponent() },
			unit.GetKey(),
		).GetName() +
			":"
		for _, element := range unit.GetElement() {
			got += fmt.Sprint(" ", element.GetPrefix(), element.GetSiName(), "^", element.GetExponent())
		}
		equal(t, name, got, want)
	}
	must(
		t,
		testkit.Sample(t, "lamp.kbl"),
	).has(t, "('mass',MASS_MEASURE(0.0035),", "('mass per length',NUMERIC_MEASURE(9.),", "AREA_MEASURE(0.75)", "=MATERIAL_DESIGNATION('PA66',")
}
