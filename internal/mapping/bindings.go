package mapping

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

// bindings say which KBL object each AP214 object is. The objects are in the container, with their
// class and id, before anything is read into them.
type bindings struct {
	model   *ap214v1.Model
	extras  apmodel.Extras
	format  stored.Format
	report  *diag.Report
	classes *classindex.Index
	kbl     *kblv1.KblContainer
	root    schema.Object
	ids     idSpace

	references []*reference
	parts      []*part
	harness    schema.Object // zero if there is none
	pieces     []*occurrence // the specified ones last
	signatures []signature
	segments   []segment
	// These lead from the key of any level to what is beneath it.
	referencesAt idmap.Map[[]*reference]
	partsAt      idmap.Map[[]*part]
	occurrenceAt idmap.Map[*occurrence]
	pointAt      idmap.Map[kblPoint]
	// unitAt is filled by Read, since a unit is made only when a value needs it.
	unitAt map[string]kblUnit

	// carriers are the carried objects that have a KBL object.
	carriers []carrier
	// reclassed has the ids of our objects to which an edit has given another class.
	reclassed map[string]bool
}

// mapped is a KBL object in the making.
type mapped struct {
	schema.Object
	// ours is true if we wrote its counterpart. Then texts are taken as they are, placeholders too.
	ours bool
}

// carrier ties carried values to the object that takes them.
type carrier struct {
	carried        *ap214v1.CarriedObject
	object, holder schema.Object
	// isCopy is true if the values were written for another object, which keeps their ids.
	isCopy bool
}

func (c carrier) place() diag.Place {
	return diag.Place{Instance: c.carried.GetKey(), KBLID: c.object.ID()}
}

type reference struct {
	mapped
	document
	remainder *ap214v1.CarriedObject
}

func (r *reference) message() *kblv1.ExternalReference { return r.Message.(*kblv1.ExternalReference) }

// part is a view, and the KBL part that it is.
type part struct {
	mapped
	apmodel.PartLevels
	remainder *ap214v1.CarriedObject
	class     *schema.Class // nil until it is decided
	declared  bool          // whether we gave it its class
	isCopy    bool
	// predecessor is our own version of the part from which a new version takes over, or nil.
	predecessor *part

	isAssembly, isUsed bool
}

type occurrence struct {
	mapped
	// A piece has a usage. A specified occurrence has a member, with the two pieces that it names.
	piece        *ap214v1.NextHigherAssembly
	member       *ap214v1.SpecifiedInstance
	upper, next  *occurrence
	parent, part *part
	remainder    *ap214v1.CarriedObject
}

func (o *occurrence) key() string { return cmp.Or(o.piece.GetKey(), o.member.GetKey()) }

// signature is an Approval or Creation.
type signature struct {
	mapped
	key      string
	approval *ap214v1.Approval      // nil for a Creation
	signer   *ap214v1.DateAndPerson // may be nil
	blocks   []*part
}

type segment struct {
	mapped
	line *ap214v1.CentreLine
}

// kblPoint is an AP214 point with its KBL id, which is empty for one that was only worked out.
type kblPoint struct {
	model *ap214v1.CartesianPoint
	id    string
}

func (b *bindings) partAt(view string) *part {
	if parts := b.partsAt.Get(view); len(parts) > 0 {
		return parts[0]
	}
	return nil
}

// ownersAt returns the KBL objects that an AP214 object stands for, or that are beneath it.
func (b *bindings) ownersAt(key string) []mapped {
	if occurrence := b.occurrenceAt.Get(key); occurrence != nil {
		return []mapped{occurrence.mapped}
	}
	var owners []mapped
	for _, p := range b.partsAt.Get(key) {
		owners = append(owners, p.mapped)
	}
	for _, r := range b.referencesAt.Get(key) {
		owners = append(owners, r.mapped)
	}
	return owners
}

// titleBlocksAt returns the parts with a title block that some keys stand for, and reports the others.
func (b *bindings) titleBlocksAt(source, what string, keys ...string) (blocks []*part) {
	var seen map[*part]bool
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
func (b *bindings) add(parent schema.Object, class *schema.Class, id string) schema.Object {
	object := class.New(id)
	b.ids.objects.Put(id, object)
	kbl.FieldFor(parent.Class, class).Append(parent, object)
	return object
}

// invent makes an object of the container that no AP214 object stands for.
func (b *bindings) invent(class *schema.Class) schema.Object {
	return b.add(b.root, class, b.ids.madeUp(class))
}

// notMapped reports a value of an AP214 object that KBL has no place for.
func (b *bindings) notMapped(key, format string, args ...any) {
	b.report.Lose(diag.NotMapped, diag.Instance(key), format, args...)
}
