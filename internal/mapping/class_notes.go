package mapping

import (
	"cmp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// A General_classification of someone else's is an instruction whose value is a classnote.Note.
//
// A class on a level that several objects share, such as the product of many versions, gives each
// of them a note. Beyond mostSharers that would grow as their number times that of the classes. So
// there each note is tied to its own object too, by a second association whose role begins with tieRole.

const (
	mostSharers = 8
	tieRole     = "through its "
	// tieInfix follows the name of the level, and precedes the role that the note has.
	tieInfix = "; "
)

// classNote maps a note. One that cannot be read is only carried.
func (f *toAP214) classNote(text string, o owner) {
	var note classnote.Note
	if fault := note.Parse(text); fault != "" {
		f.report.Warn(diag.BadValue, diag.KBL(o.id), "the note %q cannot be read, so it gives no class: %s", classnote.Type, fault)
		return
	}
	all := append([]classnote.Class{note.Class}, note.Above...)
	keys := make([]string, len(all))
	for i, class := range all {
		keys[i] = f.notedClass(class)
	}
	for i, class := range all {
		for _, position := range class.Super {
			if 0 < position && position < len(keys) {
				f.subclass(keys[position], keys[i])
			}
		}
	}
	element := o.own
	if level := slices.Index(classnote.Levels[:], note.On); level >= 0 && o.levels[level] != "" {
		element = o.levels[level]
	}
	// Twins each have the note of a level that they share, which is one association.
	if note.On != classnote.OnNothing && (element == o.own || nilmap.IsNew(&f.noted, [2]string{element, text})) {
		association := f.classify(element, keys[0])
		association.Definitional, association.Role = note.Definitional, note.Role
	}
	if element != o.own && f.sharers.Get(element) > mostSharers {
		role := tieRole + note.On
		if note.Role != nil {
			role += tieInfix + *note.Role
		}
		tie := f.classify(o.own, keys[0])
		tie.Definitional, tie.Role = note.Definitional, &role
	}
}

func (f *toAP214) notedClass(noted classnote.Class) string {
	if strings.HasPrefix(ptr.Value(noted.System), stored.OwnSystemPrefix) {
		return f.ownClass(*noted.System, noted.ID)
	}
	noted.Super = nil
	identity := classnote.JSON(noted)
	if key, found := f.otherClasses[identity]; found {
		return key
	}
	class := &ap214v1.GeneralClassification{Id: &noted.ID, Description: noted.Description.Model(), VersionId: noted.Version}
	if plib := noted.Plib; plib != nil {
		class.VersionId = new(ptr.Value(noted.Version))
		class.ClassificationSource = &ap214v1.GeneralClassification_PlibClassReference{
			PlibClassReference: &ap214v1.PlibClassReference{Code: plib.Code, SupplierBsu: plib.Supplier, Version: class.GetVersionId()},
		}
	} else if library := noted.Library; library != nil {
		class.ClassificationSource = &ap214v1.GeneralClassification_ExternalLibraryReference{
			ExternalLibraryReference: &ap214v1.ExternalLibraryReference{
				ExternalId:  library.ID,
				LibraryType: library.Type,
				Description: library.Description,
			},
		}
	}
	system := ""
	if noted.System != nil {
		system = f.system(classnote.JSON(classnote.Class{System: noted.System, SystemDescription: noted.SystemDescription}),
			&ap214v1.ClassificationSystem{Id: noted.System, Description: noted.SystemDescription.Model()})
	}
	nilmap.Put(&f.otherClasses, identity, f.addClass(class, system))
	return class.GetKey()
}

func (b *toKBL) classNotes() {
	n := noteWriter{classes: b.Classes, report: b.report}
	tied := b.tiedClasses()
	for _, association := range b.Model.GetClassificationAssociation() {
		element, class := association.GetClassifiedElement(), association.GetAssociatedClassification()
		if b.Classes.IsTaken(association) || tied[[2]string{element, class}] {
			continue
		}
		level, role, isTie := b.asTie(association)
		switch {
		case !isTie:
			level, role = b.levelOf(element), association.Role
		case !tied[[2]string{b.levelKey(element, level), class}]:
			continue // an edit has taken the class off the shared level
		}
		note := n.note(class)
		note.On, note.Definitional, note.Role = level, association.Definitional, role
		text := classnote.JSON(note)
		for _, owner := range b.noteTakers(element) {
			b.instruct(owner.Object, classnote.Type, text)
		}
	}
	b.noteEmptyClasses(&n)
}

// noteTakers returns the objects that take the notes of an element's classes. Of many with many
// classes, the first takes them for all: the notes name the level, so they mean the same.
func (b *toKBL) noteTakers(element string) []bind.Bound {
	if !b.Format.RepeatsClassNotes && b.Classes.Count(element) > mostSharers {
		if parts := b.PartsAt(element); len(parts) > mostSharers {
			return []bind.Bound{parts[0].Bound}
		}
		if references := b.ReferencesAt(element); len(references) > mostSharers {
			return []bind.Bound{references[0].Bound}
		}
	}
	return b.OwnersAt(element)
}

// asTie returns the level and role of an association that only ties a note to its object.
func (b *toKBL) asTie(association *ap214v1.ClassificationAssociation) (level string, role *string, isTie bool) {
	rest, isTie := strings.CutPrefix(association.GetRole(), tieRole)
	level, noted, hasRole := strings.Cut(rest, tieInfix)
	if hasRole {
		role = &noted
	}
	return level, role, isTie && b.Format.TiesClassNotes && slices.Contains(classnote.Levels[:], level)
}

// tiedClasses returns the pairs of a shared level and one of its classes whose notes go only where they are tied.
func (b *toKBL) tiedClasses() map[[2]string]bool {
	var wanted, tied map[[2]string]bool
	for _, association := range b.Model.GetClassificationAssociation() {
		if level, _, isTie := b.asTie(association); isTie {
			nilmap.Put(&wanted, [2]string{b.levelKey(association.GetClassifiedElement(), level), association.GetAssociatedClassification()}, true)
		}
	}
	for _, association := range b.Model.GetClassificationAssociation() {
		if pair := [2]string{association.GetClassifiedElement(), association.GetAssociatedClassification()}; wanted[pair] {
			nilmap.Put(&tied, pair, true)
		}
	}
	return tied
}

// noteEmptyClasses keeps the classes that nothing is in: the first object takes a note of each.
func (b *toKBL) noteEmptyClasses(n *noteWriter) {
	var isSuper map[string]bool
	for _, class := range b.Model.GetGeneralClassification() {
		for _, super := range b.Classes.Supers(class.GetKey()) {
			nilmap.Put(&isSuper, super, true)
		}
	}
	for _, class := range b.Model.GetGeneralClassification() {
		if _, noted := n.described[class.GetKey()]; noted || isSuper[class.GetKey()] || b.Classes.IsOwn(class) {
			continue
		}
		if holder := b.firstObject(); holder.Exists() {
			note := n.note(class.GetKey())
			note.On = classnote.OnNothing
			b.instruct(holder, classnote.Type, classnote.JSON(note))
		} else {
			b.notMapped(class.GetKey(), "the class %q is left out: there is no part or document to note it on", class.GetId())
		}
	}
}

func (b *toKBL) firstObject() schema.Object {
	switch {
	case b.Harness.Exists():
		return b.Harness
	case len(b.Parts) > 0:
		return b.Parts[0].Object
	case len(b.Container.GetExternalReference()) > 0:
		return schema.Of(b.Container.GetExternalReference()[0])
	default:
		return schema.Object{}
	}
}

// levelsAbove returns the keys of the levels of the first object at an element, in the order of classnote.Levels.
func (b *toKBL) levelsAbove(element string) [3]string {
	if references := b.ReferencesAt(element); len(references) > 0 {
		return [3]string{references[0].Document.GetKey(), references[0].Version.GetKey(), references[0].File.GetKey()}
	}
	if p := b.PartAt(element); p != nil {
		return [3]string{p.Item.GetKey(), p.Version.GetKey()}
	}
	return [3]string{}
}

func (b *toKBL) levelKey(element, level string) string {
	return b.levelsAbove(element)[slices.Index(classnote.Levels[:], level)]
}

// levelOf names the level of a classified element, or returns "" for an object's own.
func (b *toKBL) levelOf(element string) string {
	if references := b.ReferencesAt(element); len(references) > 0 && references[0].Key() == element {
		return ""
	}
	levels := b.levelsAbove(element)
	if level := slices.Index(levels[:], element); level >= 0 {
		return classnote.Levels[level]
	}
	return ""
}

// noteWriter makes the notes of one model.
type noteWriter struct {
	classes   *classindex.Index
	report    *diag.Report
	described map[string]classnote.Class
	twins     map[string]int
}

func (n *noteWriter) note(class string) classnote.Note {
	keys, whole := n.classes.Lineage(class)
	if !whole {
		n.report.Lose(diag.TooDeep, diag.Instance(class), "the class has more than %d classes above it; the furthest are left out",
			classindex.MostAncestors)
	}
	all := make([]classnote.Class, len(keys))
	for i, key := range keys {
		all[i] = n.describe(n.classes.Class(key))
		supers := n.classes.Supers(key)
		for _, super := range supers[:min(len(supers), classindex.MostAncestors)] {
			if position := slices.Index(keys, super); position > 0 {
				all[i].Super = append(all[i].Super, position)
			}
		}
	}
	return classnote.Note{Class: all[0], Above: all[1:]}
}

func (n *noteWriter) describe(class *ap214v1.GeneralClassification) classnote.Class {
	if noted, found := n.described[class.GetKey()]; found {
		return noted
	}
	noted := classnote.Class{ID: class.GetId(), Description: classnote.TextOf(class.GetDescription()), Version: class.VersionId}
	if system := n.classes.System(class); system != nil {
		noted.System, noted.SystemDescription = new(system.GetId()), classnote.TextOf(system.GetDescription())
	}
	if plib := class.GetPlibClassReference(); plib != nil {
		noted.Plib = &classnote.Plib{Code: plib.GetCode(), Supplier: plib.GetSupplierBsu()}
		noted.Version = new(cmp.Or(plib.GetVersion(), class.GetVersionId()))
	} else if library := class.GetExternalLibraryReference(); library != nil {
		noted.Library = &classnote.Library{ID: library.GetExternalId(), Type: library.GetLibraryType(), Description: library.Description}
	}
	identity := classnote.JSON(noted)
	noted.Twin = n.twins[identity]
	nilmap.Put(&n.twins, identity, noted.Twin+1)
	nilmap.Put(&n.described, class.GetKey(), noted)
	return noted
}
