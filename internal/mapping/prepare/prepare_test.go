package prepare_test

import (
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestOnlyTheFirstFormatHasItsOddPointsUpgraded(t *testing.T) {
	points := trial.Point("pä", 1, 2, 0) + trial.Carried("H1", "Cartesian_point", "pä", "Coordinates", "1 2")
	for version, want := range map[string]string{"1": "1 2, 1 2 0", "2": "1 2"} {
		model, _ := prepared(t, points, "carried_format_version: "+version)
		trial.Equal(t, "in format "+version, trial.Joined(model.GetCarriedObject()[0].GetValue(), (*ap214v1.CarriedValue).GetValue), want)
	}
}

func TestTheHeaderOfABareFileGivesItsFormat(t *testing.T) {
	_, format, _ := prepare.Model(&ap214v1.Model{}, apmodel.Extras{IsBareFormat1: true}, nil)
	trial.Equal(t, "the version", format.Version, 1)
}

func TestPartnersAreMarkedAsIfWeHadWrittenThem(t *testing.T) {
	original := &idmap.Map[schema.Object]{}
	for id, class := range map[string]string{
		"r": "External_reference", "x1": "Fixing_occurrence", "x2": "Fixing_occurrence", "s1": "Segment", "p": "Fixing",
	} {
		original.Put(id, schema.Named(class).New(id))
	}
	partners := prepare.Partners{
		IDs:      map[string]string{"a": "x1", "b": "x2", "s1": "s1", "G1": "p", "twin": "x2"},
		Classes:  map[string]*schema.Class{"e": schema.Named("Accessory_occurrence")},
		IsNoPart: func(view string) bool { return view == "G1" },
		Original: original,
	}
	model := prepare.WithPartners(trial.Model(t,
		trial.Item("H", "1"), trial.Item("G", "1"), trial.Piece("group", "H1", "G1"), trial.Piece("member", "G1", "H1"),
		trial.Line("s1", "H1", "p", "q"), trial.Line("stranger", "H1", "p", "q"),
		trial.Remainder("a", "Fixing_occurrence", "x1"), trial.Remainder("b", "Fixing_occurrence", "x1"),
		trial.Remainder("c", "Fixing_occurrence", "x1"), trial.Remainder("d", "Fixing_occurrence", "x9"),
		trial.Remainder("part", "Fixing", "p"), trial.Remainder("file", "External_reference", "r"),
		trial.Carried("G1", "Node", "n1"), trial.Carried("H1", "Node", "n2")), partners)
	mark := func(c *ap214v1.CarriedObject) string { return c.GetDescribedElement() + "=" + c.GetKblId() }
	marks := trial.Joined(model.GetCarriedObject(), mark)
	trial.Equal(t, "the marks", marks, "a=x1, c=, d=x9, part=, file=, H1=n2, b=x2, s1=s1, e=")
	trial.Equal(t, "a new mark is a remainder", model.GetCarriedObject()[6].GetRemainder(), true)
	trial.Equal(t, "the lines", trial.Keys(model.GetCentreLine()), "s1")
	trial.Equal(t, "the items", trial.Keys(model.GetItem()), "H")
	trial.Equal(t, "pieces", len(model.GetNextHigherAssembly()), 0)
}
