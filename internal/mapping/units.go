package mapping

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/units"
)

// A Unit is an SI unit with its prefix and power, or a named unit. KBL's units are carried as well,
// for their ids, and an AP214 unit returns to one of them that means the same.

type forwardUnits struct {
	unitTable *units.Table
	unitKeys  map[string]string // by spelling
}

// unit returns the key for the KBL unit with an id. The model gets only the units that it uses.
func (f *toAP214) unit(id string) string {
	unit := f.unitTable.Get(id)
	if unit != nil && unit.GetKey() == "" {
		unit.Key = f.spelledUnit(unit)
	}
	return unit.GetKey()
}

func (f *toAP214) spelledUnit(unit *ap214v1.Unit) string {
	spelling := units.Spell(unit)
	key, found := f.unitKeys[spelling]
	if !found && unit != nil {
		key = f.serial("unit:", len(f.model.GetUnit()))
		unit.Key, f.model.Unit = key, append(f.model.Unit, unit)
		nilmap.Put(&f.unitKeys, spelling, key)
	}
	return key
}

// unitReader finds or makes the KBL unit for an AP214 one.
type unitReader struct {
	bound *bind.Bindings
	// unitAt has the units that values have needed so far, by their AP214 key.
	unitAt map[string]kblUnit
	byKey  idmap.Map[*ap214v1.Unit]
	idOf   map[string]string // by spelling
}

// kblUnit is the KBL unit for an AP214 one, and the factor that takes a value to it.
type kblUnit struct {
	id     string
	factor float64
}

// newUnitReader makes the units that the KBL had the ones to return to.
func newUnitReader(bound *bind.Bindings, known []*kblv1.Unit) unitReader {
	r := unitReader{bound: bound, byKey: apmodel.ByKey(bound.Model.GetUnit())}
	if bound.Format.OrdersUnitsByID && len(known) > 1 { // of several that mean the same, the choice must not depend on the order of the file
		known = slices.SortedFunc(slices.Values(known), func(a, b *kblv1.Unit) int { return strings.Compare(a.GetId(), b.GetId()) })
	}
	for _, unit := range slices.Backward(known) {
		nilmap.Put(&r.idOf, units.Spell(units.FromKBL(unit)), unit.GetId())
	}
	return r
}

func (r *unitReader) spell(key string, numbers ...float64) string {
	return units.SpellMeasure(r.byKey.Get(key), numbers...)
}

func (r *unitReader) unit(key string) kblUnit {
	if key == "" {
		return kblUnit{factor: 1}
	}
	result, found := r.unitAt[key]
	if found {
		return result
	}
	result = kblUnit{r.idOf[units.Spell(r.byKey.Get(key))], 1}
	if result.id == "" {
		var wanted *kblv1.Unit
		wanted, result.factor = units.ToKBL(r.byKey.Get(key))
		spelling := units.Spell(units.FromKBL(wanted))
		if r.idOf[spelling] == "" {
			made := r.bound.Invent(kbl.UnitClass)
			proto.Merge(made.Message, wanted)
			nilmap.Put(&r.idOf, spelling, made.ID())
		}
		result.id = r.idOf[spelling]
	}
	nilmap.Put(&r.unitAt, key, result)
	return result
}
