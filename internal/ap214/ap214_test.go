package ap214_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/testing/protocmp"
	"pgregory.net/rapid"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestMain(m *testing.M) { trial.Main(m) }

func eachMessage(model *ap214v1.Model, visit func(protoreflect.Message)) {
	_ = protorange.Options{Stable: true}.Range(model.ProtoReflect(), func(path protopath.Values) error {
		if message, isMessage := path.Index(-1).Value.Interface().(protoreflect.Message); isMessage {
			visit(message)
		}
		return nil
	}, nil)
}

// renumbered returns a copy whose keys are serial numbers, since a file keeps none.
func renumbered(model *ap214v1.Model) *ap214v1.Model {
	model, numbers := proto.CloneOf(model), map[string]protoreflect.Value{}
	eachMessage(model, func(message protoreflect.Message) {
		if key := message.Descriptor().Fields().ByName("key"); key != nil {
			numbers[message.Get(key).String()] = protoreflect.ValueOfString(fmt.Sprint(len(numbers)))
		}
	})
	eachMessage(model, func(message protoreflect.Message) {
		message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
			switch isLink := proto.GetExtension(field.Options(), ap214v1.E_Rule).(*ap214v1.FieldRule).GetTargets() != ""; {
			case isLink && field.IsList():
				for i := range value.List().Len() {
					value.List().Set(i, numbers[value.List().Get(i).String()])
				}
			case isLink || field.Name() == "key":
				message.Set(field, numbers[value.String()])
			}
			return true
		})
	})
	return model
}

// throughFile writes a valid model, checks that it reads back the same, and returns the file.
func throughFile(t rapid.TB, model *ap214v1.Model) string {
	t.Helper()
	var out strings.Builder
	report := &diag.Report{}
	apmodel.Validate(model, report)
	apmodel.CheckRelations(model, report)
	if err := ap214.Write(&out, model, ap214.WriteOptions{}, report); err != nil {
		t.Fatal(err)
	}
	file, err := part21.Open(context.Background(), strings.NewReader(out.String()), int64(out.Len()), part21.Options{MaxDepth: 10}, report)
	if err != nil {
		t.Fatal(err, report.Diagnostics())
	}
	contents, err := ap214.Read(context.Background(), file, ap214.ReadOptions{Thorough: true}, report)
	if err != nil || len(report.Diagnostics()) > 0 {
		t.Fatal(err, report.Diagnostics())
	}
	if diff := cmp.Diff(renumbered(model), renumbered(contents.Model), protocmp.Transform()); diff != "" {
		t.Fatalf("(-written +read):\n%s", diff)
	}
	return out.String()
}

func TestEveryObjectSurvivesAFile(t *testing.T) {
	model, set := trial.EveryField(t), map[protoreflect.FieldDescriptor]bool{}
	eachMessage(model, func(message protoreflect.Message) {
		for fields, i := message.Descriptor().Fields(), 0; i < fields.Len(); i++ {
			set[fields.Get(i)] = set[fields.Get(i)] || message.Has(fields.Get(i))
		}
	})
	for field, isSet := range set {
		if !isSet {
			t.Errorf("the sample never sets %s", field.FullName())
		}
	}
	step := throughFile(t, model)
	t.Run("judged", func(t *testing.T) { testkit.CheckStep(t, step) })
}

func TestRandomClassesAndRelationshipsSurviveAFile(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"", " ", "/NULL", "a'b", `a\b`, "a\r\nb"}))
	description := rapid.Custom(func(t *rapid.T) *ap214v1.MultiLanguageString {
		if rapid.Bool().Draw(t, "absent") {
			return nil
		}
		languages := []string{"", "en", "de", "ja"}[rapid.IntRange(0, 3).Draw(t, "first language"):]
		result := &ap214v1.MultiLanguageString{
			PrimaryLanguageDependentString: &ap214v1.StringWithLanguage{Contents: text.Draw(t, "text"), LanguageCode: languages[0]},
		}
		for _, language := range languages[1:] {
			result.AdditionalLanguageDependentString = append(result.AdditionalLanguageDependentString,
				&ap214v1.StringWithLanguage{Contents: text.Draw(t, "translation"), LanguageCode: language})
		}
		return result
	})
	var files []string
	rapid.Check(t, func(t *rapid.T) {
		model := &ap214v1.Model{
			ClassificationSystem: []*ap214v1.ClassificationSystem{
				{Key: "s", Id: new(text.Draw(t, "system")), Description: description.Draw(t, "its description")},
			},
		}
		for i := range rapid.IntRange(1, 4).Draw(t, "count") {
			class := &ap214v1.GeneralClassification{
				Key:                      fmt.Sprint("c", i),
				Id:                       new(text.Draw(t, "id")),
				Description:              description.Draw(t, "description"),
				VersionId:                rapid.Ptr(text, true).Draw(t, "version"),
				UsedClassificationSystem: rapid.SampledFrom([]string{"", "s"}).Draw(t, "in"),
			}
			if source := rapid.IntRange(0, 2).Draw(t, "source"); source == 1 && class.VersionId != nil {
				class.ClassificationSource = &ap214v1.GeneralClassification_PlibClassReference{PlibClassReference: &ap214v1.PlibClassReference{
					Code: text.Draw(t, "code"), SupplierBsu: text.Draw(t, "supplier"), Version: class.GetVersionId(),
				}}
			} else if source == 2 {
				class.ClassificationSource = &ap214v1.GeneralClassification_ExternalLibraryReference{
					ExternalLibraryReference: &ap214v1.ExternalLibraryReference{
						ExternalId: text.Draw(t, "entry"), LibraryType: text.Draw(t, "library"), Description: rapid.Ptr(text, true).Draw(t, "about"),
					},
				}
			}
			model.GeneralClassification = append(model.GeneralClassification, class)
			model.DocumentFile = append(model.DocumentFile, &ap214v1.DocumentFile{Key: fmt.Sprint("f", i), FileId: new(text.Draw(t, "file"))})
			if i > 0 {
				earlier := rapid.IntRange(0, i-1).Draw(t, "earlier")
				model.GeneralClassificationHierarchy = append(model.GeneralClassificationHierarchy, &ap214v1.GeneralClassificationHierarchy{
					Key: fmt.Sprint("h", i), SuperClassification: fmt.Sprint("c", earlier), SubClassification: class.GetKey(),
				})
				model.DocumentFileRelationship = append(model.DocumentFileRelationship, &ap214v1.DocumentFileRelationship{
					Key:          fmt.Sprint("r", i),
					Relating:     fmt.Sprint("f", earlier),
					Related:      fmt.Sprint("f", i),
					RelationType: new(rapid.OneOf(rapid.SampledFrom(apmodel.RelationTypes), text).Draw(t, "relation")),
					Description:  description.Draw(t, "why"),
				})
			}
		}
		files = append(files, throughFile(t, model))
	})
	t.Run("judged", func(t *testing.T) { testkit.CheckStep(t, files[:min(len(files), 30)]...) })
}
