package cli

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// inspected returns the text for an input, and fails unless that suits a terminal.
func inspected(t *testing.T, input string) string {
	t.Helper()
	description, err := convert.Inspect(t.Context(), strings.NewReader(input), nil, convert.Environment{})
	var text strings.Builder
	if err != nil || printInspection(&text, "file", description.Inspection) != nil {
		t.Fatal(err, description.Diagnostics)
	}
	for line := range strings.SplitSeq(text.String(), "\n") {
		if cells.StringWidth(line) > 80 || strings.ContainsFunc(line, diag.IsUnsafe) {
			t.Errorf("the line %q does not suit a terminal", line)
		}
	}
	return text.String()
}

// other returns an input in the other format.
func other(t *testing.T, input string) string {
	t.Helper()
	var output strings.Builder
	if _, err := convert.Convert(t.Context(), &output, strings.NewReader(input), nil, convert.Environment{}); err != nil {
		t.Fatal(err)
	}
	return output.String()
}

func shows(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%.6000s", want, text)
		}
	}
}

func TestEveryRealFileFitsATerminal(t *testing.T) {
	for _, path := range append(testkit.Corpus(t, "*/*.*"), testkit.Corpus(t, "step/*/*.stp")...) {
		t.Run(filepath.Base(path), func(t *testing.T) { shows(t, inspected(t, testkit.Read(t, path)), "\nParts\n") })
	}
}

func TestADocumentIsShownUnderItsPartInBothFormats(t *testing.T) {
	kbl := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_fuse_box.kbl"))
	for _, input := range []string{kbl, other(t, kbl)} {
		shows(t, inspected(t, input),
			"44 parts, 17 documents",
			"1 x ECP001135  cable_shoe (as General_terminal)\n",
			"\n    2 x ECP001706  BUCHSENGEHAEUSE_6-POL\n",
			"\n  ECP001706  BUCHSENGEHAEUSE_6-POL (version 1)\n    class     Connector_housing\n    document  ECP001706.CATPart (",
			"\n  ECP001135  cable_shoe (version 1)\n    class     General_terminal\n    type      special\n  WIR",
		) // its twin has the document
	}
}

func TestAQuantityShowsInBothFormats(t *testing.T) {
	step := testkit.Replace(t, testkit.Sample(t, "cases/text_raw_utf8.stp"), "#31=",
		"#60=MEASURE_WITH_UNIT(LENGTH_MEASURE(250.),#4);#61=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('2','','',#12,#22,$,#60);#31=")
	for _, input := range []string{step, other(t, step)} {
		shows(t, inspected(t, input), "\n    1 x CLIP ", "\n    250 millimetre CLIP ")
	}
}

func TestTheExportersCommentIsShown(t *testing.T) {
	shows(t, inspected(t, `<?tool v="1"?><KBL_container><!-- by  Loom 7 --><Unit id="u"/><!-- later --></KBL_container>`),
		"  Note    tool v=\"1\"\n  Note    by Loom 7\n")
}

func TestAwkwardTextIsWrappedAndHarmless(t *testing.T) {
	step := testkit.Replace(t, testkit.Sample(t, "cases/text_raw_utf8.stp"), "Gehäuse", strings.Repeat("線", 50)+`\X\1B[2J\X\0A end`)
	shows(t, inspected(t, step), "    1 x CLIP\n        "+strings.Repeat("線", 36)+"\n        "+strings.Repeat("線", 14)+`\u001b[2J end`)
}

func TestATreeThatDoublesAtEachLevelStaysShort(t *testing.T) {
	var text strings.Builder
	const levels, assembly = 60, `<Assembly_part id="%[1]s"><Part_number>%[1]s</Part_number>%s</Assembly_part>`
	for i := range levels {
		uses := func(owner string) (text string) {
			for _, side := range []string{"a", "b"}[:min(2, 2*(levels-1-i))] {
				text += fmt.Sprintf(`<Assembly_part_occurrence id="%s%d%s"><Part>%[3]s%d</Part></Assembly_part_occurrence>`, owner, i, side, i+1)
			}
			return text
		}
		fmt.Fprintf(&text, assembly, fmt.Sprint("a", i), uses("x"))
		fmt.Fprintf(&text, assembly, fmt.Sprint("b", i), uses("y"))
	}
	page := inspected(t, "<KBL_container>"+text.String()+"</KBL_container>")
	shows(t, page, "(level 59) 1 x a59\n", "\n  b0\n    1 x a1 (as above)\n")
	if lines := strings.Count(page, " 1 x "); lines != 4*(levels-1) {
		t.Errorf("%d lines for %d occurrences", lines, 4*(levels-1))
	}
}
