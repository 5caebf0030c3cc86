// Package classnote is the stored form of a General_classification of someone else's: an instruction
// in the KBL whose value is JSON. docs/mapping.md describes it.
package classnote

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// Type is the Instruction_type of a class note.
const Type = "AP214 classification"

// Levels are the values of Note.On: the item or document, the version, and the file.
var Levels = [3]string{"product", "version", "file"}

// Note puts an object into a class.
type Note struct {
	Class
	// Above has the classes above this one, near or far.
	Above []Class `json:"above,omitempty"`
	// On is the level that is classified, if it is not the object's own, or "nothing".
	On           string  `json:"on,omitempty"`
	Definitional *bool   `json:"definitional,omitempty"`
	Role         *string `json:"role,omitempty"`
}

// OnNothing is the level of a note that only keeps a class in which nothing is.
const OnNothing = "nothing"

// Class is one General_classification.
type Class struct {
	ID                string   `json:"id"`
	Description       Text     `json:"description,omitempty"`
	Version           *string  `json:"version,omitempty"`
	System            *string  `json:"system,omitempty"`
	SystemDescription Text     `json:"system_description,omitempty"`
	Plib              *Plib    `json:"plib,omitempty"`
	Library           *Library `json:"library,omitempty"`
	// Twin tells apart classes that agree in all of the above.
	Twin int `json:"twin,omitempty"`
	// Super has the positions in Above, from 1, of the classes directly above.
	Super []int `json:"super,omitempty"`
}

// Plib is the place of a class in an ISO 13584 library.
type Plib struct {
	Code     string `json:"code"`
	Supplier string `json:"supplier"`
}

// Library is the place of a class in any other library.
type Library struct {
	ID          string  `json:"id"`
	Type        string  `json:"type"`
	Description *string `json:"description,omitempty"`
}

// Text is the primary text, then its translations.
type Text []Translation

// Translation is a text in one language.
type Translation struct {
	Text     string `json:"text"`
	Language string `json:"language,omitempty"`
}

// TextOf returns nil for nil.
func TextOf(text *ap214v1.MultiLanguageString) (noted Text) {
	if text == nil {
		return nil
	}
	primary := []*ap214v1.StringWithLanguage{text.GetPrimaryLanguageDependentString()}
	for _, s := range append(primary, text.GetAdditionalLanguageDependentString()...) {
		noted = append(noted, Translation{s.GetContents(), s.GetLanguageCode()})
	}
	return noted
}

// Model keeps the first translation into each language, and returns nil for an empty text.
func (t Text) Model() (text *ap214v1.MultiLanguageString) {
	var seen map[string]bool
	for i, noted := range t {
		if s := (&ap214v1.StringWithLanguage{Contents: noted.Text, LanguageCode: noted.Language}); i == 0 {
			text = &ap214v1.MultiLanguageString{PrimaryLanguageDependentString: s}
		} else if nilmap.IsNew(&seen, noted.Language) {
			text.AdditionalLanguageDependentString = append(text.AdditionalLanguageDependentString, s)
		}
	}
	return text
}

// JSON returns the one spelling of a value.
func JSON[T Note | Class](value T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) //nolint:errchkjson // texts, integers and booleans cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

// Parse reads a note, and says what is wrong with it or returns "".
func (n *Note) Parse(text string) (fault string) {
	err := json.Unmarshal([]byte(text), n)
	if misfit, found := errors.AsType[*json.UnmarshalTypeError](err); found {
		member := strings.TrimPrefix(misfit.Field, "Class.") // the embedded struct is no member in the JSON
		return fmt.Sprintf("%s may not be a JSON %s", cmp.Or(member, "the value"), misfit.Value)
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
	var first, second Note
	return first.Parse(a) == "" && second.Parse(b) == "" && first.ID == second.ID && ptr.Value(first.System) == ptr.Value(second.System)
}
