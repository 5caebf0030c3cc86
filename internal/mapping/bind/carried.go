package bind

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

func (x *binder) indexCarried() {
	objects := x.Model.GetCarriedObject()
	x.Carriers = make([]Carrier, len(objects))
	x.unclaimed.Reserve(len(objects))
	x.ids.objects.Reserve(len(objects) + len(x.Model.GetCartesianPoint()))
	var repeated map[string]bool
	for i, object := range objects {
		x.Carriers[i].Carried = object
		if !object.GetRemainder() || object.GetKblClass() != kbl.PointClass.Name { // a native point has its id itself
			x.ids.objects.Queue(object.GetKblId(), schema.Object{})
		}
	}
	x.ids.objects.Flush(func(id string, _, _ schema.Object) {
		if id != "" {
			nilmap.Put(&repeated, id, true)
		}
	})
	x.copies = findCopies(x.Model, repeated, x.report)
	for i, object := range objects {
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
				x.unclaimedByID.Put(object.GetKblId(), &x.Carriers[i])
			}
		case class == kbl.ApprovalClass, class == kbl.CreationClass:
			x.unclaimed.Put(object.GetKey(), &x.Carriers[i])
		case !x.copies[object] || x.unclaimed.Get(object.GetDescribedElement()) == nil:
			x.unclaimed.Put(object.GetDescribedElement(), &x.Carriers[i])
		}
	}
}

// claim returns the carrier of the first remainder that waits under one of some keys, or nil. Each is given out once.
func claim(unclaimed *idmap.Map[*Carrier], keys ...string) *Carrier {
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

// bindCarried makes the objects that are carried whole, and drops the carriers that have no object.
func (x *binder) bindCarried() {
	for i, carried := range x.Model.GetCarriedObject() {
		class, place := schema.Lookup(carried.GetKblClass()), placeOf(carried)
		switch {
		case class == kbl.ContainerClass:
			if !x.copies[carried] {
				x.Container.Id = carried.GetKblId()
				x.Carriers[i] = Carrier{Carried: carried, Object: x.root}
			}
			continue
		case class == kbl.PointClass && carried.GetRemainder():
			if point := x.ids.objects.Get(carried.GetKblId()); point.Class == kbl.PointClass {
				x.Carriers[i] = Carrier{Carried: carried, Object: point, Holder: x.root}
			}
		case !carried.GetRemainder():
			parent := x.root
			if holder := x.PartAt(carried.GetDescribedElement()); holder != nil && kbl.FieldFor(holder.Class, class) != nil {
				parent = holder.Object
			}
			if class == nil || class.Abstract || kbl.IsPart(class) || kbl.FieldFor(parent.Class, class) == nil {
				x.report.Lose(diag.BadCarriedValue, place, "the carried %q is left out: KBL has no place for it in what holds it",
					carried.GetKblClass())
				continue
			}
			x.bind(parent, class, &x.Carriers[i], "")
		}
		if !x.Carriers[i].Object.Exists() {
			x.report.Lose(diag.ObjectDropped, place, "the carried values of this %s are left out: what they belong to is gone",
				carried.GetKblClass())
		}
	}
	x.Carriers = slices.DeleteFunc(x.Carriers, func(c Carrier) bool { return !c.Object.Exists() })
}

// carried returns nil for nil.
func (c *Carrier) carried() *ap214v1.CarriedObject {
	if c == nil {
		return nil
	}
	return c.Carried
}

func placeOf(carried *ap214v1.CarriedObject) diag.Place {
	return diag.Place{Instance: carried.GetKey(), KBLID: carried.GetKblId()}
}
