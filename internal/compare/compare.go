// Package compare says what has changed between two harnesses. It follows the KBL schema, so no
// element is forgotten, and goes by meaning: ids, order and the spelling of units are no change.
package compare

import (
	"context"
	"slices"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// Options configure Changes.
type Options struct {
	// Meaning says what a unit is.
	Meaning UnitMeaning
	// ByID pairs objects by their ids. That suits only two states of one file.
	ByID bool
}

// Changes returns the differences between two scenes, in the order of their kinds. Their memory is taken from
// the account of the context.
func Changes(ctx context.Context, before, after *scene.Scene, options Options) ([]*mapperv1.Change, error) {
	var graphs [2]*graph
	parallel.Each(2, func(i int) {
		graphs[i] = newGraph(ctx, NewSide([]*scene.Scene{before, after}[i], nil, options.Meaning), options.ByID)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if options.ByID {
		matchByID(graphs)
	} else {
		match(ctx, graphs, nil)
	}
	changes := slices.Concat(parallel.Map(graphs[0].entities, 4096, func(entities []*entity) []*mapperv1.Change {
		d := newDescriber(ctx, graphs)
		for _, old := range entities {
			switch {
			case ctx.Err() != nil:
			case old.partner != nil:
				d.pair(old, old.partner)
			case old.holder.partner != nil:
				d.whole(mapperv1.ChangeKind_CHANGE_KIND_REMOVED, old, graphs[0])
			}
		}
		return d.changes
	})...)
	d := newDescriber(ctx, graphs)
	for _, now := range graphs[1].entities {
		// What has gone over to a new holder is listed as removed, and must not seem to be lost.
		hasGoneOver := options.ByID && graphs[0].byID.Get(now.ID()) != nil
		if ctx.Err() == nil && now.partner == nil && (now.holder.partner != nil || hasGoneOver) {
			d.whole(mapperv1.ChangeKind_CHANGE_KIND_ADDED, now, graphs[1])
		}
	}
	d.loosePoints(mapperv1.ChangeKind_CHANGE_KIND_REMOVED, graphs[0], graphs[1])
	d.loosePoints(mapperv1.ChangeKind_CHANGE_KIND_ADDED, graphs[1], graphs[0])
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	changes = append(changes, d.changes...)
	slices.SortStableFunc(changes, func(a, b *mapperv1.Change) int { return int(a.GetKind() - b.GetKind()) })
	return changes, ctx.Err()
}
