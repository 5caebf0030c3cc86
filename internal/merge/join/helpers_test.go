package join_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/join"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

type harness = *kblv1.KblContainer

const (
	neither      = mapperv1.Prefer_PREFER_UNSPECIFIED
	preferOurs   = mapperv1.Prefer_PREFER_OURS
	preferTheirs = mapperv1.Prefer_PREFER_THEIRS
)

// sceneOf fails unless a container is valid, and has no dangling reference or repeated id.
func sceneOf(t *testing.T, container harness) *scene.Scene {
	t.Helper()
	report := &diag.Report{}
	index, err := kbl.Check(t.Context(), container, kbl.Policy{}, report)
	if err := cmp.Or(err, report.Err()); err != nil {
		isNoError := func(d *mapperv1.Diagnostic) bool { return d.GetSeverity() != mapperv1.Severity_SEVERITY_ERROR }
		t.Fatalf("%v: %v", err, slices.DeleteFunc(report.Diagnostics(), isNoError))
	}
	return units.SceneOf(t.Context(), container, index, nil)
}

func edited(container harness, edits ...func(harness)) harness {
	container = proto.CloneOf(container)
	for _, edit := range edits {
		edit(container)
	}
	return container
}

func reexport(container harness) { testkit.AsAnotherExport(container, 7) }

type joined struct {
	harness
	conflicts []*mapperv1.Conflict
	warnings  []*mapperv1.Diagnostic
}

func mustJoin(t *testing.T, base, ours, theirs harness, prefer mapperv1.Prefer) joined {
	t.Helper()
	result, report := proto.CloneOf(ours), &diag.Report{}
	input := join.Input{Base: sceneOf(t, base), Ours: sceneOf(t, result), Theirs: sceneOf(t, theirs)}
	found, err := join.Join(t.Context(), input, join.Options{Meaning: units.Meaning, Prefer: prefer}, report)
	if err != nil {
		t.Fatal(err)
	}
	sceneOf(t, result)
	return joined{result, found.Conflicts, report.Diagnostics()}
}

func (j joined) conflictTexts() string {
	var texts []string
	for _, conflict := range j.conflicts {
		texts = append(texts, conflict.GetText())
	}
	return strings.Join(texts, "\n")
}

// differences has a line for each change.
func differences(t *testing.T, before, after harness) string {
	t.Helper()
	old, now := sceneOf(t, before), sceneOf(t, after)
	now.Millimetres = old.Millimetres // in a random harness, the guess depends on the order of the segments
	changes, err := compare.Changes(t.Context(), old, now, compare.Options{Meaning: units.Meaning})
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, change := range changes {
		texts = append(texts, change.GetText())
	}
	return strings.Join(texts, "\n")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n%.1500v\nwant:\n%v", what, got, want)
	}
}
