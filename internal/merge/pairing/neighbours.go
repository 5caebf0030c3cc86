package pairing

import (
	"math"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/kblstep/kblstep/internal/geom"
)

// pairCloseNeighbours serves parts with too many moved pieces for an exact assignment. It pairs a piece
// and a shape that are far nearer to each other than to any other.
func (p *pairer) pairCloseNeighbours(pieces []*piece, shapes []*shape) {
	expected, found := make([]geom.Vector, len(pieces)), make([]geom.Vector, len(shapes))
	for i, own := range pieces {
		expected[i] = own.Frame.Origin.Plus(own.RouteShift)
	}
	for i, s := range shapes {
		found[i] = s.frame().Origin
	}
	amongPieces, amongShapes := newNeighbourhood(expected), newNeighbourhood(found)
	for i, own := range pieces {
		if p.ctx.Err() != nil {
			return
		}
		if j := amongShapes.clearlyNearest(expected[i]); j != none && amongPieces.clearlyNearest(found[j]) == i {
			p.pairUnlessAtOrigin(own, shapes[j])
		}
	}
}

const none = -1

// neighbourhood finds the nearest of some points.
type neighbourhood struct {
	tree *kdtree.Tree
	// indexOf is none for a point that is there twice.
	indexOf map[geom.Vector]int
}

func newNeighbourhood(points []geom.Vector) neighbourhood {
	n := neighbourhood{indexOf: make(map[geom.Vector]int, len(points))}
	var distinct kdtree.Points
	for i, point := range points {
		if _, isRepeated := n.indexOf[point]; isRepeated {
			n.indexOf[point] = none
		} else if point.Finite() {
			n.indexOf[point], distinct = i, append(distinct, point.Slice())
		}
	}
	n.tree = kdtree.New(distinct, false)
	return n
}

// clearlyNearest returns the index of the nearest point if the next is three times as far, and else none.
func (n neighbourhood) clearlyNearest(to geom.Vector) int {
	const margin = 3
	keeper := kdtree.NewNKeeper(2)
	n.tree.NearestSet(keeper, kdtree.Point(to.Slice()))
	nearest := keeper.Heap // in ascending order, with squared distances
	if len(nearest) == 0 || nearest[0].Comparable == nil {
		return none
	}
	if len(nearest) > 1 && math.Sqrt(nearest[1].Dist) <= margin*math.Sqrt(nearest[0].Dist)+positionReach {
		return none
	}
	return n.indexOf[geom.FromSlice(nearest[0].Comparable.(kdtree.Point))]
}
