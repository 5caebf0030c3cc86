// Package solids makes what CAD shows of a harness: a tube for each Segment, and a box at the place of each
// housing and fixing that has no STEP geometry. Neither is in the AP214 model, and neither is read back.
package solids

import (
	"cmp"
	"context"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// Make makes the solids for the model that a container maps to. Reserve is told of the
// memory that they take, as they grow.
func Make(
	ctx context.Context, s *scene.Scene, model *ap214v1.Model, reserve func(bytes int64) error, report *diag.Report,
) (made apmodel.Solids, err error) {
	made.StandIns = StandIns(s, model, report)
	if s.Container.GetHarness() == nil {
		if count := len(s.Container.GetSegment()); count > 0 {
			report.Warn(diag.NoSolid, diag.Place{}, "there is no Harness whose shape could hold the %d segments, so they have no solids", count)
		}
		return made, nil
	}
	routes, diameters := s.Routes(ctx, nil), s.Diameters(report)
	bundles := make([]bundle, len(routes))
	for i, route := range routes {
		bundles[i] = bundle{route: route, diameter: diameters[i]}
	}
	if err := reserve(int64(parallel.Workers()) * workingMemory(ctx, s, bundles)); err != nil {
		return made, err
	}
	const batchSize = 32
	for batch := range slices.Chunk(bundles, batchSize) {
		parallel.Each(len(batch), func(i int) {
			if ctx.Err() == nil {
				batch[i].make(ctx, s)
			}
		})
		bytes := 0
		for _, b := range batch {
			b.report(report)
			for _, solid := range b.Tubes {
				bytes += solid.Bytes()
			}
			if len(b.Tubes) > 0 {
				made.Bundles = append(made.Bundles, apmodel.Bundle{CentreLine: b.route.Segment.GetId(), Tubes: b.Tubes})
			}
		}
		if err := cmp.Or(ctx.Err(), reserve(int64(bytes))); err != nil {
			return made, err
		}
	}
	return made, nil
}
