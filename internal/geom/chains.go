package geom

import (
	"math"
	"slices"
)

// Link is a curve in a chain.
type Link struct {
	Index    int
	Reversed bool
}

// Places numbers the places in space, taking points within a reach of a known one for that one.
type Places struct {
	Reach float64
	cells map[Vector][]int
	// Points are the places, by number.
	Points []Vector
}

func (p *Places) cell(point Vector, shift float64) Vector {
	along := func(coordinate float64) float64 { return math.Floor((coordinate + shift) / (2 * p.Reach)) }
	return Vector{along(point.X), along(point.Y), along(point.Z)}
}

// Find returns the number of the nearest place in reach, or -1.
func (p *Places) Find(point Vector) int {
	found, nearest, low := -1, p.Reach, p.cell(point, -p.Reach)
	for corner := range 8 {
		for _, i := range p.cells[low.Plus(Vector{float64(corner & 1), float64(corner >> 1 & 1), float64(corner >> 2)})] {
			if distance := p.Points[i].Minus(point).Length(); distance <= nearest {
				found, nearest = i, distance
			}
		}
	}
	return found
}

// Number returns the number of the place of a point, which is a new one if none is in reach.
func (p *Places) Number(point Vector) int {
	if i := p.Find(point); i >= 0 {
		return i
	}
	if p.cells == nil {
		p.cells = map[Vector][]int{}
	}
	cell := p.cell(point, 0)
	p.cells[cell], p.Points = append(p.cells[cell], len(p.Points)), append(p.Points, point)
	return len(p.Points) - 1
}

// Chains lines up the curves with some ends. A chain runs on wherever exactly two ends meet within a
// reach, unless isStop, which may be nil, holds there. Its earliest curve keeps its direction.
func Chains(ends [][2]Vector, reach float64, isStop func(Vector) bool) (chains [][]Link) {
	places, placeOf := Places{Reach: reach}, make([][2]int, len(ends))
	meeting := map[int][]Link{} // each as it leaves the place
	for i, pair := range ends {
		for side, end := range pair {
			placeOf[i][side] = places.Number(end)
			meeting[placeOf[i][side]] = append(meeting[placeOf[i][side]], Link{i, side == 1})
		}
	}
	taken := make([]bool, len(ends))
	follow := func(place int) (links []Link) {
		for len(meeting[place]) == 2 && (isStop == nil || !isStop(places.Points[place])) {
			next := meeting[place][0]
			if taken[next.Index] {
				next = meeting[place][1]
			}
			if taken[next.Index] {
				break
			}
			taken[next.Index], links, place = true, append(links, next), placeOf[next.Index][1]
			if next.Reversed {
				place = placeOf[next.Index][0]
			}
		}
		return links
	}
	for i := range ends {
		if taken[i] {
			continue
		}
		taken[i] = true
		after := follow(placeOf[i][1])
		var chain []Link
		for _, link := range slices.Backward(follow(placeOf[i][0])) {
			chain = append(chain, Link{link.Index, !link.Reversed})
		}
		chains = append(chains, slices.Concat(chain, []Link{{Index: i}}, after))
	}
	return chains
}
