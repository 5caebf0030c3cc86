package convert_test

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

var seeds = flag.Int("seeds", 60, "the number of random harnesses")

// judgeRoundTrip has the outside judges look at both directions, with and without carrying.
func judgeRoundTrip(t *testing.T, kbl string) {
	t.Helper()
	step, native := must(t, kbl).text, must(t, kbl, nativeOnly).text
	testkit.CheckStep(t, step, native)
	back := must(t, step).text
	testkit.CheckKBL(t, "KBL25_SR1.xsd", back)
	testkit.CheckSameKBL(t, kbl, back)
	testkit.CheckKBL(t, "KBL25_SR1.xsd", must(t, native).text)
}

// checkRoundTrip needs nothing from outside, and is stricter about numbers and ids than kbldiff.
func checkRoundTrip(t *testing.T, kbl string) {
	t.Helper()
	original, step := asKBL(t, kbl), must(t, kbl).text
	sameKBL(t, original, asKBL(t, step))
	sameKBL(t, original, asKBL(t, must(t, kbl, toAP214JSON).text))
	equal(t, "a second conversion gives the same bytes", must(t, kbl).text == step, true)
	for _, output := range []string{step, must(t, must(t, kbl, nativeOnly).text).text} {
		if o := validate(t, output); !o.Summary.GetValid() {
			t.Errorf("our own output is not valid:\n%s", o.messages())
		}
	}
}

func TestSamplesCrossWithoutLoss(t *testing.T) {
	for _, name := range []string{"door.kbl", "lamp.kbl", "everything.kbl"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkRoundTrip(t, testkit.Sample(t, name))
			t.Run("judged", func(t *testing.T) { judgeRoundTrip(t, testkit.Sample(t, name)) })
		})
	}
}

func TestCorpusCrossesWithoutLoss(t *testing.T) {
	for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			kbl := testkit.Read(t, path)
			checkRoundTrip(t, kbl)
			judgeRoundTrip(t, kbl)
			testkit.CheckSameKBL(t, kbl, must(t, kbl, toKBL).text)
		})
	}
}

func TestRandomHarnessesCrossWithoutLoss(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			kbl := xmlOf(t, testkit.RandomHarness(seed))
			checkRoundTrip(t, kbl)
			if seed%6 == 0 {
				t.Run("judged", func(t *testing.T) { judgeRoundTrip(t, kbl) })
			}
		})
	}
}

func TestEverythingSampleHasEveryClassAndElement(t *testing.T) {
	golden(t, testkit.Root("testdata", "everything.kbl"), xmlOf(t, testkit.Everything()))
	seen := map[string]bool{}
	schema.Of(asKBL(t, testkit.Sample(t, "everything.kbl"))).Walk(func(object schema.Object) {
		for _, field := range object.Class.Fields {
			seen[object.Class.Name+"."+field.Name] = seen[object.Class.Name+"."+field.Name] || field.Len(object) > 0
		}
	})
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			if !class.Abstract && !seen[class.Name+"."+field.Name] {
				t.Errorf("the sample has no %s in a %s", field.Name, class.Name)
			}
		}
	}
}

func TestCADSeesTheCentreLinesOfTheCorpus(t *testing.T) {
	for name, length := range map[string]float64{"vw_battery": 1082.07, "vw_generator": 362.63, "vw_fuse_box": 5561.43, "vw_main": 38588.7} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			view := testkit.ViewInCAD(t,
				testkit.Write(t, t.TempDir(), "h.stp", must(t, testkit.Read(t, testkit.Shared(t, "corpus/kbl", name+".kbl"))).text))
			if math.Abs(view.Length/length-1) > 0.001 || view.Roots != 1 {
				t.Errorf("length %v in %d roots, want %v in 1", view.Length, view.Roots, length)
			}
		})
	}
}

func TestSegmentsThatMissTheirNodesAreNamed(t *testing.T) {
	o := must(t, testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_main.kbl")))
	for _, number := range []string{"17", "55", "119", "163", "170"} {
		o.says(t, diag.CurveMissesNodes, "Segment_"+number+":")
	}
	equal(t, "warnings about curves", strings.Count(o.messages(), string(diag.CurveMissesNodes)), 5)
}

func TestTwinPartsKeepWhatIsTheirOwn(t *testing.T) {
	fuseBox := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_fuse_box.kbl"))
	for _, step := range []string{must(t, fuseBox).text, must(t, fuseBox, nativeOnly).text} {
		equal(t, "products ECP001135, the part and the document", strings.Count(step, "=PRODUCT('ECP001135'"), 2)
		back := asKBL(t, step)
		housing := find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetPartNumber, "ECP001135")
		terminal := find(t, back.GetGeneralTerminal(), (*kblv1.GeneralTerminal).GetPartNumber, "ECP001135")
		equal(t, "the housing", housing.GetDescription(), "BATTERIEKLEMME_PLUS")
		equal(t, "the terminal", terminal.GetDescription(), "cable_shoe")
		model := find(t, back.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "ECP001135.CATPart")
		equal(t, "the housing's references", strings.Join(housing.GetExternalReferences(), " "), model.GetId())
		equal(t, "the terminal's references", len(terminal.GetExternalReferences()), 0)
		equal(t, "references", len(back.GetExternalReference()), 17)
	}
}

func TestEachPieceIsCountedOnce(t *testing.T) {
	step := must(t, testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_main.kbl"))).text
	// The harness has 804 occurrences of its own and 275 specified ones, and its assemblies 275.
	equal(t, "assembly usages", strings.Count(step, "=NEXT_ASSEMBLY_USAGE_OCCURRENCE("), 804+275)
	equal(t, "specified usages", strings.Count(step, "=SPECIFIED_HIGHER_USAGE_OCCURRENCE("), 275)
}
