package mapping

import (
	"cmp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/ptr"
)

// An occurrence in a Harness or Assembly_part is a Next_higher_assembly. A Specified_*_occurrence
// is a specified instance: a name for a member of a sub-assembly, and no further piece.

const quantityType = "AP214 quantity"

func isOccurrence(class *schema.Class) bool {
	return class.Field("Part") != nil && carry.FieldFor(harnessClass, class) != nil
}

func isSpecified(class *schema.Class) bool { return class.Field("Related_assembly") != nil }

// nameElement returns the element that people know an occurrence by.
func nameElement(class *schema.Class) string {
	for _, element := range [...]string{"Wire_number", "Special_wire_id"} {
		if class.Field(element) != nil {
			return element
		}
	}
	return "Id"
}

// usualOccurrences has, by the index of a class of parts, the class that its occurrences have
// unless something says otherwise.
var usualOccurrences = func() []*schema.Class {
	usual := make([]*schema.Class, len(schema.Classes()))
	for _, class := range schema.Classes() {
		if isOccurrence(class) && !class.Abstract && !isSpecified(class) && !strings.HasPrefix(class.Name, "Special_") &&
			class.Name != "Fuse_occurrence" {
			usual[class.Field("Part").Targets[0].Index] = class
		}
	}
	usual[schema.Named("Fuse").Index] = schema.Named("Fuse_occurrence")
	return usual
}()

// specifiedClass returns the class that specifies occurrences of a class, or nil.
func specifiedClass(class *schema.Class) *schema.Class {
	for ; class != nil; class = class.Base {
		for _, sub := range class.Subclasses {
			if isSpecified(sub) {
				return sub
			}
		}
	}
	return nil
}

type forwardStructure struct {
	pieces      idmap.Map[*ap214v1.NextHigherAssembly] // by KBL id
	specified   map[string]bool                        // the ids that are specified instances
	usesOf      map[string]int                         // by the id of a part
	pointModels idmap.Map[*ap214v1.CartesianPoint]
	millimetres float64 // in the unit of KBL's points
}

func (f *toAP214) occurrences() {
	type member struct {
		schema.Object
		parent string
	}
	var members []member
	for _, p := range f.allParts {
		occurrenceObjects.each(p.Object, func(object schema.Object) {
			if isSpecified(object.Class) {
				members = append(members, member{object, p.ID()})
			} else if f.ctx.Err() == nil {
				f.occurrence(object, p.ID())
			}
		})
	}
	var taken map[[2]string]bool
	for _, m := range members {
		uppers, nexts := *m.Class.Field("Related_assembly").References(m.Object), *m.Class.Field("Related_occurrence").References(m.Object)
		if len(uppers) != 1 || len(nexts) != 1 {
			continue
		}
		upper, next := f.pieces.Get(uppers[0]), f.pieces.Get(nexts[0])
		if next != nil && upper.GetRelating() == m.parent && upper.GetRelated() == next.GetRelating() &&
			isNew(&taken, [2]string{uppers[0], nexts[0]}) {
			f.model.SpecifiedInstance = append(f.model.SpecifiedInstance, &ap214v1.SpecifiedInstance{
				Key:         m.ID(),
				UpperUsage:  uppers[0],
				NextUsage:   nexts[0],
				Id:          m.ID(),
				Name:        ptr.Value(meaningful(m.Text(nameElement(m.Class)))),
				Description: description(m.Object),
			})
			put(&f.specified, m.ID(), true)
			f.occurrenceDetails(m.Object)
		}
	}
	f.placeMembers()
	f.unloadUnusedParts()
}

func (f *toAP214) occurrence(object schema.Object, parent string) {
	id, used := object.ID(), f.partByID.Get(*object.Class.Field("Part").Reference(object))
	if used == nil {
		return
	}
	name := meaningful(object.Text(nameElement(object.Class)))
	piece := &ap214v1.NextHigherAssembly{
		Key: id, Relating: parent, Related: used.ID(), Id: id, Name: ptr.Value(name), ReferenceDesignator: name, Description: description(object),
		Quantity: f.quantity(object),
	}
	if point, frame, placed := f.frameOf(object); placed {
		piece.Placement = ap214.NewPlacement(point, frame)
	}
	f.model.NextHigherAssembly = append(f.model.NextHigherAssembly, piece)
	f.pieces.Put(id, piece)
	put(&f.usesOf, used.ID(), f.usesOf[used.ID()]+1)
	if object.Class != usualOccurrences[used.Class.Index] {
		f.classify(id, f.ownClass(ClassSystem, object.Class.Name))
	}
	f.occurrenceDetails(object)
}

func (f *toAP214) occurrenceDetails(object schema.Object) {
	f.remainder(object, object.ID())
	f.aliases(object, object.ID())
	f.attributes(object)
	f.instructions(object, owner{own: object.ID()})
}

func (f *toAP214) quantity(object schema.Object) *ap214v1.NumericalValue {
	if amount, unit := Quantity(object); amount > 0 {
		return &ap214v1.NumericalValue{ValueComponent: amount, UnitComponent: f.spelledUnit(unit)}
	}
	return nil
}

// Quantity returns the quantity that a note gives an occurrence, or 0. The unit may be nil.
func Quantity(object schema.Object) (amount float64, unit *ap214v1.Unit) {
	field := instructionField(object.Class)
	for i := range field.Len(object) {
		if instruction := field.At(object, i); *instruction.Text("Instruction_type") == quantityType {
			if numbers, unit, ok := parseMeasure(*instruction.Text("Instruction_value")); ok && numbers[0] > 0 {
				return numbers[0], unit
			}
		}
	}
	return 0, nil
}

type backwardStructure struct {
	occurrenceAt idmap.Map[*occurrence]
	pointAt      idmap.Map[kblPoint]
	millimetres  float64 // in the unit of KBL's points
}

type occurrence struct {
	mapped
	piece        *ap214v1.NextHigherAssembly // nil for a specified one
	parent, part *part
}

func (b *toKBL) partAt(view string) *part {
	if parts := b.partsAt.Get(view); len(parts) > 0 {
		return parts[0]
	}
	return nil
}

func (b *toKBL) occurrences() {
	for _, piece := range b.model.GetNextHigherAssembly() {
		if b.ctx.Err() == nil {
			b.occurrence(piece)
		}
	}
	for _, member := range b.model.GetSpecifiedInstance() {
		b.specifiedOccurrence(member)
	}
	b.placements()
}

// fits reports whether a class of occurrences can use a part.
func fits(class *schema.Class, used *part) bool {
	return class != nil && !class.Abstract && !isSpecified(class) && isOccurrence(class) && class.Field("Part").Accepts(used.Class)
}

func (b *toKBL) occurrence(piece *ap214v1.NextHigherAssembly) {
	key, parent, used := piece.GetKey(), b.partAt(piece.GetRelating()), b.partAt(piece.GetRelated())
	if parent == nil || used == nil || parent.Class != harnessClass && parent.Class != assemblyClass {
		b.report.Lose(
			diag.ObjectDropped,
			diag.Instance(key),
			"the usage %q is left out: in KBL only a Harness or an Assembly_part has components",
			piece.GetName(),
		)
		return
	}
	remainder := b.remainders.claim(key)
	class := cmp.Or(b.declaredClass(key), schema.Lookup(remainder.GetKblClass()))
	if !fits(class, used) {
		class = usualOccurrences[used.Class.Index]
		if class.Name == "Terminal_occurrence" && piece.GetPlacement() != nil {
			class = schema.Named("Special_terminal_occurrence")
		}
	}
	o := &occurrence{b.create(parent.Object, class, remainder, piece.GetId()), piece, parent, used}
	name, designator := piece.GetName(), piece.GetReferenceDesignator()
	if !o.ours && saysNothing(name) && (class.Field(nameElement(class)).Min > 0 || !used.declared) {
		name = designator
		if saysNothing(name) {
			name = piece.GetId()
		}
	}
	b.nameOccurrence(key, o, name, piece.GetDescription())
	if !saysNothing(designator) && designator != name {
		b.alias(o.mapped, &ap214v1.AliasIdentification{Key: key, AliasId: &designator, Description: single(new("reference designator"))})
	}
	if quantity := piece.GetQuantity(); quantity != nil {
		b.instruct(o.Object, quantityType, spellMeasure(b.units[quantity.GetUnitComponent()], quantity.GetValueComponent()))
	}
}

func (b *toKBL) specifiedOccurrence(member *ap214v1.SpecifiedInstance) {
	key, upper, next := member.GetKey(), b.occurrenceAt.Get(member.GetUpperUsage()), b.occurrenceAt.Get(member.GetNextUsage())
	if upper == nil || next == nil || upper.part != next.parent || specifiedClass(next.Class) == nil {
		b.report.Lose(
			diag.ObjectDropped,
			diag.Instance(key),
			"the specified usage %q is left out: KBL cannot specify what it names",
			member.GetName(),
		)
		return
	}
	remainder := b.remainders.claim(key)
	class := schema.Lookup(remainder.GetKblClass())
	if class == nil || !isSpecified(class) || !class.Field("Related_occurrence").Accepts(next.Class) {
		class = specifiedClass(next.Class)
	}
	o := &occurrence{mapped: b.create(upper.parent.Object, class, remainder, member.GetId()), parent: upper.parent, part: next.part}
	*class.Field("Related_assembly").References(o.Object) = []string{upper.ID()}
	*class.Field("Related_occurrence").References(o.Object) = []string{next.ID()}
	b.nameOccurrence(key, o, member.GetName(), member.GetDescription())
}

func (b *toKBL) nameOccurrence(key string, o *occurrence, name string, text *ap214v1.MultiLanguageString) {
	b.occurrenceAt.Put(key, o)
	*o.Class.Field("Part").Reference(o.Object) = o.part.ID()
	if name != "" {
		b.setText(o.mapped, nameElement(o.Class), name)
	}
	b.description(o.mapped, text, key)
}
