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
)

var fuzzLimits = &mapperv1.Options{Limits: &mapperv1.Limits{MaxKblBytes: 8 << 20, MaxStepBytes: 8 << 20}}

// acceptedIsSound holds the property of all targets: an input is refused with an error diagnostic,
// or gives output in which our own readers find no error.
func acceptedIsSound(t *testing.T, input string, options *mapperv1.Options) (output string, accepted bool) {
	t.Helper()
	o := try(input, fuzzLimits, options)
	if _, err := convert.Inspect(
		t.Context(),
		strings.NewReader(input),
		fuzzLimits,
		convert.Environment{},
	); err != nil &&
		!errors.Is(err, diag.ErrRefused) {
		t.Fatal(err)
	}
	if !utf8.ValidString(o.messages()) {
		t.Fatalf("diagnostics are not UTF-8: %q", o.messages())
	}
	if o.err != nil {
		if !errors.Is(o.err, diag.ErrRefused) || o.Summary.GetErrors() == 0 || o.text != "" {
			t.Fatalf("%v, with %d errors and %d bytes of output", o.err, o.Summary.GetErrors(), len(o.text))
		}
		return "", false
	}
	if again := validate(t, o.text); !again.Summary.GetValid() {
		t.Fatalf("the output is not valid:\n%s", again.messages())
	}
	return o.text, true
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
		validate(t, input)
		acceptedIsSound(t, input, toKBL)
	})
}

func FuzzStepReader(f *testing.F) {
	addSeeds(f, "door.stp", "cases/*.stp")
	f.Fuzz(func(t *testing.T, input string) {
		validate(t, input)
		acceptedIsSound(t, input, toStep)
	})
}

func FuzzConversion(f *testing.F) {
	addSeeds(f, "door.*", "lamp.kbl", "cases/classification.stp", "cases/managed_document.stp", "cases/placement_in_inches.stp")
	door, lamp := testkit.Sample(f, "door.kbl"), testkit.Sample(f, "lamp.kbl")
	for _, seed := range []string{must(f, door).text, must(f, lamp).text, must(f, door, toAP214JSON).text, must(f, door, toKBLJSON).text, gzipped(door), zipped("a.kbl", door)} {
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
			t.Fatalf("the output cannot be converted back:\n%s", try(output).messages())
		}
	}
}

// Changing bytes mostly breaks the syntax. FuzzEdits keeps it, and so reaches the mapping: it puts
// tokens of a file in the place of others of their kind.
func FuzzEdits(f *testing.F) {
	stepTokens := regexp.MustCompile(`[(,](#\d+)|('[^']*')|=([A-Z_0-9]+)|[(,](-?\d+\.\d*)`)
	kblTokens := regexp.MustCompile(`>([a-z_][^<]*)<|>([^<\s][^<]*)<|id="([^"]*)"|\n *(<[A-Za-z_]+>[^<\n]*</[A-Za-z_]+>)`)
	lamp, random := testkit.Sample(f, "lamp.kbl"), xmlOf(f, testkit.RandomHarness(3))
	files := []string{
		must(f, lamp).text,
		must(f, random).text,
		must(f, random, nativeOnly).text,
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
		acceptedIsSound(t, file, toStep)
	})
}
