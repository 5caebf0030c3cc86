package join

import (
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// What is copied from theirs keeps its id if that is free, which is known only at the end. Until then it
// has a working id: its own, behind a mark that no XML name has.
const adoptedMark = "\x00"

// adoption has the working ids for their points, by their id, and for units.
type adoption struct {
	pointIDs map[string]string
	unitIDs  map[compare.Measure]string
}

func (j *joiner) beginAdoption() {
	j.adoption = adoption{map[string]string{}, map[compare.Measure]string{}}
	for _, unit := range slices.Backward(j.scenes[ours].Container.GetUnit()) {
		j.unitIDs[j.meaningOf(unit)] = unit.GetId()
	}
}

func workingID(row *compare.Row) string {
	if row.In[ours].Exists() {
		return row.In[ours].ID()
	}
	return adoptedMark + row.In[theirs].ID()
}

// workingIDIn serves a reference in a state. A word in a module list that is no object's id stays as it is.
func (j *joiner) workingIDIn(state compare.State, id string) string {
	if row := j.Row(state, id); row != nil && id != schema.EmptyList {
		return workingID(row)
	}
	return id
}

// adoptHeld adds the rows that only theirs has to a holder that both have.
func (j *joiner) adoptHeld(holder *compare.Row) {
	class := holder.In[theirs].Class
	for field := range class.Each(holder.In[theirs].Present()) {
		if compare.IsValue(class, field) {
			continue
		}
		for _, child := range field.Children(holder.In[theirs]) {
			if row := j.Row(theirs, child.ID()); j.isPresent[row] && !row.In[ours].Exists() {
				field.Append(holder.In[ours], j.adopt(child))
			}
		}
	}
}

func (j *joiner) adoptAll(objects []schema.Object) (copies []schema.Object) {
	for _, object := range objects {
		copies = append(copies, j.adopt(object))
	}
	return copies
}

// adopt returns a copy of one of their objects that points at the objects, points and units of the result.
func (j *joiner) adopt(object schema.Object) schema.Object {
	adopted := object.Clone()
	adopted.Walk(func(inner schema.Object) {
		inner.SetID(adoptedMark + inner.ID())
		inner.EachReference(func(_ *schema.Field, id *string) { *id = j.adoptID(*id) })
		kbl.RewriteModuleList(inner, func(id string) string { return j.workingIDIn(theirs, id) })
	})
	return adopted
}

func (j *joiner) adoptIDs(ids []string) (adopted []string) {
	for _, id := range ids {
		adopted = append(adopted, j.adoptID(id))
	}
	return adopted
}

func (j *joiner) adoptID(id string) string {
	switch target := j.scenes[theirs].Objects.Get(id).Message.(type) {
	case *kblv1.CartesianPoint:
		return j.adoptPoint(target)
	case *kblv1.Unit:
		return j.adoptUnit(target)
	}
	return j.workingIDIn(theirs, id)
}

// adoptPoint shares a point of ours that has the same id and place.
func (j *joiner) adoptPoint(point *kblv1.CartesianPoint) string {
	id := point.GetId()
	if j.pointIDs[id] == "" {
		j.pointIDs[id] = id
		same, _ := j.scenes[ours].Objects.Get(id).Message.(*kblv1.CartesianPoint)
		if same == nil || !slices.Equal(same.GetCoordinates(), j.inOurUnit(point)) {
			j.pointIDs[id] = j.copyPoint(point)
		}
	}
	return j.pointIDs[id]
}

func (j *joiner) inOurUnit(point *kblv1.CartesianPoint) []float64 {
	coordinates := slices.Clone(point.GetCoordinates())
	for i := range coordinates {
		coordinates[i] *= j.scenes[theirs].Millimetres / j.scenes[ours].Millimetres
	}
	return coordinates
}

func (j *joiner) copyPoint(point *kblv1.CartesianPoint) string {
	adopted, result := &kblv1.CartesianPoint{Id: adoptedMark + point.GetId(), Coordinates: j.inOurUnit(point)}, j.scenes[ours].Container
	result.CartesianPoint = append(result.CartesianPoint, adopted)
	return adopted.GetId()
}

func (j *joiner) meaningOf(unit *kblv1.Unit) compare.Measure {
	factor, product := j.options.Meaning(unit)
	return compare.Measure{Number: factor, Product: product}
}

func (j *joiner) adoptUnit(unit *kblv1.Unit) string {
	meaning := j.meaningOf(unit)
	if j.unitIDs[meaning] == "" {
		adopted, result := proto.CloneOf(unit), j.scenes[ours].Container
		adopted.Id = adoptedMark + unit.GetId()
		j.unitIDs[meaning], result.Unit = adopted.GetId(), append(result.Unit, adopted)
	}
	return j.unitIDs[meaning]
}

// giveIDs replaces the working ids, and returns the rows that are present by their final ones.
func (j *joiner) giveIDs() map[string]*compare.Row {
	root, isTaken := schema.Of(j.scenes[ours].Container), map[string]bool{}
	var adopted []schema.Object
	root.Walk(func(object schema.Object) {
		isTaken[object.ID()] = true
		if strings.HasPrefix(object.ID(), adoptedMark) {
			adopted = append(adopted, object)
		}
	})
	given := map[string]string{}
	for _, object := range adopted {
		wanted := strings.TrimPrefix(object.ID(), adoptedMark)
		id := wanted
		// To give a new object the id of a removed one would make the two look like one.
		for n := 2; isTaken[id] || j.Row(ours, id) != nil; n++ {
			id = wanted + "_" + strconv.Itoa(n)
		}
		isTaken[id], given[object.ID()] = true, id
		object.SetID(id)
	}
	final := func(id string) string {
		if strings.HasPrefix(id, adoptedMark) {
			return given[id]
		}
		return id
	}
	root.Walk(func(object schema.Object) {
		object.EachReference(func(_ *schema.Field, id *string) { *id = final(*id) })
		kbl.RewriteModuleList(object, final)
	})
	rows := make(map[string]*compare.Row, len(j.Rows))
	for _, row := range j.Rows {
		if j.isPresent[row] {
			rows[final(workingID(row))] = row
		}
	}
	return rows
}
