package merge_test

import (
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// withModels gives each housing of a WiredHarness a file that CAD loads for it.
func withModels(c *kblv1.KblContainer) {
	for _, housing := range c.GetConnectorHousing() {
		id := housing.GetId() + "_model"
		housing.ExternalReferences = []string{id}
		c.ExternalReference = append(c.ExternalReference, &kblv1.ExternalReference{
			Id: id, DocumentType: new("3D-Data set"), DocumentNumber: &id, ChangeLevel: new("1"),
			FileName: new(id + ".stp"), DataFormat: new("STEP"),
		})
	}
}

func TestAFileFromCADWithoutAnEditSaysOnlyWhatItIgnores(t *testing.T) {
	original := testkit.WiredHarness(1, 3)
	o := mustMerge(t, original, openInCAD(t, original), removeMissing).lists()
	if want := []string{
		"info DATA_IGNORED the file has not kept our part numbers and versions, so its product data is ignored",
		"info NO_PIECE 3 shapes are taken for tubes, lines, groups or surrounding parts",
	}; !slices.Equal(o.findings, want) {
		t.Errorf("the findings are %q", o.findings)
	}
}

func TestSurroundingPartsAreNamedUpToFive(t *testing.T) {
	original := testkit.WiredHarness(1, 3)
	cad := openInCAD(t, original)
	for _, name := range []string{"Door", "Glass", "Trim", "Hinge", "Lock"} {
		cad.add("", &product{name: name}, geom.Identity)
	}
	mustMerge(t, original, cad).says("info NO_PIECE", `among them "Door", "Glass", "Trim", "Hinge" and "Lock"`)
	cad.add("", &product{name: "Seal"}, geom.Identity)
	mustMerge(t, original, cad).says("info NO_PIECE", `among them "Door", "Glass", "Trim", "Hinge" and 2 more`)
}

func TestWhatLiesExactlyOnAPieceIsNotAdded(t *testing.T) {
	original := testkit.WiredHarness(1, 3)
	cad := openInCAD(t, original)
	x1 := cad.child("X1")
	twin := cad.add("", x1.product, x1.frame)
	mustMerge(t, original, cad).lists().says("info NO_PIECE", `a copy of Connector_occurrence "X1" lies exactly on it`).saysNo("warning")
	twin.product = &product{name: "Cap"}
	const finding = `AMBIGUOUS "Cap" has the very placement of Connector_occurrence "X1"`
	mustMerge(t, original, cad).lists().says("warning " + finding)
	mustMerge(t, editedCopy(original, withModels), cad).lists().says("info " + finding)
}

func TestANewPieceOfEitherOfTwoPartsIsNotAdded(t *testing.T) {
	original := testkit.WiredHarness(1, 8)
	cad := openInCAD(t, original)
	cad.add("", &product{name: "CH-004"}, at(5000, 0, 0))
	mustMerge(t, original, cad).lists().says("warning AMBIGUOUS", `"CH-004" at (5000, 0, 0) may be of the part "CH-2" or "CH-3"`, `"CH-2:1"`)
}

func TestAPieceIsNotMissingIfCADMayNotHaveFoundItsModel(t *testing.T) {
	original := editedCopy(sample(t, "door.kbl"), addSpareParts, setLinks("x2", "Part", "spare1"))
	cad := openInCAD(t, original)
	cad.remove(cad.child("X1"))
	mustMerge(t, original, cad, removeMissing).lists().says("info NOT_RETURNED", `"X1"`, "CAD may not have found")
	// Now X2 shows that CAD has found it.
	setLinks("spare1", "External_references", "model")(original)
	mustMerge(t, original, cad).lists().says("warning NOT_RETURNED", `"X1"`)
}

func TestAFileWithPiecesWithoutShapesWouldHaveShownAnyPlacedPiece(t *testing.T) {
	original := testkit.WiredHarness(1, 6)
	original.Harness.FixingOccurrence[0].Placement = nil // so the clips have no stand-in
	cad, options := openInCAD(t, original), removeMissing
	cad.remove(cad.child("F4"))
	model := export(cad, &options)
	options.Mapping.Extras.HasBody = nil
	mergeModel(t, original, model, options).lists("Fixing_occurrence F4 removed", "Fixing_assignment S4/F4 removed")
}

func TestAnAssemblyWithoutAnyOfItsMembersHasLostNone(t *testing.T) {
	original := twoLampUnits(t)
	cad := openInCAD(t, original)
	unit := cad.child("E1").product
	unit.remove(unit.child("A"))
	mustMerge(t, original, cad, removeMissing).lists("Connector_occurrence LU-1/A removed")
	unit.remove(unit.child("B"))
	mustMerge(t, original, cad, removeMissing).lists()
}

func TestARemovedPieceTakesItsPointAlong(t *testing.T) {
	original := testkit.WiredHarness(1, 6)
	cad := openInCAD(t, original)
	cad.remove(cad.child("F4"))
	o := mustMerge(t, original, cad, removeMissing).lists("Fixing_occurrence F4 removed", "Fixing_assignment S4/F4 removed")
	o.saysNo("NOT_RETURNED")
	equal(t, "points", len(o.Container.GetCartesianPoint()), len(original.GetCartesianPoint())-1)
}

func TestAFindingAboutTheHarnessThatWasSentIsMadeOnce(t *testing.T) {
	sent := testkit.WiredHarness(1, 6)
	cad := openInCAD(t, sent)
	cad.remove(cad.child("F4"))
	for _, o := range []outcome{mustMerge(t, sent, cad), mergeWithBase(t, sent, sent, cad, merge.Options{})} {
		missing := slices.DeleteFunc(o.findings, func(finding string) bool { return !strings.Contains(finding, "NOT_RETURNED") })
		equal(t, "findings of what is missing", len(missing), 1)
	}
}

func TestAFileWithStandInsWouldHaveShownTheOnlyPieceOfAPart(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	cad := openInCAD(t, original)
	cad.remove(cad.child("F2"))
	mustMerge(t, original, cad).says("warning NOT_RETURNED", `"F2"`)
}

func TestAFileWithAPieceOfAPartWouldHaveShownItsOthers(t *testing.T) {
	original := testkit.WiredHarness(1, 8)
	cad := openInCAD(t, original)
	cad.remove(cad.child("F4"))
	cad.remove(cad.child("F2"))
	original.Harness.FixingOccurrence[0].Placement = nil // so the clips have no stand-in
	mustMerge(t, original, cad).says("warning NOT_RETURNED", `"F4"`).saysNo(`"F2"`)
}

func TestAnAssemblyWouldHaveBeenShownIfItsMembersWould(t *testing.T) {
	original := editedCopy(twoLampUnits(t), withdraw("e2"))
	cad := openInCAD(t, original)
	cad.remove(cad.child("E1"))
	mustMerge(t, original, cad).says("warning NOT_RETURNED", `"E1"`).saysNo(`"A"`)
}

func TestSolidsThatHaveMovedWithinOnePieceNeedALook(t *testing.T) {
	original := testkit.WiredHarness(1, 8)
	cad := openInCAD(t, original)
	for name, z := range map[string]float64{"F2": 0, "F4": 0, "F6": 30} {
		clip := &product{name: "Edge clip"}
		clip.add("", &product{name: "SOLID"}, at(0, 0, z))
		cad.child(name).product = clip
	}
	mustMerge(t, original, cad).lists().says("warning NEEDS_LOOK", `the solids of Fixing_occurrence "F6" lie otherwise`)
}

func TestTwoVersionsAreNoBoilerplate(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	cad := openInCAD(t, original)
	cad.child("F2").product.version = "R1"
	mustMerge(t, original, cad).says("info DATA_IGNORED")
	cad.child("X1").product.version = "R2"
	mustMerge(t, original, cad).says("warning DATA_IGNORED", `versions such as "R1" and "R2"`)
}

func TestANewSolidIsNamedAfterItsPiece(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	cad := openInCAD(t, original)
	cad.add("Bracket", &product{name: "SOLID"}, at(5000, 0, 0))
	mustMerge(t, original, cad).lists("Accessory Bracket added", "Accessory_occurrence Bracket added")
}

func TestTheFaultsOfTheOriginalAreNotReportedAgain(t *testing.T) {
	original := editedCopy(testkit.WiredHarness(1, 3), setText("harness", "Content", "odd"))
	cad := openInCAD(t, original)
	cad.child("X1").turn()
	mustMerge(t, original, cad).lists("Connector_occurrence X1 turned by 90.0 degrees").saysNo("warning")
}

func TestASpecifiedOccurrenceOfAnAssemblyWithAnotherPartNeedsALook(t *testing.T) {
	original := withSpecifiedA(t)
	original.AssemblyPart = append(original.AssemblyPart, &kblv1.AssemblyPart{
		Id: "other", PartNumber: new("HU-2"), CompanyName: new("Example"), Version: new("1"), Abbreviation: new("Horn"), Description: new("Horn"),
	})
	cad := openInCAD(t, original)
	cad.child("E1").product = &product{name: "Horn"}
	mustMerge(t, original, cad).says("warning NEEDS_LOOK", `"E1.A" names a member of the part that its assembly had before`)
}

func TestAFileWithAClipWithoutAPlaceWouldHaveShownAnother(t *testing.T) {
	original := testkit.WiredHarness(1, 6)
	cad, options := openInCAD(t, original), merge.Options{}
	cad.remove(cad.child("F4"))
	for _, clip := range original.GetHarness().GetFixingOccurrence() {
		clip.Placement = nil
	}
	model := export(cad, &options)
	pieceNamed(model, "F2").Placement = nil
	mergeModel(t, original, model, options).lists().says("warning NOT_RETURNED", `"F4"`)
}
