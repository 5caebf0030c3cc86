package mapping

import (
	"cmp"
	"context"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/slab"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// identifier makes the bindings. Nothing else decides the class or id of an AP214 object's KBL object.
type identifier struct {
	*bindings
	profile profile.Profile
	// unclaimed has the remainders that no object has taken yet, by what ties them to their counterpart.
	unclaimed idmap.Map[*ap214v1.CarriedObject]
	// unclaimedSegments has those of segments, by KBL id.
	unclaimedSegments idmap.Map[*ap214v1.CarriedObject]
	// copies are the carried objects that have the ids of another.
	copies map[*ap214v1.CarriedObject]bool
	// borrowers are those that are no copy, but give a nested object an id that is taken.
	borrowers map[*ap214v1.CarriedObject]bool
	// positions has that of each carried object in the model, and so in carriers until bindCarried has closed their gaps.
	positions    map[*ap214v1.CarriedObject]int
	nextPosition int
}

// identify is the first step of the way back. Original, if not nil, has the objects of a KBL whose ids no new object may take.
func identify(
	ctx context.Context, model *ap214v1.Model, format stored.Format, options Options, original *idmap.Map[schema.Object], report *diag.Report,
) (*bindings, error) {
	x := &identifier{bindings: &bindings{model: model, format: format, report: report, kbl: &kblv1.KblContainer{}}, profile: options.Profile}
	x.root, x.extras, x.ids.original = schema.Of(x.kbl), options.Extras, original
	x.classes, x.ids.carried = classindex.New(x.model, report), x.model.GetCarriedObject()
	err := steps.Run(ctx,
		// The ids that we wrote are set aside before any other is given out.
		x.indexCarried,
		// Where two objects wish for one id, the earlier gets it. This order is part of the stored format.
		x.bindReferences, x.bindPoints, x.bindParts,
		// These are in parts, or apply to them.
		x.bindOccurrences, x.bindSignatures, x.bindSegments,
		// What has no native counterpart follows what has one, and unclaimed remainders are known only now.
		x.bindCarried,
	)
	return x.bindings, cmp.Or(err, report.Err())
}

func (x *identifier) indexCarried() {
	objects := x.model.GetCarriedObject()
	x.carriers, x.positions = make([]carrier, len(objects)), make(map[*ap214v1.CarriedObject]int, len(objects))
	x.unclaimed.Reserve(len(objects))
	x.ids.objects.Reserve(len(objects) + len(x.model.GetCartesianPoint()))
	var repeated map[string]bool
	for i, object := range objects {
		x.positions[object] = i
		if !object.GetRemainder() || object.GetKblClass() != kbl.PointClass.Name { // a native point has its id itself
			x.ids.objects.Queue(object.GetKblId(), schema.Object{})
		}
	}
	x.ids.objects.Flush(func(id string, _, _ schema.Object) {
		if id != "" {
			nilmap.Put(&repeated, id, true)
		}
	})
	x.copies = findCopies(x.model, repeated, x.report)
	for _, object := range objects {
		if object.GetKblId() == "" && x.ids.original != nil && object.GetKblClass() != kbl.ContainerClass.Name {
			nilmap.Put(&x.copies, object, true) // its original is in the KBL that the model is merged into
		}
		if !x.copies[object] {
			carry.NestedIDs(object.GetValue(), func(id string) {
				if !x.ids.reserve(id) {
					nilmap.Put(&x.borrowers, object, true)
				}
			})
		}
		switch class := schema.Lookup(object.GetKblClass()); {
		case !object.GetRemainder(), class == kbl.PointClass, class == kbl.ContainerClass:
		case class == kbl.SegmentClass:
			if !x.copies[object] {
				x.unclaimedSegments.Put(object.GetKblId(), object)
			}
		case class == kbl.ApprovalClass, class == kbl.CreationClass:
			x.unclaimed.Put(object.GetKey(), object)
		case x.unclaimed.Get(object.GetDescribedElement()) == nil || !x.copies[object]:
			x.unclaimed.Put(object.GetDescribedElement(), object)
		}
	}
}

// claim returns the first remainder that waits under one of some keys, or nil. Each is given out once.
func claim(unclaimed *idmap.Map[*ap214v1.CarriedObject], keys ...string) *ap214v1.CarriedObject {
	for _, key := range keys {
		if key == "" {
			continue
		}
		if remainder := unclaimed.Take(key); remainder != nil {
			return remainder
		}
	}
	return nil
}

// bind makes an object in a parent. Its id is the carried one unless it is a copy, else the native
// one if that is fit and free, else a new one. Carried may be nil.
func (x *identifier) bind(parent schema.Object, class *schema.Class, carried *ap214v1.CarriedObject, nativeID string) mapped {
	id := carried.GetKblId()
	switch {
	case id != "" && !x.copies[carried]:
		if class.Name != carried.GetKblClass() {
			nilmap.Put(&x.reclassed, id, true)
		}
	case x.mayBeID(nativeID) && !x.ids.inOriginal(nativeID).Exists():
		id = nativeID
	default:
		id = x.ids.madeUp(class)
	}
	object := x.add(parent, class, id)
	if carried != nil {
		x.carriers[x.positionOf(carried)] = carrier{
			carried: carried,
			object:  object,
			holder:  parent,
			isCopy:  x.copies[carried] || x.borrowers[carried],
		}
	}
	return mapped{object, carried != nil}
}

// positionOf looks at the object after the last one first, since most are bound in the order of the model.
func (x *identifier) positionOf(carried *ap214v1.CarriedObject) int {
	position := x.nextPosition
	if objects := x.model.GetCarriedObject(); position == len(objects) || objects[position] != carried {
		position = x.positions[carried]
	}
	x.nextPosition = position + 1
	return position
}

// classOf returns the class that our classification gives some elements, else that of their remainder,
// else nil.
func (x *identifier) classOf(remainder *ap214v1.CarriedObject, elements ...string) *schema.Class {
	written := schema.Lookup(remainder.GetKblClass())
	if x.format.PrefersCarriedClass && written != nil && x.classes.TakeNamed(stored.ClassSystem, written.Name, elements[0]) {
		return written
	}
	return cmp.Or(x.classes.Declared(elements...), written)
}

// mayBeID reports whether a native name is free, and fit to be an id. Only in our own files is any XML name fit.
func (x *identifier) mayBeID(name string) bool {
	isOurs := len(x.model.GetCarriedObject()) > 0 || x.format.KeepsAnyID
	return (stored.IsPlainID(name) || isOurs && kbl.IsID(name)) && x.ids.isFree(name)
}

func (x *identifier) bindReferences() {
	apmodel.EachDocument(x.model, func(d document) {
		keys := d.Keys()
		nativeID := ""
		if x.classes.Take(stored.DocumentTypeSystem, keys[:]...) != nil {
			nativeID = d.Representation.GetId()
		}
		remainder := claim(&x.unclaimed, d.Representation.GetKey(), d.File.GetKey())
		r := &reference{x.bind(x.root, kbl.ReferenceClass, remainder, nativeID), d, remainder}
		x.references = append(x.references, r)
		alone := []*reference{r}
		for _, key := range keys {
			if key != "" {
				idmap.Append(&x.referencesAt, key, alone...)
			}
		}
	})
}

// bindPoints takes a point's name for its id.
func (x *identifier) bindPoints() {
	var messages slab.Of[kblv1.CartesianPoint]
	x.kbl.CartesianPoint = slices.Grow(x.kbl.GetCartesianPoint(), len(x.model.GetCartesianPoint()))
	for _, point := range x.model.GetCartesianPoint() {
		entry := kblPoint{model: point}
		if !stored.IsDerived(point) {
			message := messages.New()
			entry.id = x.bindPoint(message, point.GetName())
			x.kbl.CartesianPoint = append(x.kbl.CartesianPoint, message)
		}
		x.pointAt.Queue(point.GetKey(), entry)
	}
	x.pointAt.Flush(nil)
}

func (x *identifier) bindPoint(point *kblv1.CartesianPoint, name string) (id string) {
	point.Id = name
	if class := x.ids.inOriginal(name).Class; !x.mayBeID(name) || class != nil && class != kbl.PointClass {
		point.Id = x.ids.madeUp(kbl.PointClass)
	}
	x.ids.objects.Put(point.GetId(), schema.Object{Class: kbl.PointClass, Message: point})
	return point.GetId()
}

func (x *identifier) bindSignatures() {
	add := func(class *schema.Class, s signature, targets []string) {
		var remainder *ap214v1.CarriedObject
		for _, key := range targets {
			if remainder == nil && x.unclaimed.Get(key).GetKblClass() == class.Name {
				remainder = claim(&x.unclaimed, key)
			}
		}
		s.mapped = x.bind(x.root, class, remainder, "")
		x.signatures = append(x.signatures, s)
	}
	for _, approval := range x.model.GetApproval() {
		blocks := x.titleBlocksAt(approval.GetKey(), "approval", approval.GetIsAppliedTo()...)
		signers := approval.GetIsApprovedBy()
		if len(signers) == 0 {
			signers = []*ap214v1.DateAndPerson{nil}
		}
		for _, signer := range signers {
			if len(blocks) > 0 {
				add(kbl.ApprovalClass, signature{key: approval.GetKey(), approval: approval, signer: signer, blocks: blocks}, approval.GetIsAppliedTo())
			}
		}
	}
	for _, assignment := range x.model.GetDateAndPersonAssignment() {
		key, targets := assignment.GetKey(), assignment.GetIsAppliedTo()
		if assignment.GetRole() != apmodel.RoleCreation {
			x.notMapped(key, "KBL has no place for a person or organization in the role %q", assignment.GetRole())
		} else if blocks := x.titleBlocksAt(key, "creator", targets...); len(blocks) > 0 {
			add(kbl.CreationClass, signature{key: key, signer: assignment.GetAssignedDateAndPerson(), blocks: blocks}, targets)
		}
	}
}

func (x *identifier) bindSegments() {
	var others []*part
	var curvesOf map[*part]int
	for _, line := range x.model.GetCentreLine() {
		if p := x.partAt(line.GetDescribedElement()); p == nil || p.Class != kbl.HarnessClass {
			if curvesOf[p] == 0 && p != nil {
				others = append(others, p)
			}
			nilmap.Put(&curvesOf, p, curvesOf[p]+1)
			continue
		}
		object := x.bind(x.root, kbl.SegmentClass, claim(&x.unclaimedSegments, line.GetId()), line.GetId())
		x.segments = append(x.segments, segment{object, line})
		if !object.ours && len(x.model.GetCarriedObject()) > 0 {
			x.report.Info(diag.DefaultUsed, diag.Place{Instance: line.GetKey(), KBLID: object.ID()},
				"the curve %q has no carried values, and becomes a new Segment", line.GetName())
		}
	}
	for _, p := range others {
		x.report.Warn(diag.GeometryNotMapped, diag.Instance(p.View.GetKey()),
			"the curves of the part %q are left out (%d): only those of the Harness are segments", p.Item.GetId(), curvesOf[p])
		x.report.CountLeftOut(curvesOf[p])
	}
}

// bindCarried makes the objects that are carried whole, and lists the carriers in the order of the model.
func (x *identifier) bindCarried() {
	for i, carried := range x.model.GetCarriedObject() {
		class, place := schema.Lookup(carried.GetKblClass()), placeOf(carried)
		switch {
		case class == kbl.ContainerClass:
			if !x.copies[carried] {
				x.kbl.Id = carried.GetKblId()
				x.carriers[i] = carrier{carried: carried, object: x.root}
			}
			continue
		case class == kbl.PointClass && carried.GetRemainder():
			if point := x.ids.objects.Get(carried.GetKblId()); point.Class == kbl.PointClass {
				x.carriers[i] = carrier{carried: carried, object: point, holder: x.root}
			}
		case !carried.GetRemainder():
			parent := x.root
			if holder := x.partAt(carried.GetDescribedElement()); holder != nil && kbl.FieldFor(holder.Class, class) != nil {
				parent = holder.Object
			}
			if class == nil || class.Abstract || kbl.IsPart(class) || kbl.FieldFor(parent.Class, class) == nil {
				x.report.Lose(diag.BadCarriedValue, place, "the carried %q is left out: KBL has no place for it in what holds it",
					carried.GetKblClass())
				continue
			}
			x.bind(parent, class, carried, "")
		}
		if x.carriers[i].carried == nil {
			x.report.Lose(diag.ObjectDropped, place, "the carried values of this %s are left out: what they belong to is gone",
				carried.GetKblClass())
		}
	}
	x.carriers = slices.DeleteFunc(x.carriers, func(c carrier) bool { return c.carried == nil })
}

func placeOf(carried *ap214v1.CarriedObject) diag.Place {
	return diag.Place{Instance: carried.GetKey(), KBLID: carried.GetKblId()}
}
