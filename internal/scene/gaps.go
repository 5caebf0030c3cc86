package scene

import (
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Gap is the distance of a piece or segment from a node.
type Gap struct {
	Object      schema.Object
	Node        *kblv1.Node
	Millimetres float64
}

// PieceGaps returns the distance of each placed piece from the nearest of the nodes that refer to it.
func (s *Scene) PieceGaps() (gaps []Gap) {
	positionOfGap := map[string]int{}
	for _, node := range s.Container.GetNode() {
		at, hasPoint := s.Position(node.GetCartesianPoint())
		for _, id := range node.GetReferencedComponents() {
			piece := s.Objects.Get(id)
			position, isPlaced := s.Position(PlacementOf(piece).GetCartesianPoint())
			gap := Gap{piece, node, position.Minus(at).Length()}
			switch i, known := positionOfGap[id]; {
			case !hasPoint || !isPlaced:
			case !known:
				positionOfGap[id], gaps = len(gaps), append(gaps, gap)
			case gap.Millimetres < gaps[i].Millimetres:
				gaps[i] = gap
			}
		}
	}
	return gaps
}

// Gaps returns the pieces that are not at their node, and those of some routes whose curves miss one of theirs.
func (s *Scene) Gaps(routes []Route) []Gap {
	gaps := s.PieceGaps()
	for _, route := range routes {
		gaps = append(gaps, route.gap)
	}
	return slices.DeleteFunc(gaps, func(gap Gap) bool { return gap.Millimetres <= NodeTolerance || !geom.Finite(gap.Millimetres) })
}
