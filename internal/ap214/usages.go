package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/stored"
)

type structureState struct {
	usages map[part21.Index]*usage
}

// usage is a piece in an assembly, with the instances of the two views.
type usage struct {
	*ap214v1.NextHigherAssembly
	parent, child part21.Index
	located       bool // whether the file has said where it is, or that it has no place
}

func (r *reader) readUsages() {
	instances := r.file.Select("NEXT_ASSEMBLY_USAGE_OCCURRENCE", "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE")
	r.usages = make(map[part21.Index]*usage, len(instances))
	r.eachOf(instances, func(e entity) {
		e = e.as("PRODUCT_DEFINITION_RELATIONSHIP", "ASSEMBLY_COMPONENT_USAGE", "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE")
		parent, hasParent := e.required(3, isView)
		child, hasChild := e.required(4, isView)
		if !hasParent || !hasChild {
			return
		}
		piece := &ap214v1.NextHigherAssembly{
			Key: e.become(isUsage), Relating: r.key(parent), Related: r.key(child),
			Id: e.text(0), Name: e.text(1), Description: e.description(2), ReferenceDesignator: e.optional(5),
		}
		quantity := e.follow(6).as("MEASURE_WITH_UNIT")
		if amount, found := quantity.number(0); found {
			piece.Quantity = &ap214v1.NumericalValue{ValueComponent: amount, UnitComponent: r.unitKey(quantity.follow(1))}
		}
		r.usages[e.index] = &usage{NextHigherAssembly: piece, parent: parent, child: child}
		r.model.NextHigherAssembly = append(r.model.NextHigherAssembly, piece)
	})
	r.each(func(e entity) {
		e = e.as("PRODUCT_DEFINITION_RELATIONSHIP", "ASSEMBLY_COMPONENT_USAGE", "SPECIFIED_HIGHER_USAGE_OCCURRENCE")
		if e.follow(6).is("SPECIFIED_HIGHER_USAGE_OCCURRENCE") {
			r.kinds[e.index] = isDropped
			r.report.Lose(diag.NotMapped, e.place(), "a specified usage more than one level down is not mapped")
		} else if upper, next := e.link(6, isUsage), e.link(7, isUsage); upper != "" && next != "" {
			r.model.SpecifiedInstance = append(r.model.SpecifiedInstance, &ap214v1.SpecifiedInstance{
				Key: e.become(isSpecified), UpperUsage: upper, NextUsage: next, Id: e.text(0), Name: e.text(1), Description: e.description(2),
			})
		}
	}, "SPECIFIED_HIGHER_USAGE_OCCURRENCE")
}

func (w *writer) writeUsages() {
	var shown []string
	if w.format.SpellsForCAD {
		shown = stored.ShownNames(w.model)
	}
	for i, piece := range w.model.GetNextHigherAssembly() {
		id, name, description := str(piece.GetId()), str(piece.GetName()), primary(piece.GetDescription())
		if w.format.SpellsForCAD {
			name, description = str(shown[i]), optional(nil)
		}
		parent, child, designator := w.refs.Get(piece.GetRelating()), w.refs.Get(piece.GetRelated()), optional(piece.ReferenceDesignator)
		var instance ref
		if quantity := piece.GetQuantity(); quantity == nil {
			instance = w.Add("NEXT_ASSEMBLY_USAGE_OCCURRENCE", id, name, description, parent, child, designator)
		} else {
			unit := quantity.GetUnitComponent()
			amount := w.Add("MEASURE_WITH_UNIT", part21.As(w.measureType(unit), part21.Real(quantity.GetValueComponent())), w.unit(unit))
			instance = w.Complex(part21.As("ASSEMBLY_COMPONENT_USAGE", designator), part21.As("NEXT_ASSEMBLY_USAGE_OCCURRENCE"),
				part21.As("PRODUCT_DEFINITION_RELATIONSHIP", id, name, description, parent, child), part21.As("PRODUCT_DEFINITION_USAGE"),
				part21.As("QUANTIFIED_ASSEMBLY_COMPONENT_USAGE", amount))
		}
		w.refs.Put(piece.GetKey(), instance)
		if w.format.SpellsForCAD {
			w.writePieceDescription(instance, piece.GetDescription())
		} else {
			w.translate(instance, piece.GetDescription())
		}
	}
	if len(w.model.GetSpecifiedInstance()) == 0 {
		return
	}
	pieces := apmodel.ByKey(w.model.GetNextHigherAssembly())
	for _, member := range w.model.GetSpecifiedInstance() {
		upper, next := member.GetUpperUsage(), member.GetNextUsage()
		assembly, part := w.refs.Get(pieces.Get(upper).GetRelating()), w.refs.Get(pieces.Get(next).GetRelated())
		instance := w.Add("SPECIFIED_HIGHER_USAGE_OCCURRENCE", str(member.GetId()), str(member.GetName()), primary(member.GetDescription()),
			assembly, part, unset, w.refs.Get(upper), w.refs.Get(next))
		w.refs.Put(member.GetKey(), w.translate(instance, member.GetDescription()))
	}
}
