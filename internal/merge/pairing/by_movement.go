package pairing

import (
	"cmp"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// partsOf returns the parts that a shape may have, or nil if nothing tells.
func (p *pairer) partsOf(s *shape) *partSet {
	return cmp.Or(p.partsOfProduct[s.Product], s.guess.widest())
}

func (p *pairer) pairAssemblies() {
	p.learnProducts()
	p.pairMoved(func(own *piece) bool { return own.Part.IsAssembly })
	for _, own := range p.pieces {
		if own.shape != nil && own.shape.isGroup && !own.shape.isAt(own.place) && p.ctx.Err() == nil {
			p.pairMembers(own)
		}
	}
	// The members of a copy must not be taken for pieces that have moved.
	for _, s := range p.shapes {
		if part := p.partsOf(s).only(); s.isOpen && s.isGroup && part != nil && part.IsAssembly && !s.isAtOrigin() && !s.hasBeneath(isPaired) {
			p.add(s, part)
		}
	}
}

func (p *pairer) pairMembers(assembly *piece) {
	motion := assembly.shape.Frame.Place(assembly.Frame.Inverse())
	var inside []*shape
	assembly.shape.hasBeneath(func(s *shape) bool {
		inside = append(inside, s)
		return false
	})
	newPlace := func(member *piece) place { return p.places.of(motion.Place(member.Frame)) }
	p.pairStacks(stacksOf(assembly.members, inside, newPlace, wholePlace), func() {})
}

func (p *pairer) pairWithinParts() {
	p.learnProducts()
	p.pairMoved(func(own *piece) bool { return !own.Part.IsAssembly })
	p.learnProducts()
	p.closeFurtherSolids()
}

// pairMoved pairs the open shapes of each part with those of its open pieces that are wanted.
func (p *pairer) pairMoved(isWanted func(*piece) bool) {
	var shapes buckets[*partSet, *shape]
	for _, s := range openShapes(p.shapes) {
		if parts := p.partsOf(s); parts != nil && (!s.isAtOrigin() || !s.isGroup && !s.Product.OnlyCurves) {
			shapes.add(parts, s)
		}
	}
	for _, parts := range narrowestFirst(shapes.keys) {
		if p.ctx.Err() != nil {
			return
		}
		found := openShapes(shapes.items[parts])
		showsUnplaced := slices.ContainsFunc(found, (*shape).isAtOrigin)
		var pieces []*piece
		for _, part := range parts.parts {
			pieces = append(pieces, filter(p.piecesOf[part], func(own *piece) bool {
				return own.isOpen && isWanted(own) && (own.IsPlaced || own.HasShape || showsUnplaced)
			})...)
		}
		if len(pieces) == 0 {
			continue
		}
		found = filter(found, func(s *shape) bool { return !s.isGroup || pieces[0].Part.IsAssembly })
		if len(parts.parts) > 1 && slices.ContainsFunc(pieces, func(own *piece) bool { return own.HasShape }) && p.drawsAll(found) {
			pieces = filter(pieces, func(own *piece) bool { return own.HasShape })
		}
		isPlaced := func(own *piece) bool { return own.IsPlaced }
		if slices.ContainsFunc(pieces, isPlaced) || slices.ContainsFunc(found, func(s *shape) bool { return !s.isAtOrigin() }) {
			p.pairByLeastMovement(pieces, found)
		}
	}
}

// drawsAll reports whether each of some shapes has a body, and so is none of the pieces that CAD cannot draw.
func (p *pairer) drawsAll(shapes []*shape) bool {
	return !slices.ContainsFunc(shapes, func(s *shape) bool { return !s.Product.HasBody && len(s.children) == 0 })
}

const (
	// mostToAssign bounds the smaller side of an exact assignment, whose time grows with its third power.
	mostToAssign = 24
	// clearMargin is how many times as much movement any other pairing must take.
	clearMargin = 1.5
	// leverage is the millimetres of movement that a change of 1 in an axis counts for. A right angle changes two by 1.4.
	leverage = 25
)

func (p *pairer) pairByLeastMovement(pieces []*piece, shapes []*shape) {
	const rounds = 4 // each takes pairs away, which makes room around the rest
	for range rounds {
		if min(len(pieces), len(shapes)) > mostToAssign {
			p.pairCloseNeighbours(pieces, shapes)
			pieces, shapes = openPieces(pieces), openShapes(shapes)
		}
	}
	switch {
	case len(pieces) == 0 || len(shapes) == 0:
	case min(len(pieces), len(shapes)) > mostToAssign:
		p.doubt(shapes, pieces, nil)
	default:
		p.assign(pieces, shapes)
	}
}

// assign pairs where the least movement in all is clearly the least.
func (p *pairer) assign(pieces []*piece, shapes []*shape) {
	found := clearAssignment(p.ctx, len(pieces), len(shapes), func(i, j int) float64 {
		_, cost := pieces[i].nearestFrame(shapes[j])
		return cost
	})
	for _, match := range found.clear {
		if own, s := pieces[match.row], shapes[match.column]; p.looksLikeCopy(own, s) {
			p.doubt([]*shape{s}, []*piece{own}, nil)
		} else {
			p.pairUnlessAtOrigin(own, s)
		}
	}
	if len(found.unclearRows) > 0 {
		p.doubt(pick(shapes, found.unclearColumns), pick(pieces, found.unclearRows), nil)
	}
}

// pairUnlessAtOrigin moves no piece to the origin: more likely, the export has lost its place.
func (p *pairer) pairUnlessAtOrigin(own *piece, s *shape) {
	if s.isAtOrigin() && own.place != origin {
		p.doubt([]*shape{s}, []*piece{own}, nil)
	} else {
		p.pair(own, s)
	}
}

func pick[T any](items []T, positions []int) (picked []T) {
	for _, i := range positions {
		picked = append(picked, items[i])
	}
	return picked
}

// nearestFrame returns the frame of a shape that takes a piece the least movement, and that movement.
// Following the end of its route takes none.
func (own *piece) nearestFrame(s *shape) (nearest geom.Frame, least float64) {
	for i, frame := range s.frames {
		shift := frame.Origin.Minus(own.Frame.Origin)
		turn := frame.X.Minus(own.Frame.X).Length() + frame.Y.Minus(own.Frame.Y).Length() + frame.Z.Minus(own.Frame.Z).Length()
		cost := min(shift.Length(), shift.Minus(own.RouteShift).Length()) + leverage*turn
		isLost := s.places[i] == origin && !s.isAtOrigin()
		if (nearest == geom.Frame{} || cost < least) && !isLost {
			nearest, least = frame, cost
		}
	}
	return nearest, least
}
