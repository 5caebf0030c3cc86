package merge

import (
	"cmp"
	"context"

	"github.com/dustin/go-humanize/english"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/merge/follow"
	"github.com/kblstep/kblstep/internal/merge/join"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/steps"
	"github.com/kblstep/kblstep/internal/units"
)

// attempt is one go at changing the original. Its findings count only if it is the last.
type attempt struct {
	ctx     context.Context
	options Options
	// sent changes the harness that the STEP file was made from, and result the original. Without a base they are one.
	sent, result *editor
	// joined is nil unless a base has been changed, and joined with the original.
	joined *join.Result
}

func newAttempt(ctx context.Context, input Input, options Options, reports Reports) *attempt {
	a := &attempt{ctx: ctx, options: options, result: newEditor(ctx, input.Original, reports.Original.Branch())}
	a.sent = a.result
	if input.hasBase() {
		a.sent = newEditor(ctx, input.Base, reports.Base.Branch())
	}
	return a
}

// apply changes what was sent as the returned file has, and carries that over to the original. What follows
// from the routes is worked out only there, so that it includes what has been added meanwhile.
func (a *attempt) apply(m *matching, stated *scene.Scene, held heldBack) error {
	// Product data comes first, since a piece may be new.
	if !held.productData {
		a.sent.applyProductData(stated, m, held.partChanges)
	}
	if err := steps.Run(a.ctx,
		func() { a.sent.applyPlacements(m) },
		func() { a.sent.applyRoutes(m) },
		func() { a.sent.reportMissing(m, a.options.RemoveMissing) },
		func() { a.sent.applyMotion(m.motion) },
	); err != nil {
		return err
	}
	if err := a.sent.prune(a.ctx, a.options.Mapping.Profile); err != nil {
		return err
	}
	if a.sent != a.result && a.sent.Before != nil {
		if err := a.join(a.sent.Before, a.sent.Scene, true); err != nil {
			return err
		}
		if isApplied(m.motion) {
			a.reportLeftBehind()
		}
	}
	err := follow.Routes(a.ctx, a.result.Editor, m.newRoutes(), a.result.report)
	a.result.DropReleasedPoints()
	return err
}

func (a *attempt) join(base, theirs *scene.Scene, theirsHasIDsOfBase bool) error {
	a.result.Touch()
	if err := a.ctx.Err(); err != nil {
		return err
	}
	options := join.Options{Meaning: units.Meaning, TheirsHasIDsOfBase: theirsHasIDsOfBase, Prefer: a.options.Prefer}
	joined, err := join.Join(a.ctx, join.Input{Base: base, Ours: a.result.Scene, Theirs: theirs}, options, a.result.report)
	if err != nil {
		return err
	}
	a.joined = &joined
	return a.result.prune(a.ctx, a.options.Mapping.Profile)
}

// idInSent returns the id that an object of the result has in the harness that was sent.
func (a *attempt) idInSent(id string) string {
	if a.joined == nil {
		return id
	}
	return a.joined.FormerID(compare.Base, id)
}

// reportLeftBehind names what has a place, but has not moved with the whole harness, since it is newer than the base.
func (a *attempt) reportLeftBehind() {
	var names []string
	kbl.EachObject(schema.Of(a.result.Container), func(object, holder schema.Object) {
		hasPlace := scene.PlacementOf(object) != nil && holder.Class.Name == "Harness"
		object.EachReference(func(field *schema.Field, _ *string) { hasPlace = hasPlace || edit.IsPointReference(field) })
		if hasPlace && a.joined.FormerID(compare.Theirs, object.ID()) == "" {
			names = append(names, kbl.Describe(object))
		}
	})
	if len(names) > 0 {
		a.result.report.Warn(diag.NeedsLook, diag.Place{},
			"the whole harness has moved, but not what is newer than the base: %s", someOf(names, "and"))
	}
}

// finish passes the findings on, and refuses a result with a conflict that no preference settles.
func (a *attempt) finish(reports Reports) (Result, error) {
	var result Result
	if a.sent != a.result {
		reports.Base.Join(a.sent.report)
	}
	if a.joined != nil {
		result.Conflicts = a.joined.Conflicts
	}
	switch conflicts := english.Plural(len(result.Conflicts), "conflict", ""); {
	case len(result.Conflicts) == 0:
	case a.options.Prefer == mapperv1.Prefer_PREFER_UNSPECIFIED:
		return result, reports.Original.Refuse(diag.Conflict, diag.Place{},
			"the two sides have %s, so nothing is written; make them agree, or give --prefer ours or --prefer theirs", conflicts)
	default:
		reports.Original.Info(diag.Conflict, diag.Place{}, "the two sides have %s, settled for the preferred one", conflicts)
	}
	var err error
	result.Changes, err = a.result.listChanges(a.ctx)
	reports.Original.Join(a.result.report)
	return result, cmp.Or(err, a.sent.report.Err())
}
