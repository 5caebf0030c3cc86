package ap214_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// withRoute returns a STEP text whose root has some curves. They use the instances from #100, and end with the set's members.
func withRoute(t *testing.T, members string, instances ...string) string {
	t.Helper()
	step := testkit.Replace(t, trial.Fault(t, "route_is_trimmed_spline.stp"), "GEOMETRIC_CURVE_SET('',(#70))",
		"GEOMETRIC_CURVE_SET('',("+members+"))")
	return trial.WithInstances(step, append(instances,
		"#201=CARTESIAN_POINT('',(0.,0.,0.));#202=CARTESIAN_POINT('',(10.,0.,0.));#203=CARTESIAN_POINT('',(10.,10.,0.));",
		"#204=CARTESIAN_POINT('',(0.,10.,0.));#205=CARTESIAN_POINT('',(-10.,10.,0.));#210=DIRECTION('',(1.,0.,0.));",
		"#211=AXIS2_PLACEMENT_3D('',#201,$,$);#212=CIRCLE('',#211,10.);#213=VECTOR('',#210,2.);#214=LINE('',#201,#213);")...)
}

func TestRoutesAsCADWritesThem(t *testing.T) {
	arc := func(from, to float64) (line geom.Polyline) {
		for i := range 201 {
			sin, cos := math.Sincos((from + (to-from)*float64(i)/200) * math.Pi / 180)
			line = append(line, geom.XYZ(10*cos, 10*sin, 0))
		}
		return line
	}
	trimmed := func(parameters string) string {
		return withRoute(t, "#100", "#100=TRIMMED_CURVE('S1',"+parameters+");")
	}
	parabola := geom.Polyline{}
	for i := range 101 { // a quadratic from (0,0) over (10,0) to (10,10), with a knot put in at a quarter
		u := float64(i) / 100
		parabola = append(parabola, geom.XYZ(20*u-10*u*u, 10*u*u, 0))
	}
	for name, c := range map[string]struct {
		step string
		want geom.Polyline
	}{
		"a trimmed spline":  {trial.Fault(t, "route_is_trimmed_spline.stp"), nil},
		"a composite curve": {trial.Fault(t, "route_is_composite_curve.stp"), nil},
		"a line by parameters": {
			trimmed("#214,(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(4.)),.T.,.PARAMETER."),
			geom.Polyline{geom.XYZ(2, 0, 0), geom.XYZ(8, 0, 0)},
		},
		"a line backwards":    {trimmed("#214,(#202),(#201),.F.,.CARTESIAN."), geom.Polyline{geom.XYZ(10, 0, 0), geom.XYZ(0, 0, 0)}},
		"an arc by points":    {trimmed("#212,(#202),(#204),.T.,.CARTESIAN."), arc(0, 90)},
		"an arc backwards":    {trimmed("#212,(#202),(#204),.F.,.CARTESIAN."), arc(360, 90)},
		"an arc through zero": {trimmed("#212,(PARAMETER_VALUE(4.71238898038)),(PARAMETER_VALUE(1.5707963268)),.T.,.PARAMETER."), arc(-90, 90)},
		"a rational spline": {withRoute(t, "#100", "#100=(BOUNDED_CURVE()B_SPLINE_CURVE(2,(#202,#203,#204),.UNSPECIFIED.,.F.,.F.)"+
			"B_SPLINE_CURVE_WITH_KNOTS((3,3),(0.,1.),.UNSPECIFIED.)CURVE()GEOMETRIC_REPRESENTATION_ITEM()"+
			"RATIONAL_B_SPLINE_CURVE((1.,0.70710678,1.))REPRESENTATION_ITEM('S1'));"), arc(0, 90)},
		"uneven knots": {withRoute(t, "#100", "#101=CARTESIAN_POINT('',(2.5,0.,0.));#102=CARTESIAN_POINT('',(10.,2.5,0.));",
			"#100=B_SPLINE_CURVE_WITH_KNOTS('S1',2,(#201,#101,#102,#203),.UNSPECIFIED.,.F.,.F.,(3,1,3),(0.,0.25,1.),.UNSPECIFIED.);"), parabola},
		"a spline trimmed by points": {withRoute(t, "#100", "#101=BEZIER_CURVE('',2,(#201,#202,#203),.UNSPECIFIED.,.F.,.F.);",
			"#102=CARTESIAN_POINT('',(7.5,2.5,0.));#100=TRIMMED_CURVE('S1',#101,(#102),(#203),.T.,.CARTESIAN.);"), parabola[50:]},
		"curves of one name, in any order and sense": {
			withRoute(t, "#100,#101,#102", "#100=TRIMMED_CURVE('S1',#214,(#201),(#202),.T.,.CARTESIAN.);",
				"#101=POLYLINE('S1',(#205,#204));#102=TRIMMED_CURVE('S1',#212,(#204),(#202),.F.,.CARTESIAN.);"),
			slices.Concat(geom.Polyline{{}}, arc(0, 90), geom.Polyline{geom.XYZ(-10, 10, 0)}),
		},
		"curves of one layer": {withRoute(t, "#100,#101", "#100=POLYLINE('',(#201,#202));#101=POLYLINE('',(#202,#203));",
			"#102=PRESENTATION_LAYER_ASSIGNMENT('S1','',(#100,#101));"), geom.Polyline{{}, geom.XYZ(10, 0, 0), geom.XYZ(10, 10, 0)}},
	} {
		t.Run(name, func(t *testing.T) {
			ids, got := trial.Routes(t, trial.Must(t, c.step).Text)
			if !slices.Equal(ids, []string{"S1"}) {
				t.Fatalf("the segments are %q", ids)
			}
			if c.want == nil {
				trial.Near(t, "the length", got[0].Length(), 100, 1e-9)
				return
			}
			trial.Near(t, "the deviation", geom.Deviation(t.Context(), got[0], c.want), 0, 0.05)
			trial.Near(t, "the start", got[0][0].Minus(c.want[0]).Length(), 0, 1e-6)
		})
	}
}

func TestACurveThatIsLeftOutIsCounted(t *testing.T) {
	o := trial.Must(t, withRoute(t, "#70,#214,#100", "#100=OFFSET_CURVE_3D('beside',#70,1.,.F.,#210);"))
	o.Says(t, diag.GeometryNotMapped, "warning", "LINE").Says(t, diag.GeometryNotMapped, `OFFSET_CURVE_3D "beside"`)
	trial.Equal(t, "left out", o.Summary.GetLeftOut(), 2)
}

func TestCurvesThatUseEachOtherOverAndOverAreBounded(t *testing.T) {
	var instances []string
	for level := range 4 {
		n, inner := 100+2*level, 98+2*level
		if level == 0 {
			inner = 70
		}
		members := strings.TrimSuffix(strings.Repeat(fmt.Sprint("#", n+1, ","), 300), ",")
		instances = append(instances,
			fmt.Sprintf("#%d=COMPOSITE_CURVE('',(%s),.F.);#%d=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#%d);", n, members, n+1, inner))
	}
	trial.Must(t, withRoute(t, "#106", instances...)).Says(t, diag.GeometryNotMapped, "COMPOSITE_CURVE")
}
