package pairing

import (
	"cmp"
	"slices"
)

// stack is the open pieces and shapes in one place.
type stack struct {
	pieces []*piece
	shapes []*shape
	place  place
}

// stacksOf sorts pieces and shapes by their places, which key may blur. It leaves out a stack that lacks either.
func stacksOf(pieces []*piece, shapes []*shape, placeOf func(*piece) place, key func(place) place) (stacks []stack) {
	var piecesAt buckets[place, *piece]
	for _, own := range openPieces(pieces) {
		piecesAt.add(key(placeOf(own)), own)
	}
	var shapesAt buckets[place, *shape]
	for _, s := range openShapes(shapes) {
		for _, where := range s.places {
			if where != origin || s.isAtOrigin() {
				shapesAt.add(key(where), s)
			}
		}
	}
	for _, where := range piecesAt.keys {
		if found := slices.Compact(shapesAt.items[where]); len(found) > 0 {
			stacks = append(stacks, stack{piecesAt.items[where], found, where})
		}
	}
	return stacks
}

func oldPlace(own *piece) place { return own.place }

func wholePlace(where place) place { return where }

func (p *pairer) pairByFrame() {
	p.pairStacks(stacksOf(p.pieces, p.shapes, oldPlace, wholePlace), p.learnProducts)
}

// pairStacks takes the pieces that are alone in their place first. Then learn may draw from them which
// part a product is, which tells apart those that share a place.
func (p *pairer) pairStacks(stacks []stack, learn func()) {
	for _, st := range stacks {
		if len(st.pieces) == 1 && len(st.shapes) == 1 && st.place != origin {
			p.pairWhateverTheirNames(st)
		}
	}
	learn()
	for _, st := range stacks {
		if p.ctx.Err() != nil {
			return
		}
		p.pairFittingParts(st, func(s *shape) *partSet { return cmp.Or(p.partsOfProduct[s.Product], s.guess.named) })
		p.pairFittingParts(st, func(s *shape) *partSet { return s.guess.widest() })
		if st.place != origin { // the tubes stand there too
			p.pairWhateverTheirNames(st)
		}
	}
}

func (p *pairer) pairFittingParts(st stack, partsOf func(*shape) *partSet) {
	var shapes buckets[*partSet, *shape]
	for _, s := range openShapes(st.shapes) {
		if parts := partsOf(s); parts != nil {
			shapes.add(parts, s)
		}
	}
	var pieces buckets[*Part, *piece]
	for _, own := range openPieces(st.pieces) {
		pieces.add(own.Part, own)
	}
	for _, parts := range narrowestFirst(shapes.keys) {
		shorter := parts.parts
		if len(pieces.keys) < len(shorter) {
			shorter = filter(pieces.keys, parts.contains)
		}
		var fitting []*piece
		for _, part := range shorter {
			fitting = append(fitting, pieces.items[part]...)
		}
		p.pairEachKind(fitting, shapes.items[parts])
	}
}

func narrowestFirst(sets []*partSet) []*partSet {
	slices.SortStableFunc(sets, func(a, b *partSet) int { return len(a.parts) - len(b.parts) })
	return sets
}

func (p *pairer) pairWhateverTheirNames(st stack) {
	shapes := filter(st.shapes, func(s *shape) bool { return !s.Product.OnlyCurves })
	pieces := st.pieces
	// A piece that CAD cannot draw has left its place free, and another may have been put there.
	if slices.ContainsFunc(shapes, func(s *shape) bool { return s.Product.HasBody && s.guess.named != nil }) {
		pieces = filter(pieces, func(own *piece) bool {
			return own.HasShape || len(shapes) == 1 && shapes[0].guess.names(own.Part)
		})
	}
	p.pairEachKind(pieces, shapes)
}

// pairEachKind pairs groups with assemblies, and then single shapes with other pieces, or else with assemblies.
func (p *pairer) pairEachKind(pieces []*piece, shapes []*shape) {
	assemblies := filter(pieces, func(own *piece) bool { return own.Part.IsAssembly })
	others := filter(pieces, func(own *piece) bool { return !own.Part.IsAssembly })
	singles := filter(shapes, func(s *shape) bool { return !s.isGroup })
	p.pairInOrder(assemblies, filter(shapes, func(s *shape) bool { return s.isGroup }))
	p.pairInOrder(others, singles)
	p.pairInOrder(filter(assemblies, func(own *piece) bool { return len(openPieces(own.members)) == len(own.members) }), singles)
}

// pairInOrder pairs pieces that can take each other's place. If a shape is lacking, nothing says whose, so none is paired.
func (p *pairer) pairInOrder(pieces []*piece, shapes []*shape) {
	pieces, shapes = openPieces(pieces), openShapes(shapes)
	if len(shapes) < len(pieces) {
		pieces = filter(pieces, func(own *piece) bool { return own.HasShape })
	}
	if len(shapes) < len(pieces) {
		return
	}
	areOfSeveralParts := slices.ContainsFunc(pieces, func(own *piece) bool { return own.Part != pieces[0].Part })
	for i, own := range pieces {
		p.pair(own, shapes[i])
		shapes[i].isInterchangeable = areOfSeveralParts
	}
}

// pairByPosition finds a piece that has been turned where it stands, though no name tells its part.
func (p *pairer) pairByPosition() {
	p.learnProducts()
	p.closeFurtherSolids()
	position := func(where place) place { return place{position: where.position} }
	for _, st := range stacksOf(p.pieces, p.shapes, oldPlace, position) {
		pieces := filter(st.pieces, func(own *piece) bool { return own.HasShape })
		if len(pieces) != 1 || len(st.shapes) != 1 || st.place == origin {
			continue
		}
		if own, s := pieces[0], st.shapes[0]; own.isOpen && s.isOpen && s.canBe(own) && !s.isGroup && p.partsOf(s) == nil {
			p.pair(own, s)
		}
	}
}

// closeFurtherSolids takes siblings that share a frame for the solids of one piece, unless they are
// twice the same product, or of two known parts. The first, or the one that is paired, stands for all.
func (p *pairer) closeFurtherSolids() {
	type siblings struct {
		parent *shape
		place  place
	}
	var stacks buckets[siblings, *shape]
	for _, s := range p.shapes {
		if !s.isGroup && !s.isAtOrigin() && !s.Product.OnlyCurves && !s.Product.IsDeclared && (s.isOpen || isPaired(s)) {
			stacks.add(siblings{s.parent, s.places[0]}, s)
		}
	}
	for _, key := range stacks.keys {
		solids := stacks.items[key]
		first := solids[max(slices.IndexFunc(solids, isPaired), 0)]
		if len(openPieces(p.piecesAt[key.place])) > 0 {
			continue // each may be a piece of its own
		}
		for _, s := range openShapes(solids) {
			parts := p.partsOf(s)
			isSamePart := parts == nil || parts == p.partsOf(first) || isPaired(first) && parts.contains(first.piece.Part)
			if s.Product == first.Product || !isSamePart {
				continue
			}
			s.isOpen = false
			if isPaired(first) && first.guess.names(first.piece.Part) && parts == nil && !s.hasWrapperName() {
				p.result.Overlays = append(p.result.Overlays, Overlay{Shape: s.Shape, Piece: first.piece.Piece})
			}
		}
	}
}
