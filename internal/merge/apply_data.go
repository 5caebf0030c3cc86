package merge

import (
	"cmp"
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/units"
)

// dataEditor applies product data. It has three states of each object: the original, what the returned
// file states, and what it would state if nobody had touched it. A value is applied if it differs from both others.
type dataEditor struct {
	*editor
	matched *matching
	stated  *scene.Scene
	native  *idmap.Map[schema.Object]
	// fromOriginal and fromNative compare what is stated with the other two.
	fromOriginal, fromNative compare.Values
	// fromExported compares it with the part of the original that was exported.
	fromExported compare.Values
	// keepsPart has the occurrences whose change of part is held back, and isWithheld the new parts that only those use.
	keepsPart, isWithheld map[string]bool
	// repointed are the occurrences that have another part.
	repointed []schema.Object
	// current is the object in its own right that is being changed.
	current schema.Object
	// overwritten names the values that were replaced by carried ones.
	overwritten []string
}

// geometryElements are applied from the AP214 model, where it is known what CAD has shown.
var geometryElements = []string{"Placement", "Center_curve", "Cartesian_point"}

func (e *editor) applyProductData(stated *scene.Scene, m *matching, keepsPart map[string]bool) {
	sameID, baseline := func(id string) string { return id }, m.baseline
	side := compare.NewSide(stated, e.Scene, units.Meaning)
	native := &scene.Scene{Objects: baseline.Native, Millimetres: e.Millimetres}
	d := &dataEditor{
		editor: e, matched: m, stated: stated, native: baseline.Native,
		keepsPart: keepsPart, isWithheld: partsOnlyOf(keepsPart, stated),
		fromOriginal: compare.Values{A: side, B: compare.NewSide(e.Scene, nil, units.Meaning), InB: sameID},
		fromNative:   compare.Values{A: side, B: compare.NewSide(native, e.Scene, units.Meaning), InB: sameID},
	}
	if m.exported.Container != e.Container {
		exported := &scene.Scene{Objects: m.exported.Objects, Millimetres: e.Millimetres}
		d.fromExported = compare.Values{A: side, B: compare.NewSide(exported, e.Scene, units.Meaning), InB: sameID}
	}
	e.IsTaken = func(id string) bool {
		_, taken := stated.Objects.Lookup(id)
		return taken
	}
	d.matchSignatures()
	d.object(schema.Of(e.Container), schema.Of(stated.Container), schema.Object{})
	kbl.EachObject(schema.Of(stated.Container), func(object, holder schema.Object) {
		original := e.Objects.Get(object.ID())
		switch name := object.Class.Name; {
		case name == "Cartesian_point" || name == "Unit":
		case original.Class == object.Class:
			d.current = original
			d.object(original, object, d.native.Get(object.ID()))
		case original.Exists():
			e.report.Lose(diag.NeedsLook, diag.KBL(object.ID()),
				"%s has the class %s in the returned file; nothing of that is applied", kbl.Describe(original), name)
		case name != "Segment" && !d.isWithheld[object.ID()]:
			d.addObject(object, holder)
		}
	})
	d.refit()
	if len(d.overwritten) > 0 && m.returned.isOurs && !m.isMadeFromBase {
		e.report.Warn(diag.NeedsLook, diag.Place{},
			"carried values differ from the original (%d, such as %s); without --base, this merge undoes what the KBL has changed since the export",
			len(d.overwritten), d.overwritten[0])
	}
}

// noteCarried records a changed value that other systems have no reason to touch.
func (d *dataEditor) noteCarried(field *schema.Field) {
	if d.current.Exists() {
		d.overwritten = append(d.overwritten, field.Name+" of "+kbl.Describe(d.current))
	}
}

// matchSignatures gives the approvals and creations that have lost our mark the ids of the original's.
func (d *dataEditor) matchSignatures() {
	root := schema.Of(d.stated.Container)
	for _, class := range []string{"Approval", "Creation"} {
		field := root.Class.Field(class)
		open := slices.DeleteFunc(field.Children(root), func(o schema.Object) bool { return d.Objects.Get(o.ID()).Exists() })
		var waiting []schema.Object
		for _, original := range field.Children(schema.Of(d.Container)) {
			if native := d.native.Get(original.ID()); native.Exists() && !d.stated.Objects.Get(original.ID()).Exists() {
				waiting = append(waiting, native)
			}
		}
		for _, elements := range [][]string{{"Type_of_approval", "Name", "Department", "Date"}, {"Type_of_approval"}, {"Name", "Date"}} {
			key := func(o schema.Object) string {
				texts := slices.Sorted(slices.Values(o.Class.Field("Is_applied_to").IDs(o)))
				for _, element := range elements {
					texts = append(texts, ptr.Value(o.Text(element)))
				}
				return compoundKey(append([]string{class}, texts...)...)
			}
			queues, paired := map[string][]schema.Object{}, map[string]bool{}
			for _, native := range waiting {
				queues[key(native)] = append(queues[key(native)], native)
			}
			open = slices.DeleteFunc(open, func(o schema.Object) bool {
				queue := queues[key(o)]
				if len(queue) == 0 || len(queue) > 1 && len(elements) < 4 {
					return false
				}
				queues[key(o)], paired[queue[0].ID()] = queue[1:], true
				o.SetID(queue[0].ID())
				return true
			})
			waiting = slices.DeleteFunc(waiting, func(o schema.Object) bool { return paired[o.ID()] })
		}
	}
}

// object applies the elements of one object. Native is the zero Object if AP214 has no place for it.
func (d *dataEditor) object(original, stated, native schema.Object) {
	if native.Class != stated.Class {
		native = schema.Object{}
	}
	for _, field := range stated.Class.Fields {
		if field.Len(stated) == 0 || kbl.HoldsObjects(stated.Class, field) || slices.Contains(geometryElements, field.Name) ||
			d.fromOriginal.SameElement(field, stated, original) || native.Exists() && d.fromNative.SameElement(field, stated, native) {
			continue
		}
		if exported := d.matched.exported.Objects.Get(original.ID()); d.fromExported.B != nil && exported.Class == stated.Class &&
			d.fromExported.SameElement(field, stated, exported) {
			continue // the choice of modules has made the difference
		}
		switch {
		case field.Kind == schema.Child:
			d.children(field, original, stated, native)
		case field.Kind == schema.References && !field.Ordered && !strings.HasPrefix(field.Name, "Related_"):
			d.references(field, original, stated, native)
		case field.Kind == schema.Text && d.saysNothing(original, field, **field.Text(stated)):
		case field.Name == "Part" && kbl.IsOccurrence(stated.Class):
			d.repoint(original, stated.Reference("Part"))
		default:
			hasValue := field.Kind == schema.Text && !kbl.IsPlaceholder(ptr.Value(*field.Text(original)))
			if hasValue && (!native.Exists() || field.Len(native) == 0) {
				d.noteCarried(field)
			}
			d.Touch()
			field.Copy(original, stated)
		}
	}
}

// saysNothing reports whether a text is blank, or a name that CAD has swapped for another of the object's.
func (d *dataEditor) saysNothing(original schema.Object, field *schema.Field, text string) bool {
	names := []string{"Part_number", "Abbreviation", "Description"}
	if kbl.IsPlaceholder(text) || !kbl.IsPart(original.Class) || !slices.Contains(names, field.Name) {
		return kbl.IsPlaceholder(text)
	}
	isSame := func(element string) bool { return essentials(ptr.Value(original.Text(element))) == essentials(text) }
	// The root is the Harness whatever CAD calls it, and only a file that states a version renumbers it.
	isUnversionedRoot := original.Class.Name == "Harness" && kbl.IsPlaceholder(d.matched.returned.partAt[d.matched.root].Version.GetId())
	return !d.matched.returned.isOurs && (isUnversionedRoot || slices.ContainsFunc(names, isSame))
}

func (d *dataEditor) repoint(occurrence schema.Object, part string) {
	if !d.keepsPart[occurrence.ID()] {
		d.Touch()
		occurrence.Class.Field("Part").SetIDs(occurrence, []string{part})
		d.repointed = append(d.repointed, occurrence)
	}
}

// refit moves the slots and cores of the pieces that have another part, and of the specified occurrences of those.
func (d *dataEditor) refit() {
	if len(d.repointed) == 0 {
		return
	}
	isRepointed := map[string]bool{}
	for _, occurrence := range d.repointed {
		isRepointed[occurrence.ID()] = true
	}
	kbl.EachObject(schema.Of(d.Container), func(object, _ schema.Object) {
		if !kbl.IsSpecified(object.Class) || isRepointed[object.ID()] {
			return
		}
		members, uppers := object.Class.Field("Related_occurrence").IDs(object), object.Class.Field("Related_assembly").IDs(object)
		if len(members) == 1 && isRepointed[members[0]] {
			d.repoint(object, d.Objects.Get(members[0]).Reference("Part"))
		} else if len(uppers) == 1 && isRepointed[uppers[0]] && !d.matched.isReturned[object.ID()] {
			d.report.Warn(diag.NeedsLook, diag.KBL(object.ID()), "%s names a member of the part that its assembly had before", kbl.Describe(object))
		}
	})
	fittings := kbl.IndexFittings(d.Container)
	for _, occurrence := range d.repointed {
		if part := d.Objects.Get(occurrence.Reference("Part")); part.Exists() && len(fittings.Foreign(occurrence)) > 0 {
			fittings.Refit(occurrence, part, d.report)
		}
	}
}

// references adds the links that are new. One to another version of a document takes the place of the old.
func (d *dataEditor) references(field *schema.Field, original, stated, native schema.Object) {
	known := slices.Clone(field.IDs(original))
	if native.Exists() {
		known = append(known, field.IDs(native)...)
	}
	isKnown, isStated := setOf(known), setOf(field.IDs(stated))
	for _, id := range field.IDs(stated) {
		if isKnown[id] || id == schema.EmptyList {
			continue
		}
		d.Touch()
		isKnown[id] = true
		number := d.documentNumber(id)
		ids := slices.DeleteFunc(slices.Clone(field.IDs(original)), func(old string) bool {
			return old == schema.EmptyList || number != "" && !isStated[old] && d.documentNumber(old) == number
		})
		field.SetIDs(original, append(ids, id))
	}
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func (d *dataEditor) documentNumber(id string) string {
	reference, _ := cmp.Or(d.stated.Objects.Get(id), d.Objects.Get(id)).Message.(*kblv1.ExternalReference)
	if kbl.IsPlaceholder(reference.GetDocumentNumber()) {
		return ""
	}
	return reference.GetDocumentNumber()
}

// children applies the nested values that are new or changed. One that is not stated stays.
func (d *dataEditor) children(field *schema.Field, original, stated, native schema.Object) {
	fresh, stale := d.fromOriginal.Unshared(field, stated, original)
	var natives []schema.Object
	if native.Exists() {
		var unlikeNative []schema.Object
		unlikeNative, natives = d.fromNative.Unshared(field, stated, native)
		fresh = slices.DeleteFunc(fresh, func(child schema.Object) bool { return !slices.Contains(unlikeNative, child) })
	}
	take := func(list *[]schema.Object, child schema.Object) (found schema.Object) {
		if i := slices.IndexFunc(*list, func(other schema.Object) bool { return isSameChild(field, child, other) }); i >= 0 {
			found = (*list)[i]
			*list = slices.Delete(*list, i, i+1)
		}
		return found
	}
	for _, child := range fresh {
		old, was := take(&stale, child), take(&natives, child)
		switch {
		case old.Class == child.Class && child.Class.Field("Unit_component") != nil:
			if !was.Exists() {
				d.noteCarried(field)
			}
			d.measure(old, child)
		case old.Class == child.Class:
			d.object(old, child, was)
		case child.ID() == "" || !d.Objects.Get(child.ID()).Exists():
			d.Touch()
			field.Append(original, d.adopt(child))
		}
	}
}

func isSameChild(field *schema.Field, stated, other schema.Object) bool {
	switch {
	case field.Max == 1:
		return true
	case stated.ID() != "":
		return stated.ID() == other.ID()
	case compare.Label(stated) == classnote.Type: // an object may be in many classes
		return compare.Label(other) == classnote.Type &&
			classnote.IsSameClass(*stated.Text("Instruction_value"), *other.Text("Instruction_value"))
	default:
		return compare.Label(stated) == compare.Label(other) && stated.Reference("External_reference") == other.Reference("External_reference")
	}
}
