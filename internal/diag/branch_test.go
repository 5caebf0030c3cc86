package diag_test

import (
	"fmt"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
)

func TestJoinedBranchesSayWhatOneReportWould(t *testing.T) {
	find := func(report *diag.Report, part int) {
		for i := range 2 + part {
			report.Lose(diag.NotMapped, diag.Place{}, "loss %d.%d", part, i)
			report.Fault(diag.MissingValue, diag.Place{}, "fault %d.%d", part, i)
			report.Info(diag.TakenOut, diag.Place{}, "ignored")
		}
		report.Error(diag.Cycle, diag.Place{}, "error %d", part)
	}
	joined := &diag.Report{Limit: 3, Lenient: true, Ignored: []diag.Code{diag.TakenOut}}
	single := joined.Branch()
	for part := range 3 {
		branch := joined.Branch()
		find(branch, part)
		joined.Join(branch)
		find(single, part)
	}
	if got, want := fmt.Sprint(joined.Diagnostics()), fmt.Sprint(single.Diagnostics()); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	if joined.Warnings() != 18 || joined.Errors() != 3 || joined.LeftOut() != 9 {
		t.Errorf("%d warnings, %d errors, %d left out", joined.Warnings(), joined.Errors(), joined.LeftOut())
	}
}
