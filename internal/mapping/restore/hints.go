package restore

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// Hints are what the KBL said, and AP214 does not, about how native values are to be read.
type Hints struct {
	// Millimetres is how many there are in the unit of the points.
	Millimetres float64
	// Units are those to which values return.
	Units []*kblv1.Unit
	// Unnumbered has the ids of the references whose file is loose for want of a number, so that its id is none.
	Unnumbered map[string]bool
}

func isHint(c bind.Carrier) bool {
	return c.Object.Class == kbl.UnitClass || c.Object.Class == kbl.ContainerClass
}

// ReadingHints restores the container and the units, which must come before any native value is read.
func ReadingHints(bound *bind.Bindings, report *diag.Report) Hints {
	hints, values := Hints{Millimetres: 1}, carry.Restorer{Report: report}
	for _, c := range bound.Carriers {
		switch c.Object.Class {
		case kbl.ContainerClass:
			values.Restore(c.Object, hints.takeFromContainer(c.Carried, bound.Container), nil, diag.Instance(c.Carried.GetKey()))
		case kbl.UnitClass:
			place := diag.Place{Instance: c.Carried.GetKey(), KBLID: c.Carried.GetKblId()}
			values.Restore(c.Object, c.Carried.GetValue(), nil, place)
		}
	}
	hints.Units = bound.Container.GetUnit()
	for _, reference := range bound.References {
		if number, isCarried := carry.Value(reference.Remainder.GetValue(), "Document_number"); isCarried && kbl.IsPlaceholder(number) {
			nilmap.Put(&hints.Unnumbered, reference.ID(), true)
		}
	}
	return hints
}

// takeFromContainer applies the values that are no elements, and returns the others.
func (h *Hints) takeFromContainer(carried *ap214v1.CarriedObject, container *kblv1.KblContainer) (elements []*ap214v1.CarriedValue) {
	for _, value := range carried.GetValue() {
		number, err := schema.ParseNumber(value.GetValue())
		switch {
		case value.GetName() == stored.VersionIDValue:
			container.VersionId = new(value.GetValue())
		case value.GetName() == stored.PointUnitValue && err == nil && number > 0 && geom.Finite(number):
			h.Millimetres = number
		default:
			elements = append(elements, value)
		}
	}
	return elements
}
