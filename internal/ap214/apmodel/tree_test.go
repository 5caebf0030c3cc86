package apmodel_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// wrapped has a line two levels beneath the root, and one in a child that has a screw too.
func wrapped(t *testing.T) *apmodel.Tree {
	t.Helper()
	return apmodel.NewTree(trial.Model(t, trial.Point("o", 0, 0, 0), trial.Point("p", 10, 0, 0),
		trial.Piece("a", "root", "outer", `placement {location: "p" ref_direction {y: 1}}`),
		trial.Piece("b", "outer", "inner", `placement {location: "p"}`),
		trial.Piece("c", "root", "unit"), trial.Piece("d", "unit", "screw"),
		trial.Line("route", "inner", "o", "p"), trial.Line("edge", "unit", "o", "p")))
}

func TestAViewHasOnlyCurvesIfAllBeneathItDoes(t *testing.T) {
	tree := wrapped(t)
	bare := tree.OnlyCurves(func(string) bool { return true })
	trial.Equal(t, "if all are bare", fmt.Sprint(bare), "map[inner:true outer:true screw:false unit:false]")
	trial.Equal(t, "above a view with data", tree.OnlyCurves(func(view string) bool { return view != "inner" })["outer"], false)
	tree.Unmark(bare, "outer")
	trial.Equal(t, "after Unmark", fmt.Sprint(bare), "map[screw:false unit:false]")
}

func TestALineIsPlacedThroughAllItsWrappers(t *testing.T) {
	lines := wrapped(t).LinesBeneath("root", func(view string) bool { return view != "unit" }, nil)
	trial.Equal(t, "lines", len(lines), 1)
	trial.Equal(t, "the line", lines[0].Line.GetKey(), "route")
	trial.Equal(t, "its origin", lines[0].Frame.Origin, geom.XYZ(10, 10, 0))
}

func TestWrappersThatDoubleTheirLinesAreBounded(t *testing.T) {
	pieces := []string{trial.Line("route", "18", "o", "p")}
	for level := range 18 {
		pieces = append(pieces, strings.Repeat(trial.Piece("", strconv.Itoa(level), strconv.Itoa(level+1)), 2))
	}
	report := &diag.Report{}
	lines := apmodel.NewTree(trial.Model(t, pieces...)).LinesBeneath("0", func(string) bool { return true }, report)
	trial.Near(t, "lines", float64(len(lines)), 25_000, 10)
	trial.Reported(report).Says(t, diag.TooLarge, "repeat their curves too often")
}
