package kbl

import (
	"slices"

	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// Nearly all objects have no fault. Finding that out changes nothing, so all processors can do it,
// and only the other objects go through the checker, which mends and reports in order.

// soundChildren tells for each child in a long list whether it is sound, and is nil for a short one.
func (c *checker) soundChildren(object schema.Object, field *schema.Field) []bool {
	if field.Len(object) <= longList || c.renamed != nil {
		return nil
	}
	sound, spans := make([]bool, field.Len(object)), batches(object, field)
	parallel.Each(len(spans), func(n int) {
		targets := c.index.Cursor()
		for i := spans[n].from; i < spans[n].to; i++ {
			sound[i] = c.ctx.Err() != nil || isSound(field.At(object, i), &targets)
		}
	})
	return sound
}

// isSound reports whether the checker would have nothing to say or do about an object and what is in it.
func isSound(object schema.Object, targets *idmap.Cursor[schema.Object]) bool {
	for field := range object.Class.Each(object.Present() | object.Class.Required) {
		count := field.Len(object)
		if count < field.Min || field.Max > 0 && count > field.Max || count > 0 && !hasSoundValues(object, field, count, targets) {
			return false
		}
	}
	return !object.Class.Abstract
}

func hasSoundValues(object schema.Object, field *schema.Field, count int, targets *idmap.Cursor[schema.Object]) bool {
	isBroken := func(id string) bool { return !field.Accepts(targets.Get(id).Class) }
	switch field.Kind {
	case schema.Text:
		return field.Values == nil || slices.Contains(field.Values, **field.Text(object))
	case schema.Reference:
		return !isBroken(*field.Reference(object))
	case schema.References:
		return !slices.ContainsFunc(*field.References(object), isBroken)
	case schema.Child:
		for i := range count {
			if !isSound(field.At(object, i), targets) {
				return false
			}
		}
	default:
	}
	return true
}
