package convert_test

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
)

var (
	withSolids = &mapperv1.Options{Solids: true}
	routeSeeds = flag.Int("route-seeds", 4, "the number of files with 25 random routes each")
)

// inFolder saves a STEP text beside the model of the housing.
func inFolder(t *testing.T, step string) string {
	t.Helper()
	folder := t.TempDir()
	testkit.Write(t, folder, "housing.stp", testkit.Sample(t, "housing.stp"))
	return testkit.Write(t, folder, "harness.stp", step)
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("the judges take long")
	}
	t.Parallel()
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

func TestTheSolidsOfTheCorpus(t *testing.T) {
	slow(t)
	for name, want := range map[string]struct {
		bundles, standIns uint64
		volume            float64
	}{
		"vw_battery": {1, 0, 68_838}, "vw_generator": {3, 3, 17_898 + 5000}, "vw_fuse_box": {22, 9, 39_312 + 18_000},
		"smartcable": {9, 7, 8640 + 12_000}, "vw_main": {183, 106, 1_925_460 + 198_000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kbl := testkit.Read(t, testkit.Shared(t, "corpus/kbl", name+".kbl"))
			o := must(t, kbl, withSolids)
			equal(t, "bundles and stand-ins", fmt.Sprint(o.Summary.GetBundles(), o.Summary.GetStandIns()), fmt.Sprint(want.bundles, want.standIns))
			path := inFolder(t, o.text)
			solids := testkit.SolidsInCAD(t, path)
			equal(t, "solids", uint64(solids.Count), want.bundles+want.standIns)
			near(t, "the volume", solids.Volume, want.volume, want.volume/100)
			equal(t, "roots", testkit.ViewInCAD(t, path).Roots, 1)
			testkit.CheckStep(t, o.text)
			back := must(t, o.text)
			testkit.CheckSameKBL(t, kbl, back.text)
			equal(t, "what is said on the way back", regexp.MustCompile(`(?m)^line .*?: `).ReplaceAllString(back.messages(), ""),
				regexp.MustCompile(`(?m)^line .*?: `).ReplaceAllString(must(t, must(t, kbl).text).messages(), ""))
			equal(t, "solids left out", back.Summary.GetUnmappedSolids(), 0)
		})
	}
}

func TestAStraightBundleHasItsSizeAndPlace(t *testing.T) {
	o := must(
		t,
		xmlOf(t, testkit.HarnessOfRoutes([]geom.Polyline{{geom.XYZ(100, 0, 0), geom.XYZ(400, 400, 0)}}, []float64{4})),
		withSolids,
	).quiet(t)
	o.has(t, "VOLUME_MEASURE(25132.74122872)", "AREA_MEASURE(12666.90157927)", "('centre point',(250.,200.,0.))",
		"PRESENTATION_LAYER_ASSIGNMENT('bundles'", "PRESENTATION_LAYER_ASSIGNMENT('s0'")
	solids := testkit.SolidsInCAD(t, inFolder(t, o.text))
	near(t, "the volume", solids.Volume, math.Pi*16*500, 1)
	equal(t, "its centroid is in "+solids.Lines, regexp.MustCompile(`centroid=250.000,200.000,-?0.000`).MatchString(solids.Lines), true)
}

func TestOurSampleStandsInCAD(t *testing.T) {
	slow(t)
	o := must(t, testkit.Sample(t, "tailgate.kbl"), withSolids).quiet(t)
	equal(t, "solids", testkit.SolidsInCAD(t, inFolder(t, o.text)).Count, 25+13+8)
	sameKBL(t, asKBL(t, testkit.Sample(t, "tailgate.kbl")), asKBL(t, o.text))
	equal(t, "bundles made from our own STEP", must(t, o.text, toStep, withSolids).Summary.GetBundles(), 25)
	plain := must(t, testkit.Sample(t, "tailgate.kbl"))
	equal(t, "without the option", fmt.Sprint(plain.Summary.GetUnshownPieces(), strings.Count(plain.text, "BREP")), "21 0")
}

func TestAwkwardRoutesGiveValidSolids(t *testing.T) {
	slow(t)
	for seed := range uint64(*routeSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 11)) //nolint:gosec // repeatable on purpose
			lines, radii := make([]geom.Polyline, 25), make([]float64, 25)
			for i := range lines {
				radii[i] = 0.5 + 12*random.Float64()*random.Float64()
				lines[i] = testkit.RandomRoute(random, radii[i])
			}
			o := must(t, xmlOf(t, testkit.HarnessOfRoutes(lines, radii)), withSolids).says(t, diag.BundleShape, "wider bend")
			equal(t, "segments without a solid", int(25-o.Summary.GetBundles()), strings.Count(o.messages(), "it has no length"))
			equal(t, "solids", testkit.SolidsInCAD(t, inFolder(t, o.text)).Count, strings.Count(o.text, "=MANIFOLD_SOLID_BREP("))
		})
	}
}

func TestNoValueMakesATubeUnbounded(t *testing.T) {
	straight := func(length float64) geom.Polyline { return geom.Polyline{{}, geom.XYZ(length, 0, 0)} }
	lines := []geom.Polyline{straight(100), straight(1e12), straight(1e6), straight(100), straight(0.05), straight(1.7e308)}
	o := must(t, xmlOf(t, testkit.HarnessOfRoutes(lines, []float64{1e-9, 1, 1, 1e100, 1, 1})), withSolids)
	for i, cause := range []string{"diameter", "from the origin", "times as long", "diameter", "no length", "from the origin"} {
		o.says(t, diag.NoSolid, fmt.Sprint(`"s`, i, `"`), cause)
	}
	equal(t, "bundles", o.Summary.GetBundles(), 0)
}

func TestSolidsAreReserved(t *testing.T) {
	reserved := func(options *mapperv1.Options) (total int64) {
		env := convert.Environment{Reserve: func(bytes int64) error {
			total += bytes
			return nil
		}}
		if _, err := convert.Convert(t.Context(), io.Discard, strings.NewReader(testkit.Sample(t, "tailgate.kbl")), options, env); err != nil {
			t.Fatal(err)
		}
		return total
	}
	if more := reserved(withSolids) - reserved(nil); more < 25*400 {
		t.Errorf("the solids reserve %d bytes", more)
	}
}

func TestCurvesThatDoNotMeetGetASolidEach(t *testing.T) {
	container := testkit.HarnessOfRoutes([]geom.Polyline{{{}, geom.XYZ(100, 0, 0), geom.XYZ(600, 0, 0), geom.XYZ(700, 0, 0)}}, []float64{1})
	points := container.GetSegment()[0].GetCenterCurve()[0].GetControlPoints()
	container.Segment[0].CenterCurve = []*kblv1.BSplineCurve{
		{Degree: new(int64(1)), ControlPoints: points[:2]},
		{Degree: new(int64(1)), ControlPoints: points[2:]},
	}
	o := must(t, xmlOf(t, container), withSolids).says(t, diag.BundleShape, "do not meet")
	equal(t, "tubes of 100 mm", strings.Count(o.text, "VOLUME_MEASURE(314.15926536)"), 2)
}

func TestThePieceThatCostsAPartItsStandInIsNamed(t *testing.T) {
	container := asKBL(t, testkit.Sample(t, "tailgate.kbl"))
	container.Harness.FixingOccurrence[1].Placement = nil
	o := must(t, xmlOf(t, container), withSolids).says(t, diag.NoSolid, `"F2" has no Placement`, "7 placed pieces")
	equal(t, "stand-ins and pieces not shown", fmt.Sprint(o.Summary.GetStandIns(), o.Summary.GetUnshownPieces()), "13 7")
}
