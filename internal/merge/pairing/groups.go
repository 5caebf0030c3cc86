package pairing

import "slices"

// A group in the returned tree is one of three things: a part of several solids, one of our assemblies,
// or only CAD's way to keep order, such as an array. The first is closed here, and then counts as one shape.

func (p *pairer) closeGroupsThatArePieces() {
	closedProducts := map[*Product]bool{}
	for _, s := range p.shapes {
		if s.isOpen && s.isGroup && p.ctx.Err() == nil && p.isOnePart(s) {
			closedProducts[s.Product] = true
			s.closeGroup()
		}
	}
	for _, s := range p.shapes {
		if s.isOpen && s.isGroup && closedProducts[s.Product] {
			s.closeGroup()
		}
	}
}

// childrenShareFrame reports whether a group may be a part whose placement CAD has moved into its solids.
func (s *shape) childrenShareFrame() bool {
	return !slices.ContainsFunc(s.children, func(child *shape) bool { return child.places[0] != s.children[0].places[0] })
}

func (s *shape) closeGroup() {
	if first := s.children[0]; s.childrenShareFrame() && first.places[0] != s.places[0] {
		s.frames, s.places = append(s.frames, first.Frame), append(s.places, first.places[0])
	}
	s.isGroup = false
	s.closeDescendants()
}

func (p *pairer) isOnePart(group *shape) bool {
	named := group.guess.named
	if named == nil {
		named = group.guess.family
	}
	isNamed, here := named != nil, p.piecesAt[group.places[0]]
	if group.places[0] == origin {
		here = nil
	}
	switch {
	case isNamed && slices.ContainsFunc(named.parts, func(part *Part) bool { return part.IsAssembly }):
		return false
	case !isNamed && (len(here) == 0 || slices.ContainsFunc(here, func(own *piece) bool { return own.Part.IsAssembly })):
		return false
	}
	sharesFrame := group.childrenShareFrame()
	standsForAnotherPiece := func(s *shape) bool {
		where := s.places[0]
		isElsewhere := where != origin && where != group.places[0] && (!sharesFrame || where != group.children[0].places[0])
		return isPaired(s) || isElsewhere && len(p.piecesAt[where]) > 0
	}
	if group.hasBeneath(standsForAnotherPiece) {
		return false
	}
	if !group.hasBeneath(func(s *shape) bool { return s.guess.named != nil || s.guess.family != nil }) {
		return true
	}
	// Solids may be called after their part, and so may an array of pieces.
	isArray := !slices.ContainsFunc(group.children, func(child *shape) bool { return child.Product != group.children[0].Product })
	return isNamed && !isArray && (sharesFrame || group.places[0] != origin)
}
