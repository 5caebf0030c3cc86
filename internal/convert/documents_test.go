package convert_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"
	"pgregory.net/rapid"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestDoorIsWrittenInAP214sOwnObjects(t *testing.T) {
	o := must(t, testkit.Sample(t, "door.kbl")).quiet(t).has(t,
		"FILE_NAME('','2027-01-15T08:00:00Z'", `=PRODUCT('CH-2','CH2','Geh\X2\00E4\X0\use 2-polig'`, `'Driver''s door harness'`,
		"=PRODUCT_DEFINITION_FORMATION('C',", "=DOCUMENT_FILE('formboard.pdf',", "=EXTERNAL_SOURCE(IDENTIFIER('https://pdm.example.com/vault/'))",
		"=DOCUMENT_RELATIONSHIP('reference','shows the plug face',", "=CLASS('2D-Data set',$)", "=CLASS_SYSTEM('KBL Document_type',$)", "=CLASS('sealed',$)",
		"('creating system','Formboard 7')", "('mass',MASS_MEASURE(3.5),", "('Housing_colour','black')", "=CALENDAR_DATE(2026,9,3)",
		"=PRODUCT_CLASS('Platform X/X Hatchback','X Hatchback',", "TEXT('Housing, 2 ways')", "=APPLIED_IDENTIFICATION_ASSIGNMENT('77-1001',")
	for _, value := range []string{"Formboard 7", "shows the plug face", "77-1001", "Release board", "'2027'", "(400.,400.,0.)"} {
		equal(t, "copies of "+value, strings.Count(o.text, value), 1)
	}
	model := asAP214(t, testkit.Sample(t, "door.kbl"))
	geometry := find(t, model.GetDocumentAssignment(), (*ap214v1.DocumentAssignment).GetRole, "mandatory")
	equal(t, "the geometry's target", geometry.GetIsAssignedTo(), "housing")
	equal(t, "the geometry is the shape", geometry.GetExternalDefinition(), true)
	drawing := find(t, model.GetDocumentAssignment(), (*ap214v1.DocumentAssignment).GetRole, "description")
	equal(t, "the version that has the drawing",
		find(t, model.GetItemVersion(), (*ap214v1.ItemVersion).GetKey, drawing.GetIsAssignedTo()).GetId(), "3")
}

func TestDoorAsOthersWroteIt(t *testing.T) {
	want, got := asKBL(t, testkit.Sample(t, "door.kbl")), asKBL(t, testkit.Sample(t, "door.stp"))
	for _, id := range []string{"model", "drawing"} {
		if diff := cmp.Diff(
			find(t, want.GetExternalReference(), (*kblv1.ExternalReference).GetId, id),
			find(t, got.GetExternalReference(), (*kblv1.ExternalReference).GetId, id),
			protocmp.Transform(),
			protocmp.IgnoreFields(&kblv1.ProcessingInstruction{}, "id"),
		); diff != "" {
			t.Errorf("%s (-want +got):\n%s", id, diff)
		}
	}
	harness, housing := got.GetHarness(), got.GetConnectorHousing()[0]
	equal(t, "the harness",
		fmt.Sprint(harness.GetPartNumber(), harness.GetExternalReferences(), harness.GetCarClassificationLevel_3(), harness.GetProjectNumber()),
		"DOOR-FL[drawing]X HatchbackP-26")
	equal(t, "the housing",
		fmt.Sprint(housing.GetHousingType(), housing.GetExternalReferences(), housing.GetMassInformation().GetValueComponent()),
		"sealed[model] 3.5")
	equal(t, "the approval", got.GetApproval()[0].GetName()+" "+got.GetApproval()[0].GetDate(), "Release board 2026-03-09")
	equal(t, "the carried node begins the segment", got.GetSegment()[0].GetStartNode(), "n1")
}

func reference(id, number, level string, instructions ...*kblv1.ProcessingInstruction) *kblv1.ExternalReference {
	return &kblv1.ExternalReference{
		Id:                    id,
		DocumentType:          new("drawing"),
		DocumentNumber:        &number,
		ChangeLevel:           &level,
		DataFormat:            new("PDF"),
		FileName:              new(id + ".pdf"),
		ProcessingInformation: instructions,
	}
}

func pointsAt(relation, target string) *kblv1.ProcessingInstruction {
	return &kblv1.ProcessingInstruction{InstructionType: &relation, InstructionValue: new("why"), ExternalReference: target}
}

func TestReferencesShareDocumentsAndRelateAsTheStandardAllows(t *testing.T) {
	container := &kblv1.KblContainer{ExternalReference: []*kblv1.ExternalReference{
		reference("a", "D1", "A", pointsAt("peer", "b"), pointsAt("see also", "c"), pointsAt("addition", "loose1")),
		reference("b", "D1", "A"),
		reference("c", "D1", "B"),
		reference("loose1", "", "7", pointsAt("decomposition", "loose2")),
		reference("loose2", "/NULL", "7"),
	}}
	kbl := xmlOf(t, container)
	must(t, kbl).says(t, diag.RelationChanged, "a:", "addition", "loose1")
	model := asAP214(t, kbl)
	equal(
		t,
		"documents, versions, representations and files",
		fmt.Sprint(len(model.GetDocument()), len(model.GetDocumentVersion()), len(model.GetDocumentRepresentation()),
			len(model.GetDocumentFile())),
		"1 2 3 5",
	)
	equal(t, "the structure", model.GetDocumentStructure()[0].GetRelationType(), "peer")
	var relations []string
	for _, link := range model.GetDocumentFileRelationship() {
		relations = append(relations, link.GetRelationType())
	}
	equal(t, "the relations of files", fmt.Sprint(relations), "[reference reference decomposition]")
	loose := find(t, model.GetDocumentFile(), (*ap214v1.DocumentFile).GetFileId, "loose1.pdf")
	equal(t, "the loose file", loose.GetVersionId()+" "+loose.GetDocumentFileType().GetDocumentTypeName(), "7 drawing")
	checkRoundTrip(t, kbl)
}

func TestEveryOwnerOfAReferenceHasAnAssignment(t *testing.T) {
	model := asAP214(t, testkit.Sample(t, "everything.kbl"))
	carried := map[string]string{}
	for _, object := range model.GetCarriedObject() {
		carried[object.GetKey()] = object.GetKblClass()
	}
	owners := map[string]bool{}
	for _, assignment := range model.GetDocumentAssignment() {
		owners[carried[assignment.GetIsAssignedTo()]+" "+assignment.GetSource()] = true
	}
	for _, owner := range []string{
		" ", "Connection External_references", "Schematic_connection External_references", "Change_description External_references",
		"Default_dimension_specification External_references", "Node Processing_information[1]/External_reference",
		"Connector_occurrence Installation_information[1]/External_reference",
	} {
		if !owners[owner] {
			t.Errorf("no assignment for %q", owner)
		}
	}
}

func TestRandomReferencesSurvive(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"", " ", "/NULL", "a'b", `a\b`, `\S\`, "a\r\nb", "same", "peer", "x.stp"}))
	optional := rapid.Ptr(text, true)
	rapid.Check(t, func(t *rapid.T) {
		container := &kblv1.KblContainer{Id: "c", VersionId: new("2.5")}
		count := rapid.IntRange(1, 4).Draw(t, "count")
		for i := range count {
			r := &kblv1.ExternalReference{
				Id: fmt.Sprint(
					"r",
					i,
				),
				DocumentType:   new(text.Draw(t, "type")),
				DocumentNumber: new(text.Draw(t, "number")),
				ChangeLevel:    new(text.Draw(t, "level")),
				FileName: optional.Draw(
					t,
					"name",
				),
				Location:       optional.Draw(t, "location"),
				DataFormat:     new(text.Draw(t, "format")),
				CreatingSystem: optional.Draw(t, "system"),
			}
			for range rapid.IntRange(0, 2).Draw(t, "links") {
				r.ProcessingInformation = append(r.ProcessingInformation, &kblv1.ProcessingInstruction{
					InstructionType: new(
						text.Draw(t, "relation"),
					),
					InstructionValue:  new(text.Draw(t, "why")),
					ExternalReference: fmt.Sprint("r", rapid.IntRange(0, count-1).Draw(t, "target")),
				})
			}
			container.ExternalReference = append(container.ExternalReference, r)
		}
		same := func(way string, got *kblv1.KblContainer) {
			if diff := cmp.Diff(container, got, protocmp.Transform(), protocmp.IgnoreFields(&kblv1.ProcessingInstruction{}, "id")); diff != "" {
				t.Fatalf("through %s (-want +got):\n%s", way, diff)
			}
		}
		source := protojson.Format(container)
		same("STEP", asKBL(t, must(t, source).text))
		model, _, err := convert.RecordToAP214(t.Context(), proto.CloneOf(container), nil, convert.Environment{})
		back, _, backErr := convert.RecordToKBL(t.Context(), model, nil, convert.Environment{})
		equal(t, "errors", fmt.Sprint(err, backErr), "<nil> <nil>")
		same("records", back.Container)
		if xml := must(t, source, toKBL); xml.Summary.GetWarnings() == 0 {
			same("XML", asKBL(t, xml.text))
		} else {
			xml.says(t, diag.CharacterReplaced)
			equal(t, "faults in the XML", xmlscan.CheckCharacters(xml.text), nil)
		}
	})
}
