package testkit

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/release"
)

// Release is the command of the last release.
type Release struct{ path string }

// BuildRelease builds the commit that .ci/last-release names. It needs the history of the checkout.
func BuildRelease(tb testing.TB) Release {
	tb.Helper()
	if testing.Short() {
		tb.Skip("building the release takes long")
	}
	Program(tb, "git")
	commit, err := release.Commit(tb.Context(), Root())
	if err != nil {
		Missing(tb, "the released commit ("+err.Error()+")")
	}
	path := filepath.Join(tb.TempDir(), "mapper")
	if err := release.Build(tb.Context(), Root(), commit, path); err != nil {
		tb.Fatal(err)
	}
	return Release{path}
}

// Convert returns what the release makes of an input.
func (r Release) Convert(tb testing.TB, input string, flags ...string) string {
	tb.Helper()
	var out, messages strings.Builder
	command := exec.CommandContext(tb.Context(), r.path, append([]string{"convert", "-"}, flags...)...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(input), &out, &messages
	if err := command.Run(); err != nil {
		tb.Fatalf("the release: %v\n%s", err, &messages)
	}
	return out.String()
}
