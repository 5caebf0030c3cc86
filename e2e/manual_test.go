package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

// In the manual, a block marked "sh" is run, and one marked "console" is run and must print what it
// shows. A block marked "bash" builds, installs or serves; .ci/run has those that can run there.
var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	ourCommand  = regexp.MustCompile(`(?m)^(\$ )?(grpcurl|curl|mapper (convert|merge|diff|view|validate|inspect|health))\b`)
)

func manual(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob(testkit.Root("docs", "*.md"))
	check(t, err)
	return append(pages, testkit.Root("README.md"), testkit.Root("CONTRIBUTING.md"))
}

// newShell returns a function that runs a script beside a copy of testdata/. A server of the test's
// own stands in for the one on the usual ports.
func newShell(t *testing.T) (dir string, runScript func(t *testing.T, script string) string) {
	t.Helper()
	dir, s := t.TempDir(), serveHTTP(t)
	check(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(testkit.Root("testdata"))))
	return dir, func(t *testing.T, script string) string {
		t.Helper()
		for _, program := range regexp.MustCompile(`\b(grpcurl|curl|jq|git)\b`).FindAllString(script, -1) {
			testkit.Program(t, program)
		}
		script = strings.NewReplacer("localhost:50051", s.address, "localhost:8080", s.web).Replace(script)
		script = `exec 2>&1; cd "$1"; PATH="$2:$PATH"` + "\n" + script
		stdout, _, code := attempt(t, "", testkit.Program(t, "bash"), "-e", "-o", "pipefail", "-c", script, "bash", dir, filepath.Dir(mapper))
		if code != 0 {
			t.Fatalf("exit code %d:\n%s\n%s", code, script, stdout)
		}
		return stdout
	}
}

func TestTheCommandsOfTheManualWork(t *testing.T) {
	for _, page := range manual(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			_, runScript := newShell(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(testkit.Read(t, page), -1) {
				switch language, text := block[1], block[2]; {
				case language == "sh":
					runScript(t, text)
				case language == "console":
					if script, want := splitTranscript(text); runScript(t, script) != want {
						t.Errorf("%s\nprints\n%s\nbut the manual shows\n%s", script, runScript(t, script), want)
					}
				case ourCommand.MatchString(text):
					t.Errorf("this block is not run; mark it sh or console:\n%s", text)
				}
			}
		})
	}
}

// splitTranscript tells the commands, which begin with "$ " and may go on after a pipe or a backslash, from their output.
func splitTranscript(text string) (script, output string) {
	continued := false
	for line := range strings.Lines(text) {
		command, begins := strings.CutPrefix(line, "$ ")
		if begins || continued {
			script, continued = script+command, strings.HasSuffix(line, "|\n") || strings.HasSuffix(line, "\\\n")
		} else {
			output += line
		}
	}
	return script, output
}

func TestTheExamplesOfTheHelpWork(t *testing.T) {
	dir, runScript := newShell(t)
	testkit.Write(t, dir, "house.yaml", testkit.Sample(t, "stored/format-1/profile.yaml"))
	runScript(t,
		"cp testdata/door.kbl harness.kbl; cp testdata/cases/file_name_and_folder.stp assembly.stp; mkdir exports; cp harness.kbl exports")
	runScript(t, "cp testdata/door.stp from-cad.stp; for name in old today sent mine yours common; do cp harness.kbl $name.kbl; done")
	for _, command := range []string{"convert", "merge", "diff", "view", "validate", "inspect"} {
		_, examples, _ := strings.Cut(run(t, "", mapper, command, "--help"), "Examples:\n")
		examples, _, _ = strings.Cut(examples, "\n\n")
		contains(t, examples, "mapper "+command)
		t.Run(command, func(t *testing.T) { runScript(t, examples) })
	}
	contains(t, run(t, "", mapper, "__complete", "convert", "--to", ""), "step\nkbl\nkbl-json\nap214-json\n")
}

func TestTheManualHasEveryFlagAndNoBrokenLink(t *testing.T) {
	reference := testkit.Read(t, testkit.Root("docs", "cli.md")) + testkit.Read(t, testkit.Root("docs", "operations.md"))
	for _, command := range []string{"convert", "merge", "diff", "view", "validate", "inspect", "serve", "health"} {
		help := run(t, "", mapper, command, "--help")
		for _, flag := range regexp.MustCompile(`(?m)^  (?:-\w,|   ) (--[a-z-]+)`).FindAllStringSubmatch(help, -1) {
			if !regexp.MustCompile("`" + flag[1] + "[` ]").MatchString(reference) {
				t.Errorf("the manual lacks %s of %s", flag[1], command)
			}
		}
		contains(t, help, "  -h, --help")
	}
	for _, page := range manual(t) {
		for _, link := range regexp.MustCompile(`\]\(([^:)#]+)(?:#([^)]+))?\)`).FindAllStringSubmatch(testkit.Read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), link[1])
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if link[2] != "" {
				contains(t, strings.ToLower(testkit.Read(t, target)), "# "+strings.ReplaceAll(link[2], "-", " ")+"\n")
			}
		}
	}
}
