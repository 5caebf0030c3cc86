package convert_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

var instanceName = regexp.MustCompile(`#\d+`)

func viewBesideHousing(t *testing.T, kbl string) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, "housing.stp", testkit.Sample(t, "housing.stp"))
	v := testkit.ViewInCAD(t, testkit.Write(t, dir, "harness.stp", must(t, kbl).text))
	return fmt.Sprintf("roots=%d solids=%d curves=%d length=%.3f box=%s", v.Roots, v.Solids, v.Curves, v.Length, v.Box)
}

func TestCADShowsConnectorsInPlace(t *testing.T) {
	equal(t, "the door", viewBesideHousing(t, testkit.Sample(t, "door.kbl")),
		"roots=1 solids=2 curves=1 length=500.000 box=100.0,0.0,0.0,400.0,420.0,5.0")
	// The points are in metres. The 20 x 10 x 5 holder is where its specified occurrence says, and counts once.
	equal(t, "the lamp", viewBesideHousing(t, testkit.Sample(t, "lamp.kbl")),
		"roots=1 solids=3 curves=1 length=700.000 box=0.0,0.0,0.0,520.0,610.0,105.0")
}

func TestMovingAMemberMovesItsSpecifiedOccurrence(t *testing.T) {
	step := must(t, testkit.Sample(t, "lamp.kbl")).quiet(t).text
	back := asKBL(t, testkit.Replace(t, step, "(200.,-200.,100.)", "(200.,-200.,300.)"))
	holder := find(t, back.GetHarness().GetConnectorOccurrence(), (*kblv1.ConnectorOccurrence).GetId, "x_holder")
	point := find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, holder.GetPlacement().GetCartesianPoint())
	equal(t, "its point, in metres", fmt.Sprint(point.GetCoordinates()), "[0.5 0.6 0.3]")
}

func TestModulesAddNothingToTheBillOfMaterial(t *testing.T) {
	model := asAP214(t, testkit.Sample(t, "lamp.kbl"))
	equal(t, "pieces", len(model.GetNextHigherAssembly()), 6)
	base := find(t, model.GetProductIdentification(), (*ap214v1.ProductIdentification).GetId, "LEAD-1-B")
	equal(t, "the module's pieces", fmt.Sprint(base.GetEffectiveUsage()), "[x_body x_lamp w1 w2 lamp_unit x_holder]")
	native := asKBL(t, must(t, testkit.Sample(t, "lamp.kbl"), nativeOnly).text).GetHarness()
	equal(t, "they are native", len(native.GetModule()[0].GetModuleConfiguration().GetControlledComponents()), 6)
	equal(t, "and so are the configuration's modules", fmt.Sprint(native.GetHarnessConfiguration()[0].GetModules()), "[base]")
}

func TestOnlyUnambiguousDatesAreNative(t *testing.T) {
	for text, want := range map[string]string{
		"2026-03-09T10:00:00": "(2026,9,3)", "12-19-2025": "(2025,19,12)", "19.12.2025": "(2025,19,12)", "3.3.2025": "(2025,3,3)", "9-Mar-2026": "(2026,9,3)",
		"01.02.2024": "", "270115": "", "2026-02-30": "", "soon": "",
	} {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "2026-03-09", text)
		step := must(t, kbl).text
		_, date, _ := strings.Cut(step, "=CALENDAR_DATE")
		date, _, _ = strings.Cut(date, ";")
		equal(t, text, date, want)
		sameKBL(t, asKBL(t, kbl), asKBL(t, step))
	}
}

func TestCurvesAreReadAsTheyMeetTheirNodes(t *testing.T) {
	points := func(xs ...float64) (xml string) {
		for i, x := range xs { // on the line through both nodes
			xml += fmt.Sprintf(`<Cartesian_point id="q%d"><Coordinates>%v</Coordinates><Coordinates>%v</Coordinates></Cartesian_point>`, i, 100+3*x,
				4*x)
		}
		return xml + "<Connector_housing "
	}
	for name, c := range map[string]struct {
		degree  string
		xs      []float64
		want    string
		warning diag.Code
	}{
		"clamped":          {"2", []float64{0, 50, 100}, "('S1',2,(#,#,#),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),", ""},
		"unclamped":        {"2", []float64{-50, 50, 150}, "('S1',2,(#,#,#),.UNSPECIFIED.,.F.,.F.,(1,1,1,1,1,1),(0.,1.,2.,3.,4.,5.),", ""},
		"reversed":         {"2", []float64{150, 50, -50}, "(1,1,1,1,1,1)", ""},
		"too few points":   {"5", []float64{0, 50, 100}, "('S1',2,(#,#,#),.UNSPECIFIED.,.F.,.F.,(3,3),", ""},
		"misses its nodes": {"2", []float64{0, 50, 90}, "(3,3)", diag.CurveMissesNodes},
		"unusable":         {"0", []float64{0, 50, 100}, "('S1',1,(#,#),", diag.CurveUnusable},
	} {
		t.Run(name, func(t *testing.T) {
			kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "<Connector_housing ", points(c.xs...), "<Degree>1<", "<Degree>"+c.degree+"<",
				">p1 p2<", ">q0 q1 q2<")
			o := must(t, kbl)
			if c.warning == "" {
				o.quiet(t)
			} else {
				o.says(t, c.warning, "s1")
			}
			checkRoundTrip(t, kbl)
			o.text = instanceName.ReplaceAllString(o.text, "#")
			o.has(t, c.want)
		})
	}
}

func TestNativeOnlySaysWhatItLeavesOut(t *testing.T) {
	o := must(
		t,
		testkit.Sample(t, "lamp.kbl"),
		nativeOnly,
	).says(t, diag.NotCarried, "Connection: 2 objects").
		says(t, diag.NotCarried, "Connector_housing", "Slots")
	equal(t, "carried properties", len(regexp.MustCompile(`DEFINITION\('KBL [A-Z]`).FindAllString(o.text, -1)), 0)
	equal(t, "carried values", o.Summary.GetCarriedValues(), 0)
	equal(t, "left out", o.Summary.GetLeftOut() > 50, true)
}
