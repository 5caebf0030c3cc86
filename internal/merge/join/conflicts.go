package join

import (
	"cmp"
	"fmt"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// place is an object, or a path into its nested values.
type place struct {
	row  *compare.Row
	path string
}

func (p place) into(element string) place {
	if p.path != "" {
		element = p.path + "/" + element
	}
	return place{p.row, element}
}

// labelled tells a nested value from its siblings.
func (p place) labelled(label string) place {
	if label != "" {
		p.path += " (" + label + ")"
	}
	return p
}

var removalKinds = map[compare.State]mapperv1.ConflictKind{
	ours: mapperv1.ConflictKind_CONFLICT_KIND_REMOVED_BY_OURS, theirs: mapperv1.ConflictKind_CONFLICT_KIND_REMOVED_BY_THEIRS,
}

// describe returns the class of a row, and its name in the first state that has it.
func (j *joiner) describe(row *compare.Row) (class, name string) {
	for state, object := range row.In {
		if object.Exists() {
			return object.Class.Name, j.Name(compare.State(state), object.ID())
		}
	}
	return "", ""
}

func (j *joiner) spellRow(row *compare.Row) string {
	class, name := j.describe(row)
	return strings.TrimSpace(class + " " + name)
}

func (j *joiner) spellElement(field *schema.Field, objects [3]schema.Object) (values [3]string) {
	for state, object := range objects {
		values[state] = j.Spell(compare.State(state), object, field)
	}
	return values
}

func (j *joiner) noteBothChanged(at place, values [3]string) {
	j.noteConflict(mapperv1.ConflictKind_CONFLICT_KIND_BOTH_CHANGED, at, values)
}

func (j *joiner) noteConflict(kind mapperv1.ConflictKind, at place, values [3]string) {
	if j.ctx.Err() != nil {
		return
	}
	var shown [3]string
	for state := range values {
		values[state] = diag.Clean(values[state])
		shown[state] = cmp.Or(values[state], "none")
		if kind == removalKinds[compare.State(state)] {
			shown[state] = "removed"
		}
	}
	class, name := j.describe(at.row)
	subject := diag.Clean(strings.TrimSuffix(j.spellRow(at.row)+": "+at.path, ": "))
	conflict := &mapperv1.Conflict{
		Kind: kind, KblClass: class, Name: diag.Clean(name), Element: diag.Clean(at.path), Preferred: j.options.Prefer,
		BaseValue: values[base], OursValue: values[ours], TheirsValue: values[theirs],
		Text: fmt.Sprintf("%s: base %s; ours %s; theirs %s", subject, shown[base], shown[ours], shown[theirs]),
	}
	if object := at.row.In[base]; object.Exists() {
		conflict.BaseId = object.ID()
	}
	if object := at.row.In[ours]; object.Exists() {
		conflict.OursId = object.ID()
	}
	const bytesPerConflict = 288
	texts := len(conflict.GetName()) + len(conflict.GetElement()) + len(conflict.GetText())
	if budget.Of(j.ctx).Take(bytesPerConflict + texts + len(values[base]) + len(values[ours]) + len(values[theirs])) {
		j.conflicts = append(j.conflicts, conflict)
	}
}
