package release_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/release"
)

func TestACommitThatCannotBeBuiltIsAnError(t *testing.T) {
	for content, want := range map[string]string{"# none yet\n": "names no commit", "# a comment\nv9.9.9\n": "git cat-file"} {
		checkout := t.TempDir()
		if err := os.Mkdir(filepath.Join(checkout, ".ci"), 0o750); err != nil {
			t.Fatal(err)
		}
		testkit.Write(t, checkout, ".ci/releases", content)
		if _, err := release.Commits(t.Context(), checkout); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("for %q the error is %v, want one with %q", content, err, want)
		}
	}
}
