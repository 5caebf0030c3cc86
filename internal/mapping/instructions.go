package mapping

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/units"
)

// The Processing_information of a part or reference and the Installation_information of an
// occurrence are general properties, and any property that is no KBL element becomes one of them.
// A number is spelled "3.5 [millimetre]" and an interval "1 .. 2 [millimetre]".

const (
	// ownTypePrefix begins the Instruction_types that stand for AP214 objects other than properties.
	ownTypePrefix = "AP214 "
	// valueNameInfix joins the name of a property and that of its value.
	valueNameInfix = " / "
	// isText is the Classification of a text that would otherwise be taken for a number.
	isText = "text"
)

// owner has the keys to which the instructions of an object may apply.
type owner struct {
	id     string // of the KBL object
	own    string
	levels [3]string // the item or document, the version, and the file
}

func instructionField(class *schema.Class) *schema.Field {
	if field := class.Field("Installation_information"); field != nil {
		return field
	}
	return class.Field("Processing_information")
}

func (f *toAP214) instructions(object schema.Object, o owner) {
	o.id = object.ID()
	field := instructionField(object.Class)
	for i := range field.Len(object) {
		instruction := field.At(object, i)
		name, value := *instruction.Text("Instruction_type"), *instruction.Text("Instruction_value")
		switch element, _ := attributeNamed(object.Class, name); {
		case instruction.Class.Field("External_reference").Len(instruction) > 0, element != nil:
		case name == classnote.Type:
			f.classNote(value, o)
		case !strings.HasPrefix(name, ownTypePrefix):
			f.instructionProperty(o.own, ap214.Fit(name), ap214.Fit(value), ptr.Value(instruction.Text("Classification")) == isText)
		}
	}
}

func (f *toAP214) instructionProperty(element, instructionType, value string, mustBeText bool) {
	name, valueName, _ := strings.Cut(instructionType, valueNameInfix)
	if valueName == "" || valueName == name {
		name, valueName = instructionType, ""
	}
	if ap214.IsReservedProperty(name) {
		return
	}
	property := f.property(element, name)
	property.ValueName = valueName
	switch numbers, unit, isMeasure := units.ParseMeasure(value); {
	case !isMeasure || mustBeText:
		property.Value = &ap214v1.Property_StringValue{StringValue: value}
	case len(numbers) == 1:
		property.Value = &ap214v1.Property_NumericalValue{
			NumericalValue: &ap214v1.NumericalValue{ValueComponent: numbers[0], UnitComponent: f.spelledUnit(unit)},
		}
	default:
		property.Value = &ap214v1.Property_ValueRange{
			ValueRange: &ap214v1.ValueRange{LowerLimit: numbers[0], UpperLimit: numbers[1], UnitComponent: f.spelledUnit(unit)},
		}
	}
}

func (b *toKBL) propertyInstruction(object schema.Object, property *ap214v1.Property) {
	name := property.GetName()
	if property.GetValueName() != "" {
		name += valueNameInfix + property.GetValueName()
	}
	if number := property.GetNumericalValue(); number != nil {
		b.instruct(object, name, b.unitReader.spell(number.GetUnitComponent(), number.GetValueComponent()))
	} else if interval := property.GetValueRange(); interval != nil {
		b.instruct(object, name, b.unitReader.spell(interval.GetUnitComponent(), interval.GetLowerLimit(), interval.GetUpperLimit()))
	} else {
		instruction := b.instruct(object, name, property.GetStringValue())
		if _, _, looksNumeric := units.ParseMeasure(property.GetStringValue()); looksNumeric {
			instruction.SetText("Classification", new(isText))
		}
	}
}

func (b *toKBL) instruct(object schema.Object, instructionType, value string) schema.Object {
	field := instructionField(object.Class)
	instruction := field.Class.New("")
	instruction.SetText("Instruction_type", b.texts.Copy(instructionType))
	instruction.SetText("Instruction_value", b.texts.Copy(value))
	field.Append(object, instruction)
	return instruction
}
