package ap214

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// The names of the properties that carry KBL values. They are a stored format.
const (
	carriedPrefix   = "KBL "
	remainderSuffix = " remainder"
	pointsProperty  = "KBL points"
)

// carriedState has the carried objects that readProperties has found, whose values are read later.
type carriedState struct {
	// definitions has that of each carried object of the model.
	definitions []part21.Index
	objects     slab.Of[ap214v1.CarriedObject]
}

// readCarried reads a property definition whose name has the carried prefix.
func (r *reader) readCarried(e entity) {
	switch e.text(0) {
	case formatProperty:
		r.readFormatProperty(e)
		return
	case noMaterial, noDensity, pointsProperty:
		return
	case nothingCarried:
		r.saysNothingCarried = true
		return
	}
	object := r.carried.objects.New()
	object.KblId = e.text(1)
	object.KblClass, object.Remainder = strings.CutSuffix(e.text(0)[len(carriedPrefix):], remainderSuffix)
	switch owner, found := e.ref(2); {
	case found && r.kinds[owner]&(isView|anyInstance|isRepresentation|isFile) != 0:
		object.DescribedElement = r.key(owner)
	case !found || !r.file.TypeOf(owner).Has("CHARACTERIZED_OBJECT"):
		r.kinds[e.index] = isDropped
		r.report.Lose(diag.ObjectDropped, e.place(), "the carried values of the %s %s are left out: what they belong to is gone",
			object.GetKblClass(), object.GetKblId())
		return
	}
	object.Key = e.become(isCarried)
	r.model.CarriedObject = slab.Append(r.model.GetCarriedObject(), object)
	r.carried.definitions = slab.Append(r.carried.definitions, e.index)
}

// valueLists has the values of some carried objects in a row.
type valueLists [][]*ap214v1.CarriedValue

// carriedValueScans cuts the reading of the values into parts, whose number does not depend on the processors.
func carriedValueScans(definitions []part21.Index, used *representationsOf) (scans []scan[valueLists]) {
	const fewestObjects, mostScans = 1024, 12
	for some := range slices.Chunk(definitions, max(fewestObjects, len(definitions)/mostScans+1)) {
		scans = append(scans, func(s *source) valueLists { return readCarriedValues(s, some, used) })
	}
	return scans
}

func readCarriedValues(s *source, definitions []part21.Index, used *representationsOf) valueLists {
	var values slab.Of[ap214v1.CarriedValue]
	var lists slab.Of[*ap214v1.CarriedValue]
	var items []part21.Index
	all := make(valueLists, 0, len(definitions))
	for definition := range s.oneByOne(definitions) {
		var list []*ap214v1.CarriedValue
		for representation := range used.all(definition) {
			items = s.decode(representation).as("REPRESENTATION").appendRefs(items[:0], 1)
			if list == nil {
				list = lists.Slice(len(items))[:0]
			}
			for index := range s.oneByOne(items) {
				value, item := values.New(), s.decode(index)
				value.Name, value.Value = item.text(0), item.text(1)
				list = append(list, value)
			}
		}
		all = append(all, list)
	}
	return all
}

func (r *reader) setCarriedValues(parts []valueLists) {
	objects := r.model.GetCarriedObject()
	for _, lists := range parts {
		for i, list := range lists {
			objects[i].Value = list
		}
		objects = objects[len(lists):]
	}
}

// carriedWriter is what writing keeps from one portion of carried objects to the next.
type carriedWriter struct {
	// carries is true if the file has any.
	carries bool
	// linked has the keys that the model links to. It is nil before the first portion.
	linked           map[string]bool
	laterAssignments []*ap214v1.DocumentAssignment
	carriedRefs      carriedRefs
	// counts are those of the portions so far, and inventory is the property that takes them, or 0.
	counts    classCounts
	inventory ref
}

func (w *writer) writeCarried(portion apmodel.Portion) {
	objects := portion.Objects
	if w.linked == nil {
		// What concerns the whole file sits where the first object does, which is the container if there is one.
		first := func() ref { return w.holder(objects[0]) }
		w.writeFormat(first)
		w.writePointList(first)
		w.linked, w.carriedRefs = w.linkedCarriedObjects(), carriedRefs{byKey: &w.refs, context: w.plainContext("")}
	}
	for _, assignment := range portion.Assignments {
		w.linked[assignment.GetIsAssignedTo()] = true
	}
	w.laterAssignments = append(w.laterAssignments, portion.Assignments...)
	var definitions refs
	rest := objects
	if i := slices.IndexFunc(objects, func(object *ap214v1.CarriedObject) bool { return object.GetDescribedElement() == "" }); i >= 0 {
		definitions, rest = w.writeCarriedRun(objects[:i], w.carriedRefs), objects[i:]
		w.carriedRefs.wholeFile = w.wholeFile()
	}
	definitions = append(definitions, w.writeCarriedRun(rest, w.carriedRefs)...)
	for i, object := range objects {
		if w.linked[object.GetKey()] {
			w.refs.Put(object.GetKey(), definitions[i])
		}
	}
	if w.inventory != 0 {
		w.counts.add(objects)
	}
}

// carriedRefs are the instances that carried objects point at.
type carriedRefs struct {
	byKey              *idmap.Map[ref]
	wholeFile, context ref
}

// writeCarriedRun returns the property of each object.
func (w *writer) writeCarriedRun(objects []*ap214v1.CarriedObject, shared carriedRefs) refs {
	definitions := make(refs, len(objects))
	instances := func(i int) int { return carriedInstances(objects[i]) }
	w.writeEach(len(objects), instances, func(out *part21.Writer, i int) { definitions[i] = addCarried(out, objects[i], shared) })
	return definitions
}

// carriedInstances is how many addCarried adds.
func carriedInstances(object *ap214v1.CarriedObject) int {
	if values := len(object.GetValue()); values > 0 {
		return values + 3
	}
	return 1
}

func addCarried(out *part21.Writer, object *ap214v1.CarriedObject, shared carriedRefs) (definition ref) {
	holder := shared.wholeFile
	if key := object.GetDescribedElement(); key != "" {
		holder = shared.byKey.Get(key)
	}
	suffix := ""
	if object.GetRemainder() {
		suffix = remainderSuffix
	}
	definition = out.Add("PROPERTY_DEFINITION", str(carriedPrefix+object.GetKblClass()+suffix), str(object.GetKblId()), holder)
	items := make(refs, 0, 64)
	for _, value := range object.GetValue() {
		items = append(items, addDescriptive(out, value.GetName(), value.GetValue()))
	}
	if len(items) > 0 {
		addRepresentation(out, definition, "", items, shared.context)
	}
	return definition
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
