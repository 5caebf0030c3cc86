package bind

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

func (x *binder) bindParts() {
	parts := x.collectParts()
	harness := x.chooseHarness(parts)
	if harness != nil {
		x.bindPart(harness, x.root)
		x.Harness = harness.Object
	}
	clues := x.classClues(parts)
	for _, p := range parts {
		if p == harness {
			continue
		}
		if p.class == nil {
			p.class = x.guessClass(p, clues)
		}
		switch {
		case !p.class.Is(kbl.TitleBlockClass):
			x.bindPart(p, x.root)
		case harness != nil:
			x.bindPart(p, x.Harness)
		default:
			x.report.Lose(diag.ObjectDropped, diag.Instance(p.View.GetKey()),
				"the %s %q is left out: there is no Harness to hold it", p.class.Name, p.Item.GetId())
		}
	}
	x.findPredecessors()
}

func (x *binder) collectParts() (parts []*Part) {
	byKey := make(map[string]*Part, len(x.Model.GetDesignDisciplineItemDefinition()))
	apmodel.EachPart(x.Model, func(levels apmodel.PartLevels) {
		p := &Part{PartLevels: levels}
		if p.View != nil {
			p.carrier, byKey[p.View.GetKey()] = claim(&x.unclaimed, p.View.GetKey()), p
			p.Remainder = p.carrier.carried()
		}
		p.class = x.classOf(p.Remainder, p.Keys()...)
		if !p.class.Is(kbl.PartClass) || p.class.Abstract {
			p.class = nil
		}
		p.IsDeclared, p.isCopy = p.class != nil, x.copies[p.Remainder]
		parts = append(parts, p)
	})
	for _, piece := range x.Model.GetNextHigherAssembly() {
		byKey[piece.GetRelating()].isAssembly, byKey[piece.GetRelated()].isUsed = true, true
	}
	return parts
}

func (x *binder) bindPart(p *Part, parent schema.Object) {
	nativeID := ""
	if p.IsDeclared { // others' views have ids such as "design"
		nativeID = p.View.GetId()
	}
	p.Bound = x.bind(parent, p.class, p.carrier, nativeID)
	x.Parts = append(x.Parts, p)
	alone := []*Part{p}
	for _, key := range p.Keys() {
		if key != "" {
			idmap.Append(&x.partsAt, key, alone...)
		}
	}
}

// classClues are what says something of the class of a part that we did not classify.
type classClues struct {
	// ofItem has the class of each item whose classified views agree, and nil for the others.
	ofItem map[*ap214v1.Item]*schema.Class
	// ofTitleBlock has that of the items that are a module or configuration.
	ofTitleBlock map[*ap214v1.Item]*schema.Class
	// ofView has the class of part that the first of our own pieces of a view needs.
	ofView map[string]*schema.Class
}

func (x *binder) classClues(parts []*Part) (clues classClues) {
	if !slices.ContainsFunc(parts, func(p *Part) bool { return p.class == nil }) {
		return clues
	}
	for _, p := range parts {
		switch class, seen := clues.ofItem[p.Item]; {
		case !p.IsDeclared || p.class == nil || p.class == kbl.HarnessClass:
		case p.class.Is(kbl.TitleBlockClass):
			nilmap.Put(&clues.ofTitleBlock, p.Item, p.class)
		case !seen:
			nilmap.Put(&clues.ofItem, p.Item, p.class)
		case class != p.class:
			clues.ofItem[p.Item] = nil
		}
	}
	for _, piece := range slices.Backward(x.Model.GetNextHigherAssembly()) {
		remainder := x.unclaimed.Get(piece.GetKey()).carried()
		if class := schema.Lookup(remainder.GetKblClass()); class != nil && kbl.IsOccurrence(class) {
			nilmap.Put(&clues.ofView, piece.GetRelated(), kbl.PartClassOf(class))
		}
	}
	return clues
}

// guessClass classifies a part that we did not.
func (x *binder) guessClass(p *Part, clues classClues) *schema.Class {
	if p.isAssembly {
		return kbl.AssemblyClass
	}
	place, ofVersions := diag.Instance(cmp.Or(p.Keys()...)), clues.ofItem[p.Item]
	if ofVersions == nil && !p.isUsed {
		ofVersions = clues.ofTitleBlock[p.Item]
	}
	if ofVersions != nil {
		x.report.Info(diag.DefaultUsed, place,
			"version %q of %q has no class, and takes %s from the part's other versions", p.Version.GetId(), p.Item.GetId(), ofVersions.Name)
		return ofVersions
	}
	ofProfile := x.profile.ClassOf(x.ctx, p.Item.GetId(), p.Item.GetName(), func() (ids []string) {
		for _, class := range x.Classes.Of(p.Keys()...) {
			ids = append(ids, class.GetId())
		}
		return ids
	})
	if ofPieces := clues.ofView[p.View.GetKey()]; ofProfile == nil && ofPieces != nil {
		x.report.Info(diag.DefaultUsed, place, "%q has no class, and takes %s from the pieces that use it", p.Item.GetId(), ofPieces.Name)
		return ofPieces
	}
	return cmp.Or(ofProfile, kbl.AccessoryClass)
}

// findPredecessors gives each new version the one of ours that it follows: by a
// relationship, or else as the highest of its item and class.
func (x *binder) findPredecessors() {
	if len(x.Model.GetCarriedObject()) == 0 || !slices.ContainsFunc(x.Parts, (*Part).IsNewVersion) {
		return
	}
	type family struct {
		level string
		class *schema.Class
	}
	highest := map[family]*Part{}
	for _, p := range x.Parts {
		for _, level := range []string{p.Item.GetKey(), p.Version.GetKey()} {
			known := highest[family{level, p.class}]
			if !p.IsNewVersion() && (known == nil || apmodel.CompareVersions(p.Version.GetId(), known.Version.GetId()) > 0) {
				highest[family{level, p.class}] = p
			}
		}
	}
	earlier := map[string]string{}
	for _, link := range x.Model.GetItemVersionRelationship() {
		if apmodel.IsSequence(link) {
			earlier[link.GetRelated()] = link.GetRelating()
		}
	}
	for _, p := range x.Parts {
		if p.IsNewVersion() {
			p.Predecessor = cmp.Or(highest[family{earlier[p.Version.GetKey()], p.class}], highest[family{p.Item.GetKey(), p.class}])
		}
	}
}
