package ap214

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/parallel"
	"github.com/kblstep/kblstep/internal/slab"
)

// The names of the properties that carry KBL values. They are a stored format.
const (
	carriedPrefix   = "KBL "
	remainderSuffix = " remainder"
	pointsProperty  = "KBL points"
)

type carriedReader struct {
	objects slab.Of[ap214v1.CarriedObject]
	values  slab.Of[ap214v1.CarriedValue]
	lists   slab.Of[*ap214v1.CarriedValue]
}

// read reads a property definition whose name has the carried prefix.
func (c *carriedReader) read(e entity, used *representationsOf) {
	r := e.reader
	switch e.text(0) {
	case formatProperty:
		r.readFormatProperty(e, used)
		return
	case noMaterial, noDensity:
		return
	case nothingCarried:
		r.saysNothingCarried = true
		return
	case pointsProperty:
		used.each(r, e.index, r.readPointList)
		return
	}
	object := c.objects.New()
	object.KblId = e.text(1)
	object.KblClass, object.Remainder = strings.CutSuffix(e.text(0)[len(carriedPrefix):], remainderSuffix)
	switch owner, found := e.ref(2); {
	case found && r.kinds[owner]&(isView|anyInstance|isRepresentation|isFile) != 0:
		object.DescribedElement = r.key(owner)
	case !found || !r.file.TypeOf(owner).Has("CHARACTERIZED_OBJECT"):
		r.kinds[e.index] = isDropped
		r.report.Lose(
			diag.ObjectDropped,
			e.place(),
			"the carried values of the %s %s are left out: what they belong to is gone",
			object.GetKblClass(),
			object.GetKblId(),
		)
		return
	}
	object.Key = e.become(isCarried)
	used.each(r, e.index, func(representation entity) {
		items := representation.params.At(1).Members()
		if object.Value == nil {
			object.Value = c.lists.Slice(len(items))[:0]
		}
		for i := range items {
			if index, found := representation.resolve(&items[i]); found {
				value, item := c.values.New(), r.entity(index)
				value.Name, value.Value = item.text(0), item.text(1)
				object.Value = append(object.Value, value)
			}
		}
	})
	r.model.CarriedObject = append(r.model.CarriedObject, object)
}

func (w *writer) writeCarriedObjects() {
	objects := w.model.GetCarriedObject()
	if len(objects) == 0 {
		w.writeFormat(w.wholeFile)
		w.writePointList(w.wholeFile)
		return
	}
	// What concerns the whole file sits where the first object does, which is the container if there is one.
	first := func() ref { return w.holder(objects[0]) }
	w.writeFormat(first)
	w.writePointList(first)
	c := carriedWriter{writer: w, context: w.plainContext("")}
	if slices.ContainsFunc(objects, func(object *ap214v1.CarriedObject) bool { return object.GetDescribedElement() == "" }) {
		c.file = w.wholeFile()
	}
	linked := w.linkedCarriedObjects()
	const batchSize = 1024
	var buffer []byte
	for batch := range slices.Chunk(objects, batchSize) {
		definitions := make([]ref, len(batch))
		if half := len(batch) / 2; len(batch) < batchSize {
			c.write(w.Writer, batch, definitions)
		} else { // these are most of the file, and their instances can be counted ahead
			branch := w.Branch(countCarriedInstances(batch[:half]), buffer)
			parallel.Each(2, func(i int) {
				c.write([]*part21.Writer{w.Writer, branch}[i], batch[i*half:(i+1)*half], definitions[i*half:])
			})
			buffer = w.Join(branch)
		}
		for i, object := range batch {
			if linked[object.GetKey()] {
				w.refs.Put(object.GetKey(), definitions[i])
			}
		}
		if w.Err() != nil {
			return
		}
	}
}

// carriedWriter changes nothing in its writer, so several may work at once.
type carriedWriter struct {
	writer        *writer
	context, file ref
}

func countCarriedInstances(objects []*ap214v1.CarriedObject) (count int) {
	for _, object := range objects {
		count++
		if values := len(object.GetValue()); values > 0 {
			count += values + 2
		}
	}
	return count
}

// write notes the property of each object in definitions.
func (c carriedWriter) write(out *part21.Writer, objects []*ap214v1.CarriedObject, definitions []ref) {
	var items refs
	var names slab.Strings
	for i, object := range objects {
		name, holder := names.Join(carriedPrefix, object.GetKblClass()), c.file
		if object.GetRemainder() {
			name = names.Join(name, remainderSuffix)
		}
		if key := object.GetDescribedElement(); key != "" {
			holder = c.writer.refs.Get(key)
		}
		definitions[i] = out.Add("PROPERTY_DEFINITION", str(name), str(object.GetKblId()), holder)
		items = items[:0]
		for _, value := range object.GetValue() {
			items = append(items, out.Add("DESCRIPTIVE_REPRESENTATION_ITEM", str(value.GetName()), str(value.GetValue())))
		}
		if len(items) > 0 {
			out.Add("PROPERTY_DEFINITION_REPRESENTATION", definitions[i], out.Add("REPRESENTATION", str(""), items, c.context))
		}
	}
}

func (w *writer) holder(object *ap214v1.CarriedObject) ref {
	if key := object.GetDescribedElement(); key != "" {
		return w.refs.Get(key)
	}
	return w.wholeFile()
}

func (w *writer) wholeFile() ref { return w.role("CHARACTERIZED_OBJECT", "KBL file", nil) }

// linkedCarriedObjects returns a superset of the keys of those carried objects that others link to.
func (w *writer) linkedCarriedObjects() map[string]bool {
	linked := map[string]bool{}
	for _, assignment := range w.model.GetDocumentAssignment() {
		linked[assignment.GetIsAssignedTo()] = true
	}
	for _, approval := range w.model.GetApproval() {
		for _, key := range approval.GetIsAppliedTo() {
			linked[key] = true
		}
	}
	for _, assignment := range w.model.GetDateAndPersonAssignment() {
		for _, key := range assignment.GetIsAppliedTo() {
			linked[key] = true
		}
	}
	return linked
}
