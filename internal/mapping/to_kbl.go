package mapping

import (
	"context"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/stored"
)

// Result is what ToKBL has made.
type Result struct {
	Container *kblv1.KblContainer
	// Carried is the number of carried values.
	Carried  int
	Index    kbl.Index
	bindings *bindings
}

// ToKBL maps a model whose links hold to a container that passes the schema. It does not change the model.
func ToKBL(ctx context.Context, model *ap214v1.Model, options Options, report *diag.Report) (*Result, error) {
	model, format, err := Prepare(model, options.Extras, report)
	if err != nil {
		return nil, err
	}
	bound, err := identify(ctx, withRoutesInRoots(model, options.Extras, report), format, options, nil, report)
	if err != nil {
		return nil, err
	}
	// A few carried values say how the native ones are to be read, so they are restored ahead.
	r := newRestorer(ctx, bound)
	if err := read(ctx, bound, r.restorePremises(), options.Profile); err != nil {
		return nil, err
	}
	if err := r.restore(); err != nil {
		return nil, err
	}
	// Last, whatever an edit has left without something that it needs goes.
	policy := kbl.Policy{Defaults: options.Profile.Defaults, Prune: true, Mapped: true, Reclassed: bound.reclassed}
	index, err := kbl.Check(ctx, bound.kbl, policy, report)
	if err != nil {
		return nil, err
	}
	return &Result{Container: bound.kbl, Carried: countCarried(model), bindings: bound, Index: index}, report.Err()
}

// Prepare returns the format of a model, and the model with carried values of the current meaning and
// one version of the Harness. It does not change its argument.
func Prepare(model *ap214v1.Model, extras apmodel.Extras, report *diag.Report) (*ap214v1.Model, stored.Format, error) {
	format := stored.Of(model, extras.IsBareFormat1)
	if format.IsTooNew() {
		return nil, format, report.Refuse(diag.NewerCarriedFormat, diag.Place{},
			"the carried values have format %d, but this release reads only up to %d; use a newer one", format.Version, stored.Current().Version)
	}
	return withLatestHarness(upgraded(model, format), report), format, nil
}

// upgraded returns a model whose carried values mean in the current format what they meant in their own.
func upgraded(model *ap214v1.Model, format stored.Format) *ap214v1.Model {
	hasOddName := func(point *ap214v1.CartesianPoint) bool {
		return !stored.IsPlainID(point.GetName()) && !stored.IsDerived(point)
	}
	if !format.RenamesOddPoints || !slices.ContainsFunc(model.GetCartesianPoint(), hasOddName) {
		return model
	}
	names := map[string]bool{}
	for _, point := range model.GetCartesianPoint() {
		names[point.GetName()] = true
	}
	model = apmodel.ShallowCopy(model)
	model.CarriedObject = carry.UpgradePoints(model.GetCarriedObject(), func(name string) bool { return names[name] })
	return model
}

func countCarried(model *ap214v1.Model) (values int) {
	for _, carried := range model.GetCarriedObject() {
		values += len(carried.GetValue())
	}
	return values
}

// EachBinding visits the key of each AP214 object with the id of each KBL object that it became.
func (r *Result) EachBinding(visit func(key, id string)) {
	emit := func(object schema.Object, keys ...string) {
		for _, key := range keys {
			if key != "" && r.Index.Objects.Get(object.ID()).Exists() {
				visit(key, object.ID())
			}
		}
	}
	b := r.bindings
	for _, reference := range b.references {
		keys := reference.Keys()
		emit(reference.Object, keys[:]...)
	}
	for _, p := range b.parts {
		emit(p.Object, p.Keys()...)
	}
	for _, o := range b.pieces {
		emit(o.Object, o.key())
	}
	for _, s := range b.signatures {
		emit(s.Object, s.key)
	}
	for _, s := range b.segments {
		emit(s.Object, s.line.GetKey())
	}
	for _, point := range b.model.GetCartesianPoint() {
		emit(b.ids.objects.Get(b.pointAt.Get(point.GetKey()).id), point.GetKey())
	}
	for _, unit := range b.model.GetUnit() {
		emit(b.ids.objects.Get(b.unitAt[unit.GetKey()].id), unit.GetKey())
	}
	for _, c := range b.carriers {
		emit(c.object, c.carried.GetKey())
	}
}
