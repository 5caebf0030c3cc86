package inspect_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/inspect"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestPiecesAddUpAndAPlaceholderSaysNothing(t *testing.T) {
	container, _, err := kbl.Read(t.Context(), testkit.Sample(t, "door.kbl"), kbl.ReadOptions{MaxDepth: 100}, &diag.Report{})
	if err != nil {
		t.Fatal(err)
	}
	container.Harness.Version = new(kbl.Null)
	inspection := inspect.KBL(t.Context(), container)
	var got []string
	for _, part := range inspection.GetParts() {
		got = append(got, fmt.Sprintf("%s %q with %v", part.GetNumber(), part.GetVersion(), part.GetDocuments()))
		for _, component := range part.GetComponents() {
			got = append(got, fmt.Sprintf("%g of %s", component.GetQuantity(), component.GetPart()))
		}
	}
	want := []string{`CH-2 "B" with [model]`, `DOOR-FL "" with [drawing]`, "2 of housing"}
	if !slices.Equal(got, want) || !slices.Equal(inspection.GetRoots(), []string{"h1"}) {
		t.Errorf("got %q with the roots %q, want %q", got, inspection.GetRoots(), want)
	}
}
