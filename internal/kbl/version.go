package kbl

import (
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

const (
	version24 = "2.4 SR-1"
	version25 = "2.5 SR-1"
)

// DowngradeTo24 removes what KBL 2.4 lacks, and reports each loss. Check with Prune must follow,
// since a slot without cavities goes too, and others may point at it.
func DowngradeTo24(container *kblv1.KblContainer, report *diag.Report) {
	container.VersionId = new(version24)
	schema.Of(container).Walk(func(object schema.Object) {
		for _, field := range object.Class.Fields {
			downgradeField(object, field, report)
		}
		if unit, isUnit := object.Message.(*kblv1.Unit); isUnit && unit.GetSiUnitName() == "ampere" {
			if unit.UnitName == nil {
				unit.UnitName = new(unitInWords(unit))
			}
			unit.SiUnitName, unit.SiPrefix, unit.SiDimension = nil, nil, nil
			report.Warn(
				diag.NotInVersion,
				diag.KBL(unit.GetId()),
				"KBL 2.4 has no SI unit ampere; the unit keeps only the Unit_name %q",
				unit.GetUnitName(),
			)
		}
	})
}

func unitInWords(unit *kblv1.Unit) string {
	words := unit.GetSiPrefix() + unit.GetSiUnitName()
	if unit.SiDimension != nil {
		words = unit.GetSiDimension() + " " + words
	}
	return words
}

func downgradeField(object schema.Object, field *schema.Field, report *diag.Report) {
	count, place := field.Len(object), diag.KBL(object.ID())
	switch {
	case count == 0:
	case field.NewIn25:
		field.Clear(object)
		report.Lose(diag.NotInVersion, place, "KBL 2.4 has no %s in %s; it is left out", field.Name, object.Class.Name)
	case count > 1 && (field.Name == "Related_assembly" || field.Name == "Related_occurrence"):
		ids := field.References(object)
		report.Lose(diag.NotInVersion, place, "KBL 2.4 allows one %s; all but %s are left out", field.Name, (*ids)[0])
		*ids = (*ids)[:1]
	case field.Kind == schema.Child && schema.Named("Slot").Is(field.Class):
		slots := field.Children(object)
		for i, child := range slots {
			if slot, isSlot := child.Message.(*kblv1.Slot); isSlot && len(slot.GetCavities()) == 0 {
				report.Lose(diag.NotInVersion, diag.KBL(slot.GetId()), "KBL 2.4 has no Slot without cavities; it is left out")
				slots[i] = schema.Object{}
			}
		}
		field.SetChildren(object, slots)
	}
}
