package mapping

import (
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// A Unit is an SI unit with its prefix and power, or a named unit. KBL's units are carried as well,
// for their ids, and an AP214 unit returns to one of them that means the same.

var powers = []string{1: "", 2: "square", 3: "cubic"}

// unitFromKBL returns nil for a unit that has neither a name nor an SI name. Where it has both, the
// name counts only if it says more, as "g/m" or "kg" beside gram do.
func unitFromKBL(unit *kblv1.Unit) *ap214v1.Unit {
	si, named := siUnit(unit), namedUnit(unit)
	if si == nil || named != nil && (quotient.MatchString(named.GetName()) || refines(named, si.GetElement()[0])) {
		return named
	}
	return si
}

func siUnit(unit *kblv1.Unit) *ap214v1.Unit {
	element := &ap214v1.UnitElement{
		SiName:   unit.GetSiUnitName(),
		Prefix:   unit.GetSiPrefix(),
		Exponent: float64(1 + slices.Index(powers[1:], unit.GetSiDimension())),
	}
	if _, known := apmodel.Prefixes[element.GetPrefix()]; known && element.GetExponent() > 0 &&
		slices.Contains(apmodel.SINames, element.GetSiName()) {
		return &ap214v1.Unit{Element: []*ap214v1.UnitElement{element}}
	}
	return nil
}

func namedUnit(unit *kblv1.Unit) *ap214v1.Unit {
	name := meaningful(unit.UnitName)
	if name == nil {
		return nil
	}
	if elements, factor := definitionOfName(*name); elements != nil {
		return &ap214v1.Unit{Name: *name, Element: elements, ConversionFactor: &factor}
	}
	return &ap214v1.Unit{Name: *name}
}

// refines reports whether a named unit is an SI one but for a prefix, factor or power that the SI one leaves out.
func refines(named *ap214v1.Unit, si *ap214v1.UnitElement) bool {
	if len(named.GetElement()) != 1 || sameUnit(named, si) {
		return false
	}
	e := named.GetElement()[0]
	return e.GetSiName() == si.GetSiName() && (si.GetPrefix() == "" || si.GetPrefix() == e.GetPrefix() && apmodel.Factor(named) == 1) &&
		(si.GetExponent() == 1 || si.GetExponent() == e.GetExponent())
}

func sameUnit(named *ap214v1.Unit, si *ap214v1.UnitElement) bool {
	scale, scales := apmodel.Scale(named, si.GetPrefix(), si.GetSiName(), si.GetExponent())
	return scales && scale == 1
}

type forwardUnits struct {
	unitModels map[string]*ap214v1.Unit // by KBL id
	unitKeys   map[string]string        // by spelling
}

func (f *toAP214) unitModel(id string) *ap214v1.Unit {
	unit, found := f.unitModels[id]
	if source, isUnit := f.index.Objects.Get(id).Message.(*kblv1.Unit); !found && isUnit {
		unit = unitFromKBL(source)
		put(&f.unitModels, id, unit)
		if si, named := siUnit(
			source,
		), namedUnit(
			source,
		); si != nil && named != nil &&
			(unit.GetName() != "" || named.GetElement() != nil && !sameUnit(named, si.GetElement()[0])) {
			f.report.Warn(diag.UnitAssumed, diag.KBL(id), "the Unit_name %q is not the SI unit %s; the unit is taken as %s",
				named.GetName(), SpellUnit(si), SpellUnit(unit))
		}
	}
	return unit
}

// scale is the scene.Units of the container.
func (f *toAP214) scale(id string, power float64) (float64, bool) {
	return apmodel.Scale(f.unitModel(id), "milli", "metre", power)
}

// SceneOf returns the scene of a container that has passed kbl.Check. It is not safe for concurrent use of its Units.
func SceneOf(container *kblv1.KblContainer, index kbl.Index, report *diag.Report) *scene.Scene {
	f := &toAP214{index: index}
	return scene.New(container, &f.index.Objects, f.scale, report)
}

// unit returns the key for the KBL unit with an id. The model gets only the units that it uses.
func (f *toAP214) unit(id string) string {
	unit := f.unitModel(id)
	if unit != nil && unit.GetKey() == "" {
		unit.Key = f.spelledUnit(unit)
	}
	return unit.GetKey()
}

func (f *toAP214) spelledUnit(unit *ap214v1.Unit) string {
	spelling := SpellUnit(unit)
	key, found := f.unitKeys[spelling]
	if !found && unit != nil {
		key = f.serial("unit:", len(f.model.GetUnit()))
		unit.Key, f.model.Unit = key, append(f.model.Unit, unit)
		put(&f.unitKeys, spelling, key)
	}
	return key
}

// unitReader finds or makes the KBL unit for an AP214 one.
type unitReader struct {
	*bindings
	byKey idmap.Map[*ap214v1.Unit]
	idOf  map[string]string // by spelling
}

// kblUnit is the KBL unit for an AP214 one, and the factor that takes a value to it.
type kblUnit struct {
	id     string
	factor float64
}

// newUnitReader makes the units that the KBL had the ones to return to.
func newUnitReader(bound *bindings, units []*kblv1.Unit) unitReader {
	r := unitReader{bindings: bound, byKey: apmodel.ByKey(bound.model.GetUnit())}
	if bound.format.OrdersUnitsByID && len(units) > 1 { // of several that mean the same, the choice must not depend on the order of the file
		units = slices.SortedFunc(slices.Values(units), func(a, b *kblv1.Unit) int { return strings.Compare(a.GetId(), b.GetId()) })
	}
	for _, unit := range slices.Backward(units) {
		put(&r.idOf, SpellUnit(unitFromKBL(unit)), unit.GetId())
	}
	return r
}

func (r *unitReader) spell(key string, numbers ...float64) string {
	return spellMeasure(r.byKey.Get(key), numbers...)
}

func (r *unitReader) unit(key string) kblUnit {
	if key == "" {
		return kblUnit{factor: 1}
	}
	result, found := r.unitAt[key]
	if found {
		return result
	}
	result = kblUnit{r.idOf[SpellUnit(r.byKey.Get(key))], 1}
	if result.id == "" {
		var wanted *kblv1.Unit
		wanted, result.factor = unitToKBL(r.byKey.Get(key))
		spelling := SpellUnit(unitFromKBL(wanted))
		if r.idOf[spelling] == "" {
			made := r.invent(unitClass)
			proto.Merge(made.Message, wanted)
			put(&r.idOf, spelling, made.ID())
		}
		result.id = r.idOf[spelling]
	}
	put(&r.unitAt, key, result)
	return result
}

// unitToKBL returns the nearest unit that KBL has, and how many of it make one of unit. Lengths become
// millimetres, and what KBL cannot say with its SI elements keeps only a name.
func unitToKBL(unit *ap214v1.Unit) (*kblv1.Unit, float64) {
	if elements := unit.GetElement(); len(elements) == 1 {
		name, prefix, power := elements[0].GetSiName(), elements[0].GetPrefix(), int(elements[0].GetExponent())
		if name == "metre" {
			prefix = "milli"
		} else if !slices.Contains(unitClass.Field("Si_prefix").Values, prefix) {
			prefix = ""
		}
		factor, scales := apmodel.Scale(unit, prefix, name, float64(power))
		if scales && 0 < power && power < len(powers) && slices.Contains(unitClass.Field("Si_unit_name").Values, name) {
			return &kblv1.Unit{SiUnitName: &name, SiPrefix: meaningful(&prefix), SiDimension: meaningful(&powers[power])}, factor
		}
	}
	if unit.GetName() != "" {
		return &kblv1.Unit{UnitName: &unit.Name}, 1
	}
	return &kblv1.Unit{UnitName: new(SpellUnit(unit))}, 1
}

// UnitMeaning returns what a unit is, whatever its spelling: a factor, and the product of SI units
// without prefixes that it multiplies. A unit that has only a name has that name as its product.
func UnitMeaning(source *kblv1.Unit) (factor float64, product string) {
	unit := unitFromKBL(source)
	if len(unit.GetElement()) == 0 {
		return 1, strings.Join([]string{source.GetSiDimension(), source.GetSiPrefix(), unit.GetName()}, " ")
	}
	factor = apmodel.Factor(unit)
	plain := &ap214v1.Unit{}
	for _, element := range unit.GetElement() {
		factor *= math.Pow(apmodel.Prefixes[element.GetPrefix()], element.GetExponent())
		plain.Element = append(plain.Element, &ap214v1.UnitElement{SiName: element.GetSiName(), Exponent: element.GetExponent()})
	}
	return factor, SpellUnit(plain)
}
