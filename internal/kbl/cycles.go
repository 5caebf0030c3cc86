package kbl

import (
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/graph"
)

func checkAssemblyCycles(container *kblv1.KblContainer, report *diag.Report) {
	var edges []graph.Edge
	var occurrences []string
	for _, assembly := range container.GetAssemblyPart() {
		for _, occurrence := range assembly.GetAssemblyPartOccurrence() {
			edges = append(edges, graph.Edge{From: assembly.GetId(), To: occurrence.GetPart()})
			occurrences = append(occurrences, occurrence.GetId())
		}
	}
	for _, i := range graph.ClosingEdges(edges) {
		report.Error(diag.Cycle, diag.KBL(occurrences[i]), "a cycle: through this occurrence, the Assembly_part %s contains itself", edges[i].To)
	}
}
