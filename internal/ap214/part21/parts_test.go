package part21_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

func TestALargeFileIsIndexedAlikeInAnyNumberOfParts(t *testing.T) {
	const count = 200_000
	for name, instance := range map[string]string{
		"plain":                 "#%d=%s('" + strings.Repeat("x", 70) + "');\n",
		"instances in strings":  "#%d=%s('" + strings.Repeat(";#9=C();", 9) + "');\n",
		"instances in comments": "#%d=%s(/*" + strings.Repeat(";#9=C();", 9) + "*/);\n",
	} {
		var text strings.Builder
		text.WriteString("ISO-10303-21;HEADER;ENDSEC;DATA;")
		for i := range count {
			fmt.Fprintf(&text, instance, i+1, []string{"A", "B"}[i/(count-10)])
		}
		for _, processors := range []int{1, 2, 4} {
			describe := func(ending string) string {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
				source, report := strings.NewReader(text.String()+ending), &diag.Report{}
				file, err := part21.Open(t.Context(), source, source.Size(), part21.Options{MaxDepth: 10}, report)
				if err != nil {
					return fmt.Sprint(report.Diagnostics()[0].GetCode(), " in line ", report.Diagnostics()[0].GetPlace().GetLine())
				}
				return fmt.Sprint(file.Len(), len(file.Types()), len(file.Select("A")), " ", file.Name(file.Select("B")[0]))
			}
			got := describe("ENDSEC;END-ISO-10303-21;") + ", " + describe("#0=A(;ENDSEC;END-ISO-10303-21;")
			if want := "200000 2 199990 #199991, STEP_SYNTAX in line 200001"; got != want {
				t.Errorf("%s on %d processors: got %s, want %s", name, processors, got, want)
			}
		}
	}
}
