package merge

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// flatTree is both assembly trees as the lists that pairing takes, with the way back to the models.
// It leaves out what product data has paired, but for the placed pieces of the Harness itself.
type flatTree struct {
	pairing.Input
	parts    map[string]*pairing.Part    // by KBL id
	pieces   map[string]*pairing.Piece   // those of the Harness itself, by KBL id
	products map[string]*pairing.Product // by the key of the view
	usageOf  map[*pairing.Shape]*usage
	// lines are those of the returned root and of all shapes, in the axes of the root.
	lines []placedLine
}

type placedLine struct {
	apmodel.PlacedLine
	// holder is nil for a line of the root.
	holder *pairing.Shape
}

// flattener bounds its work, since assemblies that use one another twice double their pieces at each level.
type flattener struct {
	*matching
	*flatTree
	onlyCurves map[string]bool
	budget     int
}

const deepestGroup = 64

func (m *matching) flatten() (*flatTree, error) {
	f := &flattener{matching: m, flatTree: &flatTree{
		parts: map[string]*pairing.Part{}, pieces: map[string]*pairing.Piece{},
		products: map[string]*pairing.Product{}, usageOf: map[*pairing.Shape]*usage{},
	}}
	usages := len(m.base.model.GetNextHigherAssembly()) + len(m.returned.model.GetNextHigherAssembly())
	f.budget = 100_000 + 10*(usages+len(m.returned.model.GetCartesianPoint()))
	for _, lines := range m.returned.Lines { // curves may share their points, and each may be used once in any case
		for _, line := range lines {
			f.budget += countControlPoints(line)
		}
	}
	f.onlyCurves = m.returned.OnlyCurves(func(view string) bool { return m.partners[view] == "" && !m.returned.extras.HasBody[view] })
	f.HarnessNames = namesOf(m.base.partAt[m.harnessID()])
	f.addParts()
	f.addPieces()
	f.addShapes(m.root, nil, geom.Identity, 0)
	if f.budget < 0 {
		return nil, m.reports.Returned.Refuse(diag.TooLarge, diag.Instance(m.root),
			"the assemblies repeat one another too often, or lie more than %d levels deep", deepestGroup)
	}
	return f.flatTree, m.ctx.Err()
}

func (f *flattener) addParts() {
	for _, p := range f.base.parts {
		if id := p.View.GetKey(); id != f.harnessID() && !f.isTitleBlock(id) {
			f.parts[id] = &pairing.Part{ID: id, Names: namesOf(p), IsAssembly: f.hasPieces(id), Model: f.modelOf[id]}
			f.Parts = append(f.Parts, f.parts[id])
		}
	}
}

// isTitleBlock reports whether a part is a module or a configuration, of which there are no pieces.
func (m *matching) isTitleBlock(id string) bool {
	return m.exported.Objects.Get(id).Class.Field("Car_classification_level_2") != nil
}

func (f *flattener) addPieces() {
	hasShape := map[string]bool{}
	for id := range f.parts {
		hasShape[id] = f.modelOf[id] != "" || f.hasStandIn[id]
	}
	for id := range f.parts {
		hasShape[id] = hasShape[id] || slices.ContainsFunc(f.base.Pieces[id], func(member *usage) bool { return hasShape[member.GetRelated()] })
	}
	add := func(u *usage, assembly *pairing.Piece, outer geom.Frame) *pairing.Piece {
		own := &pairing.Piece{
			ID: u.GetKey(), Part: f.parts[u.GetRelated()], Assembly: assembly, Frame: outer.Place(f.base.Frame(u)),
			Names:    meaningful(f.shown[u.GetKey()], u.GetName(), description(u)), // format 1 showed the description
			IsPlaced: u.GetPlacement() != nil, HasShape: hasShape[u.GetRelated()],
		}
		f.Pieces = append(f.Pieces, own)
		f.budget--
		return own
	}
	hasShapeToCome := map[string]bool{}
	for _, u := range f.returned.Pieces[f.root] {
		hasShapeToCome[f.partners[u.GetKey()]] = f.isShape(u)
	}
	for _, u := range f.base.Pieces[f.harnessID()] {
		if f.parts[u.GetRelated()] == nil || f.isReturned[u.GetKey()] && !hasShapeToCome[u.GetKey()] {
			continue
		}
		own := add(u, nil, geom.Identity)
		f.pieces[own.ID] = own
		for _, member := range f.base.Pieces[u.GetRelated()] {
			if f.budget < 0 {
				return
			}
			if !f.isReturned[member.GetKey()] && f.parts[member.GetRelated()] != nil {
				add(member, own, own.Frame)
			}
		}
	}
}

// isShape reports whether a returned usage is left to pairing. In a file that keeps product data, a piece without a place goes by name.
func (m *matching) isShape(u *usage) bool {
	view, isPaired := u.GetRelated(), m.partners[u.GetKey()] != ""
	switch {
	case isPaired && u.GetRelating() != m.root:
		return false
	case !m.keepsData || u.GetPlacement() != nil || m.returned.size(view) > 0:
		return true
	}
	return !isPaired && m.partners[view] == "" && pairing.IsWrapperName(m.returned.partAt[view].Item.GetId())
}

func (f *flattener) addShapes(view string, parent *pairing.Shape, frame geom.Frame, depth int) {
	for _, line := range f.returned.Lines[view] {
		f.lines = append(f.lines, placedLine{apmodel.PlacedLine{Line: line, Frame: frame}, parent})
		f.budget -= countControlPoints(line)
	}
	for _, u := range f.returned.Pieces[view] {
		if depth == deepestGroup {
			f.budget = -1
		}
		if f.budget < 0 || f.ctx.Err() != nil {
			return
		}
		if !f.isShape(u) {
			continue
		}
		s := &pairing.Shape{
			Names: meaningful(u.GetName(), bareName(u), u.GetReferenceDesignator()), Product: f.product(u.GetRelated()),
			Parent: parent, Frame: frame.Place(f.returned.Frame(u)), Piece: f.pieces[f.partners[u.GetKey()]],
		}
		f.Shapes, f.usageOf[s] = append(f.Shapes, s), u
		f.budget--
		if s.Piece == nil || s.Piece.Part.IsAssembly { // what CAD has loaded for a known part is no piece of ours
			f.addShapes(u.GetRelated(), s, s.Frame, depth+1)
		}
	}
}

func countControlPoints(line *ap214v1.CentreLine) (count int) {
	for _, curve := range line.GetCurve() {
		count += len(curve.GetControlPoint())
	}
	return count
}

func (f *flattener) product(view string) *pairing.Product {
	if f.products[view] == nil {
		p := f.returned.partAt[view]
		isStated := hasVersion(p) || f.returned.isOurs && !pairing.IsWrapperName(p.Item.GetId())
		f.products[view] = &pairing.Product{
			Key: view, Names: namesOf(p), Part: f.parts[f.partners[view]], IsDeclared: f.keepsData && isStated && !f.onlyCurves[view],
			HasBody: f.returned.extras.HasBody[view], OnlyCurves: f.onlyCurves[view],
		}
	}
	return f.products[view]
}
