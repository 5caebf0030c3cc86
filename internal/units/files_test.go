package units_test

import (
	"fmt"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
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
		if o := trial.Must(t, kbl).Has(t, "CARTESIAN_POINT('p2',("+c.point+",0.))"); c.warning == "" {
			o.Quiet(t)
		} else {
			o.Says(t, diag.UnitAssumed, c.warning)
		}
		trial.CheckRoundTrip(t, kbl)
	}
}

func TestAUnitNameThatSaysMoreThanItsSIUnitCounts(t *testing.T) {
	written := map[string]string{
		"g/m":    "('mass per length',NUMERIC_MEASURE(3.5)",
		"g/100m": "('Mass_information',NUMERIC_MEASURE(3.5)",
		"kg":     "SI_UNIT(.KILO.,.GRAM.)",
		"lb":     "MASS_MEASURE(453.59237)",
	}
	for name, want := range written {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), `<Unit id="gram">`, `<Unit id="gram"><Unit_name>`+name+"</Unit_name>")
		step := trial.Must(t, kbl).Has(t, want).Says(t, diag.UnitAssumed, name).Text
		trial.CheckRoundTrip(t, kbl)
		t.Run("judged", func(t *testing.T) { testkit.CheckStep(t, step) })
	}
}

func TestAFreeUnitNameBecomesItsSIElements(t *testing.T) {
	for name, want := range map[string]string{
		"g/m":          "mass per length: gram^1 metre^-1",
		"GramPerMetre": "mass per length: gram^1 metre^-1",
		"kg/km":        "mass per length: kilogram^1 kilometre^-1",
		"mOhm/m":       "Mass_information: milliohm^1 metre^-1",
		"kg":           "mass: kilogram^1",
		"mm²":          "Mass_information: millimetre^2",
		"bale":         "Mass_information:",
	} {
		kbl := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), "<Unit_name>g/m<", "<Unit_name>"+name+"<")
		model := trial.AsAP214(t, trial.Must(t, kbl).Text)
		unit := trial.Find(t, model.GetUnit(), (*ap214v1.Unit).GetName, name)
		unitOf := func(p *ap214v1.Property) string { return p.GetNumericalValue().GetUnitComponent() }
		got := trial.Find(t, model.GetProperty(), unitOf, unit.GetKey()).GetName() + ":"
		for _, element := range unit.GetElement() {
			got += fmt.Sprint(" ", element.GetPrefix(), element.GetSiName(), "^", element.GetExponent())
		}
		trial.Equal(t, name, got, want)
	}
	lamp := trial.Must(t, testkit.Sample(t, "lamp.kbl"))
	lamp.Has(t, "('mass',MASS_MEASURE(0.0035),", "('mass per length',NUMERIC_MEASURE(9.),")
	lamp.Has(t, "AREA_MEASURE(0.75)", "=MATERIAL_DESIGNATION('PA66',")
}
