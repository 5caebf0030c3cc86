package pairing

import (
	"cmp"
	"slices"
)

// This file tells which part a paired shape has: that of its piece, another of ours, or a new one.

// productUse is what the pairs say of the products.
type productUse struct {
	// bearers has the parts whose pieces use a product, and products the reverse.
	bearers  map[*Product]*partSet
	products map[*Part]map[*Product]bool
	// keepsName has the parts of which some piece has come back under a name that is explained.
	keepsName map[*Part]bool
	// owners has the one part that a product stands for, or nil, once it has been worked out.
	owners map[*Product]*Part
}

func (p *pairer) productUse() *productUse {
	use := &productUse{products: map[*Part]map[*Product]bool{}, keepsName: map[*Part]bool{}, owners: map[*Product]*Part{}}
	for _, s := range p.shapes {
		if !isPaired(s) || s.isInterchangeable {
			continue
		}
		part := s.piece.Part
		if use.products[part] == nil {
			use.products[part] = map[*Product]bool{}
		}
		if !use.products[part][s.Product] {
			use.products[part][s.Product] = true
			use.keepsName[part] = use.keepsName[part] || p.isExplained(s.Product, part)
			addTo(&use.bearers, s.Product, part)
		}
	}
	return use
}

// isExplained reports whether a counter, an Id or the name of an assembly explains what the product of a part is called.
func (p *pairer) isExplained(product *Product, part *Part) bool {
	return p.names.guessProduct(product).names(part) || !slices.ContainsFunc(product.Names, func(name string) bool {
		return !p.names.saysNothingNew(name)
	})
}

// partNow returns the part that a paired shape has, or nil for a new one. IsRenamed is true if it keeps its part
// only since all the pieces of that part bear such a name.
func (p *pairer) partNow(s *shape, use *productUse) (part *Part, isRenamed bool) {
	old, product := s.piece.Part, s.Product
	if product.Part != nil || product.IsDeclared {
		return product.Part, false
	}
	owner, isKnown := use.owners[product]
	if !isKnown {
		owner = p.ownerOf(product, use)
		use.owners[product] = owner
	}
	isOwnName := slices.ContainsFunc(product.Names, func(name string) bool { return slices.Contains(s.piece.Names, name) })
	switch {
	case s.isInterchangeable, isOwnName, owner == old:
		return old, false
	case owner != nil && owner.IsAssembly == old.IsAssembly:
		if p.names.guessProduct(product).named.contains(old) || old.Model != "" && old.Model == owner.Model {
			return old, false
		}
		return owner, false
	case p.isExplained(product, old):
		return old, false
	case use.keepsName[old]:
		return nil, false
	}
	return old, true
}

// ownerOf returns the one of our parts that a product stands for, whichever piece uses it, or nil.
func (p *pairer) ownerOf(product *Product, use *productUse) *Part {
	bearers := use.bearers[product]
	if bearers == nil {
		return nil
	}
	var named *partSet
	for _, name := range product.Names {
		named = cmp.Or(named, p.names.ofParts.find(name))
	}
	found := p.names.guessProduct(product)
	// A running counter may by chance spell the number of another part.
	if part := named.only(); part != nil && (bearers.contains(part) || !slices.ContainsFunc(bearers.parts, found.family.contains)) {
		return part
	}
	if len(bearers.parts) == 1 {
		return nil
	}
	// Pieces of several parts use it: it belongs to the one that its name fits, or else that has no other product.
	owners := filter(bearers.parts, found.names)
	if len(owners) == 0 {
		owners = bearers.parts
	}
	if len(owners) > 1 {
		owners = filter(owners, func(part *Part) bool { return len(use.products[part]) == 1 })
	}
	if len(owners) != 1 {
		return nil
	}
	return owners[0]
}

func (p *pairer) learnProducts() {
	use := p.productUse()
	p.partsOfProduct = map[*Product]*partSet{}
	for _, s := range p.shapes {
		if isPaired(s) && !s.isInterchangeable {
			if part, _ := p.partNow(s, use); part != nil {
				addTo(&p.partsOfProduct, s.Product, part)
			}
		}
	}
	for product, parts := range p.partsOfProduct {
		p.partsOfProduct[product] = p.names.canonical(parts)
	}
}

// judgeParts lists the pairs.
func (p *pairer) judgeParts() {
	use, isListed := p.productUse(), map[*Part]bool{}
	for _, own := range p.pieces {
		if own.shape == nil || own.isTakenBack {
			continue
		}
		part, isRenamed := p.partNow(own.shape, use)
		frame, _ := own.nearestFrame(own.shape)
		p.result.Pairs = append(p.result.Pairs, Pair{own.Piece, own.shape.Shape, frame, part})
		if isRenamed && !isListed[part] {
			isListed[part], p.result.Renamings = true, append(p.result.Renamings, Renaming{part, own.shape.Product})
		}
	}
}
