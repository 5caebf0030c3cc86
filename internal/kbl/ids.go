package kbl

import (
	"slices"
	"strconv"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/slab"
)

// Index is what Check has learnt about the ids of a container.
type Index struct {
	// Objects has every object that a reference can reach, by id.
	Objects idmap.Map[schema.Object]
	// Unforeseen has the ids of objects that are pointed at where the schema does not expect their class.
	Unforeseen map[string]bool
}

// indexIDs fills the index. Objects whose id is missing or is no XML name get a new one.
func (c *checker) indexIDs(root schema.Object) {
	var unnamed []schema.Object
	root.Walk(func(object schema.Object) {
		id := object.ID()
		if !xmlscan.IsNCName(id) {
			unnamed = append(unnamed, object)
		}
		if id != "" && !c.index.Put(id, object) {
			c.report.Error(diag.DuplicateID, diag.KBL(id), "this %s has the id of an earlier object", object.Class.Name)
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
