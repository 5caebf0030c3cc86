package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
)

// Every simple element of a part or occurrence that has no better place is a general property of
// its name, so that CAD users see it. Mass_information is a mass, and Material_information a Material.

const (
	massElement       = "Mass_information"
	massName          = "mass"
	massPerLengthName = "mass per length"
)

// placedElsewhere are the simple elements that other files map.
var placedElsewhere = append([]string{
	"Part_number", "Company_name", "Version", "Abbreviation", "Description", "Project_number",
	"Id", "Wire_number", "Special_wire_id",
}, carLevels[:]...)

var (
	numberClass = schema.Named("Numerical_value")
	rangeClass  = schema.Named("Value_range")
	colourClass = schema.Named("Wire_colour")
	lengthClass = schema.Named("Wire_length")
)

// attributeFields has, by class index, the fields that are general properties.
var attributeFields = func() [][]*schema.Field {
	fields := make([][]*schema.Field, len(schema.Classes()))
	for i, class := range schema.Classes() {
		for _, field := range class.Fields {
			simple := field.Kind == schema.Text || slices.Contains([]*schema.Class{numberClass, rangeClass, colourClass, lengthClass}, field.Class)
			isPlaced := slices.Contains(placedElsewhere, field.Name) || kbl.IsTypeElement(field.Name)
			if simple && !isPlaced && (kbl.IsPart(class) || kbl.IsOccurrence(class)) {
				fields[i] = append(fields[i], field)
			}
		}
	}
	return fields
}()

// attributeNamed returns the field that a property stands for, or nil. A colour or length has its
// type in parentheses, as in "Cover_colour (base colour)"; that is the label.
func attributeNamed(class *schema.Class, name string) (field *schema.Field, label string) {
	if strings.EqualFold(name, massName) || strings.EqualFold(name, "mass property") || name == massPerLengthName {
		name = massElement
	}
	name, label, labelled := strings.Cut(name, " (")
	label, closed := strings.CutSuffix(label, ")")
	for _, field := range attributeFields[class.Index] {
		if field.Name == name && labelled == (field.Max != 1) && labelled == closed {
			return field, label
		}
	}
	return nil, ""
}

func (f *toAP214) attributes(object schema.Object) {
	id := object.ID()
	for _, field := range attributeFields[object.Class.Index] {
		if field.Kind == schema.Text {
			if text := meaningful(*field.Text(object)); text != nil {
				f.property(id, field.Name).Value = &ap214v1.Property_StringValue{StringValue: *text}
			}
			continue
		}
		for i := range field.Len(object) {
			switch value := field.At(object, i).Message.(type) {
			case *kblv1.NumericalValue:
				f.numberProperty(id, f.quantityName(field, value), value)
			case *kblv1.WireLength:
				f.numberProperty(id, field.Name+" ("+value.GetLengthType()+")", value.GetLengthValue())
			case *kblv1.WireColour:
				f.property(id, field.Name+" ("+value.GetColourType()+")").Value = &ap214v1.Property_StringValue{
					StringValue: ap214.Fit(value.GetColourValue()),
				}
			case *kblv1.ValueRange:
				if isFinite(value.Minimum) && isFinite(value.Maximum) {
					f.property(id, field.Name).Value = &ap214v1.Property_ValueRange{ValueRange: &ap214v1.ValueRange{
						LowerLimit: value.GetMinimum(), UpperLimit: value.GetMaximum(), UnitComponent: f.unit(value.GetUnitComponent()),
					}}
				}
			}
		}
	}
	if field := object.Class.Field("Material_information"); field != nil && field.Len(object) > 0 {
		if name := meaningful(field.At(object, 0).Text("Material_key")); name != nil {
			f.model.Material = append(f.model.Material, &ap214v1.Material{Key: f.key(id, ":material"), MaterialName: *name, DescribedElement: id})
		}
	}
}

func isFinite(number *float64) bool { return number != nil && geom.Finite(*number) }

// quantityName calls a Mass_information a mass only if it is one, so that no system adds up g/m.
func (f *toAP214) quantityName(field *schema.Field, value *kblv1.NumericalValue) string {
	if field.Name != massElement {
		return field.Name
	}
	unit := f.unitTable.Get(value.GetUnitComponent())
	if _, isMass := apmodel.Scale(unit, "", "gram", 1); isMass {
		return massName
	}
	if e := unit.GetElement(); len(e) == 2 && e[0].GetSiName() == "gram" && e[0].GetExponent() == 1 && e[1].GetSiName() == "metre" &&
		e[1].GetExponent() == -1 {
		return massPerLengthName
	}
	return field.Name
}

func (f *toAP214) property(element, name string) *ap214v1.Property {
	property := &ap214v1.Property{Key: f.serial("property:", len(f.model.GetProperty())), DescribedElement: element, Name: ap214.Fit(name)}
	f.model.Property = append(f.model.Property, property)
	return property
}

func (f *toAP214) numberProperty(element, name string, value *kblv1.NumericalValue) {
	if value != nil && isFinite(value.ValueComponent) {
		f.property(element, name).Value = &ap214v1.Property_NumericalValue{NumericalValue: &ap214v1.NumericalValue{
			ValueComponent: value.GetValueComponent(), UnitComponent: f.unit(value.GetUnitComponent()),
		}}
	}
}

func (b *toKBL) properties() {
	for _, property := range b.Model.GetProperty() {
		for _, owner := range b.OwnersAt(property.GetDescribedElement()) {
			if !b.attribute(owner, property) {
				b.propertyInstruction(owner.Object, property)
			}
		}
	}
	for _, material := range b.Model.GetMaterial() {
		for _, p := range b.PartsAt(material.GetDescribedElement()) {
			if field := p.Class.Field("Material_information"); field.Len(p.Object) > 0 {
				b.notMapped(material.GetKey(), "KBL has one material for a part, so %q is left out", material.GetMaterialName())
			} else if p.IsOurs || !kbl.IsPlaceholder(material.GetMaterialName()) {
				p.Add(field.Name, &kblv1.Material{MaterialKey: &material.MaterialName})
			}
		}
	}
}

// attribute sets the element that a property stands for, and reports whether there is one that fits.
func (b *toKBL) attribute(owner bind.Bound, property *ap214v1.Property) bool {
	field, label := attributeNamed(owner.Class, property.GetName())
	if field == nil || isLimit(property) || field.Max == 1 && field.Len(owner.Object) > 0 {
		return false
	}
	text, isText := property.GetValue().(*ap214v1.Property_StringValue)
	number, interval := property.GetNumericalValue(), property.GetValueRange()
	switch {
	case field.Kind == schema.Text && isText && (owner.IsOurs || field.Values == nil || slices.Contains(field.Values, text.StringValue)):
		b.set(owner, field.Name, &text.StringValue)
	case field.Class == colourClass && isText:
		owner.Add(field.Name, &kblv1.WireColour{ColourType: b.texts.Copy(label), ColourValue: &text.StringValue})
	case field.Class == numberClass && number != nil && (owner.IsOurs || number.GetUnitComponent() != ""):
		owner.Add(field.Name, b.number(number))
	case field.Class == lengthClass && number != nil:
		owner.Add(field.Name, &kblv1.WireLength{LengthType: b.texts.Copy(label), LengthValue: b.number(number)})
	case field.Class == rangeClass && interval != nil:
		unit := b.unitReader.unit(interval.GetUnitComponent())
		lower, upper := interval.GetLowerLimit()*unit.factor, interval.GetUpperLimit()*unit.factor
		owner.Add(field.Name, &kblv1.ValueRange{UnitComponent: unit.id, Minimum: &lower, Maximum: &upper})
	default:
		return false
	}
	return true
}

// isLimit reports whether a value only bounds what its property names.
func isLimit(property *ap214v1.Property) bool {
	name := strings.ToLower(property.GetValueName())
	return strings.HasSuffix(name, "limit") || strings.HasPrefix(name, "min") || strings.HasPrefix(name, "max")
}

func (b *toKBL) number(value *ap214v1.NumericalValue) *kblv1.NumericalValue {
	unit := b.unitReader.unit(value.GetUnitComponent())
	return &kblv1.NumericalValue{UnitComponent: unit.id, ValueComponent: new(value.GetValueComponent() * unit.factor)}
}
