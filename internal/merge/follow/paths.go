package follow

import (
	"cmp"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// This file mends the lists of segments, once some of those have been split.

// splitSegments has the parts of each, from its Start_node on, by its id.
type splitSegments map[string][]*kblv1.Segment

func (f *follower) leadThroughParts(parts splitSegments) {
	for _, node := range f.Container.GetNode() {
		if own := parts[node.GetFoldingDirection()]; own != nil && own[len(own)-1].GetEndNode() == node.GetId() {
			node.FoldingDirection = own[len(own)-1].GetId()
		}
	}
	anchors := f.anchors()
	for _, routing := range f.Container.GetRouting() {
		var isReversed map[string]bool
		routing.Segments, isReversed = f.throughParts(routing.GetSegments(), parts, anchors[f.firstContactOf(routing)])
		var mandatory []string
		for _, id := range routing.GetMandatorySegments() {
			mandatory = append(mandatory, parts.ids(id, isReversed[id])...)
		}
		routing.MandatorySegments = mandatory
	}
	for _, dimension := range f.Container.GetDimensionSpecification() {
		count := len(dimension.GetSegments())
		dimension.Segments, _ = f.throughParts(dimension.GetSegments(), parts, anchors[dimension.GetOrigin()])
		if len(dimension.GetSegments()) > count && (len(anchors[dimension.GetOrigin()]) != 1 || len(anchors[dimension.GetTarget()]) != 1) {
			f.report.Warn(diag.NeedsLook, diag.KBL(dimension.GetId()),
				"%s lists all parts of a segment that has been split, but may end on one of them", kbl.Describe(schema.Of(dimension)))
		}
	}
}

// ids returns those of the parts of a segment, or its own if it is whole.
func (parts splitSegments) ids(id string, isReversed bool) (ids []string) {
	if parts[id] == nil {
		return []string{id}
	}
	for _, part := range parts[id] {
		ids = append(ids, part.GetId())
	}
	if isReversed {
		slices.Reverse(ids)
	}
	return ids
}

// throughParts returns a path with the parts of its segments in the order in which it passes them, and the segments that it
// passes from their End_node. Where its segments do not tell that, it begins at one of some nodes.
func (f *follower) throughParts(path []string, parts splitSegments, from []string) (ids []string, isReversed map[string]bool) {
	nodesOf := func(id string) []string {
		if own := parts[id]; own != nil {
			return []string{own[0].GetStartNode(), own[len(own)-1].GetEndNode()}
		}
		return []string{segmentIn(f.Scene, id).GetStartNode(), segmentIn(f.Scene, id).GetEndNode()}
	}
	isReversed = map[string]bool{}
	for i, id := range path {
		nodes, next := nodesOf(id), []string(nil)
		if i+1 < len(path) {
			next = nodesOf(path[i+1])
		}
		hasOneEnd := func(others []string) bool {
			return slices.Contains(others, nodes[0]) != slices.Contains(others, nodes[1])
		}
		if hasOneEnd(next) && (i == 0 || !hasOneEnd(from)) {
			isReversed[id] = slices.Contains(next, nodes[0])
		} else {
			isReversed[id] = hasOneEnd(from) && slices.Contains(from, nodes[1])
		}
		ids, from = append(ids, parts.ids(id, isReversed[id])...), nodes[1:]
		if isReversed[id] {
			from = nodes[:1]
		}
	}
	return ids, isReversed
}

// firstContactOf returns the id of the contact point at which the wire of a routing begins.
func (f *follower) firstContactOf(routing *kblv1.Routing) string {
	connection, _ := f.Objects.Get(routing.GetRoutedWire()).Message.(*kblv1.Connection)
	if len(connection.GetExtremities()) == 0 {
		return ""
	}
	return slices.MinFunc(connection.GetExtremities(), func(a, b *kblv1.Extremity) int {
		return cmp.Compare(a.GetPositionOnWire(), b.GetPositionOnWire())
	}).GetContactPoint()
}

// anchors returns the ids of the nodes at which things are, by their id. A node is at itself, a piece and all in it at the nodes
// that refer to it, and what is fixed along a segment at both its ends.
func (f *follower) anchors() map[string][]string {
	anchors := map[string][]string{}
	for _, node := range f.Container.GetNode() {
		anchors[node.GetId()] = []string{node.GetId()}
		for _, id := range node.GetReferencedComponents() {
			if piece := f.Objects.Get(id); piece.Exists() {
				piece.Walk(func(inner schema.Object) { anchors[inner.ID()] = append(anchors[inner.ID()], node.GetId()) })
			}
		}
	}
	for _, segment := range f.Container.GetSegment() {
		for _, assignment := range segment.GetFixingAssignment() {
			for _, id := range []string{assignment.GetId(), assignment.GetFixing()} {
				anchors[id] = append(anchors[id], segment.GetStartNode(), segment.GetEndNode())
			}
		}
	}
	return anchors
}
