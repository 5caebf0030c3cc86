// Package join brings together what two sides have made of one harness. Like compare, it follows the KBL
// schema, and has no case for any class.
//
// The files follow the steps:
//
//	presence.go  decides which objects the result has
//	values.go    joins the elements of those that both sides have; nested.go does it for nested values
//	adopt.go     copies from theirs into ours, and gives the copies ids
//	loose.go     joins the points and units that nothing uses
package join

import (
	"context"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// The three states, by shorter names.
const (
	base   = compare.Base
	ours   = compare.Ours
	theirs = compare.Theirs
)

// Input is three containers that have passed kbl.Check.
type Input struct {
	// Ours becomes the result. Its index is out of date then.
	Base, Ours, Theirs *scene.Scene
}

// Options configure Join.
type Options struct {
	Meaning compare.UnitMeaning
	// TheirsHasIDsOfBase is true if theirs is an edited copy of the base, and not another export.
	TheirsHasIDsOfBase bool
	// Prefer is the side that wins a conflict. If it is neither, the result is still valid, and has theirs.
	Prefer mapperv1.Prefer
}

// Result is what Join has found.
type Result struct {
	Conflicts []*mapperv1.Conflict
	// rows has those that are present, by their id in the result.
	rows map[string]*compare.Row
}

// FormerID returns the id in a state of the object with an id in the result, or "" if that state lacks it.
func (r Result) FormerID(state compare.State, id string) string {
	if row := r.rows[id]; row != nil && row.In[state].Exists() {
		return row.In[state].ID()
	}
	return ""
}

type joiner struct {
	*compare.Alignment
	ctx     context.Context
	options Options
	scenes  [3]*scene.Scene
	// winner is the side that settles conflicts.
	winner compare.State
	// isOverruled has the rows that one side has removed, but that stay.
	isOverruled map[*compare.Row]bool
	isPresent   map[*compare.Row]bool
	adoption
	conflicts []*mapperv1.Conflict
}

// Join applies to ours what differs between the base and theirs. The only error is that of the context.
func Join(ctx context.Context, input Input, options Options, report *diag.Report) (Result, error) {
	scenes := [3]*scene.Scene{inUnitOf(input.Ours, input.Base), input.Ours, inUnitOf(input.Ours, input.Theirs)}
	j := &joiner{ctx: ctx, options: options, scenes: scenes, winner: theirs}
	if options.Prefer == mapperv1.Prefer_PREFER_OURS {
		j.winner = ours
	}
	var err error
	j.Alignment, err = compare.Align(ctx, j.scenes, compare.Options{Meaning: options.Meaning, ByID: options.TheirsHasIDsOfBase})
	if err != nil {
		return Result{}, err
	}
	usedBefore, pointsBefore := kbl.Referred(schema.Of(input.Ours.Container)), pointsOf(input.Ours)
	if err := steps.Run(ctx, j.beginAdoption, j.decidePresence); err != nil {
		return Result{}, err
	}
	for _, row := range j.Rows {
		if ctx.Err() != nil {
			return Result{}, ctx.Err()
		}
		switch {
		case !row.In[ours].Exists() || !row.In[theirs].Exists():
			continue
		case isAddedByBoth(row):
			j.joinAddition(row)
		default:
			j.joinObject(place{row: row}, row.In)
		}
		j.adoptHeld(row)
	}
	err = steps.Run(ctx,
		j.joinVersion, func() { j.withdrawAbsent(report) }, func() { j.joinLoosePoints(usedBefore, pointsBefore) }, j.joinLooseUnits,
	)
	if err != nil {
		return Result{}, err
	}
	return Result{Conflicts: j.conflicts, rows: j.giveIDs()}, ctx.Err()
}

// joinVersion needs no conflict, since the writer raises a version that cannot hold the content.
func (j *joiner) joinVersion() {
	if result := j.scenes[ours].Container; result.GetVersionId() == j.scenes[base].Container.GetVersionId() {
		result.VersionId = j.scenes[theirs].Container.VersionId
	}
}

// inUnitOf returns a scene with the unit of ours, if most of its points have the very numbers of ours. KBL does not
// state the unit of points, and an edit to a length can change what it is taken to be.
func inUnitOf(ours, other *scene.Scene) *scene.Scene {
	if other.Millimetres == ours.Millimetres {
		return other
	}
	alike, known, lead := *other, pointsOf(ours), 0
	alike.Millimetres = ours.Millimetres
	for _, point := range other.Container.GetCartesianPoint() {
		if position := positionOf(point, &alike); !known.has(position) {
			lead--
		} else if position.Length() > 0 {
			lead++
		}
	}
	if lead > 0 {
		return &alike
	}
	return other
}

func otherSide(side compare.State) compare.State { return ours + theirs - side }
