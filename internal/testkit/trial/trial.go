// Package trial takes texts through package convert, and checks what comes out. Since convert imports
// the whole engine, only external test packages can use it.
package trial

import (
	"flag"
	"os"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

// Tester is what testing.T and rapid.T share.
type Tester interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Options for a conversion or merge. Several are laid over each other.
var (
	WithSolids    = &mapperv1.Options{Solids: true}
	RemoveMissing = &mapperv1.Options{RemoveMissing: true}
	ToKBL         = &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL}
	ToStep        = &mapperv1.Options{To: mapperv1.Format_FORMAT_STEP}
	NativeOnly    = &mapperv1.Options{NativeOnly: true}
	ToKBLJSON     = &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL_JSON}
	ToAP214JSON   = &mapperv1.Options{To: mapperv1.Format_FORMAT_AP214_JSON}
)

// Main is the TestMain of a package that uses rapid. It fixes the seed.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "214"); err != nil { // the command line may override it
		panic(err)
	}
	os.Exit(m.Run())
}

var update = flag.Bool("update", false, "rewrite the generated samples and docs")

// Golden compares a generated file with the committed one, or rewrites it under -update.
func Golden(t *testing.T, path, content string) {
	t.Helper()
	if *update {
		testkit.Write(t, "", path, content)
	}
	if testkit.Read(t, path) != content {
		t.Errorf("%s is out of date; run make generate", path)
	}
}

// Slow skips a test under -short, and otherwise runs it beside others.
func Slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("the judges take long")
	}
	t.Parallel()
}
