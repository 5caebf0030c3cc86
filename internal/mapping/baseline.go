package mapping

import (
	"context"
	"maps"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// Baseline is what a KBL file maps to natively, and what that reads as. A file that returns from
// another system is held against it.
type Baseline struct {
	// Model has the KBL ids as the keys of views, usages, documents and centre lines. It carries no values.
	Model *ap214v1.Model
	// Native has the objects that the model reads as, by id.
	Native   *idmap.Map[schema.Object]
	premises premises
}

// NewBaseline maps a container that has passed kbl.Check.
func NewBaseline(ctx context.Context, container *kblv1.KblContainer, index kbl.Index, rules profile.Profile) (*Baseline, error) {
	f, err := mapNatively(ctx, container, index, Options{Profile: rules}, nil)
	if err != nil {
		return nil, err
	}
	back, err := f.readBack()
	return &Baseline{Model: f.model, Native: &back.ids.objects, premises: f.premises}, err
}

// Returned is a prepared model, with the objects of the original that its own are.
type Returned struct {
	Model  *ap214v1.Model
	Format stored.Format
	// Partners has the KBL id for the key of a view, usage, specified usage, document or centre line.
	Partners map[string]string
	// Classes has the class for the key of a new usage that is a copy.
	Classes map[string]*schema.Class
	// IsNoPart tells the views that are to be passed over, with their usages.
	IsNoPart func(view string) bool
	// Original has the objects of the KBL that the model is merged into.
	Original *idmap.Map[schema.Object]
}

// Read returns what a returned model states, as ToKBL would but without defaults. An object with a
// partner has that one's id and class, and any other an id that the original lacks. References may
// point at objects that only the original has.
func (b *Baseline) Read(ctx context.Context, returned Returned, options Options, report *diag.Report) (*scene.Scene, error) {
	model, format := apmodel.ShallowCopy(returned.Model), returned.Format
	carries := len(model.GetCarriedObject()) > 0
	if !carries {
		format = stored.Current()
	}
	apmodel.RemoveViews(model, returned.IsNoPart)
	model.CentreLine = slices.DeleteFunc(slices.Clone(model.GetCentreLine()), func(line *ap214v1.CentreLine) bool {
		return returned.Partners[line.GetKey()] != line.GetId() || line.GetId() == ""
	})
	model.CarriedObject = markPartners(model, returned)
	bound, err := identify(ctx, model, format, options, returned.Original, report)
	if err != nil {
		return nil, err
	}
	r, given := newRestorer(ctx, bound), b.premises
	if own := r.restorePremises(); carries {
		given.millimetres, given.units = own.millimetres, slices.Concat(own.units, given.units)
	}
	r.space.Millimetres = given.millimetres
	if err := read(ctx, bound, given, options.Profile); err != nil {
		return nil, err
	}
	return r.space, steps.Run(ctx, r.restoreValues, r.separateCopies, r.takeOverFromPredecessors)
}

// markPartners returns the carried objects of a model, with a remainder for each partner that has none.
// One that names an object of the original from anywhere else is a copy, and so gets an id of its own.
func markPartners(model *ap214v1.Model, returned Returned) []*ap214v1.CarriedObject {
	var objects []*ap214v1.CarriedObject
	marked := make(map[string]bool, len(returned.Partners))
	for _, carried := range model.GetCarriedObject() {
		id, holder := carried.GetKblId(), carried.GetDescribedElement()
		class := schema.Lookup(carried.GetKblClass())
		switch {
		case returned.IsNoPart(holder):
			continue
		case !carried.GetRemainder():
		case class == kbl.SegmentClass || returned.Partners[holder] == id:
			marked[id] = true
		case class == kbl.ReferenceClass || class != nil && (kbl.IsPart(class) || kbl.IsOccurrence(class)):
			if returned.Partners[holder] != "" {
				continue // its holder is another object than it says
			}
			if returned.Original.Get(id).Exists() {
				carried = &ap214v1.CarriedObject{
					Key: carried.GetKey(), DescribedElement: holder, KblClass: carried.GetKblClass(), Remainder: true, Value: carried.GetValue(),
				}
			}
		}
		objects = append(objects, carried)
	}
	mark := func(key string, class *schema.Class, id string) {
		remainder := &ap214v1.CarriedObject{Key: key + stored.CarriedKeySuffix, DescribedElement: key, KblClass: class.Name, KblId: id, Remainder: true}
		objects = append(objects, remainder)
	}
	for _, key := range slices.Sorted(maps.Keys(returned.Partners)) {
		id := returned.Partners[key]
		class := returned.Original.Get(id).Class
		if !marked[id] && !returned.IsNoPart(key) && (class != kbl.SegmentClass || len(model.GetCentreLine()) > 0) {
			marked[id] = true
			mark(key, class, id)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(returned.Classes)) {
		mark(key, returned.Classes[key], "")
	}
	return objects
}
