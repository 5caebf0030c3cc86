package mapping

import (
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/units"
)

// An occurrence in a Harness or Assembly_part is a Next_higher_assembly. A Specified_*_occurrence
// is a specified instance: a name for a member of a sub-assembly, and no further piece.

const quantityType = "AP214 quantity"

type forwardStructure struct {
	pieces    idmap.Map[*ap214v1.NextHigherAssembly] // by KBL id
	specified map[string]bool                        // the ids that are specified instances
	usesOf    map[string]int                         // by the id of a part
}

func (f *toAP214) occurrences() {
	type member struct {
		schema.Object
		parent string
	}
	var members []member
	count := kbl.Count(f.kbl).Occurrences
	f.pieces.Reserve(count)
	f.remainders.Reserve(f.remainders.Len() + count + len(f.kbl.GetSegment()))
	for _, p := range f.allParts {
		kbl.EachOccurrence(p.Object, func(object schema.Object) {
			if kbl.IsSpecified(object.Class) {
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
			nilmap.IsNew(&taken, [2]string{uppers[0], nexts[0]}) {
			f.model.SpecifiedInstance = append(f.model.SpecifiedInstance, &ap214v1.SpecifiedInstance{
				Key:         m.ID(),
				UpperUsage:  uppers[0],
				NextUsage:   nexts[0],
				Id:          m.ID(),
				Name:        ptr.Value(meaningful(m.Text(kbl.NameElement(m.Class)))),
				Description: description(m.Object),
			})
			nilmap.Put(&f.specified, m.ID(), true)
			f.occurrenceDetails(m.Object)
		}
	}
	f.placeMembers()
	f.unloadUnusedParts()
	f.reportPiecesAtTheOrigin()
}

func (f *toAP214) occurrence(object schema.Object, parent string) {
	id, used := object.ID(), f.partByID.Get(*object.Class.Field("Part").Reference(object))
	if used == nil {
		return
	}
	name := meaningful(object.Text(kbl.NameElement(object.Class)))
	piece := &ap214v1.NextHigherAssembly{
		Key: id, Relating: parent, Related: used.ID(), Id: id, Name: ptr.Value(name), ReferenceDesignator: name, Description: description(object),
		Quantity: f.quantity(object),
	}
	if point, frame, placed := f.frameOf(object); placed {
		piece.Placement = apmodel.NewPlacement(point, frame)
	}
	f.model.NextHigherAssembly = append(f.model.NextHigherAssembly, piece)
	f.pieces.Put(id, piece)
	nilmap.Put(&f.usesOf, used.ID(), f.usesOf[used.ID()]+1)
	if object.Class != kbl.UsualOccurrence(used.Class) {
		f.classify(id, f.ownClass(stored.ClassSystem, object.Class.Name))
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
			if numbers, unit, ok := units.ParseMeasure(*instruction.Text("Instruction_value")); ok && numbers[0] > 0 {
				return numbers[0], unit
			}
		}
	}
	return 0, nil
}

func (b *toKBL) occurrences() {
	for _, o := range b.Occurrences {
		*o.Class.Field("Part").Reference(o.Object) = o.Part.ID()
		if o.Usage != nil {
			b.piece(o)
			continue
		}
		*o.Class.Field("Related_assembly").References(o.Object) = []string{o.Upper.ID()}
		*o.Class.Field("Related_occurrence").References(o.Object) = []string{o.Next.ID()}
		b.nameOccurrence(o, o.Member.GetName(), o.Member.GetDescription())
	}
	if b.Format.ByOthers {
		b.tellSiblingsApart()
	}
}

// tellSiblingsApart numbers the pieces of one assembly that share a name.
func (b *toKBL) tellSiblingsApart() {
	type sibling struct{ assembly, name string }
	siblingOf := func(o *bind.Occurrence) sibling {
		return sibling{o.Usage.GetRelating(), ptr.Value(o.Text(kbl.NameElement(o.Class)))}
	}
	bearers, numbers := map[sibling]int{}, map[sibling]int{}
	for _, o := range b.Occurrences {
		bearers[siblingOf(o)]++
	}
	for _, o := range b.Occurrences {
		shared := siblingOf(o)
		if o.Usage == nil || o.Part.IsDeclared || shared.name == "" || bearers[shared] < 2 {
			continue
		}
		if numbers[shared] == 0 {
			b.report.Info(diag.DefaultUsed, diag.Instance(o.Key()), "%d pieces are called %q, and are numbered", bearers[shared], shared.name)
		}
		own := shared
		for bearers[own] > 0 {
			numbers[shared]++
			own.name = shared.name + "." + strconv.Itoa(numbers[shared])
		}
		bearers[own] = 1
		b.setText(o.Bound, kbl.NameElement(o.Class), own.name)
	}
}

func (b *toKBL) piece(o *bind.Occurrence) {
	name, designator := o.Usage.GetName(), o.Usage.GetReferenceDesignator()
	needsName := !o.IsOurs && (apmodel.SaysNothing(name) || b.Format.ByOthers && apmodel.IsNoName(name))
	if needsName && (o.Class.Field(kbl.NameElement(o.Class)).Min > 0 || !o.Part.IsDeclared) {
		name = designator
		if apmodel.SaysNothing(name) {
			name = o.Usage.GetId()
		}
	}
	b.nameOccurrence(o, name, o.Usage.GetDescription())
	if designator != name && !apmodel.SaysNothing(designator) {
		b.alias(o.Bound, &ap214v1.AliasIdentification{Key: o.Key(), AliasId: &designator, Description: single(new("reference designator"))})
	}
	if quantity := o.Usage.GetQuantity(); quantity != nil {
		b.instruct(o.Object, quantityType, b.unitReader.spell(quantity.GetUnitComponent(), quantity.GetValueComponent()))
	}
}

func (b *toKBL) nameOccurrence(o *bind.Occurrence, name string, text *ap214v1.MultiLanguageString) {
	if name != "" {
		b.setText(o.Bound, kbl.NameElement(o.Class), name)
	}
	b.description(o.Bound, text, o.Key())
}
