package prepare

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// CAD systems put the curves of an assembly into a child of their own. Such a child is no part, unless it has a version.

// RoutesInRoots returns a model in which the roots have the curves of those children that hold
// nothing else.
func RoutesInRoots(model *ap214v1.Model, extras apmodel.Extras, report *diag.Report) *ap214v1.Model {
	isUsed := map[string]bool{}
	if len(model.GetCentreLine()) > 0 {
		for _, piece := range model.GetNextHigherAssembly() {
			isUsed[piece.GetRelated()] = true
		}
	}
	if !slices.ContainsFunc(model.GetCentreLine(), func(line *ap214v1.CentreLine) bool { return isUsed[line.GetDescribedElement()] }) {
		return model
	}
	tree, hasData := apmodel.NewTree(model), describedElements(model)
	holders := map[string]apmodel.PartLevels{}
	apmodel.EachPart(model, func(p apmodel.PartLevels) {
		if view := p.View.GetKey(); isUsed[view] && !extras.HasBody[view] &&
			!slices.ContainsFunc(p.Keys(), func(key string) bool { return hasData[key] }) {
			holders[view] = p
		}
	})
	holdsOnlyCurves := tree.OnlyCurves(func(view string) bool { return holders[view].View != nil })
	for _, piece := range model.GetNextHigherAssembly() { // a real sub-assembly keeps its children
		if isUsed[piece.GetRelating()] && !holdsOnlyCurves[piece.GetRelating()] {
			tree.Unmark(holdsOnlyCurves, piece.GetRelated())
		}
	}
	model = apmodel.ShallowCopy(model)
	model.CartesianPoint = slices.Clone(model.GetCartesianPoint())
	isHolder := func(view string) bool { return holdsOnlyCurves[view] }
	isGone := func(view string) bool { return isHolder(view) && apmodel.SaysNothing(holders[view].Version.GetId()) }
	model.CentreLine = slices.DeleteFunc(slices.Clone(model.GetCentreLine()),
		func(line *ap214v1.CentreLine) bool { return isHolder(line.GetDescribedElement()) })
	for _, view := range model.GetDesignDisciplineItemDefinition() {
		if isGone(view.GetKey()) {
			report.Info(diag.NotMapped, diag.Instance(view.GetKey()),
				"%q holds only curves, so it is no part; its curves are routes of its assembly", holders[view.GetKey()].Item.GetId())
		} else if !isUsed[view.GetKey()] {
			moveLines(model, view.GetKey(), tree, isHolder, report)
		}
	}
	removeViews(model, isGone)
	used := apmodel.UsedPoints(model)
	model.CartesianPoint = slices.DeleteFunc(model.GetCartesianPoint(), func(point *ap214v1.CartesianPoint) bool {
		return !used[point.GetKey()] && (len(model.GetCarriedObject()) == 0 || point.GetName() == "")
	})
	return model
}

// describedElements returns the keys of the objects that have product data of their own.
func describedElements(model *ap214v1.Model) map[string]bool {
	keys := map[string]bool{}
	for _, assignment := range model.GetDocumentAssignment() {
		keys[assignment.GetIsAssignedTo()] = true
	}
	for _, association := range model.GetClassificationAssociation() {
		keys[association.GetClassifiedElement()] = true
	}
	for _, carried := range model.GetCarriedObject() {
		keys[carried.GetDescribedElement()] = true
	}
	for _, property := range model.GetProperty() {
		keys[property.GetDescribedElement()] = true
	}
	delete(keys, "")
	return keys
}

// moveLines gives a root the lines of the children that hold them, in its own coordinates.
func moveLines(model *ap214v1.Model, root string, tree *apmodel.Tree, isHolder func(view string) bool, report *diag.Report) {
	seen := map[*ap214v1.CentreLine]bool{}
	for n, placed := range tree.LinesBeneath(root, isHolder, report) {
		line := proto.CloneOf(placed.Line)
		line.DescribedElement = root
		if !nilmap.IsNew(&seen, placed.Line) {
			line.Key, line.Id = fmt.Sprint(line.GetKey(), "/use ", n), ""
		}
		for _, curve := range line.GetCurve() {
			for i, key := range curve.GetControlPoint() {
				if placed.Frame != geom.Identity {
					curve.ControlPoint[i] = fmt.Sprint(key, "/placed ", len(model.GetCartesianPoint()))
					model.CartesianPoint = append(model.CartesianPoint,
						apmodel.NewPoint(curve.GetControlPoint()[i], "", placed.Frame.Point(tree.Position(key))))
				}
			}
		}
		model.CentreLine = append(model.CentreLine, line)
	}
}
