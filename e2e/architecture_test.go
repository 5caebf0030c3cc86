package e2e

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

func TestTheArchitectureNamesEveryPackage(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "./...")
	list.Dir = testkit.Root()
	packages, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	page := testkit.Read(t, testkit.Root("docs", "architecture.md"))
	for path := range strings.FieldsSeq(string(packages)) {
		name := strings.TrimPrefix(strings.TrimPrefix(path, "github.com/kblstep/kblstep"), "/internal/")
		if !strings.HasPrefix(name, "/gen/") && !strings.Contains(page, "`"+name+"`") {
			t.Errorf("docs/architecture.md does not name %s", name)
		}
	}
}
