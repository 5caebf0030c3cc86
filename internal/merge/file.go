package merge

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// file is an AP214 model, indexed for matching.
type file struct {
	*apmodel.Tree
	model  *ap214v1.Model
	extras apmodel.Extras
	// root is the part number of the root that the user has chosen, or "".
	root string
	// isOurs is true if the file shows that kblstep wrote it, so that its native ids are KBL's.
	isOurs bool
	parts  []apmodel.PartLevels // those with a view
	partAt map[string]apmodel.PartLevels
	isUsed map[string]bool
	// marks has our remainder for the key of its counterpart.
	marks idmap.Map[*ap214v1.CarriedObject]
}

func newFile(model *ap214v1.Model, format stored.Format, options mapping.Options) *file {
	f := &file{
		Tree: apmodel.NewTree(model), model: model, extras: options.Extras, root: options.Profile.Root(), isOurs: !format.ByOthers,
		partAt: map[string]apmodel.PartLevels{}, isUsed: map[string]bool{},
	}
	apmodel.EachPart(model, func(p apmodel.PartLevels) {
		if p.View != nil {
			f.parts, f.partAt[p.View.GetKey()] = append(f.parts, p), p
		}
	})
	for _, piece := range model.GetNextHigherAssembly() {
		f.isUsed[piece.GetRelated()] = true
	}
	for _, carried := range model.GetCarriedObject() {
		class := schema.Lookup(carried.GetKblClass())
		if carried.GetRemainder() && class != nil && (kbl.IsPart(class) || kbl.IsOccurrence(class) || class.Name == "External_reference") {
			f.marks.Put(carried.GetDescribedElement(), carried)
		}
	}
	return f
}

// markOf returns the KBL id that the object with a key and a native id bears, or "".
func (f *file) markOf(key, nativeID string) string {
	if mark := f.marks.Get(key); mark != nil {
		return mark.GetKblId()
	}
	if f.isOurs {
		return nativeID
	}
	return ""
}

// size counts the pieces and lines that a view has itself.
func (f *file) size(view string) int { return len(f.Pieces[view]) + len(f.Lines[view]) }

func (f *file) hasBodies() bool { return f.extras.Solids > 0 || len(f.extras.HasBody) > 0 }

// nameInCAD returns the one text that a CAD system keeps of a part.
func nameInCAD(p apmodel.PartLevels) string { return cmp.Or(p.Item.GetName(), p.Item.GetId()) }

// namesOf returns the number and the name of a part, as far as they say something.
func namesOf(p apmodel.PartLevels) []string { return meaningful(p.Item.GetId(), p.Item.GetName()) }

func meaningful(names ...string) []string {
	return slices.Compact(slices.DeleteFunc(names, apmodel.IsNoName))
}

// essentials returns what all systems keep of a text: they differ in white space, and in what is not ASCII.
func essentials(text string) string {
	isKept := func(r rune) bool { return ' ' < r && r <= '~' && r != '?' }
	if !strings.ContainsFunc(text, func(r rune) bool { return !isKept(r) }) {
		return text
	}
	return strings.Map(func(r rune) rune {
		if isKept(r) || unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text)
}

// pairUnique pairs the members of two lists that are alone with their key on both sides. A member
// whose key is "" has none.
func pairUnique[A, B any](as []A, keyOfA func(A) string, bs []B, keyOfB func(B) string, pair func(A, B)) {
	if len(as) == 0 || len(bs) == 0 {
		return
	}
	const repeated = -1
	positions := make(map[string][2]int, len(as)) // each plus 1
	note := func(key string, side, i int) {
		known := positions[key]
		if known[side] == 0 {
			known[side] = i + 1
		} else {
			known[side] = repeated
		}
		positions[key] = known
	}
	keys := make([]string, len(as))
	for i, a := range as {
		keys[i] = keyOfA(a)
		if keys[i] != "" {
			note(keys[i], 0, i)
		}
	}
	for i, b := range bs {
		if key := keyOfB(b); key != "" && positions[key][0] != 0 {
			note(key, 1, i)
		}
	}
	for _, key := range keys {
		if at := positions[key]; at[0] > 0 && at[1] > 0 {
			pair(as[at[0]-1], bs[at[1]-1])
		}
	}
}

// compoundKey makes one key of several texts, or none if the first is empty.
func compoundKey(texts ...string) string {
	if texts[0] == "" {
		return ""
	}
	return strings.Join(texts, "\x00")
}
