package pairing

import (
	"context"
	"maps"
	"math"
	"slices"
)

// match joins a row and a column of a table of costs.
type match struct{ row, column int }

// assignment is the matches of the least cost in all. Those that a rival of nearly that cost does without are unclear.
type assignment struct {
	clear                       []match
	unclearRows, unclearColumns []int
}

// forbidden is the cost of a match that is not to be made. It is far above any distance, and leaves sums exact enough.
const forbidden = 1e12

func clearAssignment(ctx context.Context, rows, columns int, cost func(row, column int) float64) (found assignment) {
	if rows > columns {
		turned := clearAssignment(ctx, columns, rows, func(row, column int) float64 { return cost(column, row) })
		for _, m := range turned.clear {
			found.clear = append(found.clear, match{m.column, m.row})
		}
		found.unclearRows, found.unclearColumns = turned.unclearColumns, turned.unclearRows
		return found
	}
	costs := make([][]float64, rows)
	for i := range costs {
		costs[i] = make([]float64, columns)
		for j := range costs[i] {
			if costs[i][j] = cost(i, j); !(costs[i][j] < forbidden/2) { // or it is not a number
				costs[i][j] = forbidden / 2
			}
		}
	}
	best, unclearRows, unclearColumns := cheapest(costs), map[int]bool{}, map[int]bool{}
	for row := 0; row < rows && columns > 1 && ctx.Err() == nil; row++ {
		for _, m := range closeRival(costs, best, row) {
			unclearRows[m.row], unclearColumns[m.column], unclearColumns[best[m.row]] = true, true, true
		}
	}
	for row, column := range best {
		if !unclearRows[row] {
			found.clear = append(found.clear, match{row, column})
		}
	}
	// A rival stands for all that are as close, so every spare column that comes near is in doubt too.
	for row := range unclearRows {
		for column, c := range costs[row] {
			if isClose(c, costs[row][best[row]]) && !slices.Contains(best, column) {
				unclearColumns[column] = true
			}
		}
	}
	found.unclearRows, found.unclearColumns = slices.Sorted(maps.Keys(unclearRows)), slices.Sorted(maps.Keys(unclearColumns))
	return found
}

func isClose(rival, best float64) bool { return rival <= clearMargin*best+positionReach }

// closeRival returns where the cheapest assignment that denies a row its column differs from the best,
// or nil if it costs clearly more there.
func closeRival(costs [][]float64, best []int, row int) (differences []match) {
	allowed := costs[row][best[row]]
	costs[row][best[row]] = forbidden
	rival := cheapest(costs)
	costs[row][best[row]] = allowed
	bestCost, rivalCost := 0.0, 0.0
	for i, column := range rival {
		if column != best[i] {
			differences = append(differences, match{i, column})
			bestCost, rivalCost = bestCost+costs[i][best[i]], rivalCost+costs[i][column]
		}
	}
	if !isClose(rivalCost, bestCost) {
		return nil
	}
	return differences
}

// cheapest returns a column of its own for each row, with the least sum of costs. There must be enough columns.
// It is the Hungarian method: each row in turn gets a column along the shortest path of exchanges.
func cheapest(costs [][]float64) (columnOf []int) {
	columns := len(costs[0])
	columnOf, rowOf := make([]int, len(costs)), slices.Repeat([]int{none}, columns)
	rowPrice, columnPrice := make([]float64, len(costs)), make([]float64, columns)
	for start := range costs {
		distance, cameFrom := slices.Repeat([]float64{math.Inf(1)}, columns), make([]int, columns)
		isReached, row, last, length := make([]bool, columns), start, none, 0.0
		for row != none {
			last = none
			for j := range columns {
				if isReached[j] {
					continue
				}
				if d := length + costs[row][j] - rowPrice[row] - columnPrice[j]; d < distance[j] {
					distance[j], cameFrom[j] = d, row
				}
				if last == none || distance[j] < distance[last] {
					last = j
				}
			}
			isReached[last], length, row = true, distance[last], rowOf[last]
		}
		rowPrice[start] += length
		for j := range columns {
			if isReached[j] && j != last {
				rowPrice[rowOf[j]] += length - distance[j]
				columnPrice[j] -= length - distance[j]
			}
		}
		for column := last; row != start; {
			row = cameFrom[column]
			rowOf[column] = row
			column, columnOf[row] = columnOf[row], column
		}
	}
	return columnOf
}
