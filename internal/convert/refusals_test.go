package convert_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestBadInputIsRefusedWithCauseAndPlace(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	kbl := func(pairs ...string) string { return testkit.Replace(t, door, pairs...) }
	step := func(pairs ...string) string { return testkit.Replace(t, rig(t), pairs...) }
	packed := gzipped(door)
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
		"IFC":            {"ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCWALL();ENDSEC;END-ISO-10303-21;", diag.UnsupportedFormat, "IFC4"},
		"short names":    {step("=PRODUCT(", "=PRDCT("), diag.UnsupportedFeature, "short entity names"},
		"edition 3":      {step("DATA;", "REFERENCE;#99=<other.stp#a>;ENDSEC;DATA;"), diag.UnsupportedFeature, "edition 3"},
		"no semicolon":   {step("'',#20);", "'',#20)"), diag.StepSyntax, "line 17, column 1"},
		"no comma":       {step("'2','',", "'2' '',"), diag.StepSyntax, `line 17, column 1: error: #21: PRODUCT_DEFINITION_FORMATION: expected ","`},
		"deep STEP":      {rig(t, "#99=X("+strings.Repeat("(", 200)+strings.Repeat(")", 200)+");"), diag.TooDeep, "100"},
		"repeated name":  {rig(t, "#20=X();"), diag.DuplicateID, "#20"},
		"usage cycle":    {rig(t, "#99=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#22,#12,$);"), diag.Cycle, "#99"},
		"unit cycle":     {step("NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));", "CONVERSION_BASED_UNIT('x',#99));#99=MEASURE_WITH_UNIT(2.,#4);"), diag.Cycle, "#4"},
		"bad JSON":       {"{\n \"node\": [{\"nome\": 1}]}", diag.JSONSyntax, `line 2, column 12: error: the JSON is neither a KblContainer nor an AP214 Model: unknown field "nome"`},
		"cut-off JSON":   {`{"item":[`, diag.CutOff, "cut off"},
		"cut-off gzip":   {packed[:len(packed)-9], diag.CutOff, "gzip"},
		"damaged gzip":   {packed[:len(packed)-8] + "12345678", diag.BadContainer, "checksum"},
		"cut-off zip":    {zipped("a", door)[:500], diag.BadContainer, "cut off"},
		"two harnesses":  {zipped("a.kbl", door, "b.kbl", door), diag.BadContainer, `"a.kbl" and "b.kbl"`},
		"no harness":     {zipped("a.svg", "<svg/>", "b.txt", "b"), diag.BadContainer, "none of the 2 files"},
		"packed 5 times": {gzipped(gzipped(gzipped(gzipped(packed)))), diag.TooDeep, "packed"},
	} {
		t.Run(name, func(t *testing.T) {
			try(c.input).refused(t, c.code, c.says)
			equal(t, "valid", validate(t, c.input).says(t, c.code).Summary.GetValid(), false)
		})
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, name := range []string{"door.kbl", "cases/text_escapes.stp"} {
		whole := strings.TrimSpace(testkit.Sample(t, name))
		for end := len("ISO-10303-21"); end < len(whole); end++ {
			try(whole[:end]).refused(t, diag.CutOff)
		}
	}
}

func TestCyclesOfClassesAndDocumentsAreNamed(t *testing.T) {
	classes := withInstances(testkit.Sample(t, "cases/classification.stp"), "#99=GROUP_RELATIONSHIP('class hierarchy',$,#50,#51);")
	must(t, must(t, classes).says(t, diag.Cycle, "class").text).quiet(t)
	documents := withInstances(testkit.Sample(t, "cases/file_relationship.stp"), "#99=DOCUMENT_RELATIONSHIP('derivation',$,#60,#50);")
	must(t, must(t, documents).says(t, diag.Cycle, "document").text).says(t, diag.Cycle, "document")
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
	for _, input := range []string{door, gzipped(door), zipped("a", door)} {
		try(input, limited(&mapperv1.Limits{MaxKblBytes: 2048})).refused(t, diag.TooLarge, "2 KiB", "--max-kbl-size")
		must(t, input, limited(&mapperv1.Limits{MaxKblBytes: uint64(len(door)), MaxStepBytes: 1}))
	}
	try(door, limited(&mapperv1.Limits{MaxDepth: 4})).refused(t, diag.TooDeep, "limit of 4")
	must(t, rig(t), limited(&mapperv1.Limits{MaxDiagnostics: 2})).says(t, diag.DefaultUsed, "5 more of this kind")

	// A host's ceiling holds against the caller, and a stream is refused before its end.
	result, err := convert.Convert(t.Context(), io.Discard, io.MultiReader(strings.NewReader("ISO-10303-21;"), &endless{}),
		limited(&mapperv1.Limits{MaxStepBytes: 1 << 40}), convert.Environment{Ceiling: &mapperv1.Limits{MaxStepBytes: 1 << 20}})
	outcome{Result: result, err: err}.refused(t, diag.TooLarge, "1 MiB", "--max-step-size")
}

func TestValidateReportsAllFaultsAtOnce(t *testing.T) {
	validate(
		t,
		testkit.Replace(t, testkit.Sample(t, "door.kbl"), ">3.5<", ">3,5<", ">drawing<", ">lost<", `id="l1"`, `id="pi1"`,
			"<Model_year>2027</Model_year>", ""),
	).
		says(t, diag.DecimalComma).
		says(t, diag.DanglingReference).
		says(t, diag.DuplicateID).
		says(t, diag.MissingValue, "error", "Model_year")
	validate(
		t,
		testkit.Replace(t, testkit.Sample(t, "door.stp"), "'reference','shows", "'peer','shows", "(0.,1.,0.)", "(0. 1.)", "(#9))", "(#999))",
			"PRODUCT('CH-2',", "PRODUCT($,"),
	).
		says(t, diag.ForbiddenRelation, "error", "#260").
		says(t, diag.StepSyntax, "#303").
		says(t, diag.DanglingReference, "error", "#999").
		says(t, diag.MissingValue, "#30")
}

func TestACancelledJobStops(t *testing.T) {
	for _, phase := range []mapperv1.Phase{mapperv1.Phase_PHASE_READ, mapperv1.Phase_PHASE_MAP, mapperv1.Phase_PHASE_WRITE} {
		for _, name := range []string{"door.kbl", "door.stp"} {
			ctx, cancel := context.WithCancel(t.Context())
			var out strings.Builder
			last := mapperv1.Phase_PHASE_UNSPECIFIED
			_, err := convert.Convert(
				ctx,
				&out,
				strings.NewReader(testkit.Sample(t, name)),
				nil,
				convert.Environment{OnPhase: func(p mapperv1.Phase) {
					last = p
					if p == phase {
						cancel()
					}
				}},
			)
			cancel()
			if !errors.Is(err, context.Canceled) || out.Len() > 0 || last != phase {
				t.Errorf("%s, cancelled in %v: %v after %v, with %d bytes", name, phase, err, last, out.Len())
			}
		}
	}
}

func TestEachFaultInALongListIsFoundInOrder(t *testing.T) {
	var kbl strings.Builder
	faulty := map[int]string{
		3:    "<Id>n</Id><Cartesian_point>lost</Cartesian_point>",
		700:  "<Cartesian_point>p</Cartesian_point>",
		701:  "<Id>n</Id><Cartesian_point>n1</Cartesian_point>",
		1500: "<Id>n</Id>",
		1998: "<Id>n</Id><Cartesian_point>p</Cartesian_point><Referenced_components>lost</Referenced_components>",
		1999: `<Id>n</Id><Cartesian_point>p</Cartesian_point><Processing_information id="i"><Instruction_type/><Instruction_value/><Classification>odd</Classification></Processing_information>`,
	}
	for i := range 2000 {
		fmt.Fprintf(&kbl, `<Node id="n%d">%s</Node>`, i, cmp.Or(faulty[i], "<Id>n</Id><Cartesian_point>p</Cartesian_point>"))
	}
	var found []string
	for _, diagnostic := range validate(t, `<KBL_container id="c" version_id="2.5"><Cartesian_point id="p"><Coordinates>1</Coordinates><Coordinates>2</Coordinates></Cartesian_point>`+kbl.String()+"</KBL_container>").Diagnostics {
		found = append(found, diagnostic.GetPlace().GetKblId()+" "+diagnostic.GetCode())
	}
	equal(t, "the faults", strings.Join(found, ", "),
		"n3 DANGLING_REFERENCE, n700 MISSING_VALUE, n701 WRONG_TARGET, n1500 MISSING_VALUE, n1998 DANGLING_REFERENCE, i UNKNOWN_ENUM_VALUE")
}
