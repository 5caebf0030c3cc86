package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

// debianPython sees the packages of apt, which another Python on the path does not.
const debianPython = "/usr/bin/python3"

func TestPythonConvertsStreamsRecordsAndSeesRefusals(t *testing.T) {
	testkit.Program(t, "grpc_python_plugin")
	if exec.CommandContext(t.Context(), debianPython, "-c", "import grpc, google.protobuf").Run() != nil {
		testkit.Missing(t, "python3-grpcio and python3-protobuf")
	}
	s, modules, dir := serve(t), t.TempDir(), t.TempDir()
	run(t, "", testkit.Root("examples/python/generate"), modules)
	example := func(args ...string) []string {
		return append([]string{"PYTHONPATH=" + modules, debianPython, testkit.Root("examples/python/client.py"), s.address}, args...)
	}

	input, output := testkit.Write(t, dir, "large.kbl", largeKBL(t, 5<<20)), filepath.Join(dir, "large.stp") // more than one message holds
	run(t, "", "env", example("convert", input, output)...)
	if got, want := testkit.Read(t, output), run(t, "", mapper, "convert", input); got != want {
		t.Errorf("%d bytes differ from the %d made in process", len(got), len(want))
	}

	contains(t, run(t, "", "env", example("records", "D-1", "D-2")...), "D-1 ['D-1']\nD-2 ['D-2']\n")

	dir = t.TempDir()
	_, stderr, code := attempt(t, "", "env", example("convert", testkit.Write(t, dir, "bad.kbl", "<svg/>"), filepath.Join(dir, "out"))...)
	if left, _ := os.ReadDir(dir); code != 1 || !strings.Contains(stderr, "UNSUPPORTED_FORMAT") || len(left) != 1 {
		t.Errorf("exit code %d, %d files: %s", code, len(left), stderr)
	}
}
