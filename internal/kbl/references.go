package kbl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

func (c *checker) references(object schema.Object, field *schema.Field) {
	if field.Kind == schema.Reference {
		if id := field.Reference(object); *id != "" && !c.reference(object, field, id) {
			*id = ""
		}
		return
	}
	ids, kept := field.References(object), 0
	for i := range *ids {
		if len(*ids) == 1 && (*ids)[0] == schema.EmptyList || c.isCancelled() {
			return
		}
		if c.reference(object, field, &(*ids)[i]) {
			(*ids)[kept] = (*ids)[i]
			kept++
		}
	}
	*ids = (*ids)[:kept]
}

// reference checks one id, follows a renaming, and reports whether the id may stay.
func (c *checker) reference(object schema.Object, field *schema.Field, id *string) bool {
	if renamed, found := c.renamed[*id]; found {
		*id = renamed
	}
	target := c.targets.Get(*id)
	found := target.Exists()
	if found && field.Accepts(target.Class) {
		return true
	}
	place := diag.KBL(object.ID())
	switch {
	case found && !isEssential(field) && !c.policy.Reclassed[*id]:
		// The schema names targets only in its comments, and exporters go beyond them.
		if c.unforeseen == nil {
			c.unforeseen = map[string]bool{}
		}
		c.unforeseen[*id] = true
		if !c.again {
			c.report.Warn(diag.WrongTarget, place, "%s points at the %s %s, but the schema expects %s",
				field.Name, target.Class.Name, *id, classNames(field.Targets))
		}
		return true
	case c.dropped[*id], c.policy.Mapped:
		if field.Min == 0 || field.Len(object) > 1 {
			c.report.Lose(diag.ObjectDropped, place, "%s loses its %s %s, which is gone", Describe(object), field.Name, *id)
		}
		return false
	case c.again:
	case found:
		c.report.Error(diag.WrongTarget, place, "%s points at the %s %s, but needs the class %s",
			field.Name, target.Class.Name, *id, field.Targets[0].Name)
	default:
		c.report.Error(diag.DanglingReference, place, "%s points at %q, which is the id of no object", field.Name, *id)
	}
	return true
}

// essentialTargets are what a reference cannot do without: a harness whose parts, documents, units
// or points are something else has no meaning.
var essentialTargets = []*schema.Class{
	schema.Named("External_reference"),
	schema.Named("Unit"),
	schema.Named("Cartesian_point"),
	schema.Named("Node"),
}

func isEssential(field *schema.Field) bool {
	target := field.Targets[0]
	return len(field.Targets) == 1 && (slices.Contains(essentialTargets, target) || field.Min > 0 && target.Is(PartClass))
}

func classNames(classes []*schema.Class) string {
	const most = 4
	if len(classes) > most {
		return "one of " + strconv.Itoa(len(classes)) + " other classes"
	}
	names := make([]string, len(classes))
	for i, class := range classes {
		names[i] = class.Name
	}
	return "the class " + strings.Join(names, " or ")
}
