package classnote_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestANoteKeepsItsStoredSpelling(t *testing.T) {
	const spelling = `{"id":"a<b","description":[{"text":"clip"},{"text":"Halter","language":"de"}],"version":"7","system":"House",` +
		`"system_description":[{"text":"ours"}],"plib":{"code":"A1","supplier":"0112"},` +
		`"library":{"id":"27","type":"eClass","description":"basic"},"twin":2,"super":[1],` +
		`"above":[{"id":"fastener"}],"on":"product","definitional":false,"role":"search"}`
	note := classnote.Note{
		Class: classnote.Class{
			ID: "a<b", Description: classnote.Text{{Text: "clip"}, {Text: "Halter", Language: "de"}}, Version: new("7"),
			System: new("House"), SystemDescription: classnote.Text{{Text: "ours"}}, Plib: &classnote.Plib{Code: "A1", Supplier: "0112"},
			Library: &classnote.Library{ID: "27", Type: "eClass", Description: new("basic")}, Twin: 2, Super: []int{1},
		},
		Above: []classnote.Class{{ID: "fastener"}}, On: "product", Definitional: new(false), Role: new("search"),
	}
	trial.Equal(t, "the full note", classnote.JSON(note), spelling)
	trial.Equal(t, "the empty note", classnote.JSON(classnote.Note{}), `{"id":""}`)
	var read classnote.Note
	trial.Equal(t, "the fault", read.Parse(spelling), "")
	trial.Equal(t, "the difference", cmp.Diff(note, read), "")
	trial.Equal(t, "the type", classnote.Type, "AP214 classification")
	trial.Equal(t, "the levels", classnote.Levels, [3]string{"product", "version", "file"})
	trial.Equal(t, "the level of an unused class", classnote.OnNothing, "nothing")
}

func TestParseSaysWhatIsWrong(t *testing.T) {
	tooLong := `{"id":"` + strings.Repeat("x", 15_000) + `"}`
	for text, want := range map[string]string{
		`{"id":""}`:  "",
		`{"ID":"a"}`: "",
		`{"twin":1}`: `it has no "id"`,
		`{"id":1}`:   "id may not be a JSON number",
		`{"role":1}`: "role may not be a JSON number",
		`[]`:         "the value may not be a JSON array",
		`{"id"`:      "its value is not JSON (unexpected end of JSON input)",
		tooLong:      "it is too long for STEP",
	} {
		trial.Equal(t, "the fault", new(classnote.Note).Parse(text), want)
	}
}

func TestNotesNameOneClassIfIDAndSystemAgree(t *testing.T) {
	const clip = `{"id":"clip","system":"House"}`
	for other, want := range map[string]bool{
		`{"id":"clip","system":"House","version":"2"}`: true,
		`{"id":"tie","system":"House"}`:                false,
		`{"id":"clip"}`:                                false,
		`{"id":"clip","system":"House","twin":"x"}`:    false,
	} {
		trial.Equal(t, other, classnote.IsSameClass(clip, other), want)
		trial.Equal(t, other+" first", classnote.IsSameClass(other, clip), want)
	}
}

func TestATextKeepsTheFirstTranslationIntoEachLanguage(t *testing.T) {
	text := classnote.Text{{Text: "clip", Language: "en"}, {Text: "Halter", Language: "de"}, {Text: "Klammer", Language: "de"}}
	trial.Equal(t, "the primary text", text.Model().GetPrimaryLanguageDependentString().GetContents(), "clip")
	trial.Equal(t, "all texts", fmt.Sprint(classnote.TextOf(text.Model())), "[{clip en} {Halter de}]")
	trial.Equal(t, "the model of no text", classnote.Text{}.Model(), nil)
	trial.Equal(t, "the texts of no model", len(classnote.TextOf(nil)), 0)
}
