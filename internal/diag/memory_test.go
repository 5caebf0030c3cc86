package diag_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/budget"
)

func TestListedFindingsAreReserved(t *testing.T) {
	const count = 20_000
	var reserved int64
	ctx, done := budget.Open(t.Context(), func(bytes int64) error {
		reserved += bytes
		return nil
	})
	defer done()
	report := (&diag.Report{Limit: count, Memory: budget.Of(ctx)}).Branch()
	for i := range 3 * count {
		report.Warn(diag.NeedsLook, diag.KBL("id"), "finding %d", i)
	}
	if each := reserved / count; each < 250 || each > 600 || len(report.Diagnostics()) != count+1 {
		t.Errorf("%d bytes are reserved for each of %d", each, len(report.Diagnostics()))
	}
}

func TestJoinEndsShowsWhatJoiningAllWould(t *testing.T) {
	for _, width := range []int{0, 3, 299, 700} {
		var items []string
		for i := range 300 {
			items = append(items, strings.Repeat("ä", width)+strconv.Itoa(i))
			if got := diag.JoinEnds(slices.Clone(items), ", ", strings.Clone); diag.Clean(got) != diag.Clean(strings.Join(items, ", ")) {
				t.Fatalf("%d items give %q", len(items), got)
			}
		}
	}
}
