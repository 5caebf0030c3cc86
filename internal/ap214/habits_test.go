package ap214_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestCasesGiveTheirExpectedValues(t *testing.T) {
	for _, row := range strings.Split(strings.TrimSpace(testkit.Sample(t, "cases/expected.tsv")), "\n")[1:] {
		cells := strings.Split(row, "\t")
		t.Run(cells[0], func(t *testing.T) {
			trial.Equal(t, cells[1], testkit.XPath(t, trial.Must(t, testkit.Sample(t, "cases/"+cells[0])).Text, cells[1]), cells[2])
		})
	}
}

func TestStepInEveryFormGivesTheSameKBL(t *testing.T) {
	clean := testkit.Sample(t, "door.stp")
	edit := func(pairs ...string) string { return testkit.Replace(t, clean, pairs...) }
	bare := regexp.MustCompile(`/\*.*?\*/|\n`).ReplaceAllString(clean, "")
	for name, text := range map[string]string{
		"AP203":             edit("AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }", "CONFIG_CONTROL_DESIGN"),
		"an odd schema":     edit("AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }", "my own"),
		"lower-case hex":    edit(`00E4`, `00e4`),
		"another escape":    edit(`\X2\00E4\X0\`, `\S\d`),
		"raw UTF-8":         edit(`\X2\00E4\X0\`, "ä"),
		"raw Windows-1252":  edit(`\X2\00E4\X0\`, "\xe4"),
		"one line":          bare,
		"broken anywhere":   bare[:12] + regexp.MustCompile(`.{37}`).ReplaceAllString(bare[12:], "$0\r\n"),
		"comments anywhere": "/* first */" + edit("=", " /* = */ = ", ",#", ", /* ';( */ #"),
		"huge names":        regexp.MustCompile(`#(\d+)`).ReplaceAllString(clean, "#99999999${1}0"),
		"complex reordered": edit("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", "(SI_UNIT(.MILLI.,.METRE.)LENGTH_UNIT()NAMED_UNIT(*))"),
		"unset and untyped": edit("('',", "($,", "IDENTIFIER('https://pdm.example.com/vault/')", "'https://pdm.example.com/vault/'",
			"MASS_MEASURE(3.5)", "3.5", "TEXT('Housing, 2 ways')", "'Housing, 2 ways'"),
		"several sections": edit("/* Alias_id */", "ENDSEC;DATA('second',('AUTOMOTIVE_DESIGN'));"),
		"byte-order mark":  "\uFEFF" + clean,
		"UTF-16":           trial.Encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"stpZ as gzip":     trial.Gzipped(clean),
		"stpZ as zip":      trial.Zipped("door.stp", clean, "readme.txt", "hello"),
	} {
		t.Run(name, func(t *testing.T) {
			trial.Equal(t, "the same KBL", trial.Must(t, text).Text == trial.Must(t, clean).Text, true)
		})
	}
}

func pieceNames(t *testing.T, step string) string {
	t.Helper()
	var names []string
	for _, piece := range trial.AsKBL(t, step).GetHarness().GetAccessoryOccurrence() {
		names = append(names, piece.GetIdentifier())
	}
	return strings.Join(names, " ")
}

func TestAnAssemblyOfMappedItems(t *testing.T) {
	back := trial.AsKBL(t, trial.Fault(t, "assembly_by_mapped_items_only.stp"))
	got := fmt.Sprint(back.GetHarness().GetPartNumber(), " ", len(back.GetHarness().GetAccessoryOccurrence()), len(back.GetSegment()))
	trial.Equal(t, "the harness, its pieces and its segments", got, "RIG 1 1")
	trial.Equal(t, "the part", back.GetAccessory()[0].GetPartNumber(), "CLIP")
	id := back.GetHarness().GetAccessoryOccurrence()[0].GetPlacement().GetCartesianPoint()
	place := fmt.Sprint(trial.Find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id).GetCoordinates())
	trial.Equal(t, "the place", place, "[10 0 0]")
}

func TestSiblingsGetIdsOfTheirOwn(t *testing.T) {
	step := trial.Fault(t, "usage_names_are_boilerplate.stp")
	for name, want := range map[string]string{
		"Next assembly relationship": "0 1", "single instance usage": "0 1", "=>[0:1:1:2]": "0 1", "Clip": "Clip.1 Clip.2",
	} {
		trial.Equal(t, name, pieceNames(t, strings.ReplaceAll(step, "Next assembly relationship", name)), want)
	}
	trial.Equal(t, "with one id", pieceNames(t, testkit.Replace(t, step, "OCCURRENCE('1'", "OCCURRENCE('0'")), "0.1 0.2")
	ours := strings.NewReplacer(">X1<", ">NAUO1<", ">X2<", ">NAUO1<").Replace(testkit.Sample(t, "door.kbl"))
	trial.Equal(t, "in a file of ours", strings.Count(trial.Must(t, trial.Must(t, ours, trial.NativeOnly).Text).Text, "<Id>NAUO1</Id>"), 2)
}

func TestAPropertyOnAShapeIsThePartsOwn(t *testing.T) {
	note := trial.AsKBL(t, trial.Fault(t, "property_on_shape.stp")).GetAccessory()[0].GetProcessingInformation()[0]
	trial.Equal(t, "the note", note.GetInstructionType()+" = "+note.GetInstructionValue(), "Supplier = TE")
}

func TestARangeTakesOneUnit(t *testing.T) {
	step := trial.WithInstances(testkit.Replace(t, trial.Fault(t, "property_on_shape.stp"), "(#103)", "(#113)"),
		"#110=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));",
		"#111=MEASURE_REPRESENTATION_ITEM('lower limit',LENGTH_MEASURE(500.),#110);",
		"#112=MEASURE_REPRESENTATION_ITEM('upper limit',LENGTH_MEASURE(2.),#91);",
		"#113=VALUE_RANGE('Supplier',SET_REPRESENTATION_ITEM((#111,#112)));")
	trial.Must(t, step).Has(t, "500 .. 2000 [millimetre]")
	trial.Must(t, testkit.Replace(t, step, "(2.),#91", "(2.),#90")).Says(t, diag.NotMapped, "VALUE_RANGE")
}

func TestApostrophesThatAreNotDoubled(t *testing.T) {
	step := trial.Fault(t, "apostrophe_not_doubled_in_name.stp")
	for _, name := range []string{"Driver's clip", "O'Neil's clip", "5' lead"} {
		text := testkit.Replace(t, step, "Driver's clip", name)
		trial.Must(t, text).Says(t, diag.StepSyntax, "warning", "#20", "not doubled")
		trial.Equal(t, "the name", trial.AsKBL(t, text).GetAccessory()[0].GetAbbreviation(), name)
	}
	before, _, _ := strings.Cut(step, "#20=")
	line := 1 + strings.Count(before, "\n")
	for name, column := range map[string]int{"Drivers'": 28, "Clip 5' (long)": 27} {
		trial.Try(testkit.Replace(t, step, "Driver's clip", name)).Refused(t, diag.StepSyntax, fmt.Sprintf("line %d, column %d:", line, column))
	}
}

func TestAnInstanceThatIsRepeated(t *testing.T) {
	step := trial.Fault(t, "unused_instance_repeated.stp")
	trial.Must(t, step).Says(t, diag.DuplicateID, "warning", "#60")
	repeated := trial.WithInstances(step, "#30 = NEXT_ASSEMBLY_USAGE_OCCURRENCE('1', 'Clip.1','',#12,#22,$);")
	trial.Equal(t, "the pieces", pieceNames(t, repeated), "Clip.1")
	trial.Try(trial.WithInstances(step, "#60=DIRECTION('',(0.,0.,1.));")).Refused(t, diag.DuplicateID, "#60")
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	trial.Try(trial.Fault(t, "geometry_without_product.stp")).Refused(t, diag.UnsupportedFormat, "no product")
	step := trial.Fault(t, "usage_names_are_boilerplate.stp")
	trial.Try(testkit.Replace(t, step, "#60=NEXT_ASSEMBLY_USAGE_OCCURRENCE", "#60=NAUO")).Refused(t, diag.UnsupportedFeature, "#60", "NAUO")
	trial.Must(t, trial.WithInstances(step, "#70=PRPC('part',$,(#10));")).Says(t, diag.UnsupportedFeature, "warning", "PRPC")
}

func TestTheFormsOfEdition3(t *testing.T) {
	step := trial.Fault(t, "usage_names_are_boilerplate.stp")
	printed := testkit.Replace(t, step, "'Clip'", `'Geh\S\duse\N\ A\\B\F\'`)
	trial.Equal(t, "the name", trial.AsKBL(t, printed).GetAccessory()[0].GetAbbreviation(), `Gehäuse A\B`)
	trial.Equal(t, "with an empty section", pieceNames(t, testkit.Replace(t, step, "\nDATA;", "\nREFERENCE;\nENDSEC;\nDATA;")), "0 1")
	trial.Equal(t, "in an archive", pieceNames(t, trial.Zipped("clip.stp", testkit.Sample(t, "housing.stp"), "ISO-10303.p21", step)), "0 1")
}

func TestDocumentsAreReachedThroughAProxyAtAnyLevel(t *testing.T) {
	for _, document := range []string{"#52", "#54", "#56"} {
		for _, owner := range []string{"#20", "#21", "#22", "#40"} {
			got := trial.AsKBL(t,
				testkit.Replace(t, testkit.Sample(t, "cases/managed_document.stp"), "#58,#54)", "#58,"+document+")", "'',(#22))", "'',("+owner+"))"))
			file := trial.Find(t, got.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "clip.stp")
			trial.Equal(t, document+" on "+owner, fmt.Sprint(got.GetAccessory()[0].GetExternalReferences()), "["+file.GetId()+"]")
		}
	}
}

func TestProductDataThatIsNotMappedIsNamed(t *testing.T) {
	step := trial.Rig(t, "#60=CONTRACT('c','',$);#61=APPLIED_CONTRACT_ASSIGNMENT(#60,(#21));")
	trial.Must(t, step).Says(t, diag.NotMapped, "#61", "APPLIED_CONTRACT_ASSIGNMENT")
}

func TestADayThatDoesNotExistIsNamed(t *testing.T) {
	step := testkit.Replace(t, trial.StepOf(t, "door.kbl"), "DATE(2026,9,3)", "DATE(2026,31,2)")
	trial.Must(t, step).Says(t, diag.BadValue, "no day 31 in month 2")
}

func TestPartsOfPropertiesAreKeptOrNamed(t *testing.T) {
	step := trial.Rig(t,
		"#60=REPRESENTATION_CONTEXT('','');#61=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));#62=PROPERTY_DEFINITION('finish','zinc plated',#22);",
		"#63=PROPERTY_DEFINITION('mass property','when dry',#22);#64=MEASURE_REPRESENTATION_ITEM('lower limit',MASS_MEASURE(2.),#61);#65=TYPE_QUALIFIER('estimated');",
		"#66=(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(MASS_MEASURE(3.),#61)QUALIFIED_REPRESENTATION_ITEM((#65))REPRESENTATION_ITEM('upper limit'));",
		"#67=REPRESENTATION('',(#64,#66),#60);#68=PROPERTY_DEFINITION_REPRESENTATION(#63,#67);#69=PROPERTY_DEFINITION('colour','',#22);",
	)
	o := trial.Must(t, step)
	o.Has(t, ">zinc plated<", ">mass property / lower limit<", ">2 [gram]<").
		Says(t, diag.NotMapped, "when dry").
		Says(t, diag.NotMapped, "#66", "qualifiers").
		Says(t, diag.NotMapped, `"colour" has no value`)
	trial.Equal(t, "a limit taken for the mass", strings.Contains(o.Text, "Mass_information"), false)
}
