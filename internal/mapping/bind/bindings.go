package bind

import (
	"cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// Bindings say which KBL object each AP214 object is. The objects are in the container, with their
// class and id, before anything is read into them.
type Bindings struct {
	Model     *ap214v1.Model
	Format    stored.Format
	Extras    apmodel.Extras
	Classes   *classindex.Index
	Container *kblv1.KblContainer

	References  []*Reference
	Parts       []*Part
	Harness     schema.Object // zero if there is none
	Occurrences []*Occurrence // the specified ones last
	Signatures  []Signature
	Segments    []Segment
	// Carriers are the carried objects that have a KBL object.
	Carriers []Carrier
	// Reclassed has the ids of our objects to which an edit has given another class.
	Reclassed map[string]bool

	report *diag.Report
	root   schema.Object
	ids    idSpace
	// These lead from the key of any level to what is beneath it.
	referencesAt idmap.Map[[]*Reference]
	partsAt      idmap.Map[[]*Part]
	occurrenceAt idmap.Map[*Occurrence]
	pointAt      idmap.Map[kblPoint]
	// nextPoint reads pointAt: the points of a curve mostly follow each other.
	nextPoint idmap.Cursor[kblPoint]
}

// Bound is a KBL object in the making.
type Bound struct {
	schema.Object
	// IsOurs is true if we wrote its counterpart. Then texts are taken as they are, placeholders too.
	IsOurs bool
}

// Carrier ties carried values to the object that takes them.
type Carrier struct {
	Carried        *ap214v1.CarriedObject
	Object, Holder schema.Object
	// IsCopy is true if the values were written for another object, which keeps their ids.
	IsCopy bool
}

// Place is where a finding about the values is.
func (c Carrier) Place() diag.Place {
	return diag.Place{Instance: c.Carried.GetKey(), KBLID: c.Object.ID()}
}

// Reference is a file or document, and the External_reference that it is.
type Reference struct {
	Bound
	apmodel.DocumentLevels
	Remainder *ap214v1.CarriedObject // may be nil
}

// Part is a view, and the KBL part that it is.
type Part struct {
	Bound
	apmodel.PartLevels
	Remainder *ap214v1.CarriedObject // may be nil
	// IsDeclared is true if we gave it its class.
	IsDeclared bool
	// Predecessor is our own version of the part from which a new version takes over, or nil.
	Predecessor *Part

	carrier                    *Carrier      // only until the part is bound
	class                      *schema.Class // nil until it is decided
	isCopy, isAssembly, isUsed bool
}

// IsNewVersion reports whether another system has made the view, afresh or as a copy of ours.
func (p *Part) IsNewVersion() bool { return !p.IsOurs || p.isCopy }

// Occurrence has a Usage, or if it is a specified one a Member, with the two occurrences that that names.
type Occurrence struct {
	Bound
	Usage       *ap214v1.NextHigherAssembly
	Member      *ap214v1.SpecifiedInstance
	Upper, Next *Occurrence
	Part        *Part
	Remainder   *ap214v1.CarriedObject // may be nil

	parent *Part
}

// Key is that of the usage or member.
func (o *Occurrence) Key() string { return cmp.Or(o.Usage.GetKey(), o.Member.GetKey()) }

// Signature is an Approval or Creation.
type Signature struct {
	Bound
	Key      string
	Approval *ap214v1.Approval      // nil for a Creation
	Signer   *ap214v1.DateAndPerson // may be nil
	// Blocks are the parts with a title block to which it applies.
	Blocks []*Part
}

// Segment is a centre line, and the KBL segment that it is.
type Segment struct {
	Bound
	Line *ap214v1.CentreLine
}

// kblPoint is an AP214 point with its KBL id, which is empty for one that was only worked out.
type kblPoint struct {
	model *ap214v1.CartesianPoint
	id    string
}

// Objects has the KBL objects by id, but none that is nested in another.
func (b *Bindings) Objects() *idmap.Map[schema.Object] { return &b.ids.objects }

// InOriginal returns the object with an id in Input.Original, or the zero Object.
func (b *Bindings) InOriginal(id string) schema.Object { return b.ids.inOriginal(id) }

// NewID reserves and returns an id that nothing has or points at.
func (b *Bindings) NewID(class *schema.Class) string {
	id := b.ids.madeUp(class)
	b.ids.reserve(id)
	return id
}

// ReferencesAt returns those at or beneath the document, version, representation or file with a key.
func (b *Bindings) ReferencesAt(key string) []*Reference { return b.referencesAt.Get(key) }

// PartsAt returns those at or beneath the item, version or view with a key.
func (b *Bindings) PartsAt(key string) []*Part { return b.partsAt.Get(key) }

// PartAt returns the first of PartsAt, or nil.
func (b *Bindings) PartAt(key string) *Part {
	if parts := b.partsAt.Get(key); len(parts) > 0 {
		return parts[0]
	}
	return nil
}

// OccurrenceAt returns that for the key of a usage or member, or nil.
func (b *Bindings) OccurrenceAt(key string) *Occurrence { return b.occurrenceAt.Get(key) }

// OwnersAt returns the KBL objects that an AP214 object stands for, or that are beneath it.
func (b *Bindings) OwnersAt(key string) []Bound {
	if occurrence := b.occurrenceAt.Get(key); occurrence != nil {
		return []Bound{occurrence.Bound}
	}
	var owners []Bound
	for _, p := range b.partsAt.Get(key) {
		owners = append(owners, p.Bound)
	}
	for _, r := range b.referencesAt.Get(key) {
		owners = append(owners, r.Bound)
	}
	return owners
}

// TitleBlocksAt returns the parts with a title block that some keys stand for, and reports the others.
func (b *Bindings) TitleBlocksAt(source, what string, keys ...string) (blocks []*Part) {
	var seen map[*Part]bool
	for _, key := range keys {
		for _, p := range b.partsAt.Get(key) {
			switch {
			case !nilmap.IsNew(&seen, p):
			case p.Class.Is(kbl.TitleBlockClass):
				blocks = append(blocks, p)
			default:
				b.notMapped(source, "%s has no title block, so the %s of %q is left out", diag.A(p.Class.Name), what, p.Item.GetId())
			}
		}
	}
	return blocks
}

// add makes an object with an id in a parent.
func (b *Bindings) add(parent schema.Object, class *schema.Class, id string) schema.Object {
	object := class.New(id)
	b.ids.objects.Put(id, object)
	kbl.FieldFor(parent.Class, class).Append(parent, object)
	return object
}

// Invent makes an object of the container that no AP214 object stands for.
func (b *Bindings) Invent(class *schema.Class) schema.Object {
	return b.add(b.root, class, b.ids.madeUp(class))
}

// notMapped reports a value of an AP214 object that KBL has no place for.
func (b *Bindings) notMapped(key, format string, args ...any) {
	b.report.Lose(diag.NotMapped, diag.Instance(key), format, args...)
}
