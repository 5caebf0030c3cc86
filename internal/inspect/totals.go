package inspect

import (
	"context"
	"math"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// Totals counts and measures a harness.
// The totals mean nothing once the context is done.
func Totals(ctx context.Context, s *scene.Scene) *mapperv1.Inspection_Totals {
	harness := s.Container.GetHarness()
	totals := &mapperv1.Inspection_Totals{
		Segments:    uint32(len(s.Container.GetSegment())),
		Connections: uint32(len(harness.GetConnection())),
		Connectors:  uint32(len(harness.GetConnectorOccurrence())),
		Wires:       uint32(len(harness.GetGeneralWireOccurrence())),
	}
	var routes, wires float64
	for _, segment := range s.Container.GetSegment() {
		length, isKnown := s.Length(segment.GetVirtualLength())
		if !isKnown {
			length, isKnown = s.Length(segment.GetPhysicalLength())
		}
		if !isKnown && ctx.Err() == nil {
			length = s.Line(ctx, s.Route(ctx, segment)).Length()
		}
		routes += length
	}
	if harness != nil {
		kbl.EachOccurrence(schema.Of(harness), func(occurrence schema.Object) {
			if length, isKnown := s.WireLength(occurrence); isKnown {
				wires += length
			}
		})
	}
	totals.RouteLengthMm, totals.WireLengthMm = rounded(routes), rounded(wires)
	return totals
}

func rounded(millimetres float64) float64 {
	if millimetres = math.Round(millimetres*1000) / 1000; geom.Finite(millimetres) {
		return millimetres
	}
	return 0
}
