package bind

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// A PDM system that revises a part or copies a piece copies its properties too, so that several
// objects bear one KBL id. One of them is the original, and keeps that id and the links to it.

// likeness ranks the bearers of an id. Its members count in order, and the greatest is the original.
type likeness [4]bool

func (l likeness) compare(other likeness) int {
	for i := range l {
		if l[i] != other[i] {
			if l[i] {
				return 1
			}
			return -1
		}
	}
	return 0
}

// copyFinder has what tells an original from its copies.
type copyFinder struct {
	views           idmap.Map[*ap214v1.DesignDisciplineItemDefinition]
	representations idmap.Map[*ap214v1.DocumentRepresentation]
	usages          idmap.Map[*ap214v1.NextHigherAssembly]
	members         idmap.Map[*ap214v1.SpecifiedInstance]
	// These are sets of keys.
	successors, linked, copiedViews map[string]bool
}

// findCopies returns the carried objects that are not the original of a repeated id.
func findCopies(model *ap214v1.Model, repeated map[string]bool, report *diag.Report) map[*ap214v1.CarriedObject]bool {
	if len(repeated) == 0 {
		return nil
	}
	finder := newCopyFinder(model)
	bearers := map[string][]*ap214v1.CarriedObject{}
	var ofParts, ofOthers []string
	for _, object := range model.GetCarriedObject() {
		id := object.GetKblId()
		if !repeated[id] {
			continue
		}
		if len(bearers[id]) == 0 && kbl.IsPart(schema.Lookup(object.GetKblClass())) {
			ofParts = append(ofParts, id)
		} else if len(bearers[id]) == 0 {
			ofOthers = append(ofOthers, id)
		}
		bearers[id] = append(bearers[id], object)
	}
	copies := map[*ap214v1.CarriedObject]bool{}
	for _, id := range slices.Concat(ofParts, ofOthers) { // what is in the copy of an assembly is a copy
		ranked := bearers[id]
		slices.SortStableFunc(ranked, func(a, b *ap214v1.CarriedObject) int { return finder.likeness(b).compare(finder.likeness(a)) })
		for _, object := range ranked[1:] {
			copies[object] = true
			if object.GetRemainder() && kbl.IsPart(schema.Lookup(object.GetKblClass())) {
				finder.copiedViews[object.GetDescribedElement()] = true
			}
		}
		original := ranked[0]
		if finder.usages.Get(original.GetDescribedElement()) != nil && finder.likeness(original) == finder.likeness(ranked[1]) {
			report.Warn(diag.Copied, placeOf(original),
				"%d pieces have the carried values of this one, and nothing tells the original; %q is taken for it, and keeps its connections",
				len(ranked), finder.usages.Get(original.GetDescribedElement()).GetName())
		}
	}
	return copies
}

func newCopyFinder(model *ap214v1.Model) *copyFinder {
	finder := &copyFinder{
		views: apmodel.ByKey(model.GetDesignDisciplineItemDefinition()), representations: apmodel.ByKey(model.GetDocumentRepresentation()),
		usages: apmodel.ByKey(model.GetNextHigherAssembly()), members: apmodel.ByKey(model.GetSpecifiedInstance()),
		successors: map[string]bool{}, linked: map[string]bool{}, copiedViews: map[string]bool{},
	}
	for _, link := range model.GetItemVersionRelationship() {
		finder.successors[link.GetRelated()] = true
	}
	for _, piece := range model.GetNextHigherAssembly() {
		finder.linked[piece.GetRelated()] = true
	}
	for _, link := range model.GetItemDefinitionRelationship() {
		finder.linked[link.GetRelated()] = true
	}
	for _, assignment := range model.GetDocumentAssignment() {
		finder.linked[assignment.GetAssignedDocument()] = true
	}
	for _, identification := range model.GetProductIdentification() {
		for _, key := range identification.GetEffectiveUsage() {
			finder.linked[key] = true
		}
	}
	return finder
}

func (c *copyFinder) likeness(object *ap214v1.CarriedObject) likeness {
	key, id := object.GetDescribedElement(), object.GetKblId()
	holder, nativeID, version := key, "", ""
	switch {
	case !object.GetRemainder():
	case c.usages.Get(key) != nil:
		holder, nativeID = c.usages.Get(key).GetRelating(), c.usages.Get(key).GetId()
	case c.members.Get(key) != nil:
		holder, nativeID = c.usages.Get(c.members.Get(key).GetUpperUsage()).GetRelating(), c.members.Get(key).GetId()
	case c.views.Get(key) != nil:
		nativeID, version = c.views.Get(key).GetId(), c.views.Get(key).GetAssociatedItemVersion()
	default:
		nativeID = c.representations.Get(key).GetId()
	}
	return likeness{!c.copiedViews[holder], nativeID == id, !c.successors[version], c.linked[key]}
}
