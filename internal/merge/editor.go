package merge

import (
	"cmp"
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/units"
)

// Harness is a container that has passed kbl.Check, with the index that that has given.
type Harness struct {
	Container *kblv1.KblContainer
	Index     kbl.Index
}

func (h Harness) scene(ctx context.Context) *scene.Scene {
	return units.SceneOf(ctx, h.Container, h.Index, nil)
}

// editor changes a harness, and reports what it finds there.
type editor struct {
	*edit.Editor
	report *diag.Report
}

func newEditor(ctx context.Context, h Harness, report *diag.Report) *editor {
	return &editor{edit.New(h.scene(ctx)), report}
}

// prune removes what the changes have left without a use or without something that it needs, and renews the index.
func (e *editor) prune(ctx context.Context, rules profile.Profile) error {
	if e.Before == nil {
		return ctx.Err()
	}
	// The original's own faults have been reported.
	ignored := e.report.Ignored
	e.report.Ignored = append(slices.Clone(ignored), diag.WrongTarget, diag.UnknownEnumValue, diag.OtherPart)
	index, err := kbl.Check(ctx, e.Container, kbl.Policy{Defaults: rules.Defaults, Prune: true, Mapped: true}, e.report)
	e.report.Ignored = ignored
	if err != nil {
		return err
	}
	renewed := Harness{e.Container, index}.scene(ctx)
	renewed.Millimetres = e.Millimetres // the changes must not alter what the unit of the points is taken to be
	e.Scene = renewed
	e.DropReleasedPoints()
	return nil
}

// listChanges also says what the changes have done to the harness as a whole.
func (e *editor) listChanges(ctx context.Context) ([]*mapperv1.Change, error) {
	if e.Before == nil {
		return nil, ctx.Err()
	}
	changes, err := compare.Changes(ctx, e.Before, e.Scene, compare.Options{Meaning: units.Meaning, ByID: true})
	e.reportNames(changes)
	return changes, cmp.Or(err, e.report.Err())
}

// undo returns the harness as it was.
func (e *editor) undo(ctx context.Context) (Harness, error) {
	e.Undo()
	index, err := kbl.Check(ctx, e.Container, kbl.Policy{}, nil)
	return Harness{e.Container, index}, err
}
