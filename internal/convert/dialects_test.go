package convert_test

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func gzipped(text string) string {
	var out strings.Builder
	writer := gzip.NewWriter(&out)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return out.String()
}

// zipped packs pairs of names and contents.
func zipped(members ...string) string {
	var out strings.Builder
	writer := zip.NewWriter(&out)
	for pair := range slices.Chunk(members, 2) {
		member, _ := writer.Create(pair[0])
		_, _ = io.WriteString(member, pair[1])
	}
	_ = writer.Close()
	return out.String()
}

func TestCasesGiveTheirExpectedValues(t *testing.T) {
	for _, row := range strings.Split(strings.TrimSpace(testkit.Sample(t, "cases/expected.tsv")), "\n")[1:] {
		cells := strings.Split(row, "\t")
		t.Run(cells[0], func(t *testing.T) {
			equal(t, cells[1], testkit.XPath(t, must(t, testkit.Sample(t, "cases/"+cells[0])).text, cells[1]), cells[2])
		})
	}
}

func TestKBLInEveryFormGivesTheSameStep(t *testing.T) {
	clean := testkit.Sample(t, "door.kbl")
	edit := func(pairs ...string) string { return testkit.Replace(t, clean, pairs...) }
	declared := func(name string) string { return edit(`encoding="UTF-8"`, `encoding="`+name+`"`) }
	unprefixed := []string{"kbl:KBL_container", "KBL_container"}
	for name, c := range map[string]struct {
		text    string
		warning diag.Code
	}{
		"another prefix":     {text: edit("kbl:", "ns2:", ":kbl", ":ns2")},
		"default namespace":  {text: edit(append(unprefixed, "xmlns:kbl", "xmlns")...)},
		"no namespace":       {text: edit(append(unprefixed, ` xmlns:kbl="`+kbl.Namespace+`"`, "")...)},
		"prefix throughout":  {text: regexp.MustCompile(`<(/?)([A-Z])`).ReplaceAllString(clean, "<${1}kbl:$2")},
		"byte-order mark":    {text: "\uFEFF" + clean},
		"no declaration":     {text: edit(`<?xml version="1.0" encoding="UTF-8"?>`, " ")},
		"CRLF":               {text: edit("\n", "\r\n")},
		"UTF-16 LE":          {text: encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), declared("UTF-16"))},
		"UTF-16 BE no mark":  {text: encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":             {text: encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"Latin-1":            {text: encoded(t, charmap.ISO8859_1, declared("ISO-8859-1"))},
		"code page 850":      {text: encoded(t, charmap.CodePage850, declared("IBM850"))},
		"UTF-8 said UTF-16":  {text: declared("utf-16")},
		"Latin-1 said UTF-8": {encoded(t, charmap.ISO8859_1, clean), diag.EncodingGuessed},
		"UTF-8 said Latin-1": {declared("ISO-8859-1"), diag.EncodingGuessed},
		"CDATA and the like": {text: edit("Driver's door", "<![CDATA[Driver]]>&apos;s<!-- c --> <?pi x?>d&#x6F;or", "<Node ", "<?pi?><!-- c --><Node ")},
		"numbers":            {text: edit(">100<", "> +1.0E2\n<", ">3.5<", ">.35e+1<", ">400<", ">400.<", "<Degree>1<", "<Degree>+01<")},
		"padded references":  {text: edit(">p1 p2<", ">\n p1\t p2 <", ">housing<", "> housing <")},
		"out of order":       {edit("<Part_number>CH-2</Part_number>", "", "<Housing_colour>", "<Part_number>CH-2</Part_number><Housing_colour>"), diag.ElementOrder},
		"unknown element":    {edit("<Housing_colour>", "<Extra><Part>x</Part></Extra><Housing_colour>"), diag.UnknownElement},
		"foreign element":    {edit("<Housing_colour>", `<Housing_code xmlns="urn:other">x</Housing_code><Housing_colour>`), diag.UnknownElement},
		"gzip":               {text: gzipped(clean)},
		"zip":                {text: zipped("any name", clean)},
		"hcv":                {text: zipped("index.xml", "<Index/>", "a/drawing.svg", "<svg/>", "housing.stp", testkit.Sample(t, "housing.stp"), "a/door.KBL", clean, "__MACOSX/a/._door.KBL", "x")},
		"hcv in gzip":        {text: gzipped(zipped("door.xml", clean, "drawing.svg", "<svg/>"))},
	} {
		t.Run(name, func(t *testing.T) {
			o := must(t, c.text)
			equal(t, "the same STEP", o.text == must(t, clean).text, true)
			if c.warning == "" {
				o.quiet(t)
			} else {
				o.says(t, c.warning, "warning", "line ")
			}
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
		"unset and untyped": edit("('',", "($,", "IDENTIFIER('https://pdm.example.com/vault/')", "'https://pdm.example.com/vault/'", "MASS_MEASURE(3.5)", "3.5", "TEXT('Housing, 2 ways')", "'Housing, 2 ways'"),
		"several sections":  edit("/* Alias_id */", "ENDSEC;DATA('second',('AUTOMOTIVE_DESIGN'));"),
		"byte-order mark":   "\uFEFF" + clean,
		"UTF-16":            encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"stpZ as gzip":      gzipped(clean),
		"stpZ as zip":       zipped("door.stp", clean, "readme.txt", "hello"),
	} {
		t.Run(name, func(t *testing.T) { equal(t, "the same KBL", must(t, text).text == must(t, clean).text, true) })
	}
}

func TestRawBytesFollowTheEncodingOption(t *testing.T) {
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		text     string
	}{"Shift-JIS": {japanese.ShiftJIS, "ソ表示ソ"}, "gbk": {simplifiedchinese.GBK, "线束"}, "cp1251": {charmap.Windows1251, "Жгут"}} {
		options := &mapperv1.Options{Encoding: name}
		step := testkit.Replace(t, rig(t), "Gehäuse", encoded(t, c.encoding, c.text))
		equal(t, name, asKBL(t, step, options).GetAccessory()[0].GetAbbreviation(), c.text)
		must(t, step).says(t, diag.EncodingGuessed, "#20", "--encoding")
		xml := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "Gehäuse 2-polig", encoded(t, c.encoding, c.text))
		equal(t, name, asKBL(t, xml, options).GetConnectorHousing()[0].GetDescription(), c.text)
	}
	t.Run("corpus", func(t *testing.T) {
		must(
			t,
			testkit.Read(t, testkit.Shared(t, "corpus/step/solidworks_raw_shiftjis_asm.stp")),
			&mapperv1.Options{Encoding: "shift_jis"},
		).has(t, "<Part_number>標準SIZE CODE F-003<")
	})
}

func TestFileNamesAreFoundWhereverTheyAre(t *testing.T) {
	for places, want := range map[[4]string]string{ // the file's id and name, the assigned id and the source
		{"F-1", "", "clip.stp", "parts"}:                "F-1|clip.stp|parts",
		{"F-1", "", "clip.stp", `C:\vault\clip.stp`}:    `F-1|clip.stp|C:\vault\`,
		{"F-1", "", "clip.stp", "NX 12"}:                "F-1|clip.stp|",
		{"F-1", "", "Some CAD", "clip.prt.3"}:           "F-1|clip.prt.3|",
		{"F-1", "", "README", "pdm.example.com"}:        "F-1|README|pdm.example.com",
		{"/NULL", "clip.xyz", "#66", "Some CAD"}:        "clip.xyz|clip.xyz|",
		{"F-1", "", " ", "https://example.com/a.html"}:  "F-1||https://example.com/a.html",
		{"clip.stp", "", "/NULL", "/mnt/cad"}:           "clip.stp|clip.stp|/mnt/cad",
		{"", "", "../../etc/passwd.stp", "file:///etc"}: "../../etc/passwd.stp|../../etc/passwd.stp|file:///etc",
	} {
		r := asKBL(t, rig(t, fmt.Sprintf("#60=DOCUMENT_FILE('%s','%s',$,$,'',$);#61=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('%s',$,#62,(#60));#62=EXTERNAL_SOURCE('%s');",
			places[0], places[1], places[2], places[3]))).GetExternalReference()[0]
		equal(t, fmt.Sprint(places), r.GetDocumentNumber()+"|"+r.GetFileName()+"|"+r.GetLocation(), want)
	}
}

func TestDocumentsAreReachedThroughAProxyAtAnyLevel(t *testing.T) {
	for _, document := range []string{"#52", "#54", "#56"} {
		for _, owner := range []string{"#20", "#21", "#22", "#40"} {
			got := asKBL(t,
				testkit.Replace(t, testkit.Sample(t, "cases/managed_document.stp"), "#58,#54)", "#58,"+document+")", "'',(#22))", "'',("+owner+"))"))
			file := find(t, got.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "clip.stp")
			equal(t, document+" on "+owner, fmt.Sprint(got.GetAccessory()[0].GetExternalReferences()), "["+file.GetId()+"]")
		}
	}
}

func TestFaultsOfExportersAreMendedWithAWarning(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	for _, c := range []struct {
		edit []string
		code diag.Code
		back string
	}{
		{[]string{"<Abbreviation>CH2</Abbreviation>", ""}, diag.MissingValue, "<Abbreviation>/NULL<"},
		{[]string{` id="m1"`, ""}, diag.MissingValue, "<Value_component>3.5<"},
		{[]string{"<Value_component>3.5</Value_component>", ""}, diag.MissingValue, "<Housing_colour>black<"},
		{[]string{"harness complete set", "whole"}, diag.UnknownEnumValue, "<Content>whole<"},
		{[]string{"<Version>B</Version>", "<Version>B</Version><Version>C</Version>"}, diag.TooManyValues, "<Version>B<"},
		{[]string{`"x1"`, `"1"`, ">x1<", ">1<"}, diag.BadID, "<Referenced_components>Connector_occurrence_1<"},
		{[]string{">x1<", ">n2<"}, diag.WrongTarget, "<Referenced_components>n2<"},
	} {
		back := must(t, must(t, testkit.Replace(t, door, c.edit...)).says(t, c.code, "warning", "line ").text).has(t, c.back)
		equal(t, "errors on the way back", validate(t, back.text).Summary.GetErrors(), 0)
		try(testkit.Replace(t, door, c.edit...), &mapperv1.Options{Strict: true}).refused(t, diag.StrictRefusal)
	}
}

func TestTextStaysText(t *testing.T) {
	step := testkit.Replace(t, rig(t), "Gehäuse", `a\X\1B[2J\X\0D\X\85<&`)
	must(t, step).has(t, "<Abbreviation>a\uFFFD[2J&#13;&#133;&lt;&amp;<").says(t, diag.CharacterReplaced, "U+001B")
	equal(t, "through JSON", asKBL(t, step).GetAccessory()[0].GetAbbreviation(), "a\x1b[2J\r\u0085<&")
	equal(t, "raw in JSON", strings.ContainsAny(must(t, step, toKBLJSON).text, "\x1b\r\u0085"), false)
	o := must(t, testkit.Replace(t, step, "'CLIP'", `'\X\1B]0;x'`)).says(t, diag.DefaultUsed, `\u001b]0;x`)
	equal(t, "control characters in diagnostics", strings.ContainsRune(fmt.Sprint(o.Diagnostics[0].GetMessage(), o.messages()), 0x1B), false)
	try(step, &mapperv1.Options{Strict: true, Profile: &mapperv1.Profile{Defaults: map[string]string{
		"Company_name": "c", "Description": "d", "Car_classification_level_2": "p", "Model_year": "y", "Content": "harness subset",
	}}}).refused(t, diag.StrictRefusal, "has 1")
}

func TestOlderKBLIsWrittenOnRequest(t *testing.T) {
	older := &mapperv1.Options{KblVersion: "2.4", To: mapperv1.Format_FORMAT_KBL}
	must(
		t,
		must(t, testkit.Sample(t, "door.kbl")).text,
		older,
	).has(t, `version_id="2.4 SR-1"`).
		says(t, diag.NotInVersion, "External_reference in Processing_instruction")
	sources := []string{testkit.Sample(t, "everything.kbl")}
	for seed := range uint64(15) {
		sources = append(sources, xmlOf(t, testkit.RandomHarness(seed)))
	}
	for _, source := range sources {
		testkit.CheckKBL(t, "KBL24_SR1.xsd", must(t, source, older).text)
	}
}
