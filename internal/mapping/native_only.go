package mapping

import (
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// loss is what is left out of the objects of one class.
type loss struct {
	objects, values int
	elements        map[string]bool
}

// leaveOutCarried removes the carried objects and what links to them, and says by class what that was.
func (f *toAP214) leaveOutCarried() {
	model := f.model
	losses := map[string]*loss{}
	lose := func(class, path string) {
		l := losses[class]
		element, _, _ := strings.Cut(strings.NewReplacer("[", "/", " (", "/").Replace(path), "/")
		nilmap.Put(&l.elements, element, true)
		l.values++
	}
	classOf := map[string]string{}
	for _, carried := range model.GetCarriedObject() {
		class := carried.GetKblClass()
		classOf[carried.GetKey()] = class
		if losses[class] == nil {
			losses[class] = &loss{}
		}
		if !carried.GetRemainder() {
			losses[class].objects++
		}
		for _, value := range carried.GetValue() {
			if !strings.HasSuffix(value.GetName(), ")") {
				lose(class, value.GetName())
			}
		}
	}
	isCarried := func(key string) bool { return classOf[key] != "" }
	model.DocumentAssignment = slices.DeleteFunc(model.GetDocumentAssignment(), func(assignment *ap214v1.DocumentAssignment) bool {
		if isCarried(assignment.GetIsAssignedTo()) {
			lose(classOf[assignment.GetIsAssignedTo()], assignment.GetSource())
		}
		return isCarried(assignment.GetIsAssignedTo())
	})
	for _, class := range slices.Sorted(maps.Keys(losses)) {
		switch l := losses[class]; {
		case l.objects > 0:
			f.report.Warn(diag.NotCarried, diag.Place{}, "%s: %s left out, with %s",
				class, english.Plural(l.objects, "object", ""), english.Plural(l.values, "value", ""))
		case l.values > 0:
			f.report.Warn(diag.NotCarried, diag.Place{}, "%s: %s left out or changed, of %s",
				class, english.Plural(l.values, "value", ""), strings.Join(slices.Sorted(maps.Keys(l.elements)), ", "))
		}
		f.report.CountLeftOut(losses[class].values)
	}

	model.CarriedObject = nil
	for _, approval := range model.GetApproval() {
		approval.IsAppliedTo = slices.DeleteFunc(approval.GetIsAppliedTo(), isCarried)
	}
	for _, creation := range model.GetDateAndPersonAssignment() {
		creation.IsAppliedTo = slices.DeleteFunc(creation.GetIsAppliedTo(), isCarried)
	}
	used, all := apmodel.UsedPoints(model), len(model.GetCartesianPoint())
	model.CartesianPoint = slices.DeleteFunc(model.GetCartesianPoint(),
		func(point *ap214v1.CartesianPoint) bool { return !used[point.GetKey()] })
	if unused := all - len(model.GetCartesianPoint()); unused > 0 {
		f.report.Warn(diag.NotCarried, diag.Place{}, "Cartesian_point: %d left out, which no placement or curve uses", unused)
		f.report.CountLeftOut(unused)
	}
}
