// Package merge brings what a returned STEP file has changed into the KBL that it was made from. With a base,
// the KBL may be a later one, and FromKBL takes a returned KBL.
//
// A CAD system drops all that it does not draw, so the returned file cannot become the KBL. It is held
// against what the original maps to, and only the difference is applied: silence is no change.
//
// The files follow the steps:
//
//	match_data.go, match_siblings.go  pair by marks, numbers and versions, if the file keeps them
//	flatten.go                        makes plain lists of placed shapes of both trees
//	match_places.go, match_routes.go  pair all else by place, with the packages pairing and topology
//	restate.go                        rewrites the file in our structure, for the mapping to read
//	apply_*.go                        change the harness that was sent
//	attempt.go                        joins that with the original if there is a base, and lets lengths follow
//	wiring.go                         holds back a change that would cost a connection
package merge

import (
	"cmp"
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/merge/follow"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/scene"
)

// Input is the files of a merge. The harnesses are changed in place.
type Input struct {
	Original Harness
	// Base is what the returned file was made from, or the zero Harness if that is the original.
	Base Harness
	// Exported is the part of that which the STEP file has, or nil for all of it.
	Exported *kblv1.KblContainer
	Returned *ap214v1.Model
}

func (input Input) hasBase() bool { return input.Base.Container != nil }

// Result is what a merge has done. The conflicts are there also if they have refused it.
type Result struct {
	Changes   []*mapperv1.Change
	Conflicts []*mapperv1.Conflict
}

// Options configure Merge.
type Options struct {
	Mapping       mapping.Options
	RemoveMissing bool
	Prefer        mapperv1.Prefer
}

// Reports take the findings about each file.
type Reports struct {
	// Base is nil if there is none.
	Original, Base, Returned *diag.Report
	// ReturnedData has what reading has said of the product data of the returned file, or is nil.
	// It is passed on only if that data is applied.
	ReturnedData *diag.Report
}

// Expected are the codes that say nothing of a returned file but that it has been through another system.
var Expected = []diag.Code{
	diag.TakenOut, diag.DefaultUsed, diag.EditWins, diag.ObjectDropped, diag.RelationChanged, diag.PartChanged, diag.Copied,
}

// Merge applies the returned STEP file to the original.
func Merge(ctx context.Context, input Input, options Options, reports Reports) (Result, error) {
	sent, ofSent := input.Original, reports.Original
	if input.hasBase() {
		if err := checkDescent(input.Original, input.Base, "original", options, reports.Original); err != nil {
			return Result{}, err
		}
		sent, ofSent = input.Base, reports.Base
	}
	baseline, exported, err := newBaseline(ctx, sent, input.Exported, options.Mapping.Profile)
	if err != nil {
		return Result{}, err
	}
	model, format, err := prepare.Model(input.Returned, options.Mapping.Extras, reports.Returned)
	if err != nil {
		return Result{}, err
	}
	whileMatching := Reports{Original: ofSent, Returned: reports.Returned, ReturnedData: reports.ReturnedData}
	matched, err := match(ctx, newFile(model, format, options.Mapping), baseline, exported, whileMatching)
	if err != nil {
		return Result{}, err
	}
	if err := matched.checkChoice(sent.Index, options.RemoveMissing); err != nil {
		return Result{}, err
	}
	matched.isMadeFromBase = input.hasBase()
	returned := matched.restate()
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	returned.Format, returned.Partners.Original = format, &sent.Index.Objects
	stated, err := baseline.Read(ctx, returned, options.Mapping, reports.Returned)
	if err != nil {
		return Result{}, err
	}
	return applyKeepingWiring(ctx, input, options, reports, matched, stated)
}

// FromKBL applies to the original what differs between the base and a returned KBL.
func FromKBL(ctx context.Context, original, base, returned Harness, options Options, report *diag.Report) (Result, error) {
	err := cmp.Or(checkDescent(original, base, "original", options, report), checkDescent(returned, base, "returned file", options, report))
	if err != nil {
		return Result{}, err
	}
	reports := Reports{Original: report}
	a := newAttempt(ctx, Input{Original: original}, options, reports)
	old, theirs := base.scene(ctx), returned.scene(ctx)
	if err := a.join(old, theirs, false); err != nil {
		return Result{}, err
	}
	source := func(state compare.State, s *scene.Scene) follow.Source {
		return follow.Source{Scene: s, ID: func(id string) string { return a.joined.FormerID(state, id) }}
	}
	sides := [2]follow.Source{source(compare.Ours, a.result.Before), source(compare.Theirs, theirs)}
	if err := follow.Join(ctx, a.result.Editor, source(compare.Base, old), sides, a.result.report); err != nil {
		return Result{}, err
	}
	return a.finish(reports)
}

// newBaseline also returns the scene of what was exported: a part of the harness, or with nil all of it.
func newBaseline(
	ctx context.Context, sent Harness, exported *kblv1.KblContainer, rules profile.Profile,
) (*mapping.Baseline, *scene.Scene, error) {
	if exported != nil {
		index, err := kbl.Check(ctx, exported, kbl.Policy{}, nil)
		if err != nil {
			return nil, nil, err
		}
		sent = Harness{exported, index}
	}
	baseline, err := mapping.NewBaseline(ctx, sent.Container, sent.Index, rules)
	return baseline, sent.scene(ctx), err
}
