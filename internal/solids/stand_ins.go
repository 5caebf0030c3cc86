package solids

import (
	"github.com/dustin/go-humanize/english"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
)

// standInSizes are in millimetres, by the class of the part.
var standInSizes = map[string]geom.Vector{"Connector_housing": geom.XYZ(20, 10, 10), "Fixing": geom.XYZ(10, 10, 10)}

// StandIns returns a box for each part that CAD would show only where its pieces are.
func StandIns(s *scene.Scene, model *ap214v1.Model, report *diag.Report) (boxes []apmodel.StandIn) {
	placed, firstUnplaced := map[string]int{}, map[string]string{}
	for _, piece := range model.GetNextHigherAssembly() {
		if view := piece.GetRelated(); piece.GetPlacement() != nil {
			placed[view]++
		} else if firstUnplaced[view] == "" {
			firstUnplaced[view] = piece.GetKey()
		}
	}
	for _, assignment := range model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			delete(placed, assignment.GetIsAssignedTo())
		}
	}
	for _, view := range model.GetDesignDisciplineItemDefinition() {
		id := view.GetKey()
		switch size, hasSize := standInSizes[s.Objects.Get(id).Class.Name]; {
		case !hasSize || placed[id] == 0:
		case firstUnplaced[id] == "":
			boxes = append(boxes, apmodel.StandIn{View: id, Size: size, Pieces: placed[id]})
		default:
			report.Warn(diag.NoSolid, diag.KBL(firstUnplaced[id]), "%s has no Placement, so %s gets no stand-in, and CAD cannot show its %s",
				kbl.Describe(s.Objects.Get(firstUnplaced[id])), kbl.Describe(s.Objects.Get(id)), english.Plural(placed[id], "placed piece", ""))
		}
	}
	return boxes
}
