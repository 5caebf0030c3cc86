package kbl

import (
	"slices"
	"strconv"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Index is what Check has learnt about the ids of a container.
type Index struct {
	// Objects has every object that a reference can reach, by id.
	Objects idmap.Map[schema.Object]
	// Unforeseen has the ids of objects that are pointed at where the schema does not expect their class.
	Unforeseen map[string]bool
	// Misfits are the occurrences that have fittings of another part than their own.
	Misfits []schema.Object
}

// indexIDs fills the index. Objects whose id is missing or is no XML name get a new one.
func (c *checker) indexIDs(root schema.Object) {
	var unnamed []schema.Object
	eachID(root, func(found foundID) {
		if c.isCancelled() {
			return
		}
		if !found.isFit {
			unnamed = slab.Append(unnamed, found.object)
		}
		if found.id != "" {
			c.index.Queue(found.id, found.object)
		}
	})
	c.index.Flush(func(id string, _, later schema.Object) {
		if !c.isCancelled() {
			c.report.Error(diag.DuplicateID, diag.KBL(id), "this %s has the id of an earlier object", later.Class.Name)
		}
	})
	var texts slab.Strings
	var spelling []byte
	counters := map[*schema.Class]int64{}
	// A reference whose target has lost its id must not come to point at another object.
	var referred map[string]bool
	if slices.ContainsFunc(unnamed, func(object schema.Object) bool { return object.Class.Referable }) {
		referred = Referred(root)
	}
	for _, object := range unnamed {
		if c.isCancelled() {
			return
		}
		old := object.ID()
		if old == "" && object == root {
			continue // a record needs no id of its own
		}
		for taken := true; taken; taken = c.index.Get(string(spelling)).Exists() || referred[string(spelling)] {
			counters[object.Class]++
			spelling = strconv.AppendInt(append(append(spelling[:0], object.Class.Name...), '_'), counters[object.Class], 10)
		}
		id := texts.Make(spelling)
		object.SetID(id)
		if old == "" {
			if object.Class.Referable {
				c.index.Put(id, object)
			}
			continue
		}
		c.report.Fault(diag.BadID, diag.KBL(old), "the id %q is not an XML name, as the schema demands; %s stands in for it", old, id)
		if c.renamed == nil {
			c.renamed = map[string]string{}
		}
		c.index.Put(id, object)
		c.renamed[old] = id
	}
}

type foundID struct {
	object schema.Object
	id     string
	isFit  bool
}

func idOf(object schema.Object) foundID { return foundID{object, object.ID(), IsID(object.ID())} }

// eachID visits the ids of all objects in document order. Several processors fetch those of a large container.
func eachID(root schema.Object, visit func(foundID)) {
	if !isLarge(root) {
		root.Walk(func(object schema.Object) { visit(idOf(object)) })
		return
	}
	const spansAtOnce = 8 // there is so little to do for each object
	groups := slices.Collect(slices.Chunk(spansOf(root), spansAtOnce))
	fill := func(i int, ids *[]foundID) {
		*ids = (*ids)[:0]
		for _, s := range groups[i] {
			s.walk(func(object schema.Object) { *ids = slab.Append(*ids, idOf(object)) })
		}
	}
	_ = parallel.InOrder(len(groups), new([][]foundID), fill, func(ids *[]foundID) error {
		for _, found := range *ids {
			visit(found)
		}
		return nil
	})
}

// Referred returns the ids that an object, or anything in it, points at.
func Referred(root schema.Object) map[string]bool {
	referred := map[string]bool{}
	root.Walk(func(object schema.Object) {
		object.EachReference(func(_ *schema.Field, id *string) { referred[*id] = true })
	})
	return referred
}

// IsID reports whether XML allows a text as an id.
func IsID(text string) bool { return xmlscan.IsNCName(text) }

// IndexOf returns the objects of a container that has passed Check, by id.
func IndexOf(container *kblv1.KblContainer) *idmap.Map[schema.Object] {
	objects := &idmap.Map[schema.Object]{}
	schema.Of(container).Walk(func(object schema.Object) { objects.Put(object.ID(), object) })
	return objects
}
