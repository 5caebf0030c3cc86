package pairing

import (
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// Some edits look just like others. This file has the results that the rules give, but that are too
// likely another edit to be applied.

// looksLikeCopy reports whether a shape that would be a long move of a piece stands right beside another
// piece of its part. The one may have been deleted, and the other copied.
func (p *pairer) looksLikeCopy(own *piece, s *shape) bool {
	const timesNearer = 10
	frame, _ := own.nearestFrame(s)
	shift := frame.Origin.Minus(own.Frame.Origin)
	distance := min(shift.Length(), shift.Minus(own.RouteShift).Length())
	return slices.ContainsFunc(p.piecesOf[own.Part], func(other *piece) bool {
		return other.hasStayed() && timesNearer*other.distanceTo(s) < distance
	})
}

func (own *piece) hasStayed() bool { return own.shape != nil && own.shape.isAt(own.place) }

func (own *piece) distanceTo(s *shape) float64 {
	return s.frame().Origin.Minus(own.Frame.Origin).Length()
}

// lackingPieces finds the pieces that have not come back, by where they were.
type lackingPieces struct {
	places geom.Places
	at     map[int][]*piece
}

func (p *pairer) lackingPieces() *lackingPieces {
	const reach = 50 // millimetres: the size of a connector
	lacking := &lackingPieces{places: geom.Places{Reach: reach}, at: map[int][]*piece{}}
	for _, own := range p.pieces {
		if own.isOpen && own.IsPlaced && own.HasShape && !own.Part.IsAssembly {
			number := lacking.places.Number(own.Frame.Origin)
			lacking.at[number] = append(lacking.at[number], own)
		}
	}
	return lacking
}

// formerSelves returns the lacking pieces beside which a new shape stands: it may be one of them under another
// name. It returns none if a piece of the shape's part is nearer, of which it is then a copy.
func (p *pairer) formerSelves(s *shape, part *Part, lacking *lackingPieces) []*piece {
	near := lacking.at[lacking.places.Find(s.frame().Origin)]
	if len(near) == 0 || s.Product.IsDeclared {
		return nil
	}
	isNearer := func(original *piece) bool { return original.distanceTo(s) < near[0].distanceTo(s) }
	if slices.ContainsFunc(p.piecesOf[part], isNearer) {
		return nil
	}
	return near
}

// doubtExchanges takes back the pairs of two pieces that would each get the part of the other, unless names
// confirm them. More likely, the two have changed places.
func (p *pairer) doubtExchanges() {
	type change struct{ from, to *Part }
	var changes buckets[change, *piece]
	use := p.productUse()
	for _, own := range p.pieces {
		if own.shape != nil && own.shape.Piece == nil && !own.shape.bearsItsName {
			if part, _ := p.partNow(own.shape, use); part != own.Part {
				changes.add(change{own.Part, part}, own)
			}
		}
	}
	for _, key := range changes.keys {
		if others := changes.items[change{key.to, key.from}]; len(others) > 0 {
			var shapes []*shape
			for _, other := range others {
				shapes = append(shapes, other.shape)
			}
			p.doubt(shapes, changes.items[key], nil)
			for _, own := range changes.items[key] {
				own.isTakenBack = true
			}
		}
	}
}

// findDisplacedSolids lists the pieces that have stayed, but whose solids lie otherwise than those of most pieces of their part.
func (p *pairer) findDisplacedSolids() {
	type model struct {
		part   *Part
		solids int
	}
	var models buckets[model, *piece]
	layouts, layoutOf := geom.Places{Reach: positionReach}, map[*piece]int{}
	for _, own := range p.pieces {
		if !own.hasStayed() || own.Part.IsAssembly || len(own.shape.children) == 0 {
			continue
		}
		sum, count := geom.Vector{}, 0
		own.shape.hasBeneath(func(s *shape) bool {
			if len(s.children) == 0 {
				sum, count = sum.Plus(s.Frame.Origin), count+1
			}
			return false
		})
		layoutOf[own] = layouts.Number(own.Frame.Inverse().Point(sum.Times(1 / float64(count))))
		models.add(model{own.Part, count}, own)
	}
	for _, key := range models.keys {
		pieces, alike := models.items[key], map[int]int{}
		for _, own := range pieces {
			alike[layoutOf[own]]++
		}
		for _, own := range pieces {
			if 2*alike[layoutOf[own]] <= len(pieces) {
				p.result.Displaced = append(p.result.Displaced, own.Piece)
			}
		}
	}
}
