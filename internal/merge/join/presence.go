package join

import (
	"slices"

	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// An object goes if one side has removed it. That is a conflict if the other side, the keeper, has changed
// it or has come to use it. If the keeper wins, the removal is overruled.

// removalOf returns the outermost row that has gone with a row, if only the keeper has that still, and else nil.
func removalOf(row *compare.Row, keeper compare.State) (outermost *compare.Row) {
	for ; row != nil && row.In[keeper].Exists() && !row.In[otherSide(keeper)].Exists(); row = row.Holder {
		if row.In[base].Exists() {
			outermost = row
		}
	}
	return outermost
}

func (j *joiner) decidePresence() {
	j.isOverruled, j.isPresent = map[*compare.Row]bool{}, make(map[*compare.Row]bool, len(j.Rows))
	for _, keeper := range []compare.State{ours, theirs} {
		contested := j.contestedRemovals(keeper)
		if keeper == j.winner && len(contested) > 0 {
			j.overrule(contested, keeper)
		}
	}
	for _, row := range j.Rows {
		inOurs, inTheirs := row.In[ours].Exists(), row.In[theirs].Exists()
		isWanted := inOurs && inTheirs || (inOurs || inTheirs) && !row.In[base].Exists() || j.isOverruled[row]
		if inOurs != inTheirs && isAddedByBoth(row.Holder) {
			isWanted = row.In[j.winner].Exists()
			j.noteOnlyInOne(row)
		}
		j.isPresent[row] = isWanted && (row.Holder == nil || j.isPresent[row.Holder])
	}
}

// isAddedByBoth reports whether both sides have added an object under one name. No base says what to take from each, so
// every difference is a conflict, and the winner's object stands whole. The row may be nil.
func isAddedByBoth(row *compare.Row) bool {
	return row != nil && !row.In[base].Exists() && row.In[ours].Exists() && row.In[theirs].Exists()
}

func (j *joiner) noteOnlyInOne(row *compare.Row) {
	var values [3]string
	for state, object := range row.In {
		if object.Exists() {
			values[state] = j.Name(compare.State(state), object.ID())
		}
	}
	class, _ := j.describe(row)
	j.noteBothChanged(place{row.Holder, class}, values)
}

// contestedRemovals notes the conflicts between what a keeper has done and what the other side has removed.
func (j *joiner) contestedRemovals(keeper compare.State) (contested []*compare.Row) {
	kind := removalKinds[otherSide(keeper)]
	for _, row := range j.Rows {
		if !row.In[keeper].Exists() || j.ctx.Err() != nil {
			continue
		}
		if removal := removalOf(row, keeper); removal != nil {
			if j.noteChangesToRemoved(row, keeper) {
				contested = append(contested, removal)
			}
			continue
		}
		isNoted := map[*compare.Row]bool{}
		for _, used := range j.newLinks(row, keeper) {
			if removal := removalOf(used.to, keeper); removal != nil && !isNoted[removal] {
				isNoted[removal], contested = true, append(contested, removal)
				values := [3]string{base: "present"}
				values[keeper] = "used by " + j.spellRow(row)
				j.noteConflict(kind, place{row: removal}, values)
			}
		}
	}
	return contested
}

// noteChangesToRemoved reports whether a keeper has changed a row that the other side has removed. To take references
// out of a set is no such change: it is a part of the same removal.
func (j *joiner) noteChangesToRemoved(row *compare.Row, keeper compare.State) bool {
	kind, before, kept := removalKinds[otherSide(keeper)], len(j.conflicts), row.In[keeper]
	if !row.In[base].Exists() {
		if row.Holder.In[base].Exists() {
			var values [3]string
			values[keeper] = j.spellRow(row)
			j.noteConflict(kind, place{row.Holder, kept.Class.Name}, values)
		}
		return true
	}
	for _, field := range j.changedElements(row, keeper) {
		_, gained := j.Values(base, keeper).UnsharedIDs(idsIn(row.In[base], field), idsIn(kept, field))
		if len(gained) > 0 || !isSet(kept, field) {
			j.noteConflict(kind, place{row, field.Name}, j.spellElement(field, row.In))
		}
	}
	return len(j.conflicts) > before
}

func (j *joiner) changedElements(row *compare.Row, side compare.State) (fields []*schema.Field) {
	old, now, values := row.In[base], row.In[side], j.Values(base, side)
	for field := range now.Class.Each(old.Present() | now.Present()) {
		if compare.IsValue(now.Class, field) && !values.SameElement(field, old, now) {
			fields = append(fields, field)
		}
	}
	return fields
}

// newLinks returns those on which the changes of a side to a row rest.
func (j *joiner) newLinks(row *compare.Row, side compare.State) (links []link) {
	if !row.In[base].Exists() {
		return j.linksOf(side, row.In[side])
	}
	for _, field := range j.changedElements(row, side) {
		if field.Ordered { // a path is one value, and needs all its steps
			links = append(links, j.linksIn(side, row.In[side], field)...)
		} else {
			links = append(links, j.newLinksIn(side, field, row.In)...)
		}
	}
	return links
}

func (j *joiner) newLinksIn(side compare.State, field *schema.Field, objects [3]schema.Object) []link {
	isOld := map[*compare.Row]bool{}
	for _, old := range j.linksIn(base, objects[base], field) {
		isOld[old.to] = true
	}
	return slices.DeleteFunc(j.linksIn(side, objects[side], field), func(l link) bool { return isOld[l.to] })
}

// overrule keeps some removed rows whole, with what they need, and with what had to go only because they
// did: a connector keeps its connections. The occurrences of a part were removed for their own sake.
func (j *joiner) overrule(removals []*compare.Row, keeper compare.State) {
	dependents := map[*compare.Row][]*compare.Row{}
	for _, row := range j.Rows {
		if removal := removalOf(row, keeper); removal != nil && !kbl.IsOccurrence(removal.In[keeper].Class) {
			for _, used := range j.linksOf(keeper, row.In[keeper]) {
				if used.isRequired {
					dependents[used.to] = append(dependents[used.to], removal)
				}
			}
		}
	}
	for queue := slices.Clone(removals); len(queue) > 0; queue = queue[1:] {
		row := queue[0]
		if j.isOverruled[row] || !row.In[keeper].Exists() {
			continue
		}
		j.isOverruled[row] = true
		queue = append(append(queue, row.Held...), dependents[row]...)
		for _, used := range j.linksOf(keeper, row.In[keeper]) {
			if removal := removalOf(used.to, keeper); removal != nil && (used.isRequired || !used.isInSet) {
				queue = append(queue, removal)
			}
		}
	}
}

// withdrawAbsent takes out the rows that are not present, and all references to them.
func (j *joiner) withdrawAbsent(report *diag.Report) {
	isGone := map[string]bool{}
	for _, row := range j.Rows {
		if !j.isPresent[row] && (row.In[ours].Exists() || row.In[theirs].Exists()) {
			isGone[workingID(row)] = true
		}
	}
	if len(isGone) == 0 {
		return
	}
	result := j.scenes[ours].Container
	kbl.Withdraw(result, isGone)
	kbl.ShortenModuleLists(schema.Of(result), isGone)
	for _, row := range j.Rows[1:] {
		if j.isPresent[row] && isGone[workingID(row)] {
			j.isPresent[row] = false
			if !isGone[workingID(row.Holder)] {
				report.Lose(diag.ObjectDropped, diag.Place{}, "%s is left out: what it needs has been removed", j.spellRow(row))
			}
		}
	}
}
