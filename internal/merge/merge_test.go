package merge_test

import (
	"errors"
	"slices"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

// mergeEdited merges the native model of the tailgate after an edit, and returns the changes and then the codes.
func mergeEdited(t *testing.T, options merge.Options, edit func(*ap214v1.Model)) (said []string, err error) {
	t.Helper()
	original, _, err := kbl.Read(t.Context(), testkit.Sample(t, "tailgate.kbl"), kbl.ReadOptions{MaxDepth: 100}, nil)
	if err != nil {
		t.Fatal(err)
	}
	index, _ := kbl.Check(t.Context(), original, kbl.Policy{}, nil)
	model, _, err := mapping.ToAP214(t.Context(), original, index, mapping.Options{NativeOnly: true}, nil)
	if err != nil {
		t.Fatal(err)
	}
	edit(model)
	input := merge.Input{Original: original, Index: index, Returned: model}
	report := &diag.Report{Ignored: merge.Expected}
	changes, err := merge.Merge(t.Context(), input, options, merge.Reports{Original: report, Returned: report})
	for _, change := range changes {
		said = append(said, change.GetText())
	}
	for _, diagnostic := range report.Diagnostics() {
		said = append(said, diagnostic.GetCode())
	}
	return said, err
}

func pieceNamed(model *ap214v1.Model, name string) int {
	return slices.IndexFunc(model.GetNextHigherAssembly(), func(p *ap214v1.NextHigherAssembly) bool { return p.GetName() == name })
}

func TestEditsToTheModel(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(*ap214v1.Model)
		want []string
	}{
		"none":          {func(*ap214v1.Model) {}, nil},
		"another order": {func(model *ap214v1.Model) { slices.Reverse(model.GetNextHigherAssembly()) }, nil},
		"no curves":     {func(model *ap214v1.Model) { model.CentreLine = nil }, nil},
		"a curve fewer": {func(model *ap214v1.Model) { model.CentreLine = model.GetCentreLine()[1:] }, []string{"NOT_RETURNED"}},
		"no ids or names": {func(model *ap214v1.Model) {
			p := model.GetNextHigherAssembly()[pieceNamed(model, "X3")]
			p.Id, p.Name, p.ReferenceDesignator = "", "", nil
		}, nil},
	} {
		if said, err := mergeEdited(t, merge.Options{}, c.edit); err != nil || !slices.Equal(said, c.want) {
			t.Errorf("%s: got %q and %v, want %q", name, said, err, c.want)
		}
	}
}

func TestARouteIsRemovedOnRequest(t *testing.T) {
	var name string
	said, err := mergeEdited(t, merge.Options{RemoveMissing: true}, func(model *ap214v1.Model) {
		name, model.CentreLine = model.GetCentreLine()[0].GetName(), model.GetCentreLine()[1:]
	})
	if err != nil || !slices.Contains(said, "Segment "+name+" removed") {
		t.Errorf("got %q and %v", said, err)
	}
}

func TestAModelWithoutAnAssemblyIsRefused(t *testing.T) {
	said, err := mergeEdited(t, merge.Options{}, (*ap214v1.Model).Reset)
	if !errors.Is(err, diag.ErrRefused) || !slices.Equal(said, []string{"OTHER_HARNESS"}) {
		t.Errorf("got %q and %v", said, err)
	}
}
