// Package pairing finds the pieces of a harness among the shapes that a CAD application has returned.
//
// Applications rewrite names, regroup the tree and split parts, but they leave things where they
// are. So place is the evidence, and a name is a hint. The package works on plain lists, knows no file
// format, and takes time near linear in their length. All frames are in the axes of the harness.
package pairing

import (
	"context"

	"github.com/kblstep/kblstep/internal/geom"
)

// Part is a part of the harness.
type Part struct {
	ID string
	// Names are its number and its name.
	Names      []string
	IsAssembly bool
	// Model is the file that CAD loads for it, or "". CAD may make one product of the parts that share a file.
	Model string
}

// Piece is an occurrence as it was sent. A member of an assembly is one Piece for each use of that assembly.
type Piece struct {
	ID   string
	Part *Part
	// Assembly is the piece that it is a member of, or nil. It comes earlier in the list.
	Assembly *Piece
	// Names are the texts by which CAD may show it.
	Names []string
	// Frame is that of its assembly, or the origin, if it is not placed.
	Frame    geom.Frame
	IsPlaced bool
	// HasShape is true if CAD can draw it.
	HasShape bool
	// RouteShift is how far the end of its route has moved.
	RouteShift geom.Vector
}

// Product is what the returned file has in place of a part.
type Product struct {
	Key string
	// Names are its number and its name.
	Names []string
	// Part is the one that the file proves it to be, or nil.
	Part *Part
	// IsDeclared is true if the file states that it is a real part, as one from a PDM system does.
	IsDeclared bool
	HasBody    bool
	// OnlyCurves is true if it holds curves and nothing else.
	OnlyCurves bool
}

// Shape is a node of the returned tree: a piece, a group, a solid of a piece, a tube.
type Shape struct {
	// Names are those of the node itself, without any that says nothing.
	Names   []string
	Product *Product
	// Parent is nil for a child of the root. It comes earlier in the list.
	Parent *Shape
	Frame  geom.Frame
	// Piece is the one that the file proves it to be, or nil.
	Piece *Piece
}

// Input is both sides of a pairing.
type Input struct {
	// HarnessNames are the number and the name of the harness.
	HarnessNames []string
	Parts        []*Part
	Pieces       []*Piece
	Shapes       []*Shape
}

// Pair is a piece that has come back.
type Pair struct {
	Piece *Piece
	Shape *Shape
	// Frame is where the piece is now.
	Frame geom.Frame
	// Part is the part that it has now, or nil if that is a new one: the product of the shape.
	Part *Part
}

// Addition is a new piece.
type Addition struct {
	Shape *Shape
	Frame geom.Frame
	// Part is nil for a new one: the product of the shape.
	Part *Part
	// Assembly is the piece that it has been put into, or nil.
	Assembly *Piece
}

// Doubt is shapes of which nothing can be applied: each may be one of some pieces, or else a new piece of one of some parts.
type Doubt struct {
	Shapes []*Shape
	Pieces []*Piece
	Parts  []*Part
}

// Renaming is a part whose pieces have come back under a name that nothing explains.
type Renaming struct {
	Part    *Part
	Product *Product
}

// Overlay is a shape that shares the frame of a piece, and so is not added.
type Overlay struct {
	Shape *Shape
	Piece *Piece
	// IsCopy is true if it has the part of the piece. Else it has a name of its own, and may be a solid of the piece.
	IsCopy bool
}

// Result says what each shape is. A piece that it does not name has not come back by itself.
type Result struct {
	Pairs     []Pair
	Additions []Addition
	Doubts    []Doubt
	Renamings []Renaming
	Overlays  []Overlay
	// Displaced are pieces that have stayed, while the solids in them have moved.
	Displaced []*Piece
	// Others are the shapes that are no piece, nor in one: groups, tubes, lines and surrounding parts.
	Others []*Shape
}

// Find pairs pieces and shapes. The only error is that of the context.
func Find(ctx context.Context, input Input) (Result, error) {
	p := newPairer(ctx, input)
	for _, step := range []func(){
		p.closeGroupsThatArePieces,
		// A name goes before a place, so that two pieces which change places are seen to.
		p.pairByNameInPlace, p.pairByNameAndPart, p.pairByFrame, p.pairByNameAlone, p.pairByPosition,
		// Members are looked for where their assembly has taken them.
		p.pairAssemblies, p.pairWithinParts,
		p.doubtNamelessShapes, p.judgeRest, p.doubtExchanges, p.findDisplacedSolids, p.judgeParts,
	} {
		if ctx.Err() == nil {
			step()
		}
	}
	return p.result, ctx.Err()
}
