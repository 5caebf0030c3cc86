package solids

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
)

// Unshown returns the number of placed pieces of which CAD has nothing to show.
func Unshown(model *ap214v1.Model, made apmodel.Solids) (pieces int) {
	hasShape := map[string]bool{}
	for _, assignment := range model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			hasShape[assignment.GetIsAssignedTo()] = true
		}
	}
	for _, box := range made.StandIns {
		hasShape[box.View] = true
	}
	for _, piece := range model.GetNextHigherAssembly() {
		if piece.GetPlacement() != nil || hasShape[piece.GetRelated()] { // an assembly is shown by its members
			hasShape[piece.GetRelating()] = true
		}
	}
	for _, piece := range model.GetNextHigherAssembly() {
		if piece.GetPlacement() != nil && !hasShape[piece.GetRelated()] {
			pieces++
		}
	}
	return pieces
}
