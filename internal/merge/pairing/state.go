package pairing

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// pairer has the state of one pairing.
type pairer struct {
	ctx    context.Context
	names  *vocabulary
	places *places
	pieces []*piece
	shapes []*shape
	// piecesAt and piecesOf have all pieces, open or not.
	piecesAt map[place][]*piece
	piecesOf map[*Part][]*piece
	// partsOfProduct has what the pairs so far say of each product. learnProducts renews it.
	partsOfProduct map[*Product]*partSet
	result         Result
}

type piece struct {
	*Piece
	members []*piece
	place   place
	shape   *shape
	// isOpen is true while it may still get a shape.
	isOpen bool
	// isTakenBack is true if it has a shape, but is in doubt all the same.
	isTakenBack bool
}

type shape struct {
	*Shape
	parent   *shape
	children []*shape
	// names are its own, and those of a product or group that stands for nothing else.
	names []string
	guess guess
	// frames are where it may stand as a piece, and places the same in a form that can be compared.
	// A group has a second if all its children share one.
	frames []geom.Frame
	places []place
	// isGroup is true if its children are looked at one by one.
	isGroup bool
	piece   *piece
	// isOpen is true while nothing is decided about it.
	isOpen bool
	// bearsItsName is true if it was paired by the name of its piece.
	bearsItsName bool
	// isInterchangeable is true if it was paired with any of several pieces in one place, and so says nothing of a part.
	isInterchangeable bool
}

func newPairer(ctx context.Context, input Input) *pairer {
	p := &pairer{
		ctx: ctx, names: newVocabulary(input), places: newPlaces(), piecesAt: map[place][]*piece{}, piecesOf: map[*Part][]*piece{},
	}
	pieces := make(map[*Piece]*piece, len(input.Pieces))
	for _, given := range input.Pieces {
		own := &piece{Piece: given, place: p.places.of(given.Frame), isOpen: true}
		pieces[given], p.pieces = own, append(p.pieces, own)
		p.piecesAt[own.place], p.piecesOf[own.Part] = append(p.piecesAt[own.place], own), append(p.piecesOf[own.Part], own)
		if assembly := pieces[given.Assembly]; assembly != nil {
			assembly.members = append(assembly.members, own)
		}
	}
	p.addShapes(input.Shapes)
	for _, s := range p.shapes {
		if known := pieces[s.Piece]; known != nil {
			p.pair(known, s)
		}
	}
	return p
}

func (p *pairer) addShapes(given []*Shape) {
	shapes, uses := make(map[*Shape]*shape, len(given)), map[*Product]int{}
	for _, g := range given {
		s := &shape{Shape: g, parent: shapes[g.Parent], frames: []geom.Frame{g.Frame}, places: []place{p.places.of(g.Frame)}, isOpen: true}
		shapes[g], p.shapes = s, append(p.shapes, s)
		uses[g.Product]++
		if s.parent != nil {
			s.parent.children, s.parent.isGroup = append(s.parent.children, s), true
		}
	}
	for _, s := range p.shapes {
		if s.Piece == nil && p.ctx.Err() == nil {
			s.guess = p.names.guessPart(s.Shape)
		}
		s.names = s.Names
		if uses[s.Product] == 1 {
			s.names = slices.Concat(s.names, s.Product.Names)
		}
		if s.parent != nil && len(s.parent.children) == 1 {
			s.names = slices.Concat(s.names, s.parent.Names)
		}
	}
}

// pair also closes what an assembly consists of, if that has come back as one body.
func (p *pairer) pair(own *piece, s *shape) {
	own.shape, s.piece, own.isOpen, s.isOpen = s, own, false, false
	if !s.isGroup {
		for _, member := range own.members {
			member.isOpen = false
		}
	}
}

// canBe reports whether a shape is of the kind of a piece: only an assembly comes back as an open group.
func (s *shape) canBe(own *piece) bool {
	return (!s.isGroup || own.Part.IsAssembly) && (!s.Product.OnlyCurves || s.guess.names(own.Part))
}

func (s *shape) isAt(where place) bool { return slices.Contains(s.places, where) }

// isAtOrigin is true if the file gives the shape no other place.
func (s *shape) isAtOrigin() bool {
	return !slices.ContainsFunc(s.places, func(where place) bool { return where != origin })
}

// frame returns the likeliest of its frames.
func (s *shape) frame() geom.Frame {
	if s.places[0] == origin {
		return s.frames[len(s.frames)-1]
	}
	return s.frames[0]
}

// hasBeneath reports whether a shape has a descendant for which a condition holds.
func (s *shape) hasBeneath(holds func(*shape) bool) bool {
	return slices.ContainsFunc(s.children, func(child *shape) bool { return holds(child) || child.hasBeneath(holds) })
}

func (s *shape) closeDescendants() {
	for _, child := range s.children {
		child.isOpen = false
		child.closeDescendants()
	}
}

func isPaired(s *shape) bool { return s.piece != nil }

// filter returns a new list of the items for which a condition holds.
func filter[T any](items []T, holds func(T) bool) (kept []T) {
	for _, item := range items {
		if holds(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func openShapes(shapes []*shape) []*shape {
	return filter(shapes, func(s *shape) bool { return s.isOpen })
}

func openPieces(pieces []*piece) []*piece {
	return filter(pieces, func(own *piece) bool { return own.isOpen })
}

// buckets sorts items by a key, and keeps the order in which the keys first came, so that results repeat.
type buckets[K comparable, T any] struct {
	keys  []K
	items map[K][]T
}

func (b *buckets[K, T]) add(key K, item T) {
	if b.items == nil {
		b.items = map[K][]T{}
	}
	if b.items[key] == nil {
		b.keys = append(b.keys, key)
	}
	b.items[key] = append(b.items[key], item)
}

// doubt closes shapes and pieces, with all in them.
func (p *pairer) doubt(shapes []*shape, pieces []*piece, parts []*Part) {
	found := Doubt{Parts: parts}
	for _, s := range shapes {
		found.Shapes, s.isOpen = append(found.Shapes, s.Shape), false
		s.closeDescendants()
	}
	for _, own := range pieces {
		found.Pieces, own.isOpen = append(found.Pieces, own.Piece), false
		for _, member := range own.members {
			member.isOpen = false
		}
	}
	p.result.Doubts = append(p.result.Doubts, found)
}
