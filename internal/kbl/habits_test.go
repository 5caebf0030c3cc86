package kbl_test

import (
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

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
		"UTF-16 LE":          {text: trial.Encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), declared("UTF-16"))},
		"UTF-16 BE no mark":  {text: trial.Encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":             {text: trial.Encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"Latin-1":            {text: trial.Encoded(t, charmap.ISO8859_1, declared("ISO-8859-1"))},
		"code page 850":      {text: trial.Encoded(t, charmap.CodePage850, declared("IBM850"))},
		"UTF-8 said UTF-16":  {text: declared("utf-16")},
		"Latin-1 said UTF-8": {trial.Encoded(t, charmap.ISO8859_1, clean), diag.EncodingGuessed},
		"UTF-8 said Latin-1": {declared("ISO-8859-1"), diag.EncodingGuessed},
		"CDATA and the like": {
			text: edit("Driver's door", "<![CDATA[Driver]]>&apos;s<!-- c --> <?pi x?>d&#x6F;or", "<Node ", "<?pi?><!-- c --><Node "),
		},
		"numbers":           {text: edit(">100<", "> +1.0E2\n<", ">3.5<", ">.35e+1<", ">400<", ">400.<", "<Degree>1<", "<Degree>+01<")},
		"padded references": {text: edit(">p1 p2<", ">\n p1\t p2 <", ">housing<", "> housing <")},
		"out of order": {
			edit("<Part_number>CH-2</Part_number>", "", "<Housing_colour>", "<Part_number>CH-2</Part_number><Housing_colour>"),
			diag.ElementOrder,
		},
		"unknown element": {edit("<Housing_colour>", "<Extra><Part>x</Part></Extra><Housing_colour>"), diag.UnknownElement},
		"foreign element": {edit("<Housing_colour>", `<Housing_code xmlns="urn:other">x</Housing_code><Housing_colour>`), diag.UnknownElement},
		"gzip":            {text: trial.Gzipped(clean)},
		"zip":             {text: trial.Zipped("any name", clean)},
		"hcv": {text: trial.Zipped("index.xml", "<Index/>", "a/drawing.svg", "<svg/>", "housing.stp", testkit.Sample(t, "housing.stp"),
			"a/door.KBL", clean, "__MACOSX/a/._door.KBL", "x")},
		"hcv in gzip": {text: trial.Gzipped(trial.Zipped("door.xml", clean, "drawing.svg", "<svg/>"))},
	} {
		t.Run(name, func(t *testing.T) {
			o := trial.Must(t, c.text)
			trial.Equal(t, "the same STEP", o.Text == trial.Must(t, clean).Text, true)
			if c.warning == "" {
				o.Quiet(t)
			} else {
				o.Says(t, c.warning, "warning", "line ")
			}
		})
	}
}

func TestHabitsOfXML(t *testing.T) {
	door, lamp := testkit.Sample(t, "door.kbl"), testkit.Sample(t, "lamp.kbl")
	foreign := testkit.Replace(t, door, "<Harness ", `<Harness xmlns:pdm="urn:pdm" pdm:type="released" `)
	trial.Must(t, foreign).Says(t, diag.UnknownElement, "pdm:type")
	trial.SameKBL(t, trial.AsKBL(t, lamp), trial.AsKBL(t, strings.NewReplacer("xsi:", "i:", "xmlns:xsi", "xmlns:i").Replace(lamp)))
	trial.Must(t, testkit.Replace(t, door, "Door FL", "T\xFCr"), trial.ToKBL).Says(t, diag.EncodingGuessed).Has(t, "Tür", "Gehäuse")
}
