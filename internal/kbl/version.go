package kbl

import (
	"regexp"
	"slices"
	"strings"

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
		if unit, isUnit := object.Message.(*kblv1.Unit); isUnit && isAmpere(object) {
			if unit.UnitName == nil {
				unit.UnitName = new(unitInWords(unit))
			}
			unit.SiUnitName, unit.SiPrefix, unit.SiDimension = nil, nil, nil
			report.Warn(diag.NotInVersion, diag.KBL(unit.GetId()), "KBL 2.4 has no SI unit ampere; the unit keeps only the Unit_name %q",
				unit.GetUnitName())
		}
	})
}

var namesOlderVersion = regexp.MustCompile(`2\.[34]`)

// StateVersion25 corrects a version_id that does not name 2.5, if that version is demanded, or if it
// names an earlier one that cannot hold the content.
func StateVersion25(container *kblv1.KblContainer, isDemanded bool, report *diag.Report) {
	stated := container.GetVersionId()
	if strings.Contains(stated, "2.5") || !isDemanded && (!namesOlderVersion.MatchString(stated) || fitsVersion24(container)) {
		return
	}
	container.VersionId = new(version25)
	report.Info(diag.NotInVersion, diag.KBL(container.GetId()), "the result is KBL 2.5, so its version_id is %q, not %q", version25, stated)
}

func fitsVersion24(container *kblv1.KblContainer) bool {
	return !containsObject(schema.Of(container), func(object schema.Object) bool {
		return isAmpere(object) || isEmptySlot(object) || slices.ContainsFunc(changedIn25[object.Class.Index],
			func(field *schema.Field) bool { return field.Len(object) > mostIn24(field) })
	})
}

// mostIn24 returns how many values KBL 2.4 allows in a field that 2.5 has added or widened, and -1 for any other.
func mostIn24(field *schema.Field) int {
	switch {
	case field.NewIn25:
		return 0
	case field.Name == "Related_assembly" || field.Name == "Related_occurrence":
		return 1
	default:
		return -1
	}
}

// changedIn25 has, by class index, the fields that mostIn24 bounds.
var changedIn25 = func() (all [][]*schema.Field) {
	for _, class := range schema.Classes() {
		all = append(all, slices.DeleteFunc(slices.Clone(class.Fields), func(field *schema.Field) bool { return mostIn24(field) < 0 }))
	}
	return all
}()

func isAmpere(object schema.Object) bool {
	unit, _ := object.Message.(*kblv1.Unit)
	return unit.GetSiUnitName() == "ampere"
}

func isEmptySlot(object schema.Object) bool {
	slot, isSlot := object.Message.(*kblv1.Slot)
	return isSlot && len(slot.GetCavities()) == 0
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
	case count > 1 && mostIn24(field) == 1:
		ids := field.References(object)
		report.Lose(diag.NotInVersion, place, "KBL 2.4 allows one %s; all but %s are left out", field.Name, (*ids)[0])
		*ids = (*ids)[:1]
	case field.Kind == schema.Child && schema.Named("Slot").Is(field.Class):
		slots := field.Children(object)
		for i, child := range slots {
			if isEmptySlot(child) {
				report.Lose(diag.NotInVersion, diag.KBL(child.ID()), "KBL 2.4 has no Slot without cavities; it is left out")
				slots[i] = schema.Object{}
			}
		}
		field.SetChildren(object, slots)
	}
}
