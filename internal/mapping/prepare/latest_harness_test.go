package prepare_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// prepared fails if preparing changes the model that it is given.
func prepared(t *testing.T, pieces ...string) (*ap214v1.Model, trial.Outcome) {
	t.Helper()
	given, report := trial.Model(t, pieces...), &diag.Report{}
	model, _, err := prepare.Model(given, apmodel.Extras{}, report)
	if err != nil {
		t.Fatal(err)
	}
	trial.Equal(t, "the given model is as it was", proto.Equal(given, trial.Model(t, pieces...)), true)
	return model, trial.Reported(report)
}

// revised has our Harness H1, its later version H2, and two parts.
var revised = trial.Item("H", "1", "2") + trial.Remainder("H1", "Harness", "h") + trial.Item("P", "1") + trial.Item("Q", "1")

func TestTheLatestVersionIsTheHighestWithoutASuccessor(t *testing.T) {
	harness := trial.Item("H", "9", "10", "2") + trial.OfClass("H9", "Harness")
	for more, want := range map[string]string{
		"":                             "H.10",
		trial.Sequence("H.10", "H.2"):  "H.9",
		trial.Piece("a", "H9", "H10"):  "H.9, H.10",
		trial.OfClass("H10", "Module"): "H.9, H.10",
		trial.Sequence("H.9", "H.10"):  "H.10",
		trial.Item("other", "11"):      "H.10, other.11",

		`item_version {key: "H.11" associated_item: "H" id: "11"}`:                          "H.11",
		`item_version_relationship {relating: "H.10" related: "H.2" relation_type: "copy"}`: "H.10",
	} {
		model, _ := prepared(t, harness, more)
		trial.Equal(t, "the versions with "+more, trial.Keys(model.GetItemVersion()), want)
		trial.Equal(t, "views", len(model.GetDesignDisciplineItemDefinition()), len(model.GetItemVersion()))
		trial.Equal(t, "relationships", len(model.GetItemVersionRelationship()), 0)
	}
}

func TestOnlyTheRelationshipsOfTheEarlierVersionGo(t *testing.T) {
	model, _ := prepared(t, revised, trial.Sequence("H.1", "H.2"), trial.Sequence("P.1", "Q.1"))
	trial.Equal(t, "what stays", trial.Joined(model.GetItemVersionRelationship(), (*ap214v1.ItemVersionRelationship).GetRelating), "P.1")
}

func TestAClassOnAnItemWithoutViewsMakesNoHarness(t *testing.T) {
	const versions = `item_version: [{key: "H.1" associated_item: "H" id: "1"}, {key: "H.2" associated_item: "H" id: "2"}]`
	model, _ := prepared(t, trial.Item("H"), versions, trial.OfClass("H", "Harness"))
	trial.Equal(t, "the versions", trial.Keys(model.GetItemVersion()), "H.1, H.2")
}

func TestTheVersionsOfOthersAllStay(t *testing.T) {
	model, findings := prepared(t, trial.Item("H", "1", "2"))
	trial.Equal(t, "the versions", trial.Keys(model.GetItemVersion()), "H.1, H.2")
	findings.Quiet(t)
}

func TestTheVersionWithCentreLinesHandsOn(t *testing.T) {
	model, findings := prepared(t, trial.Item("H", "1", "2", "3"), trial.OfClass("H1", "Harness"), trial.OfClass("H2", "Harness"),
		trial.Line("s", "H1", "p", "q"), `material {described_element: "H2"}`, trial.Piece("a", "H2", "P1"), trial.OfClass("H3", "Harness"))
	trial.Equal(t, "pieces", len(model.GetNextHigherAssembly()), 0)
	trial.Equal(t, "the owner of the line", trial.Joined(model.GetCentreLine(), (*ap214v1.CentreLine).GetDescribedElement), "H3")
	trial.Equal(t, "materials", len(model.GetMaterial()), 0)
	findings.Says(t, diag.Revised, `version "1" and "2" is left out. It takes from version "1"`)
}

func TestTheLatestVersionTakesOverWhatItDoesNotState(t *testing.T) {
	model, findings := prepared(t, revised, trial.Piece("a", "H1", "P1"), trial.Carried("H1", "Node", "n"), `
		property: [
			{key: "old" described_element: "H1" name: "mass"},
			{key: "new" described_element: "H2" name: "mass"},
			{key: "colour" described_element: "H1" name: "colour"}
		]
		material {described_element: "H1"}
		alias_identification {is_applied_to: "H.1"}
		document_assignment {is_assigned_to: "H1"}
		product_identification {design: "H.1"}
		project {is_applied_to: ["H.1", "H.2", "P.1"]}
		item_definition_relationship {relating: "P1" related: "H1"}
		approval {is_applied_to: ["H.1", "P.1"]}
		date_and_person_assignment {role: "creation" is_applied_to: "H1"}`)
	findings.Says(t, diag.Revised, "state: aliases, carried values, documents, each Node, material, pieces, properties, vehicle [")
	findings.Says(t, diag.Revised, "the approval of the earlier").Says(t, diag.Revised, "the creation of the earlier")
	trial.Equal(t, "the assembly of the piece", model.GetNextHigherAssembly()[0].GetRelating(), "H2")
	trial.Equal(t, "the properties", trial.Keys(model.GetProperty()), "new, colour")
	trial.Equal(t, "the owner of the alias", model.GetAliasIdentification()[0].GetIsAppliedTo(), "H.2")
	trial.Equal(t, "the project", fmt.Sprint(model.GetProject()[0].GetIsAppliedTo()), "[H.2 P.1]")
	trial.Equal(t, "what is approved", fmt.Sprint(model.GetApproval()[0].GetIsAppliedTo()), "[P.1]")
	trial.Equal(t, "relationships", len(model.GetItemDefinitionRelationship()), 0)
}

func TestAPieceFindsItsHeirByTheSurestSign(t *testing.T) {
	old := trial.Piece("old", "H1", "P1", `id: "x" name: "X"`) + trial.Remainder("old", "Fixing_occurrence", "f") +
		`property {described_element: "old"}`
	candidates := []string{ // from the weakest sign to the surest
		trial.Piece("name", "H2", "Q1", `name: "X"`),
		trial.Piece("part", "H2", "P1", `name: "X"`),
		trial.Piece("id", "H2", "Q1", `id: "x" name: "X"`),
		trial.Piece("mark", "H2", "Q1") + trial.Remainder("mark", "Fixing_occurrence", "f"),
	}
	for i, want := range []string{"name", "part", "id", "mark"} {
		model, _ := prepared(t, revised, old, strings.Join(candidates[:i+1], " "))
		trial.Equal(t, "the heir", trial.Joined(model.GetProperty(), (*ap214v1.Property).GetDescribedElement), want)
	}
	model, findings := prepared(t, revised, old, trial.Piece("stranger", "H2", "P1", `name: "Y"`))
	findings.Says(t, diag.ObjectDropped, `the piece "X" is left out`)
	trial.Equal(t, "the pieces", trial.Keys(model.GetNextHigherAssembly()), "stranger")
	trial.Equal(t, "properties", len(model.GetProperty()), 0)
}

func TestAnHeirKeepsItsOwnDetailsAndInheritsTheRest(t *testing.T) {
	const plug, socket = `primary_language_dependent_string {contents: "plug"}`, `primary_language_dependent_string {contents: "socket"}`
	const translated = "description {" + plug + ` additional_language_dependent_string {contents: "Stecker"}}`
	old := trial.Piece("old", "H1", "P1", `name: "X" placement {location: "p"} quantity {value_component: 2}`, translated)
	for own, want := range map[string]string{
		"":                              "p 2 [{plug } {Stecker }]",
		"description {" + plug + "}":    "p 2 [{plug } {Stecker }]",
		"description {" + socket + "}":  "p 2 [{socket }]",
		`placement {location: "q"}`:     "q 2 [{plug } {Stecker }]",
		"quantity {value_component: 3}": "p 3 [{plug } {Stecker }]",
	} {
		model, findings := prepared(t, revised, old, trial.Piece("new", "H2", "P1", `name: "X"`, own))
		if own == "" {
			findings.Says(t, diag.Revised, "descriptions of pieces, placements, quantities")
		}
		heir := model.GetNextHigherAssembly()[0]
		place, quantity := heir.GetPlacement().GetLocation(), heir.GetQuantity().GetValueComponent()
		trial.Equal(t, "with "+own, fmt.Sprintf("%s %v %v", place, quantity, classnote.TextOf(heir.GetDescription())), want)
	}
}

func TestSpecifiedUsagesFollowTheirPieces(t *testing.T) {
	model, _ := prepared(t, revised, trial.Piece("old", "H1", "P1", `name: "X"`), trial.Piece("new", "H2", "P1", `name: "X"`), `
		specified_instance: [
			{key: "replaced" upper_usage: "old" next_usage: "a" description {primary_language_dependent_string {contents: "inner"}}},
			{key: "restated" upper_usage: "new" next_usage: "a"},
			{key: "moved" upper_usage: "old" next_usage: "b"}
		]
		product_identification {effective_usage: ["old", "replaced", "moved"]}`)
	trial.Equal(t, "the usages", trial.Keys(model.GetSpecifiedInstance()), "restated, moved")
	trial.Equal(t, "the description", ptr.Value(apmodel.Primary(model.GetSpecifiedInstance()[0].GetDescription())), "inner")
	trial.Equal(t, "the module", fmt.Sprint(model.GetProductIdentification()[0].GetEffectiveUsage()), "[new restated moved]")
}

func TestAVersionWithTwoViewsIsOneVersion(t *testing.T) {
	const secondView = `design_discipline_item_definition {key: "other" associated_item_version: "H.1"}`
	model, findings := prepared(t, trial.Item("H", "1"), trial.OfClass("H1", "Harness"), secondView, trial.Item("P", "1", "2"))
	trial.Equal(t, "the views", trial.Keys(model.GetDesignDisciplineItemDefinition()), "H1, other, P1, P2")
	findings.Quiet(t)
}

func TestAHarnessThatAnEditHasReclassifiedIsNotRevised(t *testing.T) {
	model, _ := prepared(t, revised, trial.OfClass("H1", "Assembly_part"))
	trial.Equal(t, "the versions", trial.Keys(model.GetItemVersion()), "H.1, H.2, P.1, Q.1")
}

func TestAMarkedLatestVersionStillTakesOver(t *testing.T) {
	model, _ := prepared(t, revised, trial.OfClass("H2", "Harness"), trial.Remainder("H1", "Segment", "s"),
		trial.Carried("H1", "Node", "n"), trial.Carried("H2", "Node", "n"), `document_assignment {is_assigned_to: "H1/n"}`)
	trial.Equal(t, "the versions", trial.Keys(model.GetItemVersion()), "H.2, P.1, Q.1")
	trial.Equal(t, "what has the document", trial.Joined(model.GetDocumentAssignment(), (*ap214v1.DocumentAssignment).GetIsAssignedTo), "H2/n")
}
