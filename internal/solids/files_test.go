package solids_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var routeSeeds = flag.Int("route-seeds", 4, "the number of files with 25 random routes each")

func TestTheSolidsOfTheCorpus(t *testing.T) {
	trial.Slow(t)
	for name, want := range map[string]struct {
		bundles, standIns uint64
		volume            float64
	}{
		"vw_battery": {1, 0, 68_838}, "vw_generator": {3, 3, 17_898 + 5000}, "vw_fuse_box": {22, 9, 39_312 + 18_000},
		"smartcable": {9, 7, 8640 + 12_000}, "vw_main": {183, 106, 1_925_460 + 198_000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kbl := trial.RealFile(t, "kbl/"+name+".kbl")
			o := trial.Must(t, kbl, trial.WithSolids)
			counts := fmt.Sprint(o.Summary.GetBundles(), o.Summary.GetStandIns())
			trial.Equal(t, "bundles and stand-ins", counts, fmt.Sprint(want.bundles, want.standIns))
			path := trial.InFolder(t, o.Text)
			inCAD := testkit.SolidsInCAD(t, path)
			trial.Equal(t, "solids", uint64(inCAD.Count), want.bundles+want.standIns)
			trial.Near(t, "the volume", inCAD.Volume, want.volume, want.volume/100)
			trial.Equal(t, "roots", testkit.ViewInCAD(t, path).Roots, 1)
			testkit.CheckStep(t, o.Text)
			back := trial.Must(t, o.Text)
			testkit.CheckSameKBL(t, kbl, back.Text)
			trial.Equal(t, "what is said on the way back", regexp.MustCompile(`(?m)^line .*?: `).ReplaceAllString(back.Messages(), ""),
				regexp.MustCompile(`(?m)^line .*?: `).ReplaceAllString(trial.Must(t, trial.Must(t, kbl).Text).Messages(), ""))
			trial.Equal(t, "solids left out", back.Summary.GetUnmappedSolids(), 0)
		})
	}
}

func TestAStraightBundleHasItsSizeAndPlace(t *testing.T) {
	harness := testkit.HarnessOfRoutes([]geom.Polyline{{geom.XYZ(100, 0, 0), geom.XYZ(400, 400, 0)}}, []float64{4})
	o := trial.Must(t, trial.XMLOf(t, harness), trial.WithSolids).Quiet(t)
	o.Has(t, "VOLUME_MEASURE(25132.74122872)", "AREA_MEASURE(12666.90157927)", "('centre point',(250.,200.,0.))",
		"PRESENTATION_LAYER_ASSIGNMENT('bundles'", "PRESENTATION_LAYER_ASSIGNMENT('s0'")
	inCAD := testkit.SolidsInCAD(t, trial.InFolder(t, o.Text))
	trial.Near(t, "the volume", inCAD.Volume, math.Pi*16*500, 1)
	trial.Equal(t, "its centroid is in "+inCAD.Lines, regexp.MustCompile(`centroid=250.000,200.000,-?0.000`).MatchString(inCAD.Lines), true)
}

func TestOurSampleStandsInCAD(t *testing.T) {
	trial.Slow(t)
	o := trial.Must(t, testkit.Sample(t, "tailgate.kbl"), trial.WithSolids).Quiet(t)
	trial.Equal(t, "solids", testkit.SolidsInCAD(t, trial.InFolder(t, o.Text)).Count, 25+13+8)
	trial.SameKBL(t, trial.AsKBL(t, testkit.Sample(t, "tailgate.kbl")), trial.AsKBL(t, o.Text))
	trial.Equal(t, "bundles made from our own STEP", trial.Must(t, o.Text, trial.ToStep, trial.WithSolids).Summary.GetBundles(), 25)
	plain := trial.Must(t, testkit.Sample(t, "tailgate.kbl"))
	trial.Equal(t, "without the option", fmt.Sprint(plain.Summary.GetUnshownPieces(), strings.Count(plain.Text, "BREP")), "21 0")
}

func TestAwkwardRoutesGiveValidSolids(t *testing.T) {
	trial.Slow(t)
	for seed := range uint64(*routeSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 11)) //nolint:gosec // repeatable on purpose
			lines, radii := make([]geom.Polyline, 25), make([]float64, 25)
			for i := range lines {
				radii[i] = 0.5 + 12*random.Float64()*random.Float64()
				lines[i] = testkit.RandomRoute(random, radii[i])
			}
			o := trial.Must(t, trial.XMLOf(t, testkit.HarnessOfRoutes(lines, radii)), trial.WithSolids).Says(t, diag.BundleShape, "wider bend")
			trial.Equal(t, "segments without a solid", int(25-o.Summary.GetBundles()), strings.Count(o.Messages(), "it has no length"))
			trial.Equal(t, "solids", testkit.SolidsInCAD(t, trial.InFolder(t, o.Text)).Count, strings.Count(o.Text, "=MANIFOLD_SOLID_BREP("))
		})
	}
}

func TestNoValueMakesATubeUnbounded(t *testing.T) {
	straight := func(length float64) geom.Polyline { return geom.Polyline{{}, geom.XYZ(length, 0, 0)} }
	lines := []geom.Polyline{straight(100), straight(1e12), straight(1e6), straight(100), straight(0.05), straight(1.7e308)}
	o := trial.Must(t, trial.XMLOf(t, testkit.HarnessOfRoutes(lines, []float64{1e-9, 1, 1, 1e100, 1, 1})), trial.WithSolids)
	for i, cause := range []string{"diameter", "from the origin", "times as long", "diameter", "no length", "from the origin"} {
		o.Says(t, diag.NoSolid, fmt.Sprint(`"s`, i, `"`), cause)
	}
	trial.Equal(t, "bundles", o.Summary.GetBundles(), 0)
}

func TestCurvesThatDoNotMeetGetASolidEach(t *testing.T) {
	line := geom.Polyline{{}, geom.XYZ(100, 0, 0), geom.XYZ(600, 0, 0), geom.XYZ(700, 0, 0)}
	container := cutAt(testkit.HarnessOfRoutes([]geom.Polyline{line}, []float64{1}), 2)
	o := trial.Must(t, trial.XMLOf(t, container), trial.WithSolids).Says(t, diag.BundleShape, "do not meet")
	trial.Equal(t, "tubes of 100 mm", strings.Count(o.Text, "VOLUME_MEASURE(314.15926536)"), 2)
}

func TestThePieceThatCostsAPartItsStandInIsNamed(t *testing.T) {
	container := trial.AsKBL(t, testkit.Sample(t, "tailgate.kbl"))
	container.Harness.FixingOccurrence[1].Placement = nil
	o := trial.Must(t, trial.XMLOf(t, container), trial.WithSolids).Says(t, diag.NoSolid, `"F2" has no Placement`, "7 placed pieces")
	trial.Equal(t, "stand-ins and pieces not shown", fmt.Sprint(o.Summary.GetStandIns(), o.Summary.GetUnshownPieces()), "13 7")
}
