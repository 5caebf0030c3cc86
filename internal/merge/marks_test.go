package merge_test

import (
	"fmt"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These tests are about which object is which in a file that keeps product data.

func rename(piece *ap214v1.NextHigherAssembly, name string) {
	piece.Name, piece.ReferenceDesignator = name, nil
}

// addProduct returns the key of its view.
func addProduct(model *ap214v1.Model, number, version string) string {
	key := "new " + number + version
	model.Item = append(model.Item, &ap214v1.Item{Key: key + " item", Id: &number, Name: number})
	model.ItemVersion = append(model.ItemVersion, &ap214v1.ItemVersion{Key: key + " version", AssociatedItem: key + " item", Id: &version})
	view := &ap214v1.DesignDisciplineItemDefinition{Key: key, AssociatedItemVersion: key + " version"}
	model.DesignDisciplineItemDefinition = append(model.DesignDisciplineItemDefinition, view)
	return key
}

func addUsage(model *ap214v1.Model, assembly, part, name string) *ap214v1.NextHigherAssembly {
	usage := &ap214v1.NextHigherAssembly{Key: "use of " + part, Relating: assembly, Related: part, Name: name}
	model.NextHigherAssembly = append(model.NextHigherAssembly, usage)
	return usage
}

func TestAMarkKeepsAWireThatIsRenamed(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	byID, byCarriedValue := nativeModel(t, original), carryingModel(t, original)
	pieceNamed(byCarriedValue, "W1").Id = "17"
	for _, model := range []*ap214v1.Model{byID, byCarriedValue} {
		rename(pieceNamed(model, "W1"), "W8")
		rename(pieceNamed(model, "W2"), "W9")
		mergeModel(t, original, model, removeMissing).
			lists("Wire_occurrence W1: Wire_number W1 -> W8", "Wire_occurrence W2: Wire_number W2 -> W9")
	}
}

func TestOfAPieceAndItsCopyTheOriginalHasKeptItsName(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	original.Harness.ConnectorOccurrence[1].Placement = nil // so that no place tells
	model := nativeModel(t, original)
	twin := proto.CloneOf(pieceNamed(model, "X1"))
	twin.Key = "twin"
	rename(twin, "X9")
	model.NextHigherAssembly = slices.Insert(model.NextHigherAssembly, 0, twin)
	mergeModel(t, original, model, removeMissing).lists("Connector_occurrence X9 added")
}

func TestWiresOfOneNumberGoByTheTextThatWeShow(t *testing.T) {
	original := editedCopy(testkit.WiredHarness(1, 4), setText("w2", "Wire_number", "W1"))
	o := mergeModel(t, original, unmarkedModel(t, original), removeMissing).lists()
	o.says("warning AMBIGUOUS", `the piece "W1" of "FLRY-1" may be W1 [w1] or W1 [w2]; nothing of it is applied`).saysNo("W3")
	model := unmarkedModel(t, original)
	rename(pieceNamed(model, "W1"), "W1 [w1]")
	rename(pieceNamed(model, "W1"), "W1 [w2]")
	mergeModel(t, original, model, removeMissing).lists().saysNo("warning")
}

func TestWhatAnotherSystemMayCallAWire(t *testing.T) {
	original := testkit.WiredHarness(1, 2)
	for name, isItself := range map[string]bool{"17": true, "FLRY": true, "FLRY-1": true, "w1": true, "W 1": true, "W9": false} {
		model := unmarkedModel(t, original)
		pieceNamed(model, "W1").Id = "17"
		rename(pieceNamed(model, "W1"), name)
		o := mergeModel(t, original, model, merge.Options{})
		equal(t, "whether "+name+" is the same wire", len(o.changes) == 0 && !o.hasFinding("warning"), isItself)
	}
}

func TestASignThatAnotherSystemCannotWriteIsNoChange(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), setText("housing", "Abbreviation", "Plug 90° ä"))
	for name, isSame := range map[string]bool{"Plug 90? ä": true, "Plug 90 ö": false, "Plug 90+ ä": false} {
		o := mergeModel(t, door, unmarkedModel(t, editedCopy(door, setText("housing", "Abbreviation", name))), merge.Options{})
		equal(t, "whether "+name+" is the same name", len(o.changes) == 0, isSame)
	}
}

func TestApprovalsWithoutMarksGoByTheirValues(t *testing.T) {
	door := sample(t, "door.kbl")
	second := proto.CloneOf(door.GetApproval()[0])
	second.Id, second.Name = "appr2", new("Plant")
	door.Approval = append(door.Approval, second)
	edited := editedCopy(door, setText("appr1", "Date", "2026-04-01"), func(c *kblv1.KblContainer) { slices.Reverse(c.GetApproval()) })
	mergeModel(t, door, unmarkedModel(t, edited), merge.Options{}).lists("Approval appr1: Date 2026-03-09 -> 2026-04-01")
	// With both dates changed, either may be either.
	o := mergeModel(t, door, unmarkedModel(t, editedCopy(edited, setText("appr2", "Date", "2026-05-01"))), merge.Options{})
	equal(t, "approvals", len(o.Container.GetApproval()), 4)
}

func TestAnUnusedPartIsTakenOnlyIfTheFileOffersIt(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	for _, c := range []struct {
		isOurs          bool
		number, version string
		added           int
	}{{true, "NEW-1", "A", 1}, {false, "NEW-1", "A", 0}, {false, "FX-7", "C", 1}, {false, "FX-7", "", 0}} {
		model := unmarkedModel(t, original)
		if c.isOurs {
			model = nativeModel(t, original)
		}
		addProduct(model, c.number, c.version)
		equal(t, fmt.Sprintf("the changes for %+v", c), len(mergeModel(t, original, model, merge.Options{}).changes), c.added)
	}
}

func TestTheVehicleAboveOurHarnessIsNoPart(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := nativeModel(t, editedCopy(original, setText("harness", "Part_number", "H-200"), setText("harness", "Abbreviation", "Floor")))
	body, vehicle := addProduct(model, "BODY", "1"), addProduct(model, "CAR", "1")
	addUsage(model, body, pieceNamed(model, "X1").GetRelating(), "")
	addUsage(model, vehicle, body, "")
	mergeModel(t, original, model, removeMissing).
		lists("Harness H-100: Part_number H-100 -> H-200", "Harness H-100: Abbreviation Roof -> Floor").says("info WHOLE_MOVED", `"BODY"`)
}

func TestWhatCADHasLoadedForAPartIsNoPiece(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := nativeModel(t, original)
	x1 := pieceNamed(model, "X1")
	addUsage(model, x1.GetRelated(), addProduct(model, "LID-1", "1"), "Lid")
	addUsage(model, x1.GetRelating(), addProduct(model, "SOLID001", ""), "")
	mergeModel(t, original, model, removeMissing).lists().saysNo("warning")
}

func TestANewPartWithoutAPlaceIsAddedWithItsPiece(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := unmarkedModel(t, original)
	addUsage(model, pieceNamed(model, "X1").GetRelating(), addProduct(model, "LABEL-1", "A"), "L1")
	mergeModel(t, original, model, removeMissing).lists("Accessory LABEL-1 (version A) added", "Accessory_occurrence L1 added")
}

func TestANewAssemblyOfOldPiecesIsNotAdded(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := unmarkedModel(t, original)
	group := addProduct(model, "GROUP-1", "A")
	model.CartesianPoint = append(model.CartesianPoint, apmodel.NewPoint("origin", "", geom.Vector{}))
	addUsage(model, pieceNamed(model, "X1").GetRelating(), group, "G1").Placement = apmodel.NewPlacement("origin", geom.Identity)
	pieceNamed(model, "X1").Relating, pieceNamed(model, "X2").Relating = group, group
	mergeModel(t, original, model, removeMissing).lists().
		says("warning NEEDS_LOOK", `the assembly "GROUP-1" holds pieces that the harness has`)
}

func TestOurOwnFileShowsThatAnAssemblyHasLostAllItsMembers(t *testing.T) {
	original := twoLampUnits(t)
	empty := editedCopy(original, withdraw("a"), withdraw("b"))
	mergeModel(t, original, nativeModel(t, empty), removeMissing).
		lists("Connector_occurrence LU-1/A removed", "Connector_occurrence LU-1/B removed")
	mergeModel(t, original, unmarkedModel(t, empty), removeMissing).lists()
}

func TestOurOwnFileShowsThatTheOnlyWireIsMissing(t *testing.T) {
	original := testkit.WiredHarness(1, 2)
	without := editedCopy(original, withdraw("w1"))
	mergeModel(t, original, nativeModel(t, without), merge.Options{}).says("warning NOT_RETURNED", `"W1"`)
	mergeModel(t, original, unmarkedModel(t, without), merge.Options{}).saysNo("NOT_RETURNED")
}

func TestMarksKeepDocumentsThatSwapTheirFiles(t *testing.T) {
	door := sample(t, "door.kbl")
	edited := editedCopy(door, setText("model", "File_name", "formboard.pdf"), setText("drawing", "File_name", "housing.stp"))
	for keeps, through := range pdmSystems {
		t.Run(keeps, func(t *testing.T) {
			mergeModel(t, door, through(t, edited), merge.Options{}).lists(
				"External_reference CH-2-3D: File_name housing.stp -> formboard.pdf",
				"External_reference DRW-100: File_name formboard.pdf -> housing.stp",
			)
		})
	}
}

func TestAPartThatHasOnlyItsNameLeftIsStillItself(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := unmarkedModel(t, original)
	itemNumbered(model, "FLRY-1").Id = new("FLRY")
	mergeModel(t, original, model, removeMissing).lists().saysNo("warning")
}

func TestACopyLosesTheIDThatWeShowAfterAName(t *testing.T) {
	original := editedCopy(testkit.WiredHarness(1, 5), setText("f4", "Id", "F2"))
	cad := openInCAD(t, original)
	cad.child("F2").name = "F2 [f2]"
	cad.child("F2").name = "F2 [f4]"
	cad.add("F2 [f4]", cad.child("F2 [f4]").product, at(5000, 0, 0))
	mustMerge(t, original, cad).lists("Fixing_occurrence F2 added")
}
