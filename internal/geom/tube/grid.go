package tube

import (
	"math"

	"github.com/kblstep/kblstep/internal/geom"
)

// grid finds the samples that are within a reach of a point.
type grid struct {
	reach float64
	cells map[[3]int32][]int
}

func newGrid(reach float64) grid { return grid{reach, map[[3]int32][]int{}} }

// cell has twice the reach as its side, so that all in reach of a point lies in two cells along each axis.
func (g grid) cell(point geom.Vector, shift float64) (cell [3]int32) {
	for axis, coordinate := range point.Array() {
		cell[axis] = int32(math.Floor((coordinate + shift) / (2 * g.reach)))
	}
	return cell
}

func (g grid) add(point geom.Vector, index int) {
	cell := g.cell(point, 0)
	g.cells[cell] = append(g.cells[cell], index)
}

// find returns the index of a sample within reach, or -1.
func (g grid) find(point geom.Vector, samples geom.Polyline) int {
	low := g.cell(point, -g.reach)
	for corner := range int32(8) {
		for _, i := range g.cells[[3]int32{low[0] + corner&1, low[1] + corner>>1&1, low[2] + corner>>2}] {
			if samples[i].Minus(point).Length() < g.reach {
				return i
			}
		}
	}
	return -1
}
