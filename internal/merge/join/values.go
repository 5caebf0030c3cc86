package join

import (
	"slices"

	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// joinAddition serves an object that both sides have added.
func (j *joiner) joinAddition(row *compare.Row) {
	class := row.In[ours].Class
	for field := range class.Each(row.In[ours].Present() | row.In[theirs].Present()) {
		if compare.IsValue(class, field) && !j.Values(theirs, ours).SameElement(field, row.In[theirs], row.In[ours]) {
			j.settle(place{row, field.Name}, field, row.In)
		}
	}
}

// joinObject applies their changes to the values of ours.
func (j *joiner) joinObject(at place, objects [3]schema.Object) {
	class := objects[ours].Class
	// Joining one element can change what another is, as the type of a module list does.
	isSetInAll := class.Select(func(field *schema.Field) bool {
		return isSet(objects[ours], field) && isSet(objects[theirs], field) && (field.Len(objects[base]) == 0 || isSet(objects[base], field))
	})
	for field := range class.Each(objects[base].Present() | objects[ours].Present() | objects[theirs].Present()) {
		if compare.IsValue(class, field) {
			j.joinElement(at.into(field.Name), field, objects, isSetInAll.Has(field))
		}
	}
}

func (j *joiner) joinElement(at place, field *schema.Field, objects [3]schema.Object, isSet bool) {
	weChanged, theyChanged := j.hasChanged(ours, field, objects), j.hasChanged(theirs, field, objects)
	switch {
	case !weChanged && !theyChanged && len(j.isOverruled) == 0:
	case isSet:
		j.joinSet(at, field, objects)
	case j.rulesOut(ours, field, objects, weChanged):
		j.takeTheirs(field, objects)
	case !theyChanged || j.rulesOut(theirs, field, objects, theyChanged):
	case field.Kind == schema.Child && !isIndivisible(field.Class):
		j.joinNested(at, field, objects)
	case !weChanged:
		j.takeTheirs(field, objects)
	case !j.Values(theirs, ours).SameElement(field, objects[theirs], objects[ours]):
		j.settle(at, field, objects)
	}
}

func (j *joiner) hasChanged(side compare.State, field *schema.Field, objects [3]schema.Object) bool {
	return !j.Values(base, side).SameElement(field, objects[base], objects[side])
}

// rulesOut reports whether a conflict over a removal has gone against the change of a side: it points at
// what is gone, or has only dropped references to what stays after all.
func (j *joiner) rulesOut(side compare.State, field *schema.Field, objects [3]schema.Object, hasChanged bool) bool {
	if !hasChanged || side == j.winner {
		return false
	}
	if slices.ContainsFunc(j.newLinksIn(side, field, objects), func(l link) bool { return !j.isPresent[l.to] }) {
		return true
	}
	lost, gained := j.Values(base, side).UnsharedIDs(idsIn(objects[base], field), idsIn(objects[side], field))
	isMeant := func(id string) bool { return !j.isOverruled[j.Row(base, id)] }
	return len(lost) > 0 && len(gained) == 0 && !slices.ContainsFunc(lost, isMeant)
}

// settle notes a conflict over a whole element, and gives it the value of the winner.
func (j *joiner) settle(at place, field *schema.Field, objects [3]schema.Object) {
	j.noteBothChanged(at, j.spellElement(field, objects))
	if j.winner == theirs {
		j.takeTheirs(field, objects)
	}
}

func (j *joiner) takeTheirs(field *schema.Field, objects [3]schema.Object) {
	result := objects[ours]
	switch {
	case field.Len(objects[theirs]) == 0:
		field.Clear(result)
	case field.Kind == schema.Child:
		field.SetChildren(result, j.adoptAll(field.Children(objects[theirs])))
	case isModuleList(objects[theirs], field):
		setIDs(result, field, j.adoptIDs(idsIn(objects[theirs], field)))
	case len(field.Targets) > 0:
		field.SetIDs(result, j.adoptIDs(field.IDs(objects[theirs])))
	default:
		field.Copy(result, objects[theirs])
	}
}

// joinSet lets each side add and drop members as it has.
func (j *joiner) joinSet(at place, field *schema.Field, objects [3]schema.Object) {
	var members []string
	counts := map[string][3]int{}
	var hasAny [3]bool
	for _, state := range []compare.State{ours, theirs, base} {
		for _, id := range idsIn(objects[state], field) {
			row := j.Row(state, id)
			if row != nil && !j.isPresent[row] {
				continue
			}
			id = j.workingIDIn(state, id)
			count := counts[id]
			count[state]++
			if j.isOverruled[row] && state == j.winner { // the other side has not meant to drop it
				count[otherSide(state)]++
			}
			counts[id], members, hasAny[state] = count, append(members, id), true
		}
	}
	var joined []string
	taken := map[string]int{}
	for _, id := range members {
		if taken[id] < joinCounts(counts[id]) {
			taken[id]++
			joined = append(joined, id)
		}
	}
	switch {
	case slices.Equal(joined, idsIn(objects[ours], field)):
	case len(joined) > 0 || field.Min == 0 || field.Kind == schema.Text:
		setIDs(objects[ours], field, joined)
	case hasAny[ours] && hasAny[theirs]: // each has dropped what the other kept, but the set may not be empty
		j.settle(at, field, objects)
	case hasAny[theirs]:
		j.takeTheirs(field, objects)
	}
}

// joinCounts returns how often the result has a member, by how often the three states have it.
func joinCounts(count [3]int) int {
	if count[ours] == count[theirs] {
		return count[ours]
	}
	return count[ours] + count[theirs] - count[base]
}
