package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

// worksElsewhere has a binary convert and serve, far from the checkout.
func worksElsewhere(t *testing.T, binary string) {
	t.Helper()
	want := run(t, testkit.Sample(t, "door.kbl"), mapper, "convert", "-", "--to", "ap214-json")
	t.Chdir(t.TempDir())
	s := serveWith(t, binary)
	for _, flags := range [][]string{nil, {"--server", s.address}} {
		args := append([]string{"convert", "-", "--to", "ap214-json"}, flags...)
		if got := run(t, testkit.Sample(t, "door.kbl"), binary, args...); got != want {
			t.Errorf("with %q it gives:\n%s", flags, got)
		}
	}
}

func TestGoInstallGivesAWorkingBinary(t *testing.T) {
	skipIfShort(t)
	t.Setenv("GOBIN", t.TempDir())
	run(t, "", "go", "install", "../cmd/mapper")
	worksElsewhere(t, filepath.Join(os.Getenv("GOBIN"), "mapper"))
}

func TestTheArchiveHasAWorkingBinary(t *testing.T) {
	skipIfShort(t)
	dir, name := t.TempDir(), fmt.Sprintf("kblstep_v0.0.0-test_%s_%s", runtime.GOOS, runtime.GOARCH)
	run(t, "", "go", "run", "-C", "..", "./tools/dist", "-version", "v0.0.0-test", "-dir", dir, "-targets", runtime.GOOS+"/"+runtime.GOARCH)
	t.Chdir(dir)
	contains(t, run(t, "", testkit.Program(t, "sha256sum"), "--check", "SHA256SUMS"), name+".tar.gz: OK")
	run(t, "", testkit.Program(t, "tar"), "-xzf", name+".tar.gz")
	contains(t, testkit.Read(t, name+"/THIRD_PARTY_LICENSES"), "==== google.golang.org/grpc: LICENSE", "==== Go: LICENSE")
	contains(t, run(t, "", name+"/mapper", "version"), "mapper v0.0.0-test\n")
	worksElsewhere(t, filepath.Join(dir, name, "mapper"))
}

func TestAnotherModuleUsesTheClient(t *testing.T) {
	skipIfShort(t)
	dir, s := t.TempDir(), serve(t)
	// It takes over our requirements, so that the test needs no network.
	module := strings.Replace(testkit.Read(t, testkit.Root("go.mod")), "module github.com/kblstep/kblstep", "module example.com/user", 1)
	testkit.Write(t, dir, "go.mod",
		module+fmt.Sprintf("require github.com/kblstep/kblstep v0.0.0\nreplace github.com/kblstep/kblstep => %q\n", testkit.Root()))
	testkit.Write(t, dir, "go.sum", testkit.Read(t, testkit.Root("go.sum")))
	testkit.Write(t, dir, "main.go", testkit.Read(t, testkit.Root("examples/go/main.go")))
	input := testkit.Root("testdata/door.kbl")
	contains(t, run(t, "", "go", "run", "-C", dir, ".", s.address, input, "door.stp"), "2 parts, 2 documents")
	contains(t, testkit.Read(t, filepath.Join(dir, "door.stp")), "PRODUCT('DOOR-FL','Door FL',", "END-ISO-10303-21;")
}
