package stored_test

import (
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// Users keep files of these formats. A row here never changes; a new version adds one.
var released = []stored.Features{
	{RenamesOddPoints: true, RepeatsClassNotes: true},
	{
		NamesItself: true, CountsContents: true, SpellsForCAD: true, NamesUnplacedPoints: true, MarksOwnSolids: true,
		RecordsFacts: true, KeepsAnyID: true, PrefersCarriedClass: true, TiesClassNotes: true, OrdersUnitsByID: true,
	},
}

func TestEachReleasedFormatKeepsItsFeatures(t *testing.T) {
	for i, features := range released {
		want := stored.Format{Version: uint32(i + 1), Features: features}
		got := stored.StatedBy(&ap214v1.Model{CarriedFormatVersion: want.Version})
		trial.Equal(t, "the format", got, want)
		trial.Equal(t, "too new", got.IsTooNew(), false)
	}
	trial.Equal(t, "the current format", stored.Current(), stored.Format{Version: 2, Features: released[1]})
}

func TestALaterFormatIsTooNew(t *testing.T) {
	later := stored.StatedBy(&ap214v1.Model{CarriedFormatVersion: 3})
	trial.Equal(t, "the format", later, stored.Format{Version: 3, Features: released[1]})
	trial.Equal(t, "too new", later.IsTooNew(), true)
}

func TestAFormatIsRecognizedByWhatTheModelHas(t *testing.T) {
	const ourClasses = `classification_system {id: "House"} classification_system {id: "KBL class"}`
	others := stored.Format{ByOthers: true}
	first, second := stored.Format{Version: 1, Features: released[0]}, stored.Format{Version: 2, Features: released[1]}
	for name, c := range map[string]struct {
		model          string
		hasFirstHeader bool
		stated, read   stored.Format
	}{
		"nothing":               {"", false, others, others},
		"the classes of others": {`classification_system {id: "KBL classes"}`, false, others, others},
		"our classes":           {ourClasses, false, others, first},
		"the first header":      {"", true, others, first},
		"carried values":        {"carried_object {}", false, first, first},
		"a version beats all":   {ourClasses + " carried_object {} carried_format_version: 2", true, second, second},
	} {
		model := trial.Model(t, c.model)
		trial.Equal(t, name+", as stated", stored.StatedBy(model), c.stated)
		trial.Equal(t, name+", as read", stored.Of(model, c.hasFirstHeader), c.read)
	}
}
