package convert_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"
	"pgregory.net/rapid"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var seeds = flag.Int("seeds", 60, "the number of random harnesses")

// judgeRoundTrip has the outside judges look at both directions, with and without carrying.
func judgeRoundTrip(t *testing.T, kbl string) {
	t.Helper()
	step, native := trial.Must(t, kbl).Text, trial.Must(t, kbl, trial.NativeOnly).Text
	testkit.CheckStep(t, step, native)
	back := trial.Must(t, step).Text
	testkit.CheckKBL(t, "KBL25_SR1.xsd", back)
	testkit.CheckSameKBL(t, kbl, back)
	testkit.CheckKBL(t, "KBL25_SR1.xsd", trial.Must(t, native).Text)
}

func TestSamplesCrossWithoutLoss(t *testing.T) {
	for _, name := range []string{"door.kbl", "lamp.kbl", "everything.kbl"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			trial.CheckRoundTrip(t, testkit.Sample(t, name))
			t.Run("judged", func(t *testing.T) { judgeRoundTrip(t, testkit.Sample(t, name)) })
		})
	}
}

func TestCorpusCrossesWithoutLoss(t *testing.T) {
	for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			kbl := testkit.Read(t, path)
			trial.CheckRoundTrip(t, kbl)
			judgeRoundTrip(t, kbl)
			testkit.CheckSameKBL(t, kbl, trial.Must(t, kbl, trial.ToKBL).Text)
		})
	}
}

func TestRandomHarnessesCrossWithoutLoss(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			kbl := trial.XMLOf(t, testkit.RandomHarness(seed))
			trial.CheckRoundTrip(t, kbl)
			if seed%6 == 0 {
				t.Run("judged", func(t *testing.T) { judgeRoundTrip(t, kbl) })
			}
		})
	}
}

func TestEverythingSampleHasEveryClassAndElement(t *testing.T) {
	trial.Golden(t, testkit.Root("testdata", "everything.kbl"), trial.XMLOf(t, testkit.Everything()))
	seen := map[string]bool{}
	schema.Of(trial.AsKBL(t, testkit.Sample(t, "everything.kbl"))).Walk(func(object schema.Object) {
		for _, field := range object.Class.Fields {
			seen[object.Class.Name+"."+field.Name] = seen[object.Class.Name+"."+field.Name] || field.Len(object) > 0
		}
	})
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			if !class.Abstract && !seen[class.Name+"."+field.Name] {
				t.Errorf("the sample has no %s in a %s", field.Name, class.Name)
			}
		}
	}
}

func TestEveryStepFileOfTheCorpusGivesValidKBL(t *testing.T) {
	for _, path := range append(testkit.Corpus(t, "step/*.st*"), testkit.Corpus(t, "step/*/*.stp")...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			trial.ThroughKBL(t, testkit.Read(t, path))
			trial.Equal(t, "valid", trial.Validate(t, testkit.Read(t, path)).Summary.GetValid(), true)
		})
	}
}

func TestOurOwnStepChangesNothing(t *testing.T) {
	for seed := range uint64(*seeds / 2) {
		container := testkit.RandomHarness(seed)
		if container.GetHarness() == nil {
			continue
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			kbl := trial.XMLOf(t, container)
			step := trial.Must(t, kbl).Text
			trial.MustDiff(t, kbl, step).Lists(t)
			trial.MustMerge(t, kbl, step, trial.RemoveMissing).Lists(t)
			trial.MustMerge(t, kbl, trial.Must(t, kbl, trial.NativeOnly).Text, trial.RemoveMissing).Lists(t)
		})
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
				Id:             fmt.Sprint("r", i),
				DocumentType:   new(text.Draw(t, "type")),
				DocumentNumber: new(text.Draw(t, "number")),
				ChangeLevel:    new(text.Draw(t, "level")),
				FileName:       optional.Draw(t, "name"),
				Location:       optional.Draw(t, "location"),
				DataFormat:     new(text.Draw(t, "format")),
				CreatingSystem: optional.Draw(t, "system"),
			}
			for range rapid.IntRange(0, 2).Draw(t, "links") {
				r.ProcessingInformation = append(r.ProcessingInformation, &kblv1.ProcessingInstruction{
					InstructionType:   new(text.Draw(t, "relation")),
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
		same("STEP", trial.AsKBL(t, trial.Must(t, source).Text))
		model, _, err := convert.RecordToAP214(t.Context(), proto.CloneOf(container), nil, convert.Environment{})
		back, _, backErr := convert.RecordToKBL(t.Context(), model, nil, convert.Environment{})
		trial.Equal(t, "errors", fmt.Sprint(err, backErr), "<nil> <nil>")
		same("records", back.Container)
		if xml := trial.Must(t, source, trial.ToKBL); xml.Summary.GetWarnings() == 0 {
			same("XML", trial.AsKBL(t, xml.Text))
		} else {
			xml.Says(t, diag.CharacterReplaced)
			trial.Equal(t, "faults in the XML", xmlscan.CheckCharacters(xml.Text), nil)
		}
	})
}
