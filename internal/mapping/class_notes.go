package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// A General_classification of someone else's is an instruction whose value is a classNote in JSON.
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
	var note classNote
	if fault := note.parse(text); fault != "" {
		f.report.Warn(diag.BadValue, diag.KBL(o.id), "the note %q cannot be read, so it gives no class: %s", ClassNoteType, fault)
		return
	}
	all := append([]notedClass{note.notedClass}, note.Above...)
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
	if level := slices.Index(levelNames[:], note.On); level >= 0 && o.levels[level] != "" {
		element = o.levels[level]
	}
	// Twins each have the note of a level that they share, which is one association.
	if note.On != onNothing && (element == o.own || isNew(&f.noted, [2]string{element, text})) {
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

func (f *toAP214) notedClass(noted notedClass) string {
	if strings.HasPrefix(ptr.Value(noted.System), stored.OwnSystemPrefix) {
		return f.ownClass(*noted.System, noted.ID)
	}
	noted.Super = nil
	identity := toJSON(noted)
	if key, found := f.otherClasses[identity]; found {
		return key
	}
	class := &ap214v1.GeneralClassification{Id: &noted.ID, Description: noted.Description.model(), VersionId: noted.Version}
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
		system = f.system(toJSON(notedClass{System: noted.System, SystemDescription: noted.SystemDescription}),
			&ap214v1.ClassificationSystem{Id: noted.System, Description: noted.SystemDescription.model()})
	}
	put(&f.otherClasses, identity, f.addClass(class, system))
	return class.GetKey()
}

func (b *toKBL) classNotes() {
	n := noteWriter{classIndex: b.classes}
	tied := b.tiedClasses()
	for _, association := range b.model.GetClassificationAssociation() {
		element, class := association.GetClassifiedElement(), association.GetAssociatedClassification()
		if b.classes.understood[association] || tied[[2]string{element, class}] {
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
		text := toJSON(note)
		for _, owner := range b.noteTakers(element) {
			b.instruct(owner.Object, ClassNoteType, text)
		}
	}
	b.noteEmptyClasses(&n)
}

// noteTakers returns the objects that take the notes of an element's classes. Of many with many
// classes, the first takes them for all: the notes name the level, so they mean the same.
func (b *toKBL) noteTakers(element string) []mapped {
	if !b.format.RepeatsClassNotes && len(b.classes.associations.Get(element)) > mostSharers {
		if parts := b.partsAt.Get(element); len(parts) > mostSharers {
			return []mapped{parts[0].mapped}
		}
		if references := b.referencesAt.Get(element); len(references) > mostSharers {
			return []mapped{references[0].mapped}
		}
	}
	return b.ownersAt(element)
}

// asTie returns the level and role of an association that only ties a note to its object.
func (b *toKBL) asTie(association *ap214v1.ClassificationAssociation) (level string, role *string, isTie bool) {
	rest, isTie := strings.CutPrefix(association.GetRole(), tieRole)
	level, noted, hasRole := strings.Cut(rest, tieInfix)
	if hasRole {
		role = &noted
	}
	return level, role, isTie && b.format.TiesClassNotes && slices.Contains(levelNames[:], level)
}

// tiedClasses returns the pairs of a shared level and one of its classes whose notes go only where they are tied.
func (b *toKBL) tiedClasses() map[[2]string]bool {
	var wanted, tied map[[2]string]bool
	for _, association := range b.model.GetClassificationAssociation() {
		if level, _, isTie := b.asTie(association); isTie {
			put(&wanted, [2]string{b.levelKey(association.GetClassifiedElement(), level), association.GetAssociatedClassification()}, true)
		}
	}
	for _, association := range b.model.GetClassificationAssociation() {
		if pair := [2]string{association.GetClassifiedElement(), association.GetAssociatedClassification()}; wanted[pair] {
			put(&tied, pair, true)
		}
	}
	return tied
}

// noteEmptyClasses keeps the classes that nothing is in: the first object takes a note of each.
func (b *toKBL) noteEmptyClasses(n *noteWriter) {
	var isSuper map[string]bool
	for _, class := range b.model.GetGeneralClassification() {
		for _, super := range b.classes.supers.Get(class.GetKey()) {
			put(&isSuper, super, true)
		}
	}
	for _, class := range b.model.GetGeneralClassification() {
		if _, noted := n.described[class.GetKey()]; noted || isSuper[class.GetKey()] || b.classes.isOwn(class) {
			continue
		}
		if holder := b.firstObject(); holder.Exists() {
			note := n.note(class.GetKey())
			note.On = onNothing
			b.instruct(holder, ClassNoteType, toJSON(note))
		} else {
			b.notMapped(class.GetKey(), "the class %q is left out: there is no part or document to note it on", class.GetId())
		}
	}
}

func (b *toKBL) firstObject() schema.Object {
	switch {
	case b.harness.Exists():
		return b.harness
	case len(b.bindings.parts) > 0:
		return b.bindings.parts[0].Object
	case len(b.kbl.GetExternalReference()) > 0:
		return schema.Of(b.kbl.GetExternalReference()[0])
	default:
		return schema.Object{}
	}
}

// levelsAbove returns the keys of the levels of the first object at an element, in the order of levelNames.
func (b *toKBL) levelsAbove(element string) [3]string {
	if references := b.referencesAt.Get(element); len(references) > 0 {
		return [3]string{references[0].Document.GetKey(), references[0].Version.GetKey(), references[0].File.GetKey()}
	}
	if p := b.partAt(element); p != nil {
		return [3]string{p.Item.GetKey(), p.Version.GetKey()}
	}
	return [3]string{}
}

func (b *toKBL) levelKey(element, level string) string {
	return b.levelsAbove(element)[slices.Index(levelNames[:], level)]
}

// levelOf names the level of a classified element, or returns "" for an object's own.
func (b *toKBL) levelOf(element string) string {
	if references := b.referencesAt.Get(element); len(references) > 0 && references[0].Key() == element {
		return ""
	}
	levels := b.levelsAbove(element)
	if level := slices.Index(levels[:], element); level >= 0 {
		return levelNames[level]
	}
	return ""
}
