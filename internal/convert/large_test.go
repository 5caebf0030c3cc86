package convert_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"google.golang.org/protobuf/types/known/timestamppb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// largeCopies of the tailgate are enough for every step that shares its work among processors.
const largeCopies = 100

const solidStart = "=MANIFOLD_SOLID_BREP("

// alike converts on one processor and on four.
func alike(t *testing.T, input string, options ...*mapperv1.Options) trial.Outcome {
	t.Helper()
	work := func() trial.Outcome { return trial.Try(input, options...) }
	one, four := testkit.OnProcessors(1, work), testkit.OnProcessors(4, work)
	if one.Text != four.Text || one.Messages() != four.Messages() || one.Summary.String() != four.Summary.String() {
		t.Errorf("one processor gives\n%.500s\nand four give\n%.500s", one.Messages(), four.Messages())
	}
	return four
}

func TestALargeFileCrossesAlikeOnAnyProcessors(t *testing.T) {
	large, one := testkit.LargeKBL(t, "tailgate.kbl", largeCopies), trial.Must(t, testkit.Sample(t, "tailgate.kbl"))
	step := alike(t, large).Quiet(t)
	if got, want := step.Summary.GetOccurrences(), largeCopies*one.Summary.GetOccurrences(); got != want {
		t.Errorf("%d occurrences, want %d", got, want)
	}
	if strict := trial.Must(t, large, &mapperv1.Options{Strict: true}); strict.Text != step.Text {
		t.Error("the file that a strict job has held back differs")
	}
	back := alike(t, step.Text).Quiet(t)
	t.Run("judged", func(t *testing.T) { testkit.CheckSameKBL(t, large, back.Text) })
}

func TestManyTubesAreWrittenAlikeOnAnyProcessors(t *testing.T) {
	solids := &mapperv1.Options{Solids: true}
	one, many := trial.Must(t, testkit.Sample(t, "tailgate.kbl"), solids), alike(t, testkit.LargeKBL(t, "tailgate.kbl", 20), solids)
	if got, want := strings.Count(many.Text, solidStart), 20*strings.Count(one.Text, solidStart); got != want || want < 100 {
		t.Errorf("%d solids, want %d", got, want)
	}
	if o := trial.Validate(t, many.Text); !o.Summary.GetValid() {
		t.Error(o.Messages())
	}
}

func TestFaultsAllOverALargeStepFileAreReportedAlike(t *testing.T) {
	step := trial.Must(t, testkit.LargeKBL(t, "tailgate.kbl", largeCopies)).Text
	edited := strings.ReplaceAll(step, "ITEM('Signal_name','", "ITEM('Signal_name','\xe4")
	edited = strings.ReplaceAll(edited, "ITEM('Routed_wire'", "ITEM('Routed_wyre'")
	back := alike(t, edited).Has(t, "<Signal_name>ä").Says(t, diag.BadCarriedValue, "Routed_wyre")
	if count := strings.Count(back.Messages(), string(diag.EncodingGuessed)); count != 1 {
		t.Errorf("the guess is reported %d times", count)
	}
}

func TestNothingIsWrittenOfALargeFileThatIsRefused(t *testing.T) {
	large := testkit.LargeKBL(t, "tailgate.kbl", largeCopies)
	trial.Try(testkit.Replace(t, large, ` id="x3-40"`, ` id="x3-41"`)).Refused(t, diag.DuplicateID, "x3-41")
	flat := testkit.Replace(t, large, "<U>1</U>", "<U>0</U>") // only the mapping minds this
	trial.Try(flat, &mapperv1.Options{Strict: true}).Refused(t, diag.StrictRefusal)
}

// failingWriter takes some bytes, and then fails.
type failingWriter struct{ room int }

func (w *failingWriter) Write(data []byte) (int, error) {
	if w.room -= len(data); w.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(data), nil
}

func TestAFailureToWriteEndsALargeJobWhereverItComes(t *testing.T) {
	large := testkit.LargeKBL(t, "tailgate.kbl", largeCopies)
	step := trial.Must(t, large).Text
	for input, size := range map[string]int{large: len(step), step: len(trial.Must(t, step).Text)} {
		for _, room := range []int{0, size / 4, size * 3 / 4, size - 100} {
			_, err := convert.Convert(t.Context(), &failingWriter{room}, strings.NewReader(input), nil, convert.Environment{})
			if !errors.Is(err, io.ErrShortWrite) {
				t.Errorf("with room for %d of %d bytes: %v", room, size, err)
			}
		}
	}
}

func TestABusyHostWritesTheSameFileButOnlyAfterTheMapping(t *testing.T) {
	large := testkit.LargeKBL(t, "tailgate.kbl", largeCopies)
	options := &mapperv1.Options{TimeStamp: timestamppb.Now()}
	var files [2]strings.Builder
	var summaries [2]string
	for i, isBusy := range []bool{false, true} {
		env := convert.Environment{IsBusy: func() bool { return isBusy }}
		result, err := convert.Convert(t.Context(), &files[i], strings.NewReader(large), options, env)
		if err != nil {
			t.Fatal(err)
		}
		summaries[i] = result.Summary.String()
		// A job that fails at its first byte has counted its carried values only if the mapping was over.
		result, _ = convert.Convert(t.Context(), &failingWriter{}, strings.NewReader(large), nil, env)
		if wasOver := result.Summary.GetCarriedValues() > 0; wasOver != isBusy {
			t.Errorf("busy: %v; the mapping was over at the first byte: %v", isBusy, wasOver)
		}
	}
	if files[0].String() != files[1].String() || summaries[0] != summaries[1] {
		t.Errorf("the files differ, or their summaries:\n%s\n%s", summaries[0], summaries[1])
	}
}
