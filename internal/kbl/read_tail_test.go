package kbl_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestALargeFileReadsAlikeOnOneProcessorAndOnTwo(t *testing.T) {
	padding := "<!--" + strings.Repeat(" ", 1<<20) + "-->"
	large := testkit.Replace(t, testkit.Sample(t, "tailgate.kbl"), "<Harness ", padding+"<Harness ")
	for name, pair := range map[string][2]string{
		"as it is":               {"<!-- ", "<!-- "},
		"a Harness in a comment": {"<!--  ", `<!-- <Harness id="h"></Harness></kbl:KBL_container>`},
		"a node before it":       {"<Harness ", `<Node id="early"/><Harness `},
		"a part after it":        {"</Harness>", `</Harness><Accessory id="late"/>`},
		"a fault in it":          {"</Harness>", "<Extra/></Harness>"},
		"a fault at the end":     {"</kbl:KBL_container>", "</kbl:KBL_container><more/>"},
	} {
		read := func(processors int) string {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
			report, text := &diag.Report{}, strings.Builder{}
			container, positions, err := kbl.Read(t.Context(), testkit.Replace(t, large, pair[0], pair[1]), kbl.ReadOptions{MaxDepth: 100}, report)
			if err == nil {
				report.Info(diag.NotMapped, diag.KBL("x3"), "to be located")
				positions.Locate(report.Diagnostics())
				err = kbl.Write(&text, container, nil)
			}
			return fmt.Sprint(err, report.Diagnostics(), text.String())
		}
		if one, two := read(1), read(2); one != two {
			t.Errorf("%s: one processor gives\n%.300s\nand two give\n%.300s", name, one, two)
		}
	}
}
