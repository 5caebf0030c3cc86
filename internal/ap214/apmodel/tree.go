package apmodel

import (
	"maps"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Tree is the assembly structure of a model without cycles, with its points and centre lines.
type Tree struct {
	// Pieces and Lines are by the key of the view that has them.
	Pieces map[string][]*ap214v1.NextHigherAssembly
	Lines  map[string][]*ap214v1.CentreLine
	points idmap.Map[*ap214v1.CartesianPoint]
}

// NewTree indexes a model.
func NewTree(model *ap214v1.Model) *Tree {
	t := &Tree{Pieces: map[string][]*ap214v1.NextHigherAssembly{}, Lines: map[string][]*ap214v1.CentreLine{}}
	for _, piece := range model.GetNextHigherAssembly() {
		t.Pieces[piece.GetRelating()] = append(t.Pieces[piece.GetRelating()], piece)
	}
	for _, line := range model.GetCentreLine() {
		t.Lines[line.GetDescribedElement()] = append(t.Lines[line.GetDescribedElement()], line)
	}
	for _, point := range model.GetCartesianPoint() {
		t.points.Put(point.GetKey(), point)
	}
	return t
}

// Position returns where the point with a key is.
func (t *Tree) Position(key string) geom.Vector { return Position(t.points.Get(key)) }

// Frame returns where a piece is in its assembly. One without a placement is at the origin.
func (t *Tree) Frame(piece *ap214v1.NextHigherAssembly) geom.Frame {
	frame, _ := Frame(piece.GetPlacement(), t.Position(piece.GetPlacement().GetLocation()))
	return frame
}

// OnlyCurves returns the views that have curves or children, and in which all is such a view too.
// IsBare says whether a view has nothing else.
func (t *Tree) OnlyCurves(isBare func(view string) bool) map[string]bool {
	verdicts := map[string]bool{}
	var judge func(view string, depth int) bool
	judge = func(view string, depth int) bool {
		if verdict, known := verdicts[view]; known || depth > deepestWrapper {
			return verdict
		}
		verdict := isBare(view) && len(t.Lines[view])+len(t.Pieces[view]) > 0
		for _, piece := range t.Pieces[view] {
			verdict = verdict && judge(piece.GetRelated(), depth+1)
		}
		verdicts[view] = verdict
		return verdict
	}
	for _, view := range slices.Sorted(maps.Keys(t.Pieces)) {
		for _, piece := range t.Pieces[view] {
			judge(piece.GetRelated(), 0)
		}
	}
	return verdicts
}

// Unmark takes a view, and all beneath it, out of a set.
func (t *Tree) Unmark(set map[string]bool, view string) {
	if set[view] {
		delete(set, view)
		for _, piece := range t.Pieces[view] {
			t.Unmark(set, piece.GetRelated())
		}
	}
}

// PlacedLine is a centre line with the frame that takes it into a root's coordinates.
type PlacedLine struct {
	Line  *ap214v1.CentreLine
	Frame geom.Frame
}

const deepestWrapper = 32

// LinesBeneath returns the lines of the children of a root that only wrap them, at any depth. The
// work is bounded, since wrappers that use one another twice double their lines at each level.
func (t *Tree) LinesBeneath(root string, isWrapper func(view string) bool, report *diag.Report) (lines []PlacedLine) {
	budget := 100_000 + 10*t.points.Len()
	var descend func(view string, frame geom.Frame, depth int)
	descend = func(view string, frame geom.Frame, depth int) {
		for _, piece := range t.Pieces[view] {
			if budget < 0 || depth > deepestWrapper || !isWrapper(piece.GetRelated()) {
				continue
			}
			budget--
			inner := frame.Place(t.Frame(piece))
			for _, line := range t.Lines[piece.GetRelated()] {
				lines = append(lines, PlacedLine{line, inner})
				for _, curve := range line.GetCurve() {
					budget -= len(curve.GetControlPoint())
				}
			}
			descend(piece.GetRelated(), inner, depth+1)
		}
	}
	descend(root, geom.Identity, 0)
	if budget < 0 {
		report.Lose(diag.TooLarge, diag.Instance(root), "the children repeat their curves too often; all but %d routes are left out", len(lines))
	}
	return lines
}
