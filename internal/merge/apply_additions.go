package merge

import (
	"strconv"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/units"
)

// This file takes what is new in the returned file into the original.

func (d *dataEditor) addObject(object, statedHolder schema.Object) {
	holder := schema.Of(d.Container)
	if statedHolder.Class != holder.Class {
		holder = d.Objects.Get(statedHolder.ID())
	}
	if !holder.Exists() || kbl.FieldFor(holder.Class, object.Class) == nil {
		d.report.Lose(diag.NeedsLook, diag.KBL(statedHolder.ID()), "the new %s is left out: the original has no place for it",
			kbl.Describe(object))
		return
	}
	d.Touch()
	kbl.FieldFor(holder.Class, object.Class).Append(holder, d.adopt(object))
	if kbl.IsOccurrence(object.Class) && holder.Class.Name == "Harness" && len(d.Container.GetHarness().GetModule()) > 0 {
		d.report.Warn(diag.NeedsLook, diag.KBL(object.ID()), "%s is new; check which modules have it", kbl.Describe(object))
	}
}

// adopt returns a copy of a stated object, with points and units of the original. The objects in their
// own right that it holds are left out, since each is added by itself.
func (d *dataEditor) adopt(stated schema.Object) schema.Object {
	object := stated.Clone()
	for _, field := range object.Class.Fields {
		if kbl.HoldsObjects(object.Class, field) {
			field.Clear(object)
		}
	}
	object.Walk(func(inner schema.Object) {
		d.Register(inner)
		inner.EachReference(func(field *schema.Field, id *string) {
			switch field.Targets[0].Name {
			case "Cartesian_point":
				if position, found := d.stated.Position(*id); found {
					*id = d.NewPoint(position)
				}
			case "Unit":
				*id = d.unitLike(*id)
			}
		})
	})
	return object
}

// unitLike returns the id of a unit of the original that means the same as a stated one, and adds it if there is none.
func (d *dataEditor) unitLike(id string) string {
	stated, isNew := d.stated.Objects.Get(id).Message.(*kblv1.Unit)
	if !isNew {
		return id
	}
	factor, product := units.Meaning(stated)
	for _, unit := range d.Container.GetUnit() {
		if f, p := units.Meaning(unit); f == factor && p == product {
			return unit.GetId()
		}
	}
	unit := proto.CloneOf(stated)
	unit.Id = ""
	return d.Add(unit)
}

// measure gives a value of the original a stated amount, in the unit that it has if that can say it.
func (d *dataEditor) measure(original, stated schema.Object) {
	d.Touch()
	const element = "Unit_component"
	from, to := d.fromOriginal.A.Unit(stated.Reference(element)), d.fromOriginal.B.Unit(original.Reference(element))
	if from.Product != to.Product && stated.Reference(element) != "" {
		original.Class.Field(element).SetIDs(original, []string{d.unitLike(stated.Reference(element))})
	}
	for _, field := range stated.Class.Fields {
		if field.Kind != schema.Number || field.Len(stated) == 0 {
			continue
		}
		number := **field.Number(stated)
		if from.Product == to.Product && from.Number != to.Number {
			number, _ = strconv.ParseFloat(strconv.FormatFloat(number*from.Number/to.Number, 'g', 14, 64), 64)
		}
		*field.Number(original) = &number
	}
}
