package convert_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var fuzzLimits = &mapperv1.Options{Limits: &mapperv1.Limits{MaxKblBytes: 8 << 20, MaxStepBytes: 8 << 20}}

// acceptedIsSound holds the property of all targets: an input is refused with an error diagnostic,
// or gives output in which our own readers find no error.
func acceptedIsSound(t *testing.T, input string, options *mapperv1.Options) (output string, accepted bool) {
	t.Helper()
	o := trial.Try(input, fuzzLimits, options)
	_, err := convert.Inspect(t.Context(), strings.NewReader(input), fuzzLimits, convert.Environment{})
	if err != nil && !errors.Is(err, diag.ErrRefused) {
		t.Fatal(err)
	}
	if !utf8.ValidString(o.Messages()) {
		t.Fatalf("diagnostics are not UTF-8: %q", o.Messages())
	}
	if o.Err != nil {
		if !errors.Is(o.Err, diag.ErrRefused) || o.Summary.GetErrors() == 0 || o.Text != "" {
			t.Fatalf("%v, with %d errors and %d bytes of output", o.Err, o.Summary.GetErrors(), len(o.Text))
		}
		return "", false
	}
	if again := trial.Validate(t, o.Text); !again.Summary.GetValid() {
		t.Fatalf("the output is not valid:\n%s", again.Messages())
	}
	return o.Text, true
}

func addSeeds(f *testing.F, patterns ...string) {
	f.Helper()
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(testkit.Root("testdata", pattern))
		for _, path := range paths {
			f.Add(testkit.Read(f, path))
		}
	}
}

func FuzzKBLReader(f *testing.F) {
	addSeeds(f, "door.kbl", "lamp.kbl")
	f.Fuzz(func(t *testing.T, input string) {
		trial.Validate(t, input)
		acceptedIsSound(t, input, trial.ToKBL)
	})
}

func FuzzStepReader(f *testing.F) {
	addSeeds(f, "door.stp", "cases/*.stp")
	f.Fuzz(func(t *testing.T, input string) {
		trial.Validate(t, input)
		acceptedIsSound(t, input, trial.ToStep)
	})
}

func FuzzConversion(f *testing.F) {
	addSeeds(f, "door.*", "lamp.kbl", "cases/classification.stp", "cases/managed_document.stp", "cases/placement_in_inches.stp")
	door, lamp := testkit.Sample(f, "door.kbl"), testkit.Sample(f, "lamp.kbl")
	converted := []string{
		trial.Must(f, door).Text,
		trial.Must(f, lamp).Text,
		trial.Must(f, door, trial.ToAP214JSON).Text,
		trial.Must(f, door, trial.ToKBLJSON).Text,
		trial.Gzipped(door),
		trial.Zipped("a.kbl", door),
	}
	for _, seed := range converted {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		thereAndBack(t, input)
	})
}

func thereAndBack(t *testing.T, input string) {
	t.Helper()
	if output, accepted := acceptedIsSound(t, input, nil); accepted {
		if _, accepted := acceptedIsSound(t, output, nil); !accepted {
			t.Fatalf("the output cannot be converted back:\n%s", trial.Try(output).Messages())
		}
	}
}

// Changing bytes mostly breaks the syntax. FuzzEdits keeps it, and so reaches the mapping: it puts
// tokens of a file in the place of others of their kind.
func FuzzEdits(f *testing.F) {
	stepTokens := regexp.MustCompile(`[(,](#\d+)|('[^']*')|=([A-Z_0-9]+)|[(,](-?\d+\.\d*)`)
	kblTokens := regexp.MustCompile(`>([a-z_][^<]*)<|>([^<\s][^<]*)<|id="([^"]*)"|\n *(<[A-Za-z_]+>[^<\n]*</[A-Za-z_]+>)`)
	lamp, random := testkit.Sample(f, "lamp.kbl"), trial.XMLOf(f, testkit.RandomHarness(3))
	files := []string{
		trial.Must(f, lamp).Text,
		trial.Must(f, random).Text,
		trial.Must(f, random, trial.NativeOnly).Text,
		testkit.Sample(f, "door.stp"),
		testkit.Sample(f, "cases/managed_document.stp"),
		lamp,
		random,
	}
	places := make([][][][2]int, len(files)) // by file and kind of token
	for i, file := range files {
		tokens := kblTokens
		if strings.HasPrefix(file, "ISO") {
			tokens = stepTokens
		}
		places[i] = make([][][2]int, tokens.NumSubexp())
		for _, match := range tokens.FindAllStringSubmatchIndex(file, -1) {
			for kind := range places[i] {
				if match[2*kind+2] >= 0 {
					places[i][kind] = append(places[i][kind], [2]int(match[2*kind+2:]))
				}
			}
		}
		for seed := range uint64(10) {
			f.Add(uint8(i), uint8(1+3*seed), seed)
		}
	}
	f.Fuzz(func(t *testing.T, which, count uint8, seed uint64) {
		file, kinds := files[int(which)%len(files)], places[int(which)%len(files)]
		random := rand.New(rand.NewPCG(seed, 0)) //nolint:gosec // repeatable on purpose
		edits := map[[2]int]string{}
		for range count % 32 {
			if tokens := kinds[random.IntN(len(kinds))]; len(tokens) > 0 {
				source := tokens[random.IntN(len(tokens))]
				edits[tokens[random.IntN(len(tokens))]] = []string{file[source[0]:source[1]], ""}[random.IntN(8)/7]
			}
		}
		for _, place := range slices.SortedFunc(maps.Keys(edits), func(a, b [2]int) int { return b[0] - a[0] }) {
			file = file[:place[0]] + edits[place] + file[place[1]:]
		}
		thereAndBack(t, file)
		acceptedIsSound(t, file, trial.ToStep)
	})
}
