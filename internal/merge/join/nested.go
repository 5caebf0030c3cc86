package join

import (
	"slices"

	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Nested values, such as lengths and aliases, have no identity. They are told apart by their label, which is
// their first text, and else by what they are.

// isIndivisible reports whether the values of a class mean something only as a whole: an amount with its unit,
// and what is made of points, such as a Placement or a centre line.
func isIndivisible(class *schema.Class) bool {
	isPointOrUnit := func(field *schema.Field) bool { return field.Accepts(kbl.PointClass) || field.Accepts(kbl.UnitClass) }
	return slices.ContainsFunc(class.Fields, isPointOrUnit)
}

// group is the values with one label, in each state.
type group struct {
	label  string
	values [3][]schema.Object
}

func (j *joiner) joinNested(at place, field *schema.Field, objects [3]schema.Object) {
	successors := map[schema.Object]schema.Object{} // a new value stands where the one stood that it replaces
	var added []schema.Object
	for _, g := range groupsOf(field, objects) {
		fromOurs, fromTheirs := j.joinGroup(at.labelled(g.label), g, field.Max == 1)
		for _, value := range fromOurs {
			successors[value] = value
		}
		fromTheirs = j.adoptAll(fromTheirs)
		for _, value := range g.values[ours] {
			if !successors[value].Exists() && len(fromTheirs) > 0 {
				successors[value], fromTheirs = fromTheirs[0], fromTheirs[1:]
			}
		}
		added = append(added, fromTheirs...)
	}
	if count := len(successors) + len(added); count < field.Min || field.Max > 0 && count > field.Max {
		j.settle(at, field, objects)
		return
	}
	joined := field.Children(objects[ours])
	for i, value := range joined {
		joined[i] = successors[value]
	}
	field.SetChildren(objects[ours], append(joined, added...))
}

// groupsOf sorts values by label. A label that is gone on one side may have been renamed, so it shares a group with the new ones.
func groupsOf(field *schema.Field, objects [3]schema.Object) (groups []*group) {
	labelOf := compare.Label
	if field.Max == 1 {
		labelOf = func(schema.Object) string { return "" }
	}
	byLabel := map[string]*group{}
	for state, object := range objects {
		for _, value := range field.Children(object) {
			label := labelOf(value)
			if byLabel[label] == nil {
				byLabel[label] = &group{label: label}
				groups = append(groups, byLabel[label])
			}
			byLabel[label].values[state] = append(byLabel[label].values[state], value)
		}
	}
	isGone := func(g *group) bool {
		return len(g.values[base]) > 0 && min(len(g.values[ours]), len(g.values[theirs])) == 0
	}
	if !slices.ContainsFunc(groups, isGone) {
		return groups
	}
	renamed := &group{}
	groups = slices.DeleteFunc(groups, func(g *group) bool {
		if !isGone(g) && len(g.values[base]) > 0 {
			return false
		}
		for state, values := range g.values {
			renamed.values[state] = append(renamed.values[state], values...)
		}
		return true
	})
	return append(groups, renamed)
}

// joinGroup returns the values of each side that the result has.
func (j *joiner) joinGroup(at place, g *group, isSingle bool) (fromOurs, fromTheirs []schema.Object) {
	lostByUs, gainedByUs := j.Values(base, ours).UnsharedValues(g.values[base], g.values[ours])
	lostByThem, gainedByThem := j.Values(base, theirs).UnsharedValues(g.values[base], g.values[theirs])
	toDrop, _ := j.Values(base, base).UnsharedValues(lostByThem, lostByUs)
	toAdd, onlyOurs := j.Values(theirs, ours).UnsharedValues(gainedByThem, gainedByUs)
	lostByBoth, gainedByBoth := len(lostByThem)-len(toDrop), len(gainedByThem)-len(toAdd)

	haveEditedOneValue := lostByBoth == 1 && len(lostByUs)+len(lostByThem) == 2 && len(gainedByUs) == 1 && len(gainedByThem) == 1
	haveReplacedOneValue := lostByBoth > gainedByBoth && len(toAdd)+len(onlyOurs) > 0
	haveStatedOneValue := isSingle && len(toAdd) > 0 && len(onlyOurs) > 0 || shareNewLabel(toAdd, onlyOurs, g.values[base])
	switch {
	case haveEditedOneValue && lostByUs[0].Class == gainedByUs[0].Class && lostByUs[0].Class == gainedByThem[0].Class:
		j.joinObject(at, [3]schema.Object{lostByUs[0], gainedByUs[0], gainedByThem[0]})
		return g.values[ours], nil
	case haveReplacedOneValue || haveStatedOneValue:
		var spelled [3]string
		for state, values := range g.values {
			spelled[state] = j.SpellValues(compare.State(state), values)
		}
		j.noteBothChanged(at, spelled)
		if j.winner == ours {
			return g.values[ours], nil
		}
		return nil, g.values[theirs]
	}
	_, fromOurs = j.Values(base, ours).UnsharedValues(toDrop, g.values[ours])
	return fromOurs, toAdd
}

// shareNewLabel reports whether two lists have a label that the old values lack, as when both sides state a first DMU length.
func shareNewLabel(a, b, old []schema.Object) bool {
	isNewInA := map[string]bool{}
	for _, value := range a {
		isNewInA[compare.Label(value)] = compare.Label(value) != ""
	}
	for _, value := range old {
		isNewInA[compare.Label(value)] = false
	}
	return slices.ContainsFunc(b, func(value schema.Object) bool { return isNewInA[compare.Label(value)] })
}
