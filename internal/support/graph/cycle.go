// Package graph finds cycles among named objects.
package graph

// Edge leads from one named object to another.
type Edge struct{ From, To string }

// ClosingEdges returns the indexes of edges that close a cycle. Without them there is none.
// It takes linear time and no recursion, however long the paths are.
func ClosingEdges(edges []Edge) []int {
	if len(edges) == 0 {
		return nil
	}
	const none = -1
	type node struct {
		next         int // the next edge to follow, or none
		onPath, done bool
	}
	var nodes []node
	numbers := map[string]int{}
	number := func(name string) int {
		n, found := numbers[name]
		if !found {
			n = len(nodes)
			numbers[name], nodes = n, append(nodes, node{next: none})
		}
		return n
	}
	from, to, sibling := make([]int, len(edges)), make([]int, len(edges)), make([]int, len(edges))
	for i, edge := range edges {
		from[i], to[i] = number(edge.From), number(edge.To)
	}
	for i := len(edges) - 1; i >= 0; i-- {
		sibling[i], nodes[from[i]].next = nodes[from[i]].next, i
	}
	var closing, path []int
	for start := range nodes {
		for path = append(path, start); len(path) > 0; {
			current := &nodes[path[len(path)-1]]
			edge := current.next
			if edge == none {
				current.onPath, current.done, path = false, true, path[:len(path)-1]
				continue
			}
			current.onPath, current.next = true, sibling[edge]
			if target := nodes[to[edge]]; target.onPath {
				closing = append(closing, edge)
			} else if !target.done {
				path = append(path, to[edge])
			}
		}
	}
	return closing
}

// WithoutCycles returns the edges that close no cycle, in order.
func WithoutCycles(edges []Edge) (kept []Edge) {
	closes := make([]bool, len(edges))
	for _, i := range ClosingEdges(edges) {
		closes[i] = true
	}
	for i, edge := range edges {
		if !closes[i] {
			kept = append(kept, edge)
		}
	}
	return kept
}
