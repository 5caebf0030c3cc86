// Package merge brings what a returned STEP file has changed into the KBL that it was made from.
//
// A CAD system drops all that it does not draw, so the returned file cannot become the KBL. It is held
// against what the original maps to, and only the difference is applied: silence is no change.
//
// The files follow the steps:
//
//	match_data.go, match_siblings.go  pair by marks, numbers and versions, if the file keeps them
//	flatten.go                        makes plain lists of placed shapes of both trees
//	match_places.go, match_routes.go  pair all else by place, with the package pairing
//	restate.go                        rewrites the file in our structure, for the mapping to read
//	apply_*.go                        change the original
//	wiring.go                         holds back a change that would cost a connection
package merge

import (
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/scene"
)

// Input is the files of a merge.
type Input struct {
	// Original is changed in place. It must have passed kbl.Check, which has given Index.
	Original *kblv1.KblContainer
	Index    kbl.Index
	// Exported is the part of the original that the STEP file was made from, or nil for all of it.
	Exported *kblv1.KblContainer
	Returned *ap214v1.Model
}

// Options configure Merge.
type Options struct {
	Mapping       mapping.Options
	RemoveMissing bool
}

// Reports take the findings about each file.
type Reports struct {
	Original, Returned *diag.Report
	// ReturnedData has what reading has said of the product data of the returned file, or is nil.
	// It is passed on only if that data is applied.
	ReturnedData *diag.Report
}

// Expected are the codes that say nothing of a returned file but that it has been through another system.
var Expected = []diag.Code{
	diag.TakenOut, diag.DefaultUsed, diag.EditWins, diag.ObjectDropped, diag.RelationChanged, diag.PartChanged, diag.Copied,
}

// Merge applies the returned file to the original, and returns the changes.
func Merge(ctx context.Context, input Input, options Options, reports Reports) ([]*mapperv1.Change, error) {
	baseline, exported, err := newBaseline(ctx, input, options.Mapping.Profile)
	if err != nil {
		return nil, err
	}
	model, format, err := mapping.Prepare(input.Returned, options.Mapping.Extras, reports.Returned)
	if err != nil {
		return nil, err
	}
	matched, err := match(ctx, newFile(model, format, options.Mapping), baseline, exported, reports)
	if err != nil {
		return nil, err
	}
	if err := matched.checkChoice(input.Index, options.RemoveMissing); err != nil {
		return nil, err
	}
	returned := matched.restate()
	returned.Format, returned.Original = format, &input.Index.Objects
	stated, err := baseline.Read(ctx, returned, options.Mapping, reports.Returned)
	if err != nil {
		return nil, err
	}
	return applyKeepingWiring(ctx, input, options, reports.Original, func(e *editor, held heldBack) {
		// Product data comes first, since a piece may be new. Routes follow pieces, and distances need both.
		if !held.productData {
			e.applyProductData(stated, matched, held.partChanges)
		}
		e.applyPlacements(matched)
		e.applyRoutes(matched)
		e.reportMissing(matched, options.RemoveMissing)
		e.applyMotion(matched.motion)
	})
}

func newBaseline(ctx context.Context, input Input, profile mapping.Profile) (*mapping.Baseline, *scene.Scene, error) {
	container, index := input.Original, input.Index
	if input.Exported != nil {
		var err error
		container = input.Exported
		if index, err = kbl.Check(ctx, container, kbl.Policy{}, nil); err != nil {
			return nil, nil, err
		}
	}
	baseline, err := mapping.NewBaseline(ctx, container, index, profile)
	exported := mapping.SceneOf(container, index, nil)
	exported.Objects = &index.Objects
	return baseline, exported, err
}
