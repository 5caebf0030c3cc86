package convert_test

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// These are the habits of other writers, each with the value that it must be read as.

func habit(t *testing.T, name string) string {
	t.Helper()
	return testkit.Sample(t, "faults/"+name+".stp")
}

func pieceNames(t *testing.T, step string) string {
	t.Helper()
	var names []string
	for _, piece := range asKBL(t, step).GetHarness().GetAccessoryOccurrence() {
		names = append(names, piece.GetIdentifier())
	}
	return strings.Join(names, " ")
}

func TestAnAssemblyOfMappedItems(t *testing.T) {
	back := asKBL(t, habit(t, "assembly_by_mapped_items_only"))
	got := fmt.Sprint(back.GetHarness().GetPartNumber(), " ", len(back.GetHarness().GetAccessoryOccurrence()), len(back.GetSegment()))
	equal(t, "the harness, its pieces and its segments", got, "RIG 1 1")
	equal(t, "the part", back.GetAccessory()[0].GetPartNumber(), "CLIP")
	id := back.GetHarness().GetAccessoryOccurrence()[0].GetPlacement().GetCartesianPoint()
	equal(t, "the place", fmt.Sprint(find(t, back.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id).GetCoordinates()), "[10 0 0]")
}

func TestSiblingsGetIdsOfTheirOwn(t *testing.T) {
	step := habit(t, "usage_names_are_boilerplate")
	for name, want := range map[string]string{
		"Next assembly relationship": "0 1", "single instance usage": "0 1", "=>[0:1:1:2]": "0 1", "Clip": "Clip.1 Clip.2",
	} {
		equal(t, name, pieceNames(t, strings.ReplaceAll(step, "Next assembly relationship", name)), want)
	}
	equal(t, "with one id", pieceNames(t, testkit.Replace(t, step, "OCCURRENCE('1'", "OCCURRENCE('0'")), "0.1 0.2")
	ours := strings.NewReplacer(">X1<", ">NAUO1<", ">X2<", ">NAUO1<").Replace(testkit.Sample(t, "door.kbl"))
	equal(t, "in a file of ours", strings.Count(must(t, must(t, ours, nativeOnly).text).text, "<Id>NAUO1</Id>"), 2)
}

func TestAPropertyOnAShapeIsThePartsOwn(t *testing.T) {
	note := asKBL(t, habit(t, "property_on_shape")).GetAccessory()[0].GetProcessingInformation()[0]
	equal(t, "the note", note.GetInstructionType()+" = "+note.GetInstructionValue(), "Supplier = TE")
}

func TestARangeTakesOneUnit(t *testing.T) {
	step := withInstances(testkit.Replace(t, habit(t, "property_on_shape"), "(#103)", "(#113)"),
		"#110=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));",
		"#111=MEASURE_REPRESENTATION_ITEM('lower limit',LENGTH_MEASURE(500.),#110);",
		"#112=MEASURE_REPRESENTATION_ITEM('upper limit',LENGTH_MEASURE(2.),#91);",
		"#113=VALUE_RANGE('Supplier',SET_REPRESENTATION_ITEM((#111,#112)));")
	must(t, step).has(t, "500 .. 2000 [millimetre]")
	must(t, testkit.Replace(t, step, "(2.),#91", "(2.),#90")).says(t, diag.NotMapped, "VALUE_RANGE")
}

func TestApostrophesThatAreNotDoubled(t *testing.T) {
	step := habit(t, "apostrophe_not_doubled_in_name")
	for _, name := range []string{"Driver's clip", "O'Neil's clip", "5' lead"} {
		text := testkit.Replace(t, step, "Driver's clip", name)
		must(t, text).says(t, diag.StepSyntax, "warning", "#20", "not doubled")
		equal(t, "the name", asKBL(t, text).GetAccessory()[0].GetAbbreviation(), name)
	}
	before, _, _ := strings.Cut(step, "#20=")
	line := 1 + strings.Count(before, "\n")
	for name, column := range map[string]int{"Drivers'": 28, "Clip 5' (long)": 27} {
		try(testkit.Replace(t, step, "Driver's clip", name)).refused(t, diag.StepSyntax, fmt.Sprintf("line %d, column %d:", line, column))
	}
}

func TestAnInstanceThatIsRepeated(t *testing.T) {
	step := habit(t, "unused_instance_repeated")
	must(t, step).says(t, diag.DuplicateID, "warning", "#60")
	equal(t, "the pieces", pieceNames(t, withInstances(step, "#30 = NEXT_ASSEMBLY_USAGE_OCCURRENCE('1', 'Clip.1','',#12,#22,$);")), "Clip.1")
	try(withInstances(step, "#60=DIRECTION('',(0.,0.,1.));")).refused(t, diag.DuplicateID, "#60")
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	try(habit(t, "geometry_without_product")).refused(t, diag.UnsupportedFormat, "no product")
	step := habit(t, "usage_names_are_boilerplate")
	try(testkit.Replace(t, step, "#60=NEXT_ASSEMBLY_USAGE_OCCURRENCE", "#60=NAUO")).refused(t, diag.UnsupportedFeature, "#60", "NAUO")
	must(t, withInstances(step, "#70=PRPC('part',$,(#10));")).says(t, diag.UnsupportedFeature, "warning", "PRPC")
}

func TestTheFormsOfEdition3(t *testing.T) {
	step := habit(t, "usage_names_are_boilerplate")
	printed := testkit.Replace(t, step, "'Clip'", `'Geh\S\duse\N\ A\\B\F\'`)
	equal(t, "the name", asKBL(t, printed).GetAccessory()[0].GetAbbreviation(), `Gehäuse A\B`)
	equal(t, "with an empty section", pieceNames(t, testkit.Replace(t, step, "\nDATA;", "\nREFERENCE;\nENDSEC;\nDATA;")), "0 1")
	equal(t, "in an archive", pieceNames(t, zipped("clip.stp", testkit.Sample(t, "housing.stp"), "ISO-10303.p21", step)), "0 1")
}

func TestHabitsOfXML(t *testing.T) {
	door, lamp := testkit.Sample(t, "door.kbl"), testkit.Sample(t, "lamp.kbl")
	foreign := testkit.Replace(t, door, "<Harness ", `<Harness xmlns:pdm="urn:pdm" pdm:type="released" `)
	must(t, foreign).says(t, diag.UnknownElement, "pdm:type")
	sameKBL(t, asKBL(t, lamp), asKBL(t, strings.NewReplacer("xsi:", "i:", "xmlns:xsi", "xmlns:i").Replace(lamp)))
	must(t, testkit.Replace(t, door, "Door FL", "T\xFCr"), toKBL).says(t, diag.EncodingGuessed).has(t, "Tür", "Gehäuse")
}

func TestHabitsOfPackers(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	sameKBL(t, asKBL(t, door), asKBL(t, gzipped(door[:99])+gzipped(door[99:])+strings.Repeat("\x00", 512)))
	try(gzipped(door)+"\x00\x00and some other bytes").refused(t, diag.BadContainer, "damaged")

	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for _, name := range []string{"door.stp", "read me"} {
		if _, err := w.CreateRaw(&zip.FileHeader{Name: name, Method: 9}); err != nil {
			t.Fatal(err)
		}
	}
	equal(t, "closing", w.Close(), nil)
	try(archive.String()).refused(t, diag.BadContainer, "door.stp", "Deflate64", "not supported")
}

func TestTheEncodingOfJSON(t *testing.T) {
	text := must(t, testkit.Sample(t, "door.kbl"), &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL_JSON}).text
	must(t, encoded(t, charmap.CodePage850, text), &mapperv1.Options{Encoding: "cp850"}, toKBL).has(t, "Gehäuse")
}

func TestTheVersionIDIsKeptUnlessItIsWrong(t *testing.T) {
	older := func(name string) string {
		return testkit.Replace(t, testkit.Sample(t, name), `version_id="2.5 SR-1"`, `version_id="2.3 SR-1"`)
	}
	door, everything := must(t, older("door.kbl"), toKBL, &mapperv1.Options{KblVersion: "2.4"}).text, older("everything.kbl")
	door = testkit.Replace(t, door, "2.4 SR-1", "2.3 SR-1")
	for _, step := range []string{door, must(t, door).text} {
		must(t, step, toKBL).has(t, `version_id="2.3 SR-1"`)
		must(t, step, toKBL, &mapperv1.Options{KblVersion: "2.5"}).has(t, `version_id="2.5 SR-1"`)
	}
	must(t, everything, toKBL).has(t, `version_id="2.5 SR-1"`).says(t, diag.NotInVersion, "info")
}

func TestStrictLetsAllowedCodesPass(t *testing.T) {
	step := habit(t, "unused_instance_repeated")
	try(step, &mapperv1.Options{Strict: true, Allow: []string{"DEFAULT_USED"}}).refused(t, diag.StrictRefusal, "has 1")
	allowing := &mapperv1.Options{Strict: true, Allow: []string{"default_used"}, Profile: &mapperv1.Profile{Allow: []string{"DUPLICATE_ID"}}}
	must(t, step, allowing).says(t, diag.DuplicateID, "warning")
	try(step, &mapperv1.Options{Allow: []string{"DEFAULTS"}}).refused(t, diag.BadOption, "DEFAULTS")
}
