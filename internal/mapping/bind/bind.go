// Package bind is the first step from AP214 to KBL. It decides which KBL object each AP214 object is, with
// which class and id. No later step changes that.
package bind

import (
	"cmp"
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// Input is a prepared model, and what else decides its bindings.
type Input struct {
	Model   *ap214v1.Model
	Format  stored.Format
	Extras  apmodel.Extras
	Profile profile.Profile
	// Original, if not nil, has the objects of a KBL whose ids no new object may take.
	Original *idmap.Map[schema.Object]
}

// Bind makes an empty KBL object for each AP214 object that has a place in KBL, and for each that is carried whole.
func Bind(ctx context.Context, input Input, report *diag.Report) (*Bindings, error) {
	b := &Bindings{
		Model: input.Model, Format: input.Format, Extras: input.Extras, Classes: classindex.New(input.Model, report),
		Container: &kblv1.KblContainer{}, report: report, ids: idSpace{carried: input.Model.GetCarriedObject(), original: input.Original},
	}
	b.root, b.nextPoint = schema.Of(b.Container), b.pointAt.Cursor()
	x := &binder{Bindings: b, ctx: ctx, profile: input.Profile}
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
	return b, cmp.Or(err, report.Err())
}

// binder has what is needed only while the bindings are made.
type binder struct {
	*Bindings
	ctx     context.Context
	profile profile.Profile
	// unclaimed has the remainders that no object has taken yet, by what ties them to their counterpart.
	unclaimed idmap.Map[*Carrier]
	// unclaimedByID has those whose counterpart bears their KBL id: segments.
	unclaimedByID idmap.Map[*Carrier]
	// copies are the carried objects that have the ids of another.
	copies map[*ap214v1.CarriedObject]bool
	// borrowers are those that are no copy, but give a nested object an id that is taken.
	borrowers map[*ap214v1.CarriedObject]bool
}

// bind makes an object in a parent. Its id is the carried one unless it is a copy, else the native
// one if that is fit and free, else a new one. The carrier may be nil.
func (x *binder) bind(parent schema.Object, class *schema.Class, carrier *Carrier, nativeID string) Bound {
	carried := carrier.carried()
	id := carried.GetKblId()
	switch {
	case id != "" && !x.copies[carried]:
		if class.Name != carried.GetKblClass() {
			nilmap.Put(&x.Reclassed, id, true)
		}
	case x.mayBeID(nativeID) && !x.ids.inOriginal(nativeID).Exists():
		id = nativeID
	default:
		id = x.ids.madeUp(class)
	}
	object := x.add(parent, class, id)
	if carried != nil {
		carrier.Object, carrier.Holder, carrier.IsCopy = object, parent, x.copies[carried] || x.borrowers[carried]
	}
	return Bound{object, carried != nil}
}

// classOf returns the class that our classification gives some elements, else that of their remainder,
// else nil.
func (x *binder) classOf(remainder *ap214v1.CarriedObject, elements ...string) *schema.Class {
	written := schema.Lookup(remainder.GetKblClass())
	if x.Format.PrefersCarriedClass && written != nil && x.Classes.TakeNamed(stored.ClassSystem, written.Name, elements[0]) {
		return written
	}
	return cmp.Or(x.Classes.Declared(elements...), written)
}

// mayBeID reports whether a native name is free, and fit to be an id. Only in our own files is any XML name fit.
func (x *binder) mayBeID(name string) bool {
	isOurs := len(x.Model.GetCarriedObject()) > 0 || x.Format.KeepsAnyID
	return (stored.IsPlainID(name) || isOurs && kbl.IsID(name)) && x.ids.isFree(name)
}

func (x *binder) bindReferences() {
	apmodel.EachDocument(x.Model, func(d apmodel.DocumentLevels) {
		keys := d.Keys()
		nativeID := ""
		if x.Classes.Take(stored.DocumentTypeSystem, keys[:]...) != nil {
			nativeID = d.Representation.GetId()
		}
		carrier := claim(&x.unclaimed, d.Representation.GetKey(), d.File.GetKey())
		r := &Reference{x.bind(x.root, kbl.ReferenceClass, carrier, nativeID), d, carrier.carried()}
		x.References = append(x.References, r)
		alone := []*Reference{r}
		for _, key := range keys {
			if key != "" {
				idmap.Append(&x.referencesAt, key, alone...)
			}
		}
	})
}
