package convert_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestBadInputIsRefusedWithCauseAndPlace(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	kbl := func(pairs ...string) string { return testkit.Replace(t, door, pairs...) }
	step := func(pairs ...string) string { return testkit.Replace(t, trial.Rig(t), pairs...) }
	packed := trial.Gzipped(door)
	for name, c := range map[string]struct {
		input string
		code  diag.Code
		says  string
	}{
		"empty":          {"", diag.EmptyInput, "empty"},
		"blank":          {"\uFEFF \n", diag.EmptyInput, "empty"},
		"text":           {"hello\x1b", diag.UnknownFormat, `"hello\x1b"`},
		"PDF":            {"%PDF-1.7", diag.UnsupportedFormat, "a PDF file"},
		"VEC":            {`<vec:VecContent xmlns:vec="http://www.prostep.org/ecad-if/2011/vec"/>`, diag.UnsupportedFormat, "VEC"},
		"KBL 2.2":        {kbl("KBL2.3", "KBL2.2"), diag.UnsupportedFormat, "KBL 2.2"},
		"other XML":      {"<svg/>", diag.UnsupportedFormat, "<svg>"},
		"DTD":            {kbl("<kbl:", `<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]><kbl:`), diag.DTDRefused, "line 2, column 1"},
		"malformed":      {kbl("</Name>", "</Nome>"), diag.XMLSyntax, "line 4, column 24: error: expected </Name>, found </Nome>"},
		"deep XML":       {kbl("<Name>", strings.Repeat("<a>", 200)), diag.TooDeep, "100"},
		"decimal comma":  {kbl(">3.5<", ">3,5<"), diag.DecimalComma, `m1: Value_component "3,5" has a decimal comma`},
		"no number":      {kbl(">3.5<", ">0x10<"), diag.BadNumber, "line 19"},
		"repeated id":    {kbl(`id="n2"`, `id="n1"`), diag.DuplicateID, "line 71, column 3: error: n1"},
		"dangling":       {kbl(">drawing<", ">lost<"), diag.DanglingReference, `h1: External_references points at "lost"`},
		"wrong class":    {kbl(">drawing<", ">gram<"), diag.WrongTarget, "the Unit gram, but needs the class External_reference"},
		"unknown type":   {kbl(`id="x1"`, `id="x1" xsi:type="kbl:Node"`), diag.BadClass, "Specified_connector_occurrence"},
		"4 coordinates":  {kbl("<Coordinates>100<", "<Coordinates>1</Coordinates><Coordinates>100<"), diag.TooManyValues, "p1"},
		"assembly cycle": {testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), `<Connector_occurrence id="holder">`, `<Assembly_part_occurrence id="o"><Id>o</Id><Part>unit</Part></Assembly_part_occurrence><Connector_occurrence id="holder">`), diag.Cycle, "o: "},
		"no instances":   {"ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;", diag.EmptyInput, "no instances"},
		"IFC": {
			"ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCWALL();ENDSEC;END-ISO-10303-21;",
			diag.UnsupportedFormat,
			"IFC4",
		},
		"short names":  {step("=PRODUCT(", "=PRDCT("), diag.UnsupportedFeature, "short entity names"},
		"edition 3":    {step("DATA;", "REFERENCE;#99=<other.stp#a>;ENDSEC;DATA;"), diag.UnsupportedFeature, "edition 3"},
		"no semicolon": {step("'',#20);", "'',#20)"), diag.StepSyntax, "line 17, column 1"},
		"no comma": {
			step("'2','',", "'2' '',"),
			diag.StepSyntax,
			`line 17, column 1: error: #21: PRODUCT_DEFINITION_FORMATION: expected ","`,
		},
		"deep STEP":     {trial.Rig(t, "#99=X("+strings.Repeat("(", 200)+strings.Repeat(")", 200)+");"), diag.TooDeep, "100"},
		"repeated name": {trial.Rig(t, "#20=X();"), diag.DuplicateID, "#20"},
		"usage cycle":   {trial.Rig(t, "#99=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#22,#12,$);"), diag.Cycle, "#99"},
		"unit cycle": {
			step("NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));", "CONVERSION_BASED_UNIT('x',#99));#99=MEASURE_WITH_UNIT(2.,#4);"),
			diag.Cycle,
			"#4",
		},
		"bad JSON": {
			"{\n \"node\": [{\"nome\": 1}]}",
			diag.JSONSyntax,
			`line 2, column 12: error: the JSON is neither a KblContainer nor an AP214 Model: unknown field "nome"`,
		},
		"cut-off JSON":   {`{"item":[`, diag.CutOff, "cut off"},
		"cut-off gzip":   {packed[:len(packed)-9], diag.CutOff, "gzip"},
		"damaged gzip":   {packed[:len(packed)-8] + "12345678", diag.BadContainer, "checksum"},
		"cut-off zip":    {trial.Zipped("a", door)[:500], diag.BadContainer, "cut off"},
		"two harnesses":  {trial.Zipped("a.kbl", door, "b.kbl", door), diag.BadContainer, `"a.kbl" and "b.kbl"`},
		"no harness":     {trial.Zipped("a.svg", "<svg/>", "b.txt", "b"), diag.BadContainer, "none of the 2 files"},
		"packed 5 times": {trial.Gzipped(trial.Gzipped(trial.Gzipped(trial.Gzipped(packed)))), diag.TooDeep, "packed"},
	} {
		t.Run(name, func(t *testing.T) {
			trial.Try(c.input).Refused(t, c.code, c.says)
			trial.Equal(t, "valid", trial.Validate(t, c.input).Says(t, c.code).Summary.GetValid(), false)
		})
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, name := range []string{"door.kbl", "cases/text_escapes.stp"} {
		whole := strings.TrimSpace(testkit.Sample(t, name))
		for end := len("ISO-10303-21"); end < len(whole); end++ {
			trial.Try(whole[:end]).Refused(t, diag.CutOff)
		}
	}
}

// endless never ends, so a test that reads it passes only if the limit stops it.
type endless struct{ read int }

func (e *endless) Read(buffer []byte) (int, error) {
	e.read += len(buffer)
	if e.read > 64<<20 {
		return 0, errors.New("read far past the limit")
	}
	return copy(buffer, strings.Repeat(" ", len(buffer))), nil
}

func TestLimitsAreNamed(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	limited := func(limits *mapperv1.Limits) *mapperv1.Options { return &mapperv1.Options{Limits: limits} }
	for _, input := range []string{door, trial.Gzipped(door), trial.Zipped("a", door)} {
		trial.Try(input, limited(&mapperv1.Limits{MaxKblBytes: 2048})).Refused(t, diag.TooLarge, "2 KiB", "--max-kbl-size")
		trial.Must(t, input, limited(&mapperv1.Limits{MaxKblBytes: uint64(len(door)), MaxStepBytes: 1}))
	}
	trial.Try(door, limited(&mapperv1.Limits{MaxDepth: 4})).Refused(t, diag.TooDeep, "limit of 4")
	trial.Must(t, trial.Rig(t), limited(&mapperv1.Limits{MaxDiagnostics: 2})).Says(t, diag.DefaultUsed, "5 more of this kind")

	// A host's ceiling holds against the caller, and a stream is refused before its end.
	result, err := convert.Convert(t.Context(), io.Discard, io.MultiReader(strings.NewReader("ISO-10303-21;"), &endless{}),
		limited(&mapperv1.Limits{MaxStepBytes: 1 << 40}), convert.Environment{Ceiling: &mapperv1.Limits{MaxStepBytes: 1 << 20}})
	trial.Outcome{Result: result, Err: err}.Refused(t, diag.TooLarge, "1 MiB", "--max-step-size")
}

func TestValidateReportsAllFaultsAtOnce(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"),
		">3.5<", ">3,5<", ">drawing<", ">lost<", `id="l1"`, `id="pi1"`, "<Model_year>2027</Model_year>", "")
	trial.Validate(t, kbl).
		Says(t, diag.DecimalComma).
		Says(t, diag.DanglingReference).
		Says(t, diag.DuplicateID).
		Says(t, diag.MissingValue, "error", "Model_year")
	step := testkit.Replace(t, testkit.Sample(t, "door.stp"),
		"'reference','shows", "'peer','shows", "(0.,1.,0.)", "(0. 1.)", "(#9))", "(#999))", "PRODUCT('CH-2',", "PRODUCT($,")
	trial.Validate(t, step).
		Says(t, diag.ForbiddenRelation, "error", "#260").
		Says(t, diag.StepSyntax, "#303").
		Says(t, diag.DanglingReference, "error", "#999").
		Says(t, diag.MissingValue, "#30")
}

func TestACancelledJobStops(t *testing.T) {
	for _, phase := range []mapperv1.Phase{mapperv1.Phase_PHASE_READ, mapperv1.Phase_PHASE_MAP, mapperv1.Phase_PHASE_WRITE} {
		for _, name := range []string{"door.kbl", "door.stp"} {
			ctx, cancel := context.WithCancel(t.Context())
			var out strings.Builder
			last := mapperv1.Phase_PHASE_UNSPECIFIED
			env := convert.Environment{OnPhase: func(p mapperv1.Phase) {
				last = p
				if p == phase {
					cancel()
				}
			}}
			_, err := convert.Convert(ctx, &out, strings.NewReader(testkit.Sample(t, name)), nil, env)
			cancel()
			if !errors.Is(err, context.Canceled) || out.Len() > 0 || last != phase {
				t.Errorf("%s, cancelled in %v: %v after %v, with %d bytes", name, phase, err, last, out.Len())
			}
		}
	}
}
