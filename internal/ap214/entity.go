package ap214

import (
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// entity is an instance that can become an object of the model, and link to others. The zero entity is none.
type entity struct {
	instance
	reader *reader
}

func (e entity) as(entities ...string) entity { return entity{e.instance.as(entities...), e.reader} }

// become records what the instance stands for, and returns its key.
func (e entity) become(k kind) string {
	e.reader.kinds[e.index] = k
	return e.key()
}

func (e entity) follow(i int) entity {
	if index, found := e.ref(i); found {
		return e.reader.entity(index)
	}
	return entity{}
}

// required returns the instance that parameter i must point at. If that is no object of the kinds,
// it reports why, and marks e as dropped.
func (e entity) required(i int, kinds kind) (part21.Index, bool) {
	r := e.reader
	index, found := e.ref(i)
	switch {
	case found && r.kinds[index]&kinds != 0:
		return index, true
	case found && r.kinds[index] != isDropped:
		r.report.Fault(diag.WrongTarget, e.place(), "parameter %d of %s points at the %s %s, which does not belong there",
			i+1, r.typeName(e.index), r.typeName(index), r.key(index))
	case e.params.At(i).Kind != part21.RefKind:
		r.report.Fault(diag.MissingValue, e.place(), "parameter %d of %s must point at an instance", i+1, r.typeName(e.index))
	}
	r.kinds[e.index] = isDropped
	r.report.CountLeftOut(1)
	return 0, false
}

// link is required, with the key of the instance or "".
func (e entity) link(i int, kinds kind) string {
	if index, found := e.required(i, kinds); found {
		return e.reader.key(index)
	}
	return ""
}
