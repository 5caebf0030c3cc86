package apmodel_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestADateIsADayOfTheGregorianCalendar(t *testing.T) {
	for day, want := range map[[3]int32]bool{
		{2024, 2, 29}: true, {1582, 1, 1}: true, {9999, 12, 31}: true,
		{2026, 2, 29}: false, {2026, 13, 1}: false, {1581, 12, 31}: false, {10000, 1, 1}: false,
	} {
		trial.Equal(t, fmt.Sprint(day), apmodel.IsDate(&ap214v1.Date{Year: day[0], Month: day[1], Day: day[2]}), want)
	}
	trial.Equal(t, "a spelling", apmodel.SpellDate(&ap214v1.Date{Year: 2026, Month: 3, Day: 9}), "2026-03-09")
	trial.Equal(t, "no date", apmodel.SpellDate(nil), "")
}

func TestPlaceholdersAndBoilerplateAreNoNames(t *testing.T) {
	for text, want := range map[string]string{ // whether it says nothing, and whether it is no name
		" ": "true true", " /NULL": "true true", "#12": "true true", "Unknown ": "true true",
		"NAUO7": "false true", "=>[0:1:1:2]": "false true", "X1": "false false", "none left": "false false",
	} {
		trial.Equal(t, text, fmt.Sprint(apmodel.SaysNothing(text), apmodel.IsNoName(text)), want)
	}
}

func TestAUnitIsScaledOnlyToWhatItMeasures(t *testing.T) {
	const squareMetre = `element {si_name: "metre" exponent: 2}`
	for unit, want := range map[string]string{
		squareMetre:                               "1e+06 true",
		squareMetre + " conversion_factor: 0.5":   "500000 true",
		squareMetre + " conversion_factor: 0":     "0 false",
		squareMetre + " conversion_factor: 1e308": "+Inf false",
		squareMetre + squareMetre:                 "0 false",
		`element {si_name: "metre" exponent: 1}`:  "0 false",
		`element {si_name: "gram" exponent: 2}`:   "0 false",
	} {
		model := trial.Model(t, "unit {", unit, "}")
		trial.Equal(t, unit, fmt.Sprint(apmodel.Scale(model.GetUnit()[0], "milli", "metre", 2)), want)
	}
}

func TestThePointsOfPlacementsAndCurvesAreUsed(t *testing.T) {
	model := trial.Model(t, trial.Piece("a", "H", "P", `placement {location: "p"}`), trial.Piece("b", "H", "P"),
		trial.Line("s", "H", "q", "r"))
	trial.Equal(t, "the points", fmt.Sprint(apmodel.UsedPoints(model)), "map[p:true q:true r:true]")
}

func TestAPlacementHasTheZAndXOfItsFrame(t *testing.T) {
	frame := geom.Frame{Origin: geom.XYZ(1, 2, 3), X: geom.YAxis, Y: geom.ZAxis, Z: geom.XAxis}
	placement := apmodel.NewPlacement("p", frame)
	trial.Equal(t, "the axis", apmodel.VectorOf(placement.GetAxis()), geom.XAxis)
	back, _ := apmodel.Frame(placement, apmodel.Position(apmodel.NewPoint("p", "", frame.Origin)))
	trial.Equal(t, "the frame", back, frame)
	trial.Equal(t, "the direction of zero", apmodel.DirectionOf(geom.Vector{}), nil)
}

func TestAUnitWithoutAFactorHasTheFactorOne(t *testing.T) {
	trial.Equal(t, "without", apmodel.Factor(&ap214v1.Unit{}), 1)
	trial.Equal(t, "with", apmodel.Factor(&ap214v1.Unit{ConversionFactor: new(25.4)}), 25.4)
}

func TestThePrimaryTextIsNilOnlyIfThereIsNone(t *testing.T) {
	text := &ap214v1.MultiLanguageString{PrimaryLanguageDependentString: &ap214v1.StringWithLanguage{Contents: "clip"}}
	trial.Equal(t, "a text", ptr.Value(apmodel.Primary(text)), "clip")
	trial.Equal(t, "none", apmodel.Primary(nil), nil)
}

func TestAShallowCopySharesAllObjects(t *testing.T) {
	model := trial.EveryField(t)
	twin := apmodel.ShallowCopy(model)
	trial.Equal(t, "the same content", proto.Equal(model, twin), true)
	trial.Equal(t, "the same item", twin.GetItem()[0], model.GetItem()[0])
	twin.Item = nil
	trial.Equal(t, "the items of the original", len(model.GetItem()), 3)
}
