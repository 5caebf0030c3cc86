package mapping

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// A class note is a stored format, described in docs/mapping.md.

// ClassNoteType is the Instruction_type of a class note.
const ClassNoteType = "AP214 classification"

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
	primary := []*ap214v1.StringWithLanguage{text.GetPrimaryLanguageDependentString()}
	for _, s := range append(primary, text.GetAdditionalLanguageDependentString()...) {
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

// noteWriter makes the notes of one model.
type noteWriter struct {
	*classIndex
	described map[string]notedClass
	twins     map[string]int
}

func (n *noteWriter) note(class string) classNote {
	keys, whole := n.lineage(class)
	if !whole {
		n.report.Lose(diag.TooDeep, diag.Instance(class), "the class has more than %d classes above it; the furthest are left out", mostAncestors)
	}
	all := make([]notedClass, len(keys))
	for i, key := range keys {
		all[i] = n.describe(n.byKey.Get(key))
		for _, super := range n.supers.Get(key)[:min(len(n.supers.Get(key)), mostAncestors)] {
			if position := slices.Index(keys, super); position > 0 {
				all[i].Super = append(all[i].Super, position)
			}
		}
	}
	return classNote{notedClass: all[0], Above: all[1:]}
}

func (n *noteWriter) describe(class *ap214v1.GeneralClassification) notedClass {
	if noted, found := n.described[class.GetKey()]; found {
		return noted
	}
	noted := notedClass{ID: class.GetId(), Description: noteText(class.GetDescription()), Version: class.VersionId}
	if system := n.systems.Get(class.GetUsedClassificationSystem()); system != nil {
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

// parse reads a note, and says what is wrong with it or returns "".
func (n *classNote) parse(text string) (fault string) {
	err := json.Unmarshal([]byte(text), n)
	if misfit, found := errors.AsType[*json.UnmarshalTypeError](err); found {
		return fmt.Sprintf("%s may not be a JSON %s", cmp.Or(misfit.Field, "the value"), misfit.Value)
	}
	switch {
	case err != nil:
		return "its value is not JSON (" + err.Error() + ")"
	case n.ID == "" && !strings.Contains(text, `"id"`):
		return `it has no "id"`
	case ap214.Fit(text) != text:
		return "it is too long for STEP"
	}
	return ""
}

// IsSameClass reports whether two notes name one class of one system.
func IsSameClass(a, b string) bool {
	var first, second classNote
	return first.parse(a) == "" && second.parse(b) == "" && first.ID == second.ID && ptr.Value(first.System) == ptr.Value(second.System)
}
