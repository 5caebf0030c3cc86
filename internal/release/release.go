// Package release builds the last release from the history of a checkout, for the tests and the
// benchmark that hold today's code against it.
package release

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Commit returns the commit that .ci/last-release names in a checkout, or an error if its history lacks it.
func Commit(ctx context.Context, checkout string) (string, error) {
	text, err := os.ReadFile(filepath.Join(checkout, ".ci", "last-release"))
	if err != nil {
		return "", err
	}
	for line := range strings.Lines(string(text)) {
		if name := strings.TrimSpace(line); name != "" && !strings.HasPrefix(name, "#") {
			return name, run(ctx, checkout, "git", "cat-file", "-e", name+"^{commit}")
		}
	}
	return "", errors.New(".ci/last-release names no commit")
}

// Build writes the command of a commit to an absolute path.
func Build(ctx context.Context, checkout, commit, binary string) error {
	source, err := os.MkdirTemp("", "kblstep-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(source)
	archive := filepath.Join(source, "source.tar")
	if err := run(ctx, checkout, "git", "archive", "--output", archive, commit); err != nil {
		return err
	}
	if err := run(ctx, source, "tar", "-xf", archive); err != nil {
		return err
	}
	// Without its path in the binary, the build cache serves any folder.
	return run(ctx, source, "go", "build", "-trimpath", "-buildvcs=false", "-o", binary, "./cmd/mapper")
}

func run(ctx context.Context, dir, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...) //nolint:gosec // the callers above choose the program
	command.Dir, command.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w: %s", program, args[0], err, out)
	}
	return nil
}
