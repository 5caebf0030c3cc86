package pairing

import "slices"

// pairByNameInPlace pairs what has kept both its name and its frame. That settles a name with several
// readings, such as "X2.1" where we have X2 and X2.1.
func (p *pairer) pairByNameInPlace() {
	type namedPlace struct {
		spelling
		place
	}
	pieces := map[namedPlace][]*piece{}
	for _, own := range openPieces(p.pieces) {
		for _, spelled := range own.spellings() {
			key := namedPlace{spelled, own.place}
			pieces[key] = append(pieces[key], own)
		}
	}
	find := func(s *shape, name string) *piece {
		for _, spelled := range readings(name) {
			for _, where := range s.places {
				found := pieces[namedPlace{spelled, where}]
				if len(found) != 1 || !found[0].isOpen || !s.canBe(found[0]) {
					continue
				}
				if part := found[0].Part; s.guess.names(part) || !p.names.isWeak(name, part) && (where != origin || s.guess.allows(part)) {
					return found[0]
				}
			}
		}
		return nil
	}
	for _, s := range openShapes(p.shapes) {
		for _, name := range s.names {
			if own := find(s, name); own != nil && s.isOpen {
				p.pair(own, s)
				s.bearsItsName = true
			}
		}
	}
}

func (own *piece) spellings() (all []spelling) {
	for _, name := range own.Names {
		all = append(all, spellingsOfOurs(name)...)
	}
	return withoutBlanks(all...)
}

func (p *pairer) pairByNameAndPart() {
	p.pairByName(func(own *piece, s *shape) bool { return s.guess.allows(own.Part) })
}

// pairByNameAlone finds a piece that has been moved and given another part.
func (p *pairer) pairByNameAlone() { p.pairByName(func(*piece, *shape) bool { return true }) }

// pairByName pairs a piece and a shape if no other open one has their name.
func (p *pairer) pairByName(accepts func(*piece, *shape) bool) {
	pieces := map[spelling][]*piece{}
	for _, own := range openPieces(p.pieces) {
		for _, spelled := range own.spellings() {
			pieces[spelled] = append(pieces[spelled], own)
		}
	}
	var claims buckets[*piece, claim]
	for _, s := range openShapes(p.shapes) {
		// The origin is where CAD puts what has lost its place, so a name does not move a piece there.
		if own, rank := p.pieceNamed(s, pieces); own != nil && !s.isAtOrigin() && s.canBe(own) && !s.isAtMemberOf(own) && accepts(own, s) {
			claims.add(own, claim{s, rank})
		}
	}
	for _, own := range claims.keys {
		rivals := claims.items[own]
		slices.SortStableFunc(rivals, func(a, b claim) int { return a.rank - b.rank })
		if own.isOpen && (len(rivals) == 1 || rivals[0].rank == 0 && rivals[1].rank > 0) {
			p.pair(own, rivals[0].shape)
			own.shape.bearsItsName = true
		}
	}
}

// claim is a shape that bears the name of a piece. Rank is 0 if it has the very text.
type claim struct {
	shape *shape
	rank  int
}

func (p *pairer) pieceNamed(s *shape, pieces map[spelling][]*piece) (own *piece, rank int) {
	for _, name := range s.names {
		for rank, spelled := range readings(name) {
			found := pieces[spelled]
			if len(found) == 1 && !p.names.isWeak(name, found[0].Part) {
				return found[0], rank
			}
			if len(found) > 0 || p.names.ofPieces.bySpelling[spelled] != nil {
				break // a looser reading would take the name of one piece for that of another
			}
		}
	}
	return nil, 0
}

// isAtMemberOf reports whether a shape may be a member to which CAD has handed down the name of its assembly.
func (s *shape) isAtMemberOf(assembly *piece) bool {
	return !s.isGroup && slices.ContainsFunc(assembly.members, func(member *piece) bool { return member.IsPlaced && s.isAt(member.place) })
}
