package mapping

import (
	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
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
	kbl.EachPart(schema.Of(f.kbl), f.item)
	for _, p := range f.allParts {
		if f.ctx.Err() != nil {
			return
		}
		f.classifyPart(p)
		f.documentAssignments(p)
		f.aliases(p.Object, p.itemLevel())
		f.attributes(p.Object)
		f.instructions(p.Object, owner{own: p.ID(), levels: [3]string{p.item.GetKey(), p.version.GetKey()}})
	}
}

// item makes the view of a part, and the version and item unless a twin has.
func (f *toAP214) item(object schema.Object) {
	id, p := object.ID(), &forwardPart{Object: object}
	number, level := fitted(object.Text("Part_number")), fitted(object.Text("Version"))
	company, text := f.organization(*object.Text("Company_name")), description(object)
	view := &ap214v1.DesignDisciplineItemDefinition{Key: id, Id: id}
	p.item = f.items[[2]string{*number, company}]
	if p.item == nil || kbl.IsPlaceholder(*number) {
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
		nilmap.Put(&f.items, [2]string{*number, company}, p.item)
		f.model.Item = append(f.model.Item, p.item.Item)
	} else if !proto.Equal(text, p.item.GetDescription()) {
		view.Name = text
	}
	p.version = f.versions[[2]string{p.item.GetKey(), *level}]
	if p.version == nil {
		p.version = &sharedVersion{ItemVersion: &ap214v1.ItemVersion{Key: f.key(id, ":version"), AssociatedItem: p.item.GetKey(), Id: level}}
		nilmap.Put(&f.versions, [2]string{p.item.GetKey(), *level}, p.version)
		f.model.ItemVersion = append(f.model.ItemVersion, p.version.ItemVersion)
	}
	p.item.views++
	p.version.views++
	f.share(p.item.GetKey(), p.version.GetKey())
	view.AssociatedItemVersion = p.version.GetKey()
	f.model.DesignDisciplineItemDefinition, f.allParts = append(f.model.DesignDisciplineItemDefinition, view), append(f.allParts, p)
	f.partByID.Put(id, p)
	f.remainder(object, id)
}

func (b *toKBL) parts() {
	for _, p := range b.Parts {
		b.part(p)
	}
}

func (b *toKBL) part(p *bind.Part) {
	b.set(p.Bound, "Part_number", p.Item.Id)
	b.set(p.Bound, "Company_name", b.organizationName(p.Item.GetIdOwner()))
	if p.Version != nil {
		b.set(p.Bound, "Version", p.Version.Id)
	}
	if p.Item.GetName() != "" {
		b.set(p.Bound, "Abbreviation", &p.Item.Name)
	}
	text, unused := p.Item.GetDescription(), p.View.GetName()
	if unused != nil && (p.IsDeclared || kbl.IsPlaceholder(ptr.Value(apmodel.Primary(text)))) {
		text, unused = unused, nil
	}
	b.description(p.Bound, text, p.Item.GetKey())
	if element := kbl.TypeElement(p.Class); element != "" {
		b.set(p.Bound, element, b.Classes.Take(stored.OwnSystemPrefix+element, p.Keys()...))
	}
	for _, remark := range [...]string{ptr.Value(apmodel.Primary(unused)), p.Version.GetDescription()} {
		if !apmodel.SaysNothing(remark) && remark != ptr.Value(apmodel.Primary(text)) && remark != p.Item.GetId() && remark != p.Item.GetName() {
			b.report.Info(diag.NotMapped, diag.Instance(p.Version.GetKey()), "KBL has one description for a part, so %q is left out", remark)
		}
	}
}

// versionRelationships reports what links versions. KBL has only the number of a predecessor, which versions share.
func (b *toKBL) versionRelationships() {
	for _, link := range b.Model.GetItemVersionRelationship() {
		if later := b.PartAt(link.GetRelated()); later != nil && later.Predecessor != nil && apmodel.IsSequence(link) {
			b.report.Info(diag.NotMapped, diag.Instance(link.GetKey()), "this sequence has named the predecessor; KBL has no element to keep it in")
		} else {
			b.notMapped(link.GetKey(), "a %q relationship between versions of parts is left out", link.GetRelationType())
		}
	}
}
