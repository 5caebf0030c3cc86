package kbl

import (
	"sync/atomic"

	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// longList is the number of siblings from which processors share them.
const longList = 256

// span is a part of a container, for one processor: some siblings with all in them, or their parent alone.
type span struct {
	parent   schema.Object
	field    *schema.Field // nil for the parent alone
	from, to int
}

// batches cuts the children in a field into spans. Short lists tend to have large members, such as modules, so all are cut finely.
func batches(parent schema.Object, field *schema.Field) (spans []span) {
	const fewestSpans = 128
	count := field.Len(parent)
	size := min(count/fewestSpans+1, longList)
	for from := 0; from < count; from += size {
		spans = append(spans, span{parent, field, from, min(from+size, count)})
	}
	return spans
}

// spansOf cuts an object and all in it into spans, in document order.
func spansOf(object schema.Object) []span {
	spans := []span{{parent: object}}
	for _, field := range object.Class.Fields {
		switch {
		case field.Kind != schema.Child || field.Len(object) == 0:
		case field.Class == HarnessClass:
			spans = append(spans, spansOf(field.At(object, 0))...)
		default:
			spans = append(spans, batches(object, field)...)
		}
	}
	return spans
}

func (s span) walk(visit func(schema.Object)) {
	if s.field == nil {
		visit(s.parent)
	}
	for i := s.from; i < s.to; i++ {
		s.field.At(s.parent, i).Walk(visit)
	}
}

// isLarge reports whether a container or Harness has a list that is worth sharing among processors.
func isLarge(object schema.Object) bool {
	for field := range object.Class.Each(allObjects.filled(object)) {
		if field.Len(object) > longList || field.Class == HarnessClass && isLarge(field.At(object, 0)) {
			return true
		}
	}
	return false
}

// containsObject reports whether a condition holds of any object in a container. It may be called concurrently.
func containsObject(root schema.Object, holds func(schema.Object) bool) bool {
	var found atomic.Bool
	visit := func(object schema.Object) {
		if holds(object) {
			found.Store(true)
		}
	}
	if isLarge(root) {
		spans := spansOf(root)
		parallel.Each(len(spans), func(i int) { spans[i].walk(visit) })
	} else {
		root.Walk(visit)
	}
	return found.Load()
}
