package mapping_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var instanceName = regexp.MustCompile(`#\d+`)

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
			o := trial.Must(t, kbl)
			if c.warning == "" {
				o.Quiet(t)
			} else {
				o.Says(t, c.warning, "s1")
			}
			trial.CheckRoundTrip(t, kbl)
			o.Text = instanceName.ReplaceAllString(o.Text, "#")
			o.Has(t, c.want)
		})
	}
}

func TestSegmentsThatMissTheirNodesAreNamed(t *testing.T) {
	o := trial.Must(t, trial.RealFile(t, "kbl/vw_main.kbl"))
	for _, number := range []string{"17", "55", "119", "163", "170"} {
		o.Says(t, diag.CurveMissesNodes, "Segment_"+number+":")
	}
	trial.Equal(t, "warnings about curves", strings.Count(o.Messages(), string(diag.CurveMissesNodes)), 5)
}
