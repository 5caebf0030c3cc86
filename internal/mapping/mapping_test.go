package mapping

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/stored/classnote"
	"github.com/kblstep/kblstep/internal/testkit"
)

func toModel(t *testing.T, container *kblv1.KblContainer, report *diag.Report) *ap214v1.Model {
	t.Helper()
	index, err := kbl.Check(t.Context(), container, kbl.Policy{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	model, _, err := ToAP214(t.Context(), container, index, Options{}, report)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func toContainer(t *testing.T, model *ap214v1.Model, report *diag.Report) *Result {
	t.Helper()
	before := proto.CloneOf(model)
	result, err := ToKBL(t.Context(), model, Options{}, report)
	if err != nil {
		t.Fatal(err, report.Diagnostics())
	}
	if !proto.Equal(before, model) {
		t.Error("ToKBL has changed its model")
	}
	return result
}

func wantDiagnostic(t *testing.T, report *diag.Report, code diag.Code, text string) {
	t.Helper()
	if !slices.ContainsFunc(report.Diagnostics(), func(d *mapperv1.Diagnostic) bool {
		return d.GetCode() == string(code) && strings.Contains(d.GetMessage(), text)
	}) {
		t.Errorf("no %s with %q among %v", code, text, report.Diagnostics())
	}
}

// versionsWithNotes returns versions of one part, each with a note that is made of its number.
func versionsWithNotes(count int, note string) *kblv1.KblContainer {
	container := &kblv1.KblContainer{Id: "c", VersionId: new("2.5 SR-1")}
	for i := range count {
		container.Fixing = append(container.Fixing, &kblv1.Fixing{
			Id:           fmt.Sprint("p", i),
			PartNumber:   new("P"),
			CompanyName:  new("c"),
			Version:      new(strconv.Itoa(i)),
			Abbreviation: new("a"),
			Description:  new("d"),
			ProcessingInformation: []*kblv1.ProcessingInstruction{
				{InstructionType: new(classnote.Type), InstructionValue: new(fmt.Sprintf(note, i))},
			},
		})
	}
	return container
}

func TestClassesOnAProductOfManyVersionsStayLinear(t *testing.T) {
	const count = 300
	source := versionsWithNotes(count, `{"id":"c%d","on":"product"}`)
	model := toModel(t, source, nil)
	if carried := countValues(model.GetCarriedObject()); carried > 1 {
		t.Errorf("%d values are carried, want only the version_id", carried)
	}
	onProduct := slices.DeleteFunc(slices.Clone(model.GetClassificationAssociation()), func(a *ap214v1.ClassificationAssociation) bool {
		return a.GetClassifiedElement() != model.GetItem()[0].GetKey()
	})
	if len(onProduct) != count {
		t.Errorf("the product is in %d classes, want %d", len(onProduct), count)
	}
	if diff := testkit.DiffKBL(source, toContainer(t, model, nil).Container); diff != "" {
		t.Error(diff)
	}

	model.ClassificationAssociation = slices.DeleteFunc(model.GetClassificationAssociation(),
		func(a *ap214v1.ClassificationAssociation) bool { return a == onProduct[7] })
	if notes := toContainer(t, model, nil).Container.GetFixing()[7].GetProcessingInformation(); len(notes) > 0 {
		t.Errorf("the class is taken off the product, but version 7 still has %v", notes)
	}
}

func TestANoteThatCannotBeReadIsNamed(t *testing.T) {
	for note, fault := range map[string]string{`clip %d`: "not JSON", `{"id":%d}`: "id may not be a JSON number", `{"twin":%d}`: `no "id"`} {
		report := &diag.Report{}
		toModel(t, versionsWithNotes(1, note), report)
		wantDiagnostic(t, report, diag.BadValue, fault)
	}
}

func twoFiles(relation string) *ap214v1.Model {
	return &ap214v1.Model{
		DocumentFile:             []*ap214v1.DocumentFile{{Key: "a", FileId: new("a.pdf")}, {Key: "b", FileId: new("b.pdf")}},
		DocumentFileRelationship: []*ap214v1.DocumentFileRelationship{{Key: "link", Relating: "a", Related: "b", RelationType: &relation}},
	}
}

func TestARelationTypeThatWillNotReturnIsNamed(t *testing.T) {
	back, forth := &diag.Report{}, &diag.Report{}
	model := toModel(t, toContainer(t, twoFiles("see also"), back).Container, forth)
	wantDiagnostic(t, back, diag.RelationChanged, `"see also" is kept in the KBL, but will return to AP214 as "reference"`)
	wantDiagnostic(t, forth, diag.RelationChanged, `"see also"`)
	if got := model.GetDocumentFileRelationship()[0].GetRelationType(); got != "reference" {
		t.Errorf("it returns as %q", got)
	}
}

func TestBindingsNameWhatEachKeyBecame(t *testing.T) {
	model := twoFiles("copy")
	model.Item = []*ap214v1.Item{{Key: "clip", Id: new("C-1")}}
	model.ItemVersion = []*ap214v1.ItemVersion{
		{Key: "v1", AssociatedItem: "clip", Id: new("1")},
		{Key: "v2", AssociatedItem: "clip", Id: new("2")},
	}
	var got []string
	toContainer(t, model, nil).EachBinding(func(key, id string) { got = append(got, key+"="+id) })
	want := "a=External_reference_1 b=External_reference_2 v1=Accessory_1 clip=Accessory_1 v2=Accessory_2 clip=Accessory_2"
	if strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
