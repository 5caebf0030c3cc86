package mapping

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/ptr"
)

// Each KBL part is one view of an Item_version of an Item. Parts with one number and company are
// twins: they share the Item, and each view records what is its own.

type forwardParts struct {
	allParts      []*forwardPart
	partByID      idmap.Map[*forwardPart]
	items         map[[2]string]*sharedItem
	versions      map[[2]string]*sharedVersion
	organizations map[string]string
}

type sharedItem struct {
	*ap214v1.Item
	views int
}

type sharedVersion struct {
	*ap214v1.ItemVersion
	views int
}

type forwardPart struct {
	schema.Object
	item    *sharedItem
	version *sharedVersion
}

func (p *forwardPart) sharesVersion() bool { return p.version.views > 1 }

// itemLevel and versionLevel return the key of that level, or the view's where a twin shares it.
func (p *forwardPart) itemLevel() string {
	if p.item.views > 1 {
		return p.ID()
	}
	return p.item.GetKey()
}

func (p *forwardPart) versionLevel() string {
	if p.sharesVersion() {
		return p.ID()
	}
	return p.version.GetKey()
}

func (f *toAP214) parts() {
	EachPart(schema.Of(f.kbl), f.identify)
	for _, p := range f.allParts {
		if f.ctx.Err() != nil {
			return
		}
		f.partClass(p)
		f.documentAssignments(p)
		f.aliases(p.Object, p.itemLevel())
		f.attributes(p.Object)
		f.instructions(p.Object, owner{own: p.ID(), levels: [3]string{p.item.GetKey(), p.version.GetKey()}})
	}
}

func (f *toAP214) identify(object schema.Object) {
	id, p := object.ID(), &forwardPart{Object: object}
	number, level := fitted(object.Text("Part_number")), fitted(object.Text("Version"))
	company, text := f.organization(*object.Text("Company_name")), description(object)
	view := &ap214v1.DesignDisciplineItemDefinition{Key: id, Id: id}
	p.item = f.items[[2]string{*number, company}]
	if p.item == nil || IsPlaceholder(*number) {
		// Without a name, CAD shows the number, which is of more use than a placeholder.
		p.item = &sharedItem{
			Item: &ap214v1.Item{
				Key:         f.key(id, ":item"),
				Id:          number,
				Name:        ptr.Value(meaningful(object.Text("Abbreviation"))),
				Description: text,
				IdOwner:     company,
			},
		}
		put(&f.items, [2]string{*number, company}, p.item)
		f.model.Item = append(f.model.Item, p.item.Item)
	} else if !proto.Equal(text, p.item.GetDescription()) {
		view.Name = text
	}
	p.version = f.versions[[2]string{p.item.GetKey(), *level}]
	if p.version == nil {
		p.version = &sharedVersion{ItemVersion: &ap214v1.ItemVersion{Key: f.key(id, ":version"), AssociatedItem: p.item.GetKey(), Id: level}}
		put(&f.versions, [2]string{p.item.GetKey(), *level}, p.version)
		f.model.ItemVersion = append(f.model.ItemVersion, p.version.ItemVersion)
	}
	p.item.views++
	p.version.views++
	view.AssociatedItemVersion = p.version.GetKey()
	f.model.DesignDisciplineItemDefinition, f.allParts = append(f.model.DesignDisciplineItemDefinition, view), append(f.allParts, p)
	f.partByID.Put(id, p)
	f.remainder(object, id)
}

type backwardParts struct {
	allParts []*part
	harness  schema.Object
	// partsAt leads from an item, version or view to the parts beneath it.
	partsAt       idmap.Map[[]*part]
	versionOf     idmap.Map[string] // by KBL id
	organizations map[string]*ap214v1.Organization
}

// part is a view on its way to being a KBL part.
type part struct {
	mapped
	ap214.PartLevels
	remainder *ap214v1.CarriedObject
	class     *schema.Class // nil until it is decided
	declared  bool          // whether we gave it its class

	isAssembly, isUsed bool
}

func (b *toKBL) parts() {
	b.organizations = ap214.ByKey(b.model.GetOrganization())
	parts := b.collectParts()
	harness := b.chooseHarness(parts)
	if harness != nil {
		b.part(harness, b.root)
		b.harness = harness.Object
	}
	known := declaredByItem(parts)
	for _, p := range parts {
		switch {
		case p == harness || b.ctx.Err() != nil:
		case p.class == nil:
			p.class = b.guessClass(p, known[p.Item])
			fallthrough
		case !p.class.Is(titleBlockClass):
			b.part(p, b.root)
		case harness != nil:
			b.part(p, b.harness)
		default:
			b.report.Lose(
				diag.ObjectDropped,
				diag.Instance(p.View.GetKey()),
				"the %s %q is left out: there is no Harness to hold it",
				p.class.Name,
				p.Item.GetId(),
			)
		}
	}
}

func (b *toKBL) collectParts() (parts []*part) {
	byKey := make(map[string]*part, len(b.model.GetDesignDisciplineItemDefinition()))
	ap214.EachPart(b.model, func(levels ap214.PartLevels) {
		p := &part{PartLevels: levels}
		if p.View != nil {
			p.remainder, byKey[p.View.GetKey()] = b.remainders.claim(p.View.GetKey()), p
		}
		p.class = cmp.Or(b.declaredClass(p.Keys()...), schema.Lookup(p.remainder.GetKblClass()))
		if !p.class.Is(partClass) || p.class.Abstract {
			p.class = nil
		}
		p.declared, parts = p.class != nil, append(parts, p)
	})
	for _, piece := range b.model.GetNextHigherAssembly() {
		byKey[piece.GetRelating()].isAssembly, byKey[piece.GetRelated()].isUsed = true, true
	}
	return parts
}

// declaredByItem returns the class of each item whose classified views agree, and nil for the others.
func declaredByItem(parts []*part) (classes map[*ap214v1.Item]*schema.Class) {
	if !slices.ContainsFunc(parts, func(p *part) bool { return p.class == nil }) {
		return nil
	}
	for _, p := range parts {
		switch class, seen := classes[p.Item]; {
		case !p.declared || p.class == nil || p.class.Is(titleBlockClass):
		case !seen:
			put(&classes, p.Item, p.class)
		case class != p.class:
			classes[p.Item] = nil
		}
	}
	return classes
}

// guessClass classifies a part that we did not. OfItem is the class of its other versions, or nil.
func (b *toKBL) guessClass(p *part, ofItem *schema.Class) *schema.Class {
	if p.isAssembly {
		return assemblyClass
	}
	if ofItem != nil {
		b.report.Info(
			diag.DefaultUsed,
			diag.Instance(cmp.Or(p.Keys()...)),
			"version %q of %q has no class, and takes %s from the part's other versions",
			p.Version.GetId(),
			p.Item.GetId(),
			ofItem.Name,
		)
		return ofItem
	}
	return cmp.Or(b.profile.classOf(p.Item.GetId(), p.Item.GetName(), func() (ids []string) {
		for _, class := range b.classesOf(p.Keys()...) {
			ids = append(ids, class.GetId())
		}
		return ids
	}), accessoryClass)
}

func (b *toKBL) part(p *part, parent schema.Object) {
	nativeID := ""
	if p.declared { // others' views have ids such as "design"
		nativeID = p.View.GetId()
	}
	p.mapped = b.create(parent, p.class, p.remainder, nativeID)
	b.allParts = append(b.allParts, p)
	for _, key := range p.Keys() {
		if key != "" {
			appendTo(&b.partsAt, key, p)
		}
	}
	b.versionOf.Put(p.ID(), p.Version.GetKey())
	b.set(p.mapped, "Part_number", p.Item.Id)
	b.set(p.mapped, "Company_name", b.organizationName(p.Item.GetIdOwner()))
	if p.Version != nil {
		b.set(p.mapped, "Version", p.Version.Id)
	}
	if p.Item.GetName() != "" {
		b.set(p.mapped, "Abbreviation", &p.Item.Name)
	}
	text, unused := p.Item.GetDescription(), p.View.GetName()
	if unused != nil && (p.declared || IsPlaceholder(ptr.Value(primaryOf(text)))) {
		text, unused = unused, nil
	}
	b.description(p.mapped, text, p.Item.GetKey())
	if element := TypeElement(p.class); element != "" {
		b.set(p.mapped, element, b.takeOwnClass(OwnSystemPrefix+element, p.Keys()...))
	}
	for _, remark := range [...]string{ptr.Value(primaryOf(unused)), p.Version.GetDescription()} {
		if !saysNothing(remark) && remark != ptr.Value(primaryOf(text)) && remark != p.Item.GetId() && remark != p.Item.GetName() {
			b.report.Info(diag.NotMapped, diag.Instance(p.Version.GetKey()), "KBL has one description for a part, so %q is left out", remark)
		}
	}
}
