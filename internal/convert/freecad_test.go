package convert_test

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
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
	return testkit.ThroughFreeCAD(t, inFolder(t, must(t, kbl, withSolids).text), args...)
}

func TestAFileThatFreeCADHasOnlyPassedOnChangesNothing(t *testing.T) {
	slow(t)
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
				m := mustMerge(t, kbl, returned, removeMissing).lists(t)
				equal(t, "the result is the original, ids and all", m.text == must(t, kbl, toKBL).text, true)
				equal(t, "warnings", m.Summary.GetWarnings(), validate(t, kbl).Summary.GetWarnings())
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
	slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, settings := range freeCADSettings {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			returned, _ := throughFreeCAD(t, kbl, settings, elementsOfArrays,
				"move(piece(140,70,1420), 0,40,0)", "move(piece(100,450,1300), 30,0,0)", "turn(piece(345,-650,860), (0,0,1), 90)")
			m := mustMerge(t, kbl, returned, removeMissing).lists(t,
				"Connector_occurrence X2 moved by 40.0 mm", "Connector_occurrence X3 moved by 30.0 mm", "Connector_occurrence X5 turned by 90.0 degrees")
			equal(t, "warnings, one for each connector that has left its node", m.Summary.GetWarnings(), 2)
			x := `round(1000 * //Cartesian_point[@id=//Connector_occurrence[Id="X3"]/Placement/Cartesian_point]/Coordinates[1])`
			equal(t, "the X of X3 in micrometres", testkit.XPath(t, m.text, x), "130000")
		})
	}
}

func TestFreeCADsExportOfOneBodyGetsAWarning(t *testing.T) {
	slow(t)
	kbl := testkit.Sample(t, "tailgate.kbl")
	for _, settings := range []string{"--export flat", "--tree parts --export flat"} {
		returned, _ := throughFreeCAD(t, kbl, settings)
		mustMerge(t, kbl, returned, removeMissing).lists(t).says(t, diag.OneBody, "warning")
	}
}

func TestTheHabitsOfOtherApplications(t *testing.T) {
	kbl := fault(t, "original.kbl")
	for _, name := range []string{"instance_named_after_part.stp", "duplicate_parts_renamed.stp", "piece_grouped.stp"} {
		mustMerge(t, kbl, fault(t, name), removeMissing).lists(t, "Connector_occurrence X3 moved by 30.0 mm")
	}
	mustMerge(t, kbl, fault(t, "whole_harness_y_up.stp"), removeMissing).lists(t).says(t, diag.WholeMoved, "warning", "axes", "turned")
}
