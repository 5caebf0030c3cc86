package convert_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var negativeZero = regexp.MustCompile(`-0( |$)`)

// spell writes an element so that neither the order of children nor the ids of points and units count.
func spell(object schema.Object, field *schema.Field, objects map[string]schema.Object) string {
	whole := func(object schema.Object) (text string) {
		for _, inner := range object.Class.Fields {
			text += spell(object, inner, objects)
		}
		return object.Class.Name + "{" + text + "}"
	}
	var values []string
	switch {
	case field == nil || field.Len(object) == 0 || kbl.HoldsObjects(object.Class, field):
		return ""
	case field.Kind == schema.Child:
		for _, child := range field.Children(object) {
			if child.Class.Referable {
				values = append(values, child.ID())
			}
			values = append(values, whole(child))
		}
	case len(field.Targets) > 0:
		for _, id := range field.IDs(object) {
			if target := objects[id]; target.Exists() && (target.Class.Name == "Cartesian_point" || target.Class.Name == "Unit") {
				id = whole(target)
			}
			values = append(values, id)
		}
	default:
		values = []string{negativeZero.ReplaceAllString(string(field.AppendValue(nil, object)), "0$1")}
	}
	if !field.Ordered {
		slices.Sort(values)
	}
	return fmt.Sprintf("%s=%q ", field.Name, values)
}

// coverage is what some diagnostics speak of.
type coverage struct{ ids, classes map[string]bool }

func (e *editing) coverageOf(diagnostics []*mapperv1.Diagnostic) coverage {
	c := coverage{map[string]bool{}, map[string]bool{}}
	for _, diagnostic := range diagnostics {
		switch code := diag.Code(diagnostic.GetCode()); {
		case code == diag.OtherPart || code == diag.WrongTarget || code == diag.RelationChanged: // the source has these too
		case code == diag.TakenOut && diagnostic.GetPlace() == nil:
			class, _, _ := strings.Cut(diagnostic.GetMessage(), ":")
			c.classes[class] = true
		default:
			c.ids[diagnostic.GetPlace().GetKblId()] = true
			if instance := e.Get(diagnostic.GetPlace().GetInstance()); instance != nil {
				c.ids[idOf(instance)] = true
			}
		}
	}
	delete(c.ids, "")
	return c
}

// covers reports whether a diagnostic names an object, its class, its unit's class, or a value nested in it.
func (c coverage) covers(object schema.Object) bool {
	if !object.Exists() {
		return false
	}
	covered := c.classes[object.Class.Name] || c.ids[object.ID()] || c.classes["Unit"] && object.Class.Field("Unit_component") != nil
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Child && !kbl.HoldsObjects(object.Class, field) {
			covered = covered || slices.ContainsFunc(field.Children(object), c.covers)
		}
	}
	return covered
}

// unexplained lists the differences between source and result that are neither an edit nor covered by a diagnostic.
func (e *editing) unexplained(result *kblv1.KblContainer, diagnostics []*mapperv1.Diagnostic) (differences []string) {
	before, after, covered := trial.ObjectsByID(e.source), trial.ObjectsByID(result), e.coverageOf(diagnostics)
	byContent := func(object schema.Object) bool {
		return object.Class.Name == "Cartesian_point" || object.Class.Name == "Unit"
	}
	kbl.EachObject(schema.Of(e.source), func(old, holder schema.Object) {
		now := after[old.ID()]
		switch {
		case byContent(old) || e.changed[old.ID()+"/"] || covered.covers(old) || covered.covers(now):
		case !now.Exists() && (after[holder.ID()].Exists() || holder.Class.Name == "KBL_container"), now.Exists() && now.Class != old.Class:
			differences = append(differences, fmt.Sprintf("the %s %s is gone", old.Class.Name, old.ID()))
		case now.Exists():
			for _, field := range old.Class.Fields {
				was, is := spell(old, field, before), spell(now, field, after)
				if was != is && !e.changed[old.ID()+"/"+field.Name] {
					differences = append(differences, fmt.Sprintf("%s: %.300s became %.300s", old.ID(), was, is))
				}
			}
		}
	})
	isAdded := func(object schema.Object) bool {
		return e.added[object.ID()] || e.added[ptr.Value(object.Text("Version"))] || e.added[ptr.Value(object.Text("Part_number"))]
	}
	kbl.EachObject(schema.Of(result), func(now, holder schema.Object) {
		if !before[now.ID()].Exists() && !byContent(now) && !isAdded(now) && !covered.covers(now) &&
			(!isAdded(holder) || holder.Class.Name == "Harness") {
			differences = append(differences, fmt.Sprintf("the %s %s is new", now.Class.Name, now.ID()))
		}
	})
	return differences
}
