package graph_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/support/graph"
)

func TestClosingEdges(t *testing.T) {
	for spelled, want := range map[string][]int{
		"": nil, "aa": {0}, "ab bc ca": {2}, "ab ac bd cd": nil, "ab ba ba": {1, 2}, "ab cd dc ba": {3, 2}, "ab bc cb ca": {2, 3},
	} {
		var edges []graph.Edge
		for pair := range strings.FieldsSeq(spelled) {
			edges = append(edges, graph.Edge{From: pair[:1], To: pair[1:]})
		}
		if got := graph.ClosingEdges(edges); !slices.Equal(got, want) {
			t.Errorf("%q gives %v, want %v", spelled, got, want)
		}
	}
}

func TestALongRingIsClosedByItsLastEdge(t *testing.T) {
	ring := make([]graph.Edge, 100_000)
	for i := range ring {
		ring[i] = graph.Edge{From: strconv.Itoa(i), To: strconv.Itoa((i + 1) % len(ring))}
	}
	if got := graph.ClosingEdges(ring); !slices.Equal(got, []int{len(ring) - 1}) {
		t.Errorf("got %v", got)
	}
}
