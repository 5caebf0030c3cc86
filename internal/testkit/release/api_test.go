package release_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/release"
)

var (
	commandInHelp = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	flagInHelp    = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[a-z0-9-]+)`)
	codeInSource  = regexp.MustCompile(`Code = "(\w+)"`)
)

func help(t *testing.T, binary string, command ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), binary, append(command, "--help")...).Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return string(out)
}

// commandLines returns each command of a binary alone, and with each spelling of each of its flags.
func commandLines(t *testing.T, binary string) (lines []string) {
	t.Helper()
	for _, command := range commandInHelp.FindAllStringSubmatch(help(t, binary), -1) {
		lines = append(lines, command[1])
		for _, flag := range flagInHelp.FindAllStringSubmatch(help(t, binary, command[1]), -1) {
			lines = append(lines, strings.TrimSpace(command[1]+" "+flag[1]), command[1]+" "+flag[2])
		}
	}
	return lines
}

func TestTheCommandsFlagsAndCodesOfEachReleaseRemain(t *testing.T) {
	testkit.EachRelease(t, func(t *testing.T, released testkit.Release) { //nolint:thelper // it is the test
		today := filepath.Join(t.TempDir(), "mapper")
		if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", today, testkit.Root("cmd", "mapper")).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		then, now := commandLines(t, released.Binary), commandLines(t, today)
		if !slices.Contains(then, "convert --native-only") || !slices.Contains(then, "convert -o") {
			t.Fatalf("the help of the release was not understood: %q", then)
		}
		for _, line := range then {
			if !slices.Contains(now, line) {
				t.Errorf("mapper %s is gone", line)
			}
		}

		source := t.TempDir()
		if err := release.Unpack(t.Context(), testkit.Root(), released.Commit, source); err != nil {
			t.Fatal(err)
		}
		codes := codeInSource.FindAllStringSubmatch(testkit.Read(t, filepath.Join(source, "internal", "diag", "codes.go")), -1)
		if len(codes) == 0 {
			t.Fatal("the codes of the release were not found")
		}
		for _, code := range codes {
			if !slices.Contains(diag.Codes, diag.Code(code[1])) {
				t.Errorf("the code %s is gone", code[1])
			}
		}
	})
}
