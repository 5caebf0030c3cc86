package diag_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestRepeatsAreCounted(t *testing.T) {
	report := &diag.Report{Limit: 2}
	for i := range 3 {
		report.Warn(diag.NotMapped, diag.Place{Line: i + 1, Column: 4, KBLID: "x"}, "number %d", i)
	}
	for range 3 {
		report.Lose(diag.NotMapped, diag.Place{}, "lost")
	}
	var got []string
	for _, diagnostic := range report.Diagnostics() {
		got = append(got, diag.Format("f", diagnostic))
	}
	want := []string{
		"f:1:4: warning: x: number 0 [NOT_MAPPED]",
		"f:2:4: warning: x: number 1 [NOT_MAPPED]",
		"f: warning: 4 more of this kind are not listed [NOT_MAPPED]",
	}
	if !slices.Equal(got, want) || report.Warnings() != 6 || report.LeftOut() != 3 {
		t.Errorf("got %q with %d warnings and %d left out", got, report.Warnings(), report.LeftOut())
	}
}

func TestCleanMakesTextHarmless(t *testing.T) {
	if got, want := diag.Clean("a\x1b[2J\n\xff\u202eä\u0085"), `a\u001b[2J\u000a\xff\u202eä\u0085`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := diag.Clean("x" + strings.Repeat("线", 1e5)); len(got) > 700 || !utf8.ValidString(got) || strings.Contains(got, `\x`) {
		t.Errorf("a long text became %q", got)
	}
}

func TestTheManualHasEveryCode(t *testing.T) {
	codes := func(pattern, path string) (found []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(testkit.Read(t, path), -1) {
			found = append(found, match[1])
		}
		return slices.Sorted(slices.Values(found))
	}
	declared := codes(`Code = "(\w+)"`, "codes.go")
	documented := codes("(?m)^\\| `([A-Z_]+)` \\|", testkit.Root("docs", "diagnostics.md"))
	if diff := cmp.Diff(declared, documented); diff != "" || len(declared) == 0 {
		t.Errorf("(-declared +documented):\n%s", diff)
	}
}

func TestTheListHasEveryCode(t *testing.T) {
	for _, match := range regexp.MustCompile(`Code = "(\w+)"`).FindAllStringSubmatch(testkit.Read(t, "codes.go"), -1) {
		if !slices.Contains(diag.Codes, diag.Code(match[1])) {
			t.Errorf("Codes lacks %s", match[1])
		}
	}
}

func TestArticles(t *testing.T) {
	got := strings.Join([]string{diag.A("Accessory"), diag.A("Unit"), diag.A("EDGE"), diag.A("Fixing")}, ", ")
	if got != "an Accessory, a Unit, an EDGE, a Fixing" {
		t.Error(got)
	}
}
