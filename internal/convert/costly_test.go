package convert_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

// The inputs here cost far more than their size suggests.

func costlyKBL(points, occurrences, topology string) string {
	const part = `<Part_number>P</Part_number><Company_name>C</Company_name><Version>1</Version><Abbreviation>a</Abbreviation>` +
		`<Description>d</Description>`
	return `<kbl:KBL_container xmlns:kbl="http://www.prostep.org/Car_electric_container/KBL2.3/KBLSchema" id="k" version_id="2.5 SR-1">` +
		points + `<Fixing id="clip">` + part + `</Fixing><Harness id="h">` + part +
		`<Car_classification_level_2>P</Car_classification_level_2><Model_year>2027</Model_year><Content>harness complete set</Content>` +
		occurrences + `</Harness>` + topology + `</kbl:KBL_container>`
}

// numbered repeats a text, with the number of each copy for its #.
func numbered(count int, text string) string {
	var all strings.Builder
	for i := range count {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)))
	}
	return all.String()
}

// zigzag has segments that each wind through the same four points a hundred times.
func zigzag(segments, width int) string {
	points := ""
	for i, at := range [][3]int{{0, 0, 0}, {width, 0, 0}, {900, 900, 0}, {0, 900, 300}} {
		points += fmt.Sprintf(`<Cartesian_point id="%c"><Coordinates>%d</Coordinates><Coordinates>%d</Coordinates>`+
			`<Coordinates>%d</Coordinates></Cartesian_point>`, 'a'+i, at[0], at[1], at[2])
	}
	return costlyKBL(points, "", `<Node id="n"><Id>n</Id><Cartesian_point>a</Cartesian_point></Node>`+
		`<Node id="m"><Id>m</Id><Cartesian_point>d</Cartesian_point></Node>`+
		numbered(segments, `<Segment id="s#"><Id>S#</Id><End_node>m</End_node><Start_node>n</Start_node><Center_curve id="c#">`+
			`<Degree>3</Degree><Control_points>`+strings.Repeat("a b c d ", 100)+`</Control_points></Center_curve></Segment>`))
}

// longNamed has one occurrence with a long name, which each change to it repeats.
func longNamed(content string) string {
	return costlyKBL("", `<Fixing_occurrence id="f"><Id>`+strings.Repeat("F", 600)+`</Id>`+content+`<Part>clip</Part></Fixing_occurrence>`, "")
}

type costlyJob func(ctx context.Context, env convert.Environment) error

func diffOf(before, after string) costlyJob {
	return func(ctx context.Context, env convert.Environment) error {
		_, err := convert.Diff(ctx, strings.NewReader(before), strings.NewReader(after), nil, env)
		return err
	}
}

func mergeOf(original, returned, base string) costlyJob {
	return func(ctx context.Context, env convert.Environment) error {
		files := convert.MergeFiles{
			Original: strings.NewReader(original), Returned: strings.NewReader(returned), Base: strings.NewReader(base), EmptyBaseIsNone: true,
		}
		_, err := convert.Merge(ctx, io.Discard, files, nil, env)
		return err
	}
}

func viewOf(input string) costlyJob {
	return func(ctx context.Context, env convert.Environment) error {
		_, err := convert.View(ctx, io.Discard, convert.Named{Reader: strings.NewReader(input)}, nil, env)
		return err
	}
}

func inspectionOf(input string, options *mapperv1.Options) costlyJob {
	return func(ctx context.Context, env convert.Environment) error {
		_, err := convert.Inspect(ctx, strings.NewReader(input), options, env)
		return err
	}
}

func stepOfCostly(t *testing.T, input string) string {
	t.Helper()
	var step strings.Builder
	if _, err := convert.Convert(t.Context(), &step, strings.NewReader(input), nil, convert.Environment{}); err != nil {
		t.Fatal(err)
	}
	return step.String()
}

func TestWorkOnCurvesEndsAtItsDeadline(t *testing.T) {
	before, after := zigzag(240, 900), zigzag(240, 950)
	for name, job := range map[string]costlyJob{
		"diff": diffOf(before, after), "merge": mergeOf(before, stepOfCostly(t, after), ""),
		"view": viewOf(before), "inspect": inspectionOf(before, nil),
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		start := time.Now()
		if err := job(ctx, convert.Environment{}); !errors.Is(err, context.DeadlineExceeded) || time.Since(start) > 3*time.Second {
			t.Errorf("%s: %v after %v", name, err, time.Since(start))
		}
		cancel()
	}
}

func TestWhatGrowsBeyondItsInputIsReserved(t *testing.T) {
	const room = 16 << 20
	errFull := errors.New("full")
	aliases := longNamed(numbered(16_000, `<Alias_id id="a#"><Alias_id>#</Alias_id></Alias_id>`))
	approvals := strings.Replace(longNamed(""), "<Fixing ", numbered(200, `<Approval id="a#"><Name>N</Name><Date>1</Date>`+
		`<Type_of_approval>t</Type_of_approval><Is_applied_to>`+strings.Repeat("h ", 1000)+`</Is_applied_to></Approval>`)+"<Fixing ", 1)
	listsAll := &mapperv1.Options{Limits: &mapperv1.Limits{MaxDiagnostics: 100_000}}
	for name, job := range map[string]costlyJob{
		"changes":     diffOf(longNamed(""), aliases),
		"lines":       mergeOf(zigzag(40, 900), stepOfCostly(t, zigzag(40, 950)), ""),
		"page":        viewOf(zigzag(100, 900)),
		"inspection":  inspectionOf(approvals, nil),
		"diagnostics": inspectionOf(longNamed(numbered(50_000, "<x#/>")), listsAll),
	} {
		var reserved int64
		env := convert.Environment{Reserve: func(bytes int64) error {
			if reserved += bytes; reserved > room {
				return errFull
			}
			return nil
		}}
		if err := job(t.Context(), env); !errors.Is(err, errFull) || reserved > room+4<<20 {
			t.Errorf("%s: %v after asking for %d bytes", name, err, reserved)
		}
	}
}

func TestCurvesThatShareTheirPointsAreNoRepetition(t *testing.T) {
	harness := zigzag(300, 900) // 120,000 control points, but only four points
	if err := mergeOf(harness, stepOfCostly(t, harness), "")(t.Context(), convert.Environment{}); err != nil {
		t.Error(err)
	}
}

func TestReadingManyFaultsEndsAtItsDeadline(t *testing.T) {
	const count = 6_000_000
	asKBL := func(content string) string {
		return `<KBL_container id="k" version_id="2.4">` + content + `</KBL_container>`
	}
	for name, text := range map[string]string{
		"unknown elements":   asKBL(strings.Repeat("<a/>", 2*count)),
		"elements in a text": asKBL(`<Unit id="u"><Unit_name>` + strings.Repeat("<a/>", 2*count) + `</Unit_name></Unit>`),
		"repeated instances": "ISO-10303-21;HEADER;ENDSEC;DATA;" + strings.Repeat("#9=A();", count/2) + "ENDSEC;END-ISO-10303-21;",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 400*time.Millisecond)
		start := time.Now()
		_, err := convert.Validate(ctx, strings.NewReader(text), nil, convert.Environment{})
		if late := time.Since(start) - 400*time.Millisecond; err != nil && !errors.Is(err, context.DeadlineExceeded) || late > time.Second {
			t.Errorf("%s: %v, %v after the deadline", name, err, late)
		}
		cancel()
	}
}

func TestATagOfEndlessAttributesIsRefused(t *testing.T) {
	for count, want := range map[int]string{100_000: "UNKNOWN_ELEMENT", 100_001: "TOO_LARGE"} {
		text := `<KBL_container id="k" version_id="2.4"><Unit ` + numbered(count, `a#="" `) + `/></KBL_container>`
		result, err := convert.Validate(t.Context(), strings.NewReader(text), nil, convert.Environment{})
		if err != nil || !strings.Contains(fmt.Sprint(result.Diagnostics), want) {
			t.Errorf("%d attributes give %.200v, %v", count, result.Diagnostics, err)
		}
	}
}
