package compare

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// This file writes objects and values for people. Long lists lose their middle, so each text must go through diag.Clean.

// nameOf returns what people know an entity by. One without a name of its own borrows that of what it is for.
func (g *graph) nameOf(e *entity) string {
	if e.holder == e {
		return ""
	}
	name := e.name
	for _, element := range [...]string{"Part", "Routed_wire", "Wire", "Fixing", "Associated_protection"} {
		if target := g.byID.Get(e.Reference(element)); name == "" && target != nil && target.name != "" {
			name = target.name
			if e.holder.Class == kbl.HarnessClass || e.holder.holder == e.holder || kbl.IsOccurrence(e.Class) {
				name = e.ID() + " (" + name + ")"
			}
		}
	}
	if e.holder.holder == e.holder || e.holder.Class == kbl.HarnessClass && kbl.FieldFor(kbl.HarnessClass, e.Class) != nil {
		return cmp.Or(name, e.ID())
	}
	if name == "" && !kbl.IsOccurrence(e.Class) {
		return g.nameOf(e.holder)
	}
	return g.nameOf(e.holder) + "/" + cmp.Or(name, e.ID())
}

func (g *graph) namesOf(ids []string) string {
	return diag.JoinEnds(ids, ", ", func(id string) string {
		e := g.byID.Get(id)
		if e == nil {
			return id
		}
		if version := cmp.Or(e.Text("Version"), e.Text("Change_level")); version != nil && !kbl.IsPlaceholder(*version) {
			return g.nameOf(e) + " (version " + *version + ")"
		}
		return g.nameOf(e)
	})
}

func (g *graph) spell(object schema.Object, field *schema.Field) string {
	switch {
	case field.Len(object) == 0:
		return ""
	case field.Kind == schema.Text:
		if text := **field.Text(object); text != "" && strings.TrimSpace(text) == text {
			return text
		}
		return strconv.Quote(**field.Text(object))
	case pointsAt(field, kbl.PointClass):
		return diag.JoinEnds(field.IDs(object), ", ", func(id string) string { return spellPoint(g.Point(id)) })
	case len(field.Targets) > 0:
		return g.namesOf(field.IDs(object))
	case field.Kind == schema.Child:
		return g.spellAll(field.Children(object))
	default:
		return string(field.AppendValue(nil, object))
	}
}

func (g *graph) spellAll(values []schema.Object) string {
	return diag.JoinEnds(values, "; ", g.spellWhole)
}

// spellWhole writes a nested value, which may be none.
func (g *graph) spellWhole(object schema.Object) string {
	if !object.Exists() {
		return ""
	}
	var values []string
	for _, field := range object.Class.Fields {
		if field.Name != unitElement && field.Len(object) > 0 {
			values = append(values, g.spell(object, field))
		}
	}
	if object.Class.Base != valueClass {
		return "[" + strings.Join(values, ", ") + "]"
	}
	unit, _ := g.Objects.Get(object.Reference(unitElement)).Message.(*kblv1.Unit)
	return strings.TrimSpace(strings.Join(values, " .. ") + " " + kbl.UnitSymbol(unit))
}

func spellPoint(point geom.Vector) string {
	return fmt.Sprintf("(%.10g %.10g %.10g) mm", point.X, point.Y, point.Z)
}

// spellAmount has one decimal, or for a small amount two digits.
func spellAmount(amount float64) string {
	if amount < 0.1 {
		return strconv.FormatFloat(amount, 'g', 2, 64)
	}
	return strconv.FormatFloat(amount, 'f', 1, 64)
}
