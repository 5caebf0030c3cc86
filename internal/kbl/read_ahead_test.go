package kbl_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

// readAndWrite returns all that reading a text gives: the findings, the place of one id, and the content.
func readAndWrite(t *testing.T, text string) (findings, content string) {
	t.Helper()
	report, out := &diag.Report{Lenient: true}, strings.Builder{}
	container, positions, err := kbl.Read(t.Context(), text, kbl.ReadOptions{MaxDepth: 100}, report)
	if err == nil {
		report.Info(diag.NotMapped, diag.KBL("x3-40"), "to be located")
		positions.Locate(report.Diagnostics())
		err = kbl.Write(&out, container, report)
	}
	findings = fmt.Sprintln(err)
	for _, diagnostic := range report.Diagnostics() {
		findings += diag.Format("in", diagnostic) + "\n"
	}
	return findings, out.String()
}

func TestALargeFileIsReadAndWrittenExactly(t *testing.T) {
	large := testkit.LargeKBL(t, "tailgate.kbl", 300)
	before, _, _ := strings.Cut(large, `<Connector_occurrence id="x3-40"`)
	want := fmt.Sprintf("in:%d:5: info: x3-40: to be located", strings.Count(before, "\n")+1)
	if findings, content := readAndWrite(t, large); content != large || !strings.Contains(findings, want) {
		t.Errorf("the text has changed, or %q is not among:\n%s", want, findings)
	}
}

func TestALargeFileReadsAlikeOnOneProcessorAndOnFour(t *testing.T) {
	large := testkit.LargeKBL(t, "tailgate.kbl", 50)
	all := func(old, replacement string) string { return strings.ReplaceAll(large, old, replacement) }
	matches := func(pattern, replacement string) string {
		return regexp.MustCompile(pattern).ReplaceAllString(large, replacement)
	}
	lastNode := strings.LastIndex(large, "<Node ")
	beforeLastNode := func(text string) string { return large[:lastNode] + text + large[lastNode:] }
	gap := strings.Repeat(" ", len(large)/4) // what follows it begins an excerpt
	for name, c := range map[string]struct{ text, finding string }{
		"objects in comments":  {all("</Node>", `</Node><!-- <Node id="no"/> -->`), ""},
		"objects in a text":    {all("</Id>", `<![CDATA[<Node id="no"/>]]></Id>`), ""},
		"no Harness":           {matches(`(?s)<Harness .*</Harness>`, ""), ""},
		"a giant assembly":     {matches(`(</?)Harness\b`, "${1}Assembly_part"), "ELEMENT_ORDER"},
		"a node before it":     {all("<Harness ", `<Node id="early"/><Harness `), "ELEMENT_ORDER"},
		"parts among nodes":    {all("</Node>", `</Node><Accessory id="late"/>`), "ELEMENT_ORDER"},
		"one part among nodes": {beforeLastNode(`<Accessory id="late"/>`), "ELEMENT_ORDER"},
		"the same after a gap": {beforeLastNode(gap + `<Accessory id="late"/>`), "ELEMENT_ORDER"},
		"nodes in the Harness": {all("</Connection>", `</Connection><Node id="no"/>`), "Harness has no element <Node>"},
		"text between":         {all("</Segment>", "</Segment>stray"), "stray"},
		"a fault in some":      {matches(`(<Cartesian_point id="[^"]*7">)`, "$1<Extra/>"), "no element <Extra>"},
		"another namespace":    {all("<Harness ", `<kbl:Harness xmlns="urn:other" `), "expected </kbl:Harness>"},
		"a foreign Harness": {
			strings.NewReplacer("<Harness ", `<kbl:Harness xmlns="urn:other" `, "</Harness>", "</kbl:Harness>").Replace(large),
			"no element <Part_number>",
		},
		"a fault at the end": {large + "<more/>", "a second root"},
		"cut off":            {large[:len(large)*2/3], "CUT_OFF"},
		"a control code":     {all(`"x3-40">`, "\"x3-40\">\x01"), "U+0001"},
		"a legacy byte":      {all(`"x3-40">`, "\"x3-40\"><!--\xe4-->"), "ENCODING_GUESSED"},
	} {
		read := func() [2]string {
			findings, content := readAndWrite(t, c.text)
			return [2]string{findings, content}
		}
		one, four := testkit.OnProcessors(1, read), testkit.OnProcessors(4, read)
		if one != four || !strings.Contains(four[0], c.finding) || c.text == large {
			t.Errorf("%s: want %q; one processor gives\n%.300s\nand four give\n%.300s", name, c.finding, one[0], four[0])
		}
	}
}

func TestACharacterAcrossTwoPartsOfATextIsJudgedWhole(t *testing.T) {
	lamp := testkit.Sample(t, "lamp.kbl")
	for shift := 1; shift <= 3; shift++ {
		start := lamp + "<!--" + strings.Repeat(" ", 128<<10-len(lamp)-len("<!--")-shift)
		for character, want := range map[string]string{"🔌": "<nil>\nin: info", "\uFFFF": "U+FFFF", "\xF0\x9F\x94": "ENCODING_GUESSED"} {
			if findings, _ := readAndWrite(t, start+character+"-->"); !strings.Contains(findings, want) {
				t.Errorf("%q at %d before the cut: want %q among:\n%s", character, shift, want, findings)
			}
		}
	}
}
