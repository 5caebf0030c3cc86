package mapping

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/ptr"
)

// A General_classification of someone else's is an instruction whose value is a classNote in JSON.
// The note is a stored format, described in docs/mapping.md.

const classNoteType = "AP214 classification"

// levelNames are the values of classNote.On, in the order of owner.levels.
var levelNames = [3]string{"product", "version", "file"}

type classNote struct {
	notedClass
	// Above has the classes above this one, near or far.
	Above []notedClass `json:"above,omitempty"`
	// On is the level that is classified, if it is not the object's own, or "nothing".
	On           string  `json:"on,omitempty"`
	Definitional *bool   `json:"definitional,omitempty"`
	Role         *string `json:"role,omitempty"`
}

const onNothing = "nothing"

type notedClass struct {
	ID                string        `json:"id"`
	Description       notedText     `json:"description,omitempty"`
	Version           *string       `json:"version,omitempty"`
	System            *string       `json:"system,omitempty"`
	SystemDescription notedText     `json:"system_description,omitempty"`
	Plib              *notedPlib    `json:"plib,omitempty"`
	Library           *notedLibrary `json:"library,omitempty"`
	// Twin tells apart classes that agree in all of the above.
	Twin int `json:"twin,omitempty"`
	// Super has the positions in Above, from 1, of the classes directly above.
	Super []int `json:"super,omitempty"`
}

type notedPlib struct {
	Code     string `json:"code"`
	Supplier string `json:"supplier"`
}

type notedLibrary struct {
	ID          string  `json:"id"`
	Type        string  `json:"type"`
	Description *string `json:"description,omitempty"`
}

// notedText is the primary text, then its translations.
type notedText []notedString

type notedString struct {
	Text     string `json:"text"`
	Language string `json:"language,omitempty"`
}

func noteText(text *ap214v1.MultiLanguageString) (noted notedText) {
	if text == nil {
		return nil
	}
	for _, s := range append([]*ap214v1.StringWithLanguage{text.GetPrimaryLanguageDependentString()}, text.GetAdditionalLanguageDependentString()...) {
		noted = append(noted, notedString{s.GetContents(), s.GetLanguageCode()})
	}
	return noted
}

func (t notedText) model() (text *ap214v1.MultiLanguageString) {
	var seen map[string]bool
	for i, noted := range t {
		if s := (&ap214v1.StringWithLanguage{Contents: noted.Text, LanguageCode: noted.Language}); i == 0 {
			text = &ap214v1.MultiLanguageString{PrimaryLanguageDependentString: s}
		} else if isNew(&seen, noted.Language) {
			text.AdditionalLanguageDependentString = append(text.AdditionalLanguageDependentString, s)
		}
	}
	return text
}

func toJSON[T classNote | notedClass](value T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) //nolint:errchkjson // texts, integers and booleans cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

// classNote maps a note. One that cannot be read stays an instruction, and is carried.
func (f *toAP214) classNote(text string, o owner) {
	var note classNote
	if json.Unmarshal([]byte(text), &note) != nil || note.ID == "" && !strings.Contains(text, `"id"`) || ap214.Fit(text) != text {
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
}

func (f *toAP214) notedClass(noted notedClass) string {
	if strings.HasPrefix(ptr.Value(noted.System), OwnSystemPrefix) {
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

// noter writes the notes of one model.
type noter struct {
	*toKBL
	described map[string]notedClass
	twins     map[string]int
}

func (b *toKBL) classNotes() {
	n := noter{toKBL: b}
	for _, association := range b.model.GetClassificationAssociation() {
		if b.understood[association] {
			continue
		}
		element := association.GetClassifiedElement()
		note := n.note(association.GetAssociatedClassification())
		note.On, note.Definitional, note.Role = b.levelOf(element), association.Definitional, association.Role
		text := toJSON(note)
		for _, owner := range b.ownersAt(element) {
			b.instruct(owner.Object, classNoteType, text)
		}
	}
	// A class that nothing is in would be lost, so the first object takes a note of it.
	var isSuper map[string]bool
	for _, class := range b.model.GetGeneralClassification() {
		for _, super := range b.supers.Get(class.GetKey()) {
			put(&isSuper, super, true)
		}
	}
	for _, class := range b.model.GetGeneralClassification() {
		if _, noted := n.described[class.GetKey()]; noted || isSuper[class.GetKey()] || b.isOwn(class) {
			continue
		}
		if holder := b.firstObject(); holder.Exists() {
			note := n.note(class.GetKey())
			note.On = onNothing
			b.instruct(holder, classNoteType, toJSON(note))
		} else {
			b.notMapped(class.GetKey(), "the class %q is left out: there is no part or document to note it on", class.GetId())
		}
	}
}

func (b *toKBL) firstObject() schema.Object {
	switch {
	case b.harness.Exists():
		return b.harness
	case len(b.allParts) > 0:
		return b.allParts[0].Object
	case len(b.kbl.GetExternalReference()) > 0:
		return schema.Of(b.kbl.GetExternalReference()[0])
	default:
		return schema.Object{}
	}
}

// levelOf names the level of a classified element, or returns "" for an object's own.
func (b *toKBL) levelOf(element string) string {
	var levels [3]string
	if references := b.referencesAt.Get(element); len(references) > 0 && references[0].Key() != element {
		d := references[0].document
		levels = [3]string{d.Document.GetKey(), d.Version.GetKey(), d.File.GetKey()}
	} else if parts := b.partsAt.Get(element); len(parts) > 0 {
		levels = [3]string{parts[0].Item.GetKey(), parts[0].Version.GetKey()}
	}
	if level := slices.Index(levels[:], element); level >= 0 {
		return levelNames[level]
	}
	return ""
}

func (n *noter) note(class string) classNote {
	keys, whole := n.lineage(class)
	if !whole {
		n.report.Lose(diag.TooDeep, diag.Instance(class), "the class has more than %d classes above it; the furthest are left out", mostAncestors)
	}
	all := make([]notedClass, len(keys))
	for i, key := range keys {
		all[i] = n.describe(n.classes[key])
		for _, super := range n.supers.Get(key)[:min(len(n.supers.Get(key)), mostAncestors)] {
			if position := slices.Index(keys, super); position > 0 {
				all[i].Super = append(all[i].Super, position)
			}
		}
	}
	return classNote{notedClass: all[0], Above: all[1:]}
}

func (n *noter) describe(class *ap214v1.GeneralClassification) notedClass {
	if noted, found := n.described[class.GetKey()]; found {
		return noted
	}
	noted := notedClass{ID: class.GetId(), Description: noteText(class.GetDescription()), Version: class.VersionId}
	if system := n.systems[class.GetUsedClassificationSystem()]; system != nil {
		noted.System, noted.SystemDescription = new(system.GetId()), noteText(system.GetDescription())
	}
	if plib := class.GetPlibClassReference(); plib != nil {
		noted.Plib, noted.Version = &notedPlib{plib.GetCode(), plib.GetSupplierBsu()}, new(cmp.Or(plib.GetVersion(), class.GetVersionId()))
	} else if library := class.GetExternalLibraryReference(); library != nil {
		noted.Library = &notedLibrary{library.GetExternalId(), library.GetLibraryType(), library.Description}
	}
	identity := toJSON(noted)
	noted.Twin = n.twins[identity]
	put(&n.twins, identity, noted.Twin+1)
	put(&n.described, class.GetKey(), noted)
	return noted
}
