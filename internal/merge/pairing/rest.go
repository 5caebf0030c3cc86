package pairing

import (
	"cmp"
	"slices"
)

// This file judges the shapes that have no partner.

func (s *shape) hasWrapperName() bool {
	return !slices.ContainsFunc(slices.Concat(s.Names, s.Product.Names), func(name string) bool { return !IsWrapperName(name) })
}

// namesTellParts reports whether most paired shapes are called after their part, so that another name means another part.
func (p *pairer) namesTellParts() bool {
	lead := 0
	for _, s := range filter(p.shapes, isPaired) {
		if s.Piece != nil || s.guess.names(s.piece.Part) {
			lead++
		} else {
			lead--
		}
	}
	return lead > 0
}

// doubtNamelessShapes keeps a piece from being doubled or removed if it may be a shape whose names say nothing.
func (p *pairer) doubtNamelessShapes() {
	namesTell := p.namesTellParts()
	nameless := filter(p.shapes, func(s *shape) bool {
		return s.isOpen && !s.isGroup && !s.Product.OnlyCurves && !s.Product.IsDeclared && p.partsOf(s) == nil &&
			(!namesTell || s.hasWrapperName())
	})
	placed := filter(nameless, func(s *shape) bool { return !s.isAtOrigin() })
	lacking := filter(p.pieces, func(own *piece) bool {
		return own.isOpen && !own.Part.IsAssembly && (own.HasShape || own.IsPlaced && !p.drawsAll(placed))
	})
	switch {
	case len(placed) > 0 && len(lacking) > 0:
		p.doubt(placed, lacking, nil)
	case len(nameless) > 0 && !namesTell && slices.ContainsFunc(p.shapes, isPaired):
		if atOrigin := filter(lacking, func(own *piece) bool { return own.IsPlaced && own.place == origin }); len(atOrigin) > 0 {
			p.doubt(filter(nameless, (*shape).isAtOrigin), atOrigin, nil)
		}
	}
}

func (p *pairer) judgeRest() {
	keepsName, lacking := p.productUse().keepsName, p.lackingPieces()
	for _, s := range p.shapes {
		if !s.isOpen {
			continue
		}
		if s.isGroup && p.isNewPart(s) {
			s.closeGroup()
		}
		parts := cmp.Or(p.partsOfProduct[s.Product], s.guess.named, s.guess.family)
		if part := s.guess.mentioned.only(); parts == nil && part != nil && (!keepsName[part] || p.isExplained(s.Product, part)) {
			parts = s.guess.mentioned // no name sets it apart from the other pieces of that part
		}
		switch original := p.originalBeneath(s, parts); {
		case s.isGroup, !s.Product.IsDeclared && (s.isAtOrigin() || s.Product.OnlyCurves || parts == nil && s.hasWrapperName()):
			p.result.Others = append(p.result.Others, s.Shape)
		case !s.Product.IsDeclared && original != nil:
			s.isOpen = false
			p.result.Overlays = append(p.result.Overlays, Overlay{Shape: s.Shape, Piece: original.Piece, IsCopy: true})
		default:
			p.addUnlessInDoubt(s, parts, lacking)
		}
	}
}

func (p *pairer) addUnlessInDoubt(s *shape, parts *partSet, lacking *lackingPieces) {
	switch formerSelves := p.formerSelves(s, parts.only(), lacking); {
	case len(formerSelves) > 0:
		p.doubt([]*shape{s}, formerSelves, nil)
	case parts == nil || parts.only() != nil:
		p.add(s, parts.only())
	default:
		p.doubt([]*shape{s}, nil, parts.parts)
	}
}

// isNewPart reports whether a group is the solids or members of a part that we do not have.
func (p *pairer) isNewPart(group *shape) bool {
	if group.hasBeneath(isPaired) {
		return false
	}
	if group.Product.IsDeclared {
		return true
	}
	isNoSolidOfIt := func(s *shape) bool { return !s.isOpen || p.partsOf(s) != nil || !s.hasWrapperName() || s.isAtOrigin() }
	isPlaced := !group.isAtOrigin() || group.childrenShareFrame() && !group.children[0].isAtOrigin()
	return isPlaced && !group.hasWrapperName() && !group.Product.OnlyCurves && !group.hasBeneath(isNoSolidOfIt)
}

// originalBeneath returns the piece of its part on which a shape lies, and which it would only double, or nil.
func (p *pairer) originalBeneath(s *shape, parts *partSet) *piece {
	for _, own := range p.piecesAt[s.places[0]] {
		if own.hasStayed() && parts.contains(own.Part) {
			return own
		}
	}
	return nil
}

func (p *pairer) add(s *shape, part *Part) {
	added := Addition{Shape: s.Shape, Frame: s.frame(), Part: part}
	for above := s.parent; above != nil && added.Assembly == nil; above = above.parent {
		if isPaired(above) && (part == nil || !part.IsAssembly) {
			added.Assembly = above.piece.Piece
		}
	}
	s.isOpen = false
	s.closeDescendants()
	p.result.Additions = append(p.result.Additions, added)
}
