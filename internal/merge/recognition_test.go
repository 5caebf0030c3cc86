package merge_test

import (
	"fmt"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These tests are about whether a file is this harness, and what in it is.

// looseConnectors returns a harness "Roof" with the number H-100, without routes or clips.
func looseConnectors(count int) *kblv1.KblContainer {
	c := testkit.WiredHarness(1, count)
	c.Segment, c.Routing, c.Node, c.Harness.FixingOccurrence = nil, nil, nil, nil
	return c
}

// scatter moves the first connectors, each in its own way.
func scatter(cad *product, count int, distance float64) {
	for n := range count {
		direction := geom.XYZ(1, float64(n), float64(n*n%5))
		shift := direction.Times(distance / direction.Length())
		cad.child(fmt.Sprint("X", n)).shift(shift.X, shift.Y, shift.Z)
	}
}

func TestHowMuchMustAgreeDependsOnTheNameOfTheRoot(t *testing.T) {
	for _, c := range []struct {
		root                string
		count, moved, added int
		isAccepted          bool
	}{
		{"H-100", 8, 8, 0, true},
		{"Other", 8, 3, 0, true},
		{"Other", 8, 4, 0, false},
		{"Other", 8, 3, 2, false},
		{"Roof", 8, 4, 0, true},
		{"Roof", 9, 5, 0, false},
		{"Roof", 4, 3, 0, true},
		{"Roof", 5, 4, 0, false},
		{"Roof", 3, 3, 0, false},
		{"Roof", 3, 2, 1, false},
	} {
		original := looseConnectors(c.count)
		cad := openInCAD(t, original)
		cad.name = c.root
		scatter(cad, c.moved, 40)
		for n := range c.added {
			cad.add("New", cad.child("X0").product, at(5000, float64(n)*500, 0))
		}
		o := tryMerge(t, original, cad)
		if !c.isAccepted {
			o.says("error OTHER_HARNESS", fmt.Sprintf("(%d of %d)", c.count-c.moved, c.count+c.added))
		}
		equal(t, fmt.Sprintf("whether %+v is accepted", c), o.err == nil, c.isAccepted)
	}
}

func TestAPlaceAgreesWithinATenthOfAMillimetre(t *testing.T) {
	for distance, isAccepted := range map[float64]bool{0.09: true, 0.11: false} {
		original := looseConnectors(8)
		cad := openInCAD(t, original)
		cad.name = "Other"
		scatter(cad, 4, distance)
		equal(t, fmt.Sprint("whether it is accepted at ", distance), tryMerge(t, original, cad).err == nil, isAccepted)
	}
}

func TestAPieceAtTheOriginIsNoEvidence(t *testing.T) {
	original := looseConnectors(4)
	original.CartesianPoint[len(original.GetCartesianPoint())-1].Coordinates = []float64{0, 0, 0} // that of X3
	cad := openInCAD(t, original)
	scatter(cad, 3, 40)
	tryMerge(t, original, cad).says("error OTHER_HARNESS")
}

func TestWithItsNameMostOfThePiecesAloneWillDo(t *testing.T) {
	for _, c := range []struct {
		count, moved int
		isAccepted   bool
	}{{3, 0, true}, {2, 0, false}, {5, 2, true}, {6, 3, false}} {
		original := looseConnectors(c.count)
		cad := openInCAD(t, original)
		scatter(cad, c.moved, 40)
		for n := range 6 {
			cad.curves = append(cad.curves, drawn("", geom.XYZ(5000, float64(n)*100, 0), geom.XYZ(5100, float64(n)*100, 0)))
		}
		equal(t, fmt.Sprintf("whether %+v is accepted", c), tryMerge(t, original, cad).err == nil, c.isAccepted)
	}
}

func TestRoutesAreEvidenceToo(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	cad := &product{name: "Other", curves: openInCAD(t, original).lines().curves}
	mustMerge(t, original, cad).lists().saysNo("ONE_BODY")
	for i, c := range cad.curves[1:] {
		c.name, c.spline = c.segment, through(c.spline.Points[0], geom.XYZ(3000, float64(i)*900, 0))
	}
	tryMerge(t, original, cad).says("error OTHER_HARNESS", "(1 of 3)")
}

func TestAfterAMotionOfTheWholeMoreMustAgree(t *testing.T) {
	for moved, isAccepted := range map[int]bool{2: true, 3: false} {
		original := looseConnectors(10)
		cad := openInCAD(t, original)
		cad.name = "Other"
		scatter(cad, moved, 40)
		equal(t, fmt.Sprint("whether it is accepted with ", moved), tryMerge(t, original, cad.moveAll(at(0, 0, 7))).err == nil, isAccepted)
	}
}

func TestWithoutAnyGeometryThePiecesMustAgree(t *testing.T) {
	original := looseConnectors(4)
	for _, connector := range original.GetHarness().GetConnectorOccurrence() {
		connector.Placement = nil
	}
	sister := editedCopy(original, setText("harness", "Part_number", "H-200"), setText("harness", "Abbreviation", "Floor"))
	equal(t, "with our pieces", mergeModel(t, original, unmarkedModel(t, sister), merge.Options{}).err, nil)
	for _, id := range []string{"x0", "x1", "x2", "x3"} {
		setText(id, "Id", "Other "+id)(sister)
	}
	mergeModel(t, original, unmarkedModel(t, sister), merge.Options{}).says("error OTHER_HARNESS", "(3 of 7)")
}

func TestAFileWithNothingToGoBy(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	tryMerge(t, original, &product{name: "Bracket"}).says("error OTHER_HARNESS", "no place or route to go by", `--root "Bracket"`)
	mustMerge(t, original, &product{name: "SOLID"}).lists().says("warning ONE_BODY", "has solids but none of the pieces")
	options := merge.Options{}
	model := export(&product{name: "Unnamed"}, &options)
	mergeModel(t, original, model, merge.Options{}).lists().says("warning ONE_BODY", "no piece, route or solid")
}

func TestAnOriginalWithoutAHarnessIsRefused(t *testing.T) {
	original := testkit.WiredHarness(1, 0)
	original.Harness = nil
	tryMerge(t, original, &product{name: "Roof"}).says("error OTHER_HARNESS", "the original has no Harness")
}

func TestTheRootIsTheAssemblyWithTheStrongestSign(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	for _, c := range []struct{ right, wrong, root string }{
		{"H-100", "Roof", ""}, {"Roof", "Other", ""}, {"Chosen", "H-100", "Chosen"},
	} {
		right, wrong, vehicle := openInCAD(t, original), openInCAD(t, original), &product{name: "Vehicle"}
		right.name, wrong.name = c.right, c.wrong
		right.child("X1").shift(0, 0, 30)
		vehicle.add("", wrong, geom.Identity)
		vehicle.add("", right, at(3000, 0, 0))
		mustMerge(t, original, vehicle, withRoot(t, c.root)).lists("Connector_occurrence X1 moved by 30.0 mm").
			says("info WHOLE_MOVED", "3000.0 mm from its origin").saysNo("OTHER_HARNESS")
	}
	mustMerge(t, original, openInCAD(t, original), withRoot(t, "Lost")).says("info OTHER_HARNESS", `no root "Lost", so "Roof" is taken`)
}

func TestARootInAWrapperOfItsOwnNameIsOnlyPlaced(t *testing.T) {
	original, wrapper := testkit.WiredHarness(1, 5), &product{name: "Roof"}
	wrapper.add("", openInCAD(t, original), at(3000, 0, 0))
	mustMerge(t, original, wrapper).lists().says("info WHOLE_MOVED").saysNo("warning")
}

func TestASolidWithTheNumberOfTheHarnessIsNotItsRoot(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	cad := openInCAD(t, original)
	cad.child("X1").shift(0, 0, 30)
	cad.add("", &product{name: "H-100"}, geom.Identity)
	mustMerge(t, original, cad).lists("Connector_occurrence X1 moved by 30.0 mm")
}

func TestGroupsMayLieSixtyFourLevelsDeep(t *testing.T) {
	for groups, isAccepted := range map[int]bool{63: true, 64: false} {
		original := testkit.WiredHarness(1, 3)
		cad := openInCAD(t, original)
		inner := cad
		for range groups {
			inner = inner.add("", &product{name: "Group"}, geom.Identity).product
		}
		inner.add("", &product{name: "SOLID"}, geom.Identity)
		equal(t, fmt.Sprint("whether ", groups, " are too many"), tryMerge(t, original, cad).hasFinding("error TOO_LARGE"), !isAccepted)
	}
}

func TestABaseWithAnotherNumberMustShareHalfOfTheObjects(t *testing.T) {
	base := testkit.WiredHarness(1, 0)
	base.GeneralWire = nil // that leaves the Harness, a clip and four housings
	other := editedCopy(base, setText("harness", "Part_number", "H-200"),
		setText("housing0", "Part_number", "A"), setText("housing1", "Part_number", "B"))
	mergeKBL(t, other, base, base).saysNo("error")
	setText("housing2", "Part_number", "C")(other)
	mergeKBL(t, other, base, base).says("error OTHER_HARNESS", "share only 2 objects")
	sameNumber := editedCopy(other, setText("harness", "Part_number", "H-100"), withdraw("clip"), withdraw("housing3"))
	mergeKBL(t, sameNumber, base, base).saysNo("error")
	for root, isAccepted := range map[string]bool{"H-100": true, "H-200": true, "H-300": false} {
		_, err := merge.FromKBL(t.Context(), harnessOf(t, other), harnessOf(t, base), harnessOf(t, base), withRoot(t, root), &diag.Report{})
		equal(t, "whether it is accepted with the root "+root, err == nil, isAccepted)
	}
}

func TestOfEqualRootsOneThatNothingUsesIsTaken(t *testing.T) {
	original := testkit.WiredHarness(1, 5)
	inner, root := openInCAD(t, original), &product{name: "Roof"}
	x1 := inner.child("X1").shift(0, 0, 30)
	inner.remove(x1)
	root.add("", inner, geom.Identity)
	root.children = append(root.children, x1)
	mustMerge(t, original, root, removeMissing).lists("Connector_occurrence X1 moved by 30.0 mm")
}

func TestAShapeInDoubtDoesNotAgree(t *testing.T) {
	original := looseConnectors(8)
	cad := openInCAD(t, original)
	cad.name = "Other"
	scatter(cad, 3, 40)
	cad.add("", &product{name: "CH-004"}, at(5000, 0, 0))
	cad.add("", &product{name: "CH-005"}, at(6000, 0, 0))
	tryMerge(t, original, cad).says("error OTHER_HARNESS", "(5 of 10)")
}
