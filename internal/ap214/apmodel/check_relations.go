package apmodel

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/graph"
)

// relation is any object that links two others.
type relation interface {
	GetKey() string
	GetRelating() string
	GetRelated() string
}

type typedRelation interface {
	relation
	GetRelationType() string
}

// CheckRelations reports cycles, and relations between files that the standard forbids in prose.
// Unlike Validate, it is cheap, and safe on a model whose links dangle.
func CheckRelations(model *ap214v1.Model, report *diag.Report) {
	for _, piece := range closing(model.GetNextHigherAssembly()) {
		report.Error(diag.Cycle, diag.Instance(piece.GetKey()), "a cycle: through this usage, an assembly contains itself")
	}
	hierarchy := model.GetGeneralClassificationHierarchy()
	edges := make([]graph.Edge, len(hierarchy))
	for i, link := range hierarchy {
		edges[i] = graph.Edge{From: link.GetSuperClassification(), To: link.GetSubClassification()}
	}
	for _, i := range graph.ClosingEdges(edges) {
		report.Fault(diag.Cycle, diag.Instance(hierarchy[i].GetKey()), "a cycle: through this relationship, a class is its own sub-class")
	}
	for _, link := range closing(ofType(model.GetProductClassRelationship(), "hierarchy")) {
		report.Fault(diag.Cycle, diag.Instance(link.GetKey()), "a cycle: through this relationship, a product class is beneath itself")
	}
	for _, key := range DocumentCycles(model) {
		report.Warn(diag.Cycle, diag.Instance(key), "a cycle: through this relationship, a document is a part, derivation or successor of itself")
	}
	managed := map[string]bool{}
	for _, representation := range model.GetDocumentRepresentation() {
		for _, file := range representation.GetFile() {
			managed[file] = true
		}
	}
	for _, link := range model.GetDocumentFileRelationship() {
		if IsForLooseFiles(link.GetRelationType()) && (managed[link.GetRelating()] || managed[link.GetRelated()]) {
			report.Fault(diag.ForbiddenRelation, diag.Instance(link.GetKey()),
				"%q may not relate a file that is in a Document_representation; relate the representations by a Document_structure",
				link.GetRelationType())
		}
	}
}

// DocumentCycles returns the keys of relationships that close a cycle of a kind that should have none.
func DocumentCycles(model *ap214v1.Model) (keys []string) {
	for _, relationType := range [...]string{"decomposition", "derivation", "sequence"} {
		for _, link := range closing(ofType(model.GetDocumentFileRelationship(), relationType)) {
			keys = append(keys, link.GetKey())
		}
		for _, link := range closing(ofType(model.GetDocumentStructure(), relationType)) {
			keys = append(keys, link.GetKey())
		}
	}
	return keys
}

func ofType[R typedRelation](links []R, relationType string) (matching []R) {
	for _, link := range links {
		if link.GetRelationType() == relationType {
			matching = append(matching, link)
		}
	}
	return matching
}

func closing[R relation](links []R) (found []R) {
	edges := make([]graph.Edge, len(links))
	for i, link := range links {
		edges[i] = graph.Edge{From: link.GetRelating(), To: link.GetRelated()}
	}
	for _, i := range graph.ClosingEdges(edges) {
		found = append(found, links[i])
	}
	return found
}

// RelationTypes are the standard values of relation_type between files and between representations.
var RelationTypes = []string{
	"addition",
	"copy",
	"decomposition",
	"derivation",
	"peer",
	"reference",
	"sequence",
	"substitution",
	"translation",
}

// IsForLooseFiles reports whether a relation_type is forbidden between files that are in a representation.
func IsForLooseFiles(relationType string) bool {
	return relationType == "addition" || relationType == "decomposition" || relationType == "peer"
}
