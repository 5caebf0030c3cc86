package prepare_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// inChild has the root H1 and the line s in the view C, whose version says nothing. No piece uses C yet.
var inChild = trial.Item("H", "1") + trial.Item("C", "") + trial.Line("s", "C", "p", "q") +
	trial.Point("p", 0, 0, 0) + trial.Point("q", 10, 0, 0) + trial.Point("up", 0, 0, 70)

func TestEachUseOfAChildGivesTheRootItsRoutes(t *testing.T) {
	text := inChild + trial.Piece("a", "H1", "C") + trial.Piece("b", "H1", "C", `placement {location: "up"}`)
	given, report := trial.Model(t, text), &diag.Report{}
	model := prepare.RoutesInRoots(given, apmodel.Extras{}, report)
	tree := apmodel.NewTree(model)
	routes := trial.Joined(tree.Lines["H1"], func(line *ap214v1.CentreLine) string {
		return fmt.Sprintf("%q %v", line.GetId(), apmodel.LineSplines(line, tree.Position)[0].Points)
	})
	trial.Equal(t, "the routes", routes, `"s" [{0 0 0} {10 0 0}], "" [{0 0 70} {10 0 70}]`)
	trial.Equal(t, "lines and points", fmt.Sprint(len(model.GetCentreLine()), len(model.GetCartesianPoint())), "2 4")
	trial.Equal(t, "the items", trial.Keys(model.GetItem()), "H")
	trial.Equal(t, "the versions", trial.Keys(model.GetItemVersion()), "H.1")
	trial.Equal(t, "the given model is as it was", proto.Equal(given, trial.Model(t, text)), true)
	trial.Reported(report).Says(t, diag.NotMapped, `"C" holds only curves`)
}

func TestAChildWithAVersionStaysAPart(t *testing.T) {
	given := trial.Model(t, inChild, trial.Piece("a", "H1", "C"))
	given.ItemVersion[1].Id = new("A")
	model := prepare.RoutesInRoots(given, apmodel.Extras{}, nil)
	trial.Equal(t, "the items", trial.Keys(model.GetItem()), "H, C")
	trial.Equal(t, "the owner of the line", trial.Joined(model.GetCentreLine(), (*ap214v1.CentreLine).GetDescribedElement), "H1")
}

func TestARealPartKeepsItsCurves(t *testing.T) {
	used := trial.Piece("a", "H1", "C")
	inUnit := trial.Item("U", "1") + trial.Item("P", "1") + trial.Piece("a", "H1", "U1") + trial.Piece("b", "U1", "P1")
	for name, c := range map[string]struct {
		text    string
		hasBody bool
	}{
		"a body":            {used, true},
		"a document":        {used + `document_assignment {is_assigned_to: "C."}`, false},
		"a class":           {used + trial.OfClass("C", "Fixing"), false},
		"carried values":    {used + trial.Remainder("C", "Fixing", "f"), false},
		"a property":        {used + `property {described_element: "C"}`, false},
		"in a sub-assembly": {inUnit + trial.Piece("c", "U1", "C"), false},
	} {
		model := prepare.RoutesInRoots(trial.Model(t, inChild, c.text), apmodel.Extras{HasBody: map[string]bool{"C": c.hasBody}}, nil)
		trial.Equal(t, name, trial.Joined(model.GetCentreLine(), (*ap214v1.CentreLine).GetDescribedElement), "C")
	}
}

func TestAnUnusedPointStaysOnlyIfCarriedValuesMayNameIt(t *testing.T) {
	for carried, want := range map[string]string{"": "p, q", trial.Carried("H1", "Node", "n"): "p, q, up"} {
		given := trial.Model(t, inChild, trial.Piece("a", "H1", "C"), `cartesian_point {key: "unnamed"}`, carried)
		trial.Equal(t, "the points", trial.Keys(prepare.RoutesInRoots(given, apmodel.Extras{}, nil).GetCartesianPoint()), want)
	}
}
