package cli_test

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kblstep/kblstep/internal/cli"
	"github.com/kblstep/kblstep/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the expected outputs in the scripts")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"mapper": func() { os.Exit(cli.Main()) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SOURCE_DATE_EPOCH", "1800000000")
			return os.CopyFS(filepath.Join(env.WorkDir, "samples"), os.DirFS(testkit.Root("testdata")))
		},
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "lists": lists},
		UpdateScripts: *update,
	})
}

// exits runs mapper, and demands an exit code: "exits 2 convert".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("mapper", args[1:]...)
	if failure, exited := errors.AsType[*exec.ExitError](err); exited {
		code, err = failure.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// lists demands that a folder has exactly some files, hidden ones included: "lists out a.stp sub/b.kbl".
func lists(ts *testscript.TestScript, _ bool, args []string) {
	var files []string
	ts.Check(fs.WalkDir(os.DirFS(ts.MkAbs(args[0])), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}))
	if !slices.Equal(files, args[1:]) {
		ts.Fatalf("%s has %q", args[0], files)
	}
}
