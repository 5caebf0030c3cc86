package kbl

import (
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Null is KBL's placeholder for a required text that has no value.
const Null = "/NULL"

// Policy says what Check does about faults.
type Policy struct {
	// Defaults are values for missing required texts, by "Element" or "Class.Element".
	Defaults map[string]string
	// Prune removes objects that lack a required number, reference or child, and then whatever
	// depended on them, so that the container passes the XML schema.
	Prune bool
	// Mapped says that the container was made from AP214, where a fault is the result of an edit or
	// of a gap in the source: it is mended with a warning. Mapped needs Prune.
	Mapped bool
	// Reclassed has the ids of objects whose class an edit has changed. A reference that no longer fits
	// such an object is removed. It needs Mapped.
	Reclassed map[string]bool
}

type checker struct {
	poller
	policy     Policy
	report     *diag.Report
	index      idmap.Map[schema.Object]    // the zero Object for one that has been dropped
	targets    idmap.Cursor[schema.Object] // reads the index
	unforeseen map[string]bool
	renamed    map[string]string
	dropped    map[string]bool
	// owner is the object in its own right that is being checked.
	owner schema.Object
	// again is set once the first round is over. The second looks only for the effects of pruning.
	again bool
}

// Check reports the faults of a container, fills in missing ids and required texts, and returns its
// index. The error is the context's; faults are in the report.
func Check(ctx context.Context, container *kblv1.KblContainer, policy Policy, report *diag.Report) (Index, error) {
	c := &checker{poller: poller{ctx: ctx}, policy: policy, report: report}
	root := schema.Of(container)
	c.indexIDs(root)
	if err := ctx.Err(); err != nil {
		return Index{}, err
	}
	c.targets = c.index.Cursor()
	c.object(root)
	if len(c.dropped) > 0 && ctx.Err() == nil {
		c.dropDependents(root)
		c.again = true
		c.object(root)
	}
	if policy.Prune {
		c.completeRoot(container)
	}
	checkAssemblyCycles(container, report)
	return Index{c.index, c.unforeseen, checkFittings(container, report)}, ctx.Err()
}

func (c *checker) completeRoot(container *kblv1.KblContainer) {
	if container.GetId() == "" {
		container.Id = c.freeID("KBL_container")
	}
	if container.VersionId == nil {
		container.VersionId = new(version25)
	}
}

// object checks an object and what is in it, and reports whether it may stay.
func (c *checker) object(object schema.Object) bool {
	if c.isCancelled() {
		return true
	}
	if object.Class.Abstract {
		c.report.Error(diag.BadClass, diag.KBL(object.ID()), "%s is abstract; one of its subclasses must be set", object.Class.Name)
		return true
	}
	for field := range object.Class.Each(object.Present() | object.Class.Required) {
		count := field.Len(object)
		found := count
		switch field.Kind {
		case schema.Text:
			c.text(object, field)
			continue
		case schema.Reference, schema.References:
			c.references(object, field)
			count = field.Len(object)
		case schema.Child:
			count = c.children(object, field)
		default:
		}
		if (count < field.Min || field.Max > 0 && count > field.Max) && !c.miscounted(object, field, found) {
			return false
		}
	}
	return true
}

// miscounted handles a field with too few or too many values, and reports whether the object stays.
func (c *checker) miscounted(object schema.Object, field *schema.Field, found int) bool {
	place, count := diag.KBL(object.ID()), field.Len(object)
	switch {
	case count > field.Min && !c.policy.Mapped:
		if !c.again {
			c.report.Error(diag.TooManyValues, place, "%s has %d %s, but may have %d", object.Class.Name, count, field.Name, field.Max)
		}
		return true
	case !c.policy.Prune || !c.policy.Mapped && !c.report.IsLenient():
		c.report.Fault(diag.MissingValue, place, "%s has %d %s, but needs %d", object.Class.Name, count, field.Name, field.Min)
		return true
	case count < found:
		c.report.Lose(diag.ObjectDropped, c.placeOfLoss(object), "%s is left out: its %s is gone", c.describeWithOwner(object), field.Name)
	default:
		c.report.Lose(diag.ObjectDropped, c.placeOfLoss(object), "%s is left out: it has %d %s, which the schema does not allow",
			c.describeWithOwner(object), count, field.Name)
	}
	object.Walk(c.drop)
	return false
}

// placeOfLoss is that of the owner where the id of a nested object was only made up.
func (c *checker) placeOfLoss(object schema.Object) diag.Place {
	if c.policy.Mapped && !object.Class.Referable && c.owner.Exists() {
		return diag.KBL(c.owner.ID())
	}
	return diag.KBL(object.ID())
}

func (c *checker) describeWithOwner(object schema.Object) string {
	if c.owner.Exists() && c.owner != object {
		return Describe(object) + " of " + Describe(c.owner)
	}
	return Describe(object)
}

func (c *checker) drop(object schema.Object) {
	if c.dropped == nil {
		c.dropped = map[string]bool{}
	}
	c.dropped[object.ID()] = true
	c.index.Put(object.ID(), schema.Object{})
}

// Describe names an object as people know it.
func Describe(object schema.Object) string {
	for _, element := range [...]string{"Id", "Part_number", "Wire_number", "Special_wire_id", "Signal_name", "Cavity_number"} {
		if name := object.Text(element); name != nil {
			return object.Class.Name + ` "` + *name + `"`
		}
	}
	return object.Class.Name
}

func (c *checker) text(object schema.Object, field *schema.Field) {
	slot := field.Text(object)
	if *slot != nil {
		if field.Values != nil && !c.again && !slices.Contains(field.Values, **slot) {
			c.report.Warn(diag.UnknownEnumValue, diag.KBL(object.ID()), "the schema has no %s %q; the value is kept", field.Name, **slot)
		}
		return
	}
	value, given := c.policy.Defaults[object.Class.Name+"."+field.Name]
	if !given {
		value, given = c.policy.Defaults[field.Name]
	}
	if given && (field.Values == nil || slices.Contains(field.Values, value)) {
		*slot = &value
		c.report.Info(diag.DefaultUsed, diag.KBL(object.ID()), "%s lacks %s; the profile's %q stands in", Describe(object), field.Name, value)
		return
	}
	value = Null
	if field.Values != nil {
		value = field.Values[0]
	}
	if field.Name == "Language_code" {
		value = "En"
	}
	switch {
	case c.policy.Mapped:
		c.report.Warn(diag.DefaultUsed, diag.KBL(object.ID()), "%s lacks %s; %q stands in", Describe(object), field.Name, value)
	case c.report.IsLenient():
		c.report.Warn(diag.MissingValue, diag.KBL(object.ID()), "%s lacks the required %s; %q stands in", Describe(object), field.Name, value)
	default:
		c.report.Error(diag.MissingValue, diag.KBL(object.ID()), "%s lacks the required %s", Describe(object), field.Name)
	}
	*slot = &value
}

// children checks the children in a field, and returns how many are left.
func (c *checker) children(object schema.Object, field *schema.Field) int {
	count := field.Len(object)
	if count == 0 && (c.policy.Mapped || c.report.IsLenient()) && needsOnlyText(field.Class) {
		child := field.Class.New(c.freeID(object.ID() + "_" + field.Name))
		c.index.Put(child.ID(), child)
		field.Append(object, child)
		count = 1
	}
	var kept []schema.Object
	outer, holdsObjects := c.owner, HoldsObjects(object.Class, field)
	for i := range count {
		child := field.At(object, i)
		if holdsObjects {
			c.owner = child
		}
		if !c.object(child) {
			if kept == nil {
				kept = field.Children(object)
			}
			kept[i] = schema.Object{}
		}
	}
	c.owner = outer
	if kept == nil {
		return count
	}
	field.SetChildren(object, kept)
	return field.Len(object)
}

func (c *checker) freeID(id string) string {
	for c.index.Get(id).Exists() {
		id += "_"
	}
	return id
}

// needsOnlyText reports whether placeholders can make a valid object of a class.
func needsOnlyText(class *schema.Class) bool {
	return !class.Abstract && !slices.ContainsFunc(class.Fields, func(f *schema.Field) bool { return f.Min > 0 && f.Kind != schema.Text })
}
