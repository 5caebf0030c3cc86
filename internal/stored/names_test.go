package stored_test

import (
	"fmt"
	"strings"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestTheNamesInStoredFilesNeverChange(t *testing.T) {
	for want, got := range map[string]string{
		"KBL ":                       stored.OwnSystemPrefix,
		"KBL class":                  stored.ClassSystem,
		"KBL Document_type":          stored.DocumentTypeSystem,
		"version_id":                 stored.VersionIDValue,
		"millimetres per point unit": stored.PointUnitValue,
		"Part":                       stored.PartFact,
		"distance to node":           stored.GapFact,
		"bundles":                    stored.BundlesLayer,
		"stand-ins":                  stored.StandInsLayer,
		":carried":                   stored.CarriedKeySuffix,
		"derived from ":              stored.DerivedPointPrefix,
	} {
		trial.Equal(t, "a name", got, want)
	}
}

func TestADerivedPointIsKnownByTheStartOfItsName(t *testing.T) {
	for name, want := range map[string]bool{"derived from p1": true, "p1": false, "not derived from p1": false} {
		trial.Equal(t, name, stored.IsDerived(&ap214v1.CartesianPoint{Name: name}), want)
	}
}

func TestAPlainIDIsAnXMLNameInASCII(t *testing.T) {
	for _, id := range []string{"a", "z", "A", "Z", "_", "a-0.9", "none"} {
		trial.Equal(t, id, stored.IsPlainID(id), true)
	}
	for _, id := range []string{"", "1a", "-a", "a b", "a:", "a/", "a[", "@", "ä", "NONE", "None"} {
		trial.Equal(t, id, stored.IsPlainID(id), false)
	}
}

func TestAShownNameHasTheIDWhereTheNameIsNotEnough(t *testing.T) {
	model := trial.Model(t,
		trial.Piece("", "H", "P", `id: "a" name: "X1"`),
		trial.Piece("", "H", "P", `id: "b" name: "X1 "`),
		trial.Piece("", "other", "P", `id: "c" name: "X1"`),
		trial.Piece("", "H", "P", `id: "d"`),
		trial.Piece("", "H", "P", `id: "e" name: "X [left] "`))
	trial.Equal(t, "the names", strings.Join(stored.ShownNames(model), "|"), "X1 [a]|X1  [b]|X1|[d]|X [left]  [e]")
}

func TestEachCentreLineHasALayerOfItsOwn(t *testing.T) {
	model := trial.Model(t, `centre_line: [
		{id: "a" name: "S1"}, {id: "b" name: "S2"}, {id: "c" name: " S2"},
		{id: "d" name: "bundles"}, {id: "e" name: "stand-ins"}, {id: "f" name: " "}]`)
	trial.Equal(t, "the layers", strings.Join(stored.LayerNames(model), "|"), "S1|S2 [b]| S2 [c]|bundles [d]|stand-ins [e]|  [f]")
}

func TestAShownNameIsSplitOnlyIfItEndsInAnID(t *testing.T) {
	for shown, want := range map[string]string{
		"X1 [a]":       "X1|a|true",
		"[a]":          "|a|true",
		"X [left] [e]": "X [left]|e|true",
		"X1":           "X1||false",
		"X1]":          "X1]||false",
		"X[1]":         "X[1]||false",
		"X [1] left":   "X [1] left||false",
	} {
		name, id, hasID := stored.SplitShownName(shown)
		trial.Equal(t, shown, fmt.Sprintf("%s|%s|%v", name, id, hasID), want)
	}
}
