package compare_test

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

type harness = *kblv1.KblContainer

func read(t *testing.T, text string) harness {
	t.Helper()
	container, _, err := kbl.Read(t.Context(), text, kbl.ReadOptions{MaxDepth: 100}, &diag.Report{})
	if err != nil {
		t.Fatal(err)
	}
	return container
}

// edited returns a copy after some edits, of which any may be nil.
func edited(h harness, edits ...func(harness)) harness {
	h = proto.CloneOf(h)
	for _, edit := range edits {
		if edit != nil {
			edit(h)
		}
	}
	return h
}

func sceneOf(t *testing.T, h harness) *scene.Scene {
	t.Helper()
	index, _ := kbl.Check(t.Context(), h, kbl.Policy{}, nil)
	return units.SceneOf(t.Context(), h, index, nil)
}

func changes(t *testing.T, before, after harness) (texts []string, all []*mapperv1.Change) {
	t.Helper()
	return changesWith(t, before, after, compare.Options{Meaning: units.Meaning})
}

func changesWith(t *testing.T, before, after harness, options compare.Options) (texts []string, all []*mapperv1.Change) {
	t.Helper()
	all, err := compare.Changes(t.Context(), sceneOf(t, before), sceneOf(t, after), options)
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range all {
		texts = append(texts, change.GetText())
	}
	return texts, all
}

// checkChanges fails unless the changes have some lines, whether or not the new harness has kept its ids and order.
func checkChanges(t *testing.T, before, after harness, want string) {
	t.Helper()
	reexported := edited(after, func(h harness) { testkit.AsAnotherExport(h, 1) })
	for name, other := range map[string]harness{"with the same ids": after, "as another export": reexported} {
		texts, _ := changes(t, before, other)
		equal(t, "the changes "+name, strings.Join(texts, "\n"), want)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n%v\nwant:\n%v", what, got, want)
	}
}
