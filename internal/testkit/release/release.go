// Package release builds the releases from the history of a checkout, for the tests and the
// benchmark that hold today's code against them.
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

// Commits returns the releases that .ci/releases names in a checkout, oldest first, or an error if its history lacks one.
func Commits(ctx context.Context, checkout string) (commits []string, err error) {
	text, err := os.ReadFile(filepath.Join(checkout, ".ci", "releases"))
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(text)) {
		name := strings.TrimSpace(line)
		if name == "" || strings.HasPrefix(name, "#") {
			continue
		}
		if err := run(ctx, checkout, "git", "cat-file", "-e", name+"^{commit}"); err != nil {
			return nil, err
		}
		commits = append(commits, name)
	}
	if len(commits) == 0 {
		return nil, errors.New(".ci/releases names no commit")
	}
	return commits, nil
}

// Unpack writes the files of a commit into a folder, given by its absolute path.
func Unpack(ctx context.Context, checkout, commit, folder string) error {
	archive := filepath.Join(folder, "source.tar")
	if err := run(ctx, checkout, "git", "archive", "--output", archive, commit); err != nil {
		return err
	}
	return run(ctx, folder, "tar", "-xf", archive)
}

// Build writes the command of a commit to an absolute path.
func Build(ctx context.Context, checkout, commit, binary string) error {
	source, err := os.MkdirTemp("", "kblstep-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(source)
	if err := Unpack(ctx, checkout, commit, source); err != nil {
		return err
	}
	// Without its path in the binary, the build cache serves any folder.
	return run(ctx, source, "go", "build", "-trimpath", "-buildvcs=false", "-o", binary, "./cmd/mapper")
}

func run(ctx context.Context, dir, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w: %s", program, args[0], err, out)
	}
	return nil
}
