package units

import (
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// Table has the units of one container. It is not safe for concurrent use.
type Table struct {
	objects *idmap.Map[schema.Object]
	report  *diag.Report
	byID    map[string]*ap214v1.Unit
}

// NewTable returns a table that reports a doubtful unit when it is first asked for.
func NewTable(objects *idmap.Map[schema.Object], report *diag.Report) *Table {
	return &Table{objects: objects, report: report}
}

// Get returns the unit with a KBL id, or nil. It is the same object each time.
func (t *Table) Get(id string) *ap214v1.Unit {
	if unit, found := t.byID[id]; found {
		return unit
	}
	source, isUnit := t.objects.Get(id).Message.(*kblv1.Unit)
	if !isUnit {
		return nil
	}
	unit, si, named := FromKBL(source), siUnit(source), namedUnit(source)
	nilmap.Put(&t.byID, id, unit)
	if si == nil || named == nil {
		return unit
	}
	if unit.GetName() != "" || named.GetElement() != nil && !sameUnit(named, si.GetElement()[0]) {
		t.report.Warn(diag.UnitAssumed, diag.KBL(id), "the Unit_name %q is not the SI unit %s; the unit is taken as %s",
			named.GetName(), Spell(si), Spell(unit))
	}
	return unit
}

// Millimetres is the scene.Units of the container.
func (t *Table) Millimetres(id string, power float64) (float64, bool) {
	return apmodel.Scale(t.Get(id), "milli", "metre", power)
}

// SceneOf returns the scene of a container that has passed kbl.Check. Its Units are not safe for concurrent use.
func SceneOf(ctx context.Context, container *kblv1.KblContainer, index kbl.Index, report *diag.Report) *scene.Scene {
	return scene.New(ctx, container, &index.Objects, NewTable(&index.Objects, nil).Millimetres, report)
}
