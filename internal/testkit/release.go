package testkit

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit/release"
)

// Release is a released commit, with its command.
type Release struct{ Commit, Binary string }

// EachRelease runs a subtest for every commit that .ci/releases names. It needs the history of the checkout.
func EachRelease(t *testing.T, test func(*testing.T, Release)) {
	t.Helper()
	if testing.Short() {
		t.Skip("building the releases takes long")
	}
	Program(t, "git")
	commits, err := release.Commits(t.Context(), Root())
	if err != nil {
		Missing(t, "a released commit ("+err.Error()+")")
	}
	for _, commit := range commits {
		t.Run(fmt.Sprintf("release %.7s", commit), func(t *testing.T) {
			binary := filepath.Join(t.TempDir(), "mapper")
			if err := release.Build(t.Context(), Root(), commit, binary); err != nil {
				t.Fatal(err)
			}
			test(t, Release{commit, binary})
		})
	}
}

// Convert returns what the release makes of an input.
func (r Release) Convert(tb testing.TB, input string, flags ...string) string {
	tb.Helper()
	var out, messages strings.Builder
	command := exec.CommandContext(tb.Context(), r.Binary, append([]string{"convert", "-"}, flags...)...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(input), &out, &messages
	if err := command.Run(); err != nil {
		tb.Fatalf("the release: %v\n%s", err, &messages)
	}
	return out.String()
}
