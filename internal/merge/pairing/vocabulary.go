package pairing

import (
	"cmp"
	"slices"
	"strings"
)

// partSet is the parts that a name may mean. A nil set is empty.
type partSet struct {
	parts []*Part
	has   map[*Part]bool
}

func (s *partSet) contains(part *Part) bool { return s != nil && s.has[part] }

func (s *partSet) add(part *Part) {
	if s.has == nil {
		s.has = map[*Part]bool{}
	}
	if !s.has[part] {
		s.parts, s.has[part] = append(s.parts, part), true
	}
}

// only returns the one part of a set, or nil.
func (s *partSet) only() *Part {
	if s == nil || len(s.parts) != 1 {
		return nil
	}
	return s.parts[0]
}

func addTo[K comparable](sets *map[K]*partSet, key K, part *Part) {
	if *sets == nil {
		*sets = map[K]*partSet{}
	}
	if (*sets)[key] == nil {
		(*sets)[key] = &partSet{}
	}
	(*sets)[key].add(part)
}

// nameIndex leads from our names to parts.
type nameIndex struct {
	bySpelling map[spelling]*partSet
	byStem     map[string]*partSet
}

func (x *nameIndex) add(name string, part *Part) {
	for _, s := range spellingsOfOurs(name) {
		addTo(&x.bySpelling, s, part)
		addTo(&x.byStem, stem(name), part)
	}
}

func (x *nameIndex) first(spellings []spelling) *partSet {
	for _, s := range spellings {
		if set := x.bySpelling[s]; set != nil {
			return set
		}
	}
	return nil
}

// find returns the parts of the most literal reading of a returned name.
func (x *nameIndex) find(name string) *partSet { return x.first(readings(name)) }

// family returns the parts of all names that a running counter may have turned into a returned one.
func (x *nameIndex) family(name string) *partSet {
	if len(trailingDigits(name)) < runningCounterDigits {
		return nil
	}
	return x.byStem[stem(name)]
}

// guess is what names alone say of the part of a shape.
type guess struct {
	// named are the parts that it is called after, or whose piece it is called after.
	named *partSet
	// family are those that it may be called after, if the end of its name is a running counter.
	family *partSet
	// mentioned are those whose name is somewhere in its own.
	mentioned *partSet
}

func (g guess) isEmpty() bool { return g == guess{} }

// names reports whether a name explains that a shape has a part.
func (g guess) names(part *Part) bool { return g.named.contains(part) || g.family.contains(part) }

// allows reports whether no name speaks against a part.
func (g guess) allows(part *Part) bool { return g.named == nil && g.family == nil || g.names(part) }

// widest returns all the parts that the best hint leaves, or nil.
func (g guess) widest() *partSet { return cmp.Or(g.family, g.named, g.mentioned) }

// vocabulary has our names.
type vocabulary struct {
	ofParts, ofPieces nameIndex
	// ofAssemblies has the names of the harness, its assemblies and their pieces, which CAD may hand down.
	ofAssemblies nameIndex
	// hasRunningCounters is true if the returned file shows that habit.
	hasRunningCounters bool
	alone              map[*Part]*partSet
	guesses            map[*Product]guess
}

func newVocabulary(input Input) *vocabulary {
	v := &vocabulary{guesses: map[*Product]guess{}}
	for _, name := range input.HarnessNames {
		v.ofAssemblies.add(name, nil)
	}
	add := func(index *nameIndex, names []string, part *Part) {
		for _, name := range names {
			index.add(name, part)
			if part.IsAssembly {
				v.ofAssemblies.add(name, part)
			}
		}
	}
	for _, part := range input.Parts {
		add(&v.ofParts, part.Names, part)
	}
	for _, own := range input.Pieces { // a bare number is as likely the index in an array
		add(&v.ofPieces, slices.DeleteFunc(slices.Clone(own.Names), isNumber), own.Part)
	}
	v.hasRunningCounters = v.showRunningCounters(input.Shapes)
	return v
}

// showRunningCounters looks for a name that ends like "001", or for two that only such a counter
// explains. One alone, such as "1J0973703" beside our "1J0973702", is more likely another part.
func (v *vocabulary) showRunningCounters(shapes []*Shape) bool {
	first := ""
	for _, s := range shapes {
		for _, name := range slices.Concat(s.Names, s.Product.Names) {
			counter, literal := trailingDigits(name), spellingsOfOurs(name)
			switch {
			case len(counter) < runningCounterDigits || v.ofParts.first(literal) != nil || v.ofPieces.first(literal) != nil:
			case len(counter) == runningCounterDigits && strings.HasPrefix(counter, "0"):
				return true
			case v.ofParts.family(name) == nil:
			case first != "" && first != name:
				return true
			default:
				first = name
			}
		}
	}
	return false
}

// setOf returns the set of one part, which is the same each time.
func (v *vocabulary) setOf(part *Part) *partSet {
	addTo(&v.alone, part, part)
	return v.alone[part]
}

// canonical makes the sets of one part equal, so that shapes can be sorted by them.
func (v *vocabulary) canonical(set *partSet) *partSet {
	if part := set.only(); part != nil {
		return v.setOf(part)
	}
	return set
}

// guessPart goes by the names of the product, or else by those of the shape.
func (v *vocabulary) guessPart(s *Shape) guess {
	found := v.guessProduct(s.Product)
	if found.named == nil && found.family == nil && !s.Product.IsDeclared {
		if own := v.guessFrom(slices.DeleteFunc(slices.Clone(s.Names), IsWrapperName)); own.named != nil || found.isEmpty() {
			return own
		}
	}
	return found
}

func (v *vocabulary) guessProduct(product *Product) guess {
	found, isKnown := v.guesses[product]
	switch {
	case isKnown:
	case product.Part != nil:
		found = guess{named: v.setOf(product.Part)}
	case !product.IsDeclared:
		found = v.guessFrom(product.Names)
	}
	v.guesses[product] = found
	return found
}

func (v *vocabulary) guessFrom(names []string) (found guess) {
	for _, index := range []*nameIndex{&v.ofParts, &v.ofPieces} {
		for _, name := range names {
			found.named = cmp.Or(found.named, v.canonical(index.find(name)))
			if v.hasRunningCounters {
				found.family = cmp.Or(found.family, v.canonical(index.family(name)))
			}
		}
		if !found.isEmpty() {
			return found
		}
	}
	for _, name := range names {
		runs := phrases(name)
		found.mentioned = cmp.Or(found.mentioned, v.canonical(v.ofParts.first(runs)), v.canonical(v.ofPieces.first(runs)))
	}
	return found
}

// isWeak reports whether a name may be that of a piece only by chance: it is a number, or the name of its part with a counter.
func (v *vocabulary) isWeak(name string, part *Part) bool {
	return isNumber(name) || v.ofParts.find(name).contains(part) || v.ofParts.family(name).contains(part)
}

// saysNothingNew reports whether a name is a wrapper's, or is that of any of our pieces or assemblies.
func (v *vocabulary) saysNothingNew(name string) bool {
	return IsWrapperName(name) || v.ofPieces.find(name) != nil || v.ofAssemblies.find(name) != nil ||
		v.hasRunningCounters && cmp.Or(v.ofPieces.family(name), v.ofAssemblies.family(name)) != nil
}
