package pairing

import (
	"math"
	"math/rand/v2"
	"testing"
)

func leastByTrial(costs [][]float64, isTaken []bool) float64 {
	if len(costs) == 0 {
		return 0
	}
	least := math.Inf(1)
	for j, cost := range costs[0] {
		if !isTaken[j] {
			isTaken[j] = true
			least = min(least, cost+leastByTrial(costs[1:], isTaken))
			isTaken[j] = false
		}
	}
	return least
}

func TestCheapestAgreesWithTryingAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // it must repeat
	for range 2000 {
		costs := make([][]float64, 1+random.IntN(5))
		columns := len(costs) + random.IntN(3)
		for i := range costs {
			for range columns {
				costs[i] = append(costs[i], float64(random.IntN(20)))
			}
		}
		sum, isTaken := 0.0, map[int]bool{}
		for row, column := range cheapest(costs) {
			sum, isTaken[column] = sum+costs[row][column], true
		}
		if want := leastByTrial(costs, make([]bool, columns)); sum != want || len(isTaken) != len(costs) {
			t.Fatalf("%v: got %v in %d columns, want %v", costs, sum, len(isTaken), want)
		}
	}
}
