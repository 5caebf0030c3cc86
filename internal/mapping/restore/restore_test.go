package restore_test

import (
	"fmt"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

const secondFormat = " carried_format_version: 2 "

// harness is ours, with the view H1.
var harness = trial.Item("H", "1") + trial.Remainder("H1", "Harness", "h")

// bound binds a model. Of the native values, it reads only the positions of points and the parts of pieces.
func bound(t *testing.T, report *diag.Report, pieces ...string) *bind.Bindings {
	t.Helper()
	model := trial.Model(t, pieces...)
	b, err := bind.Bind(t.Context(), bind.Input{Model: model, Format: stored.Of(model, false)}, report)
	if err != nil {
		t.Fatal(err)
	}
	for i, point := range b.Container.GetCartesianPoint() {
		point.Coordinates = apmodel.Position(model.GetCartesianPoint()[i]).Slice()
	}
	for _, o := range b.Occurrences {
		o.Class.Field("Part").SetIDs(o.Object, []string{o.Part.ID()})
	}
	return b
}

func restored(t *testing.T, pieces ...string) (*kblv1.KblContainer, trial.Outcome) {
	t.Helper()
	report := &diag.Report{}
	b := bound(t, report, pieces...)
	if err := restore.All(t.Context(), b, 1, report); err != nil {
		t.Fatal(err)
	}
	return b.Container, trial.Reported(report)
}

func TestHintsComeFromTheContainerTheUnitsAndTheReferences(t *testing.T) {
	b := bound(t, nil, `document_file: [{key: "a"}, {key: "b"}, {key: "c"}]`,
		trial.Remainder("", "KBL_container", "kbl", "version_id", "2.4", "millimetres per point unit", "1000"),
		trial.Carried("", "Unit", "u", "Unit_name", "bale"),
		trial.Remainder("a", "External_reference", "a", "Document_number", "/NULL"),
		trial.Remainder("b", "External_reference", "b", "Document_number", "D-1"))
	hints := restore.ReadingHints(b, nil)
	trial.Equal(t, "the version", b.Container.GetVersionId(), "2.4")
	trial.Equal(t, "the unit of the points", hints.Millimetres, 1000)
	trial.Equal(t, "the units", trial.Joined(hints.Units, (*kblv1.Unit).GetUnitName), "bale")
	trial.Equal(t, "without a number", fmt.Sprint(hints.Unnumbered), "map[a:true]")
}

func TestAUnitOfThePointsThatIsNoLengthIsNamed(t *testing.T) {
	for _, value := range []string{"0", "-1", "INF", "many"} {
		report := &diag.Report{}
		b := bound(t, report, trial.Remainder("", "KBL_container", "kbl", "millimetres per point unit", value))
		trial.Equal(t, value, restore.ReadingHints(b, report).Millimetres, 1)
		trial.Reported(report).Says(t, diag.BadCarriedValue, "millimetres per point unit")
	}
}

func TestADocumentOnACarriedObjectBecomesItsReference(t *testing.T) {
	container, _ := restored(t, harness, trial.Carried("H1", "Connection", "c", "Id", "L+"),
		`document_file {key: "f"} document_assignment {assigned_document: "f" is_assigned_to: "H1/c"}`)
	connection := container.GetHarness().GetConnection()[0]
	trial.Equal(t, "the connection", fmt.Sprint(connection.GetIdentifier(), connection.GetExternalReferences()), "L+[External_reference_1]")
}

func TestAMergeGetsValuesButNoNodes(t *testing.T) {
	b := bound(t, nil, harness, corners, trial.Line("s", "H1", "a", "b"), trial.Carried("H1", "Connection", "c", "Id", "L+"))
	trial.Equal(t, "the error", restore.ForMerge(t.Context(), b, nil), nil)
	trial.Equal(t, "the connection", b.Container.GetHarness().GetConnection()[0].GetIdentifier(), "L+")
	trial.Equal(t, "nodes", len(b.Container.GetNode()), 0)
}

func TestAUnitIsRestoredOnlyOnce(t *testing.T) {
	report := &diag.Report{}
	b := bound(t, report, trial.Carried("", "Unit", "u", "Colour", "red"))
	restore.ReadingHints(b, report)
	trial.Equal(t, "the error", restore.All(t.Context(), b, 1, report), nil)
	trial.Equal(t, "warnings about its odd value", report.Warnings(), 1)
}
