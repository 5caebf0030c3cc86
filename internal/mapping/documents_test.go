package mapping_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/testing/protocmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestDoorIsWrittenInAP214sOwnObjects(t *testing.T) {
	o := trial.Must(t, testkit.Sample(t, "door.kbl")).Quiet(t).Has(t,
		"FILE_NAME('','2027-01-15T08:00:00Z'", `=PRODUCT('CH-2','CH2','Geh\X2\00E4\X0\use 2-polig'`, `'Driver''s door harness'`,
		"=PRODUCT_DEFINITION_FORMATION('C',", "=DOCUMENT_FILE('formboard.pdf',", "=EXTERNAL_SOURCE(IDENTIFIER('https://pdm.example.com/vault/'))",
		"=DOCUMENT_RELATIONSHIP('reference','shows the plug face',",
		"=CLASS('2D-Data set',$)", "=CLASS_SYSTEM('KBL Document_type',$)", "=CLASS('sealed',$)",
		"('creating system','Formboard 7')", "('mass',MASS_MEASURE(3.5),", "('Housing_colour','black')", "=CALENDAR_DATE(2026,9,3)",
		"=PRODUCT_CLASS('Platform X/X Hatchback','X Hatchback',", "TEXT('Housing, 2 ways')", "=APPLIED_IDENTIFICATION_ASSIGNMENT('77-1001',")
	for _, value := range []string{"Formboard 7", "shows the plug face", "77-1001", "Release board", "'2027'", "(400.,400.,0.)"} {
		trial.Equal(t, "copies of "+value, strings.Count(o.Text, value), 1)
	}
	model := trial.AsAP214(t, testkit.Sample(t, "door.kbl"))
	geometry := trial.Find(t, model.GetDocumentAssignment(), (*ap214v1.DocumentAssignment).GetRole, "mandatory")
	trial.Equal(t, "the geometry's target", geometry.GetIsAssignedTo(), "housing")
	trial.Equal(t, "the geometry is the shape", geometry.GetExternalDefinition(), true)
	drawing := trial.Find(t, model.GetDocumentAssignment(), (*ap214v1.DocumentAssignment).GetRole, "description")
	trial.Equal(t, "the version that has the drawing",
		trial.Find(t, model.GetItemVersion(), (*ap214v1.ItemVersion).GetKey, drawing.GetIsAssignedTo()).GetId(), "3")
}

func TestDoorAsOthersWroteIt(t *testing.T) {
	want, got := trial.AsKBL(t, testkit.Sample(t, "door.kbl")), trial.AsKBL(t, testkit.Sample(t, "door.stp"))
	for _, id := range []string{"model", "drawing"} {
		ours := trial.Find(t, want.GetExternalReference(), (*kblv1.ExternalReference).GetId, id)
		theirs := trial.Find(t, got.GetExternalReference(), (*kblv1.ExternalReference).GetId, id)
		if diff := cmp.Diff(ours, theirs, protocmp.Transform(), protocmp.IgnoreFields(&kblv1.ProcessingInstruction{}, "id")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", id, diff)
		}
	}
	harness, housing := got.GetHarness(), got.GetConnectorHousing()[0]
	trial.Equal(t, "the harness",
		fmt.Sprint(harness.GetPartNumber(), harness.GetExternalReferences(), harness.GetCarClassificationLevel_3(), harness.GetProjectNumber()),
		"DOOR-FL[drawing]X HatchbackP-26")
	trial.Equal(t, "the housing",
		fmt.Sprint(housing.GetHousingType(), housing.GetExternalReferences(), housing.GetMassInformation().GetValueComponent()),
		"sealed[model] 3.5")
	trial.Equal(t, "the approval", got.GetApproval()[0].GetName()+" "+got.GetApproval()[0].GetDate(), "Release board 2026-03-09")
	trial.Equal(t, "the carried node begins the segment", got.GetSegment()[0].GetStartNode(), "n1")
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
	kbl := trial.XMLOf(t, container)
	trial.Must(t, kbl).Says(t, diag.RelationChanged, "a:", "addition", "loose1")
	model := trial.AsAP214(t, kbl)
	trial.Equal(t, "documents", len(model.GetDocument()), 1)
	trial.Equal(t, "versions", len(model.GetDocumentVersion()), 2)
	trial.Equal(t, "representations", len(model.GetDocumentRepresentation()), 3)
	trial.Equal(t, "files", len(model.GetDocumentFile()), 5)
	trial.Equal(t, "the structure", model.GetDocumentStructure()[0].GetRelationType(), "peer")
	var relations []string
	for _, link := range model.GetDocumentFileRelationship() {
		relations = append(relations, link.GetRelationType())
	}
	trial.Equal(t, "the relations of files", fmt.Sprint(relations), "[reference reference decomposition]")
	loose := trial.Find(t, model.GetDocumentFile(), (*ap214v1.DocumentFile).GetFileId, "loose1.pdf")
	trial.Equal(t, "the loose file", loose.GetVersionId()+" "+loose.GetDocumentFileType().GetDocumentTypeName(), "7 drawing")
	trial.CheckRoundTrip(t, kbl)
}

func TestEveryOwnerOfAReferenceHasAnAssignment(t *testing.T) {
	model := trial.AsAP214(t, testkit.Sample(t, "everything.kbl"))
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

func TestAllRelationshipsBetweenLooseFilesComeBack(t *testing.T) {
	instances := []string{"#60=DOCUMENT_TYPE('');#61=DOCUMENT_FILE('a.pdf','',$,#60,'',$);#62=DOCUMENT_FILE('b.pdf','',$,#60,'',$);"}
	for i, relation := range apmodel.RelationTypes {
		instances = append(instances, fmt.Sprintf("#%d=DOCUMENT_RELATIONSHIP('%s','why %d',#61,#62);", 70+i, relation, i))
	}
	model := trial.AsAP214(t, trial.ThroughKBL(t, trial.Rig(t, instances...)))
	files := apmodel.ByKey(model.GetDocumentFile())
	trial.Equal(t, "documents and relationships", fmt.Sprint(len(model.GetDocument()), len(model.GetDocumentFileRelationship())), "0 9")
	for i, link := range model.GetDocumentFileRelationship() {
		from, to := files.Get(link.GetRelating()).GetFileId(), files.Get(link.GetRelated()).GetFileId()
		got := fmt.Sprintln(from, link.GetRelationType(), to, link.GetDescription().GetPrimaryLanguageDependentString().GetContents())
		trial.Equal(t, "relationship", got, fmt.Sprintln("a.pdf", apmodel.RelationTypes[i], "b.pdf why", i))
	}
}

func TestANewDocumentOnAPartShows(t *testing.T) {
	step := trial.StepOf(t, "door.kbl")
	back := trial.AsKBL(t, trial.WithInstances(step, "#9001=DOCUMENT_TYPE('data sheet');", "#9002=DOCUMENT_FILE('ch2.pdf','',$,#9001,'',$);",
		"#9003=APPLIED_DOCUMENT_REFERENCE(#9002,'',("+trial.InstanceOf(t, step, "PRODUCT_DEFINITION_FORMATION('B'")+"));"))
	added := trial.Find(t, back.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "ch2.pdf")
	trial.Equal(t, "its type", added.GetDocumentType(), "data sheet")
	trial.Equal(t, "the housing's references", fmt.Sprint(back.GetConnectorHousing()[0].GetExternalReferences()), "[model "+added.GetId()+"]")
}
