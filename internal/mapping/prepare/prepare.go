// Package prepare restates an AP214 model so that it fits KBL, before anything is bound or read: it upgrades an
// earlier format, keeps one version of the Harness, and gives the root the routes that CAD has put into a child.
// Its functions return a new model if they have anything to do, and never change their argument.
package prepare

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/stored"
)

// Model returns the format of a model, and the model with carried values of the current meaning and
// one version of the Harness.
func Model(model *ap214v1.Model, extras apmodel.Extras, report *diag.Report) (*ap214v1.Model, stored.Format, error) {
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

// removeViews takes views out of a shallow copy, with their usages, and with the versions and items that have no other.
func removeViews(model *ap214v1.Model, isGone func(view string) bool) {
	stays := map[string]bool{}
	apmodel.EachPart(model, func(p apmodel.PartLevels) {
		if p.View == nil || !isGone(p.View.GetKey()) {
			stays[p.Version.GetKey()], stays[p.Item.GetKey()] = true, true
		}
	})
	model.DesignDisciplineItemDefinition = slices.DeleteFunc(slices.Clone(model.GetDesignDisciplineItemDefinition()),
		func(view *ap214v1.DesignDisciplineItemDefinition) bool { return isGone(view.GetKey()) })
	model.ItemVersion = slices.DeleteFunc(slices.Clone(model.GetItemVersion()),
		func(v *ap214v1.ItemVersion) bool { return !stays[v.GetKey()] })
	model.Item = slices.DeleteFunc(slices.Clone(model.GetItem()), func(item *ap214v1.Item) bool { return !stays[item.GetKey()] })
	model.NextHigherAssembly = slices.DeleteFunc(slices.Clone(model.GetNextHigherAssembly()),
		func(piece *ap214v1.NextHigherAssembly) bool {
			return isGone(piece.GetRelating()) || isGone(piece.GetRelated())
		})
}
