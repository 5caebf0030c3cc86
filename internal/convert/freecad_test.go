package convert_test

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var everyLoop = flag.Bool("every-loop", false, "send each harness of the corpus through FreeCAD in every setting, which takes minutes")

var freeCADSettings = []string{"", "--ids", "--tree arrays", "--tree parts", "--tree parts --export legacy", "--scheme AP203 --unit INCH"}

// throughFreeCAD sends a harness with solids through FreeCAD, and returns the export and what the edits have printed.
func throughFreeCAD(t *testing.T, kbl, settings string, edits ...string) (step, printed string) {
	t.Helper()
	args := strings.Fields(settings)
	for _, edit := range edits {
		args = append(args, "-e", edit)
	}
	return testkit.ThroughFreeCAD(t, trial.InFolder(t, trial.Must(t, kbl, trial.WithSolids).Text), args...)
}

func TestAFileThatFreeCADHasOnlyPassedOnChangesNothing(t *testing.T) {
	trial.Slow(t)
	paths := append([]string{testkit.Root("testdata", "tailgate.kbl")}, testkit.Corpus(t, "kbl/*.kbl")...)
	for i, path := range paths {
		for j, settings := range freeCADSettings {
			if !*everyLoop && i > 0 && i != j { // each harness of the corpus in one setting
				continue
			}
			t.Run(filepath.Base(path)+" "+settings, func(t *testing.T) {
				t.Parallel()
				kbl := testkit.Read(t, path)
				returned, _ := throughFreeCAD(t, kbl, settings)
				m := trial.MustMerge(t, kbl, returned, trial.RemoveMissing).Lists(t)
				trial.Equal(t, "the result is the original, ids and all", m.Text == trial.Must(t, kbl, trial.ToKBL).Text, true)
				trial.Equal(t, "warnings", m.Summary.GetWarnings(), trial.Validate(t, kbl).Summary.GetWarnings())
			})
		}
	}
}

// elementsOfArrays makes FreeCAD list the elements of each array, so that they can be picked.
const elementsOfArrays = `
for o in list(walk(root)):
    if o.TypeId == "App::Link" and o.ElementCount:
        o.ShowElement = True
`

func TestConnectorsMovedAndTurnedInFreeCAD(t *testing.T) {
	trial.Slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, settings := range freeCADSettings {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			returned, _ := throughFreeCAD(t, kbl, settings, elementsOfArrays,
				"move(piece(140,70,1420), 0,40,0)", "move(piece(100,450,1300), 30,0,0)", "turn(piece(345,-650,860), (0,0,1), 90)")
			m := trial.MustMerge(t, kbl, returned, trial.RemoveMissing).Lists(t,
				"Connector_occurrence X2 moved by 40.0 mm",
				"Connector_occurrence X3 moved by 30.0 mm",
				"Connector_occurrence X5 turned by 90.0 degrees")
			trial.Equal(t, "warnings, one for each connector that has left its node", m.Summary.GetWarnings(), 2)
			x := `round(1000 * //Cartesian_point[@id=//Connector_occurrence[Id="X3"]/Placement/Cartesian_point]/Coordinates[1])`
			trial.Equal(t, "the X of X3 in micrometres", testkit.XPath(t, m.Text, x), "130000")
		})
	}
}

func TestFreeCADsExportOfOneBodyGetsAWarning(t *testing.T) {
	trial.Slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, settings := range []string{"--export flat", "--tree parts --export flat"} {
		returned, _ := throughFreeCAD(t, kbl, settings)
		trial.MustMerge(t, kbl, returned, trial.RemoveMissing).Lists(t).Says(t, diag.OneBody, "warning")
	}
}
