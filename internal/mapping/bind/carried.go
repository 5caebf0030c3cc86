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
	x.Carriers, x.positions = make([]Carrier, len(objects)), make(map[*ap214v1.CarriedObject]int, len(objects))
	x.unclaimed.Reserve(len(objects))
	x.ids.objects.Reserve(len(objects) + len(x.Model.GetCartesianPoint()))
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
	x.copies = findCopies(x.Model, repeated, x.report)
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

// positionOf looks at the object after the last one first, since most are bound in the order of the model.
func (x *binder) positionOf(carried *ap214v1.CarriedObject) int {
	position := x.nextPosition
	if objects := x.Model.GetCarriedObject(); position == len(objects) || objects[position] != carried {
		position = x.positions[carried]
	}
	x.nextPosition = position + 1
	return position
}

// bindCarried makes the objects that are carried whole, and lists the carriers in the order of the model.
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
			x.bind(parent, class, carried, "")
		}
		if x.Carriers[i].Carried == nil {
			x.report.Lose(diag.ObjectDropped, place, "the carried values of this %s are left out: what they belong to is gone",
				carried.GetKblClass())
		}
	}
	x.Carriers = slices.DeleteFunc(x.Carriers, func(c Carrier) bool { return c.Carried == nil })
}

func placeOf(carried *ap214v1.CarriedObject) diag.Place {
	return diag.Place{Instance: carried.GetKey(), KBLID: carried.GetKblId()}
}
