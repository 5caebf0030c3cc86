package mapping

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

func (x *identifier) bindOccurrences() {
	count := len(x.model.GetNextHigherAssembly()) + len(x.model.GetSpecifiedInstance())
	x.pieces = slices.Grow(x.pieces, count)
	x.occurrenceAt.Reserve(count)
	for _, piece := range x.model.GetNextHigherAssembly() {
		x.bindPiece(piece)
	}
	x.reportBorrowedMarks()
	var members map[memberName][]*occurrence
	for _, member := range x.model.GetSpecifiedInstance() {
		upper, next := x.occurrenceAt.Get(member.GetUpperUsage()), x.occurrenceAt.Get(member.GetNextUsage())
		if upper != nil && next != nil && upper.part != next.parent {
			// The assembly has been swapped for another, which may have the same member.
			if members == nil {
				members = x.membersByName()
			}
			next = sameMember(next, upper.part, members)
		}
		x.bindSpecified(member, upper, next)
	}
}

// reportBorrowedMarks names the pieces that may be all that is left of a copied one. Where most usages
// have lost our id, that is only the habit of the other system.
func (x *identifier) reportBorrowedMarks() {
	var strangers []*occurrence
	for _, o := range x.pieces {
		if o.ours && o.piece.GetId() != o.ID() && !x.copies[o.remainder] {
			strangers = append(strangers, o)
		}
	}
	for _, o := range strangers {
		if 2*len(strangers) <= len(x.pieces) {
			x.report.Info(diag.Copied, diag.Place{Instance: o.key(), KBLID: o.ID()},
				"the usage %q has the carried values of %s, and so takes its place and its connections", o.piece.GetId(), o.ID())
		}
	}
}

// fits reports whether a class of occurrences can use a part.
func fits(class *schema.Class, used *part) bool {
	return class != nil && !class.Abstract && !kbl.IsSpecified(class) && kbl.IsOccurrence(class) && class.Field("Part").Accepts(used.Class)
}

func (x *identifier) bindPiece(piece *ap214v1.NextHigherAssembly) {
	key, parent, used := piece.GetKey(), x.partAt(piece.GetRelating()), x.partAt(piece.GetRelated())
	if parent == nil || used == nil || parent.Class != kbl.HarnessClass && parent.Class != kbl.AssemblyClass {
		x.report.Lose(diag.ObjectDropped, diag.Instance(key),
			"the usage %q is left out: in KBL only a Harness or an Assembly_part has components", piece.GetName())
		return
	}
	remainder := claim(&x.unclaimed, key)
	class := x.classOf(remainder, key)
	if !fits(class, used) {
		class = kbl.UsualOccurrence(used.Class)
		if class.Name == "Terminal_occurrence" && piece.GetPlacement() != nil {
			class = schema.Named("Special_terminal_occurrence")
		}
		x.reportNewClass(remainder, piece.GetName(), class, used)
	}
	x.addOccurrence(
		&occurrence{
			mapped:    x.bind(parent.Object, class, remainder, piece.GetId()),
			remainder: remainder,
			piece:     piece,
			parent:    parent,
			part:      used,
		},
	)
}

func (x *identifier) bindSpecified(member *ap214v1.SpecifiedInstance, upper, next *occurrence) {
	if upper == nil || next == nil || kbl.SpecifiedClass(next.Class) == nil {
		x.report.Lose(diag.ObjectDropped, diag.Instance(member.GetKey()),
			"the specified usage %q is left out: KBL cannot specify what it names", member.GetName())
		return
	}
	remainder := claim(&x.unclaimed, member.GetKey())
	class := schema.Lookup(remainder.GetKblClass())
	if class == nil || !kbl.IsSpecified(class) || !class.Field("Related_occurrence").Accepts(next.Class) {
		class = kbl.SpecifiedClass(next.Class)
		x.reportNewClass(remainder, member.GetName(), class, next.part)
	}
	object := x.bind(upper.parent.Object, class, remainder, member.GetId())
	x.addOccurrence(
		&occurrence{mapped: object, remainder: remainder, member: member, upper: upper, next: next, parent: upper.parent, part: next.part},
	)
}

func (x *identifier) reportNewClass(remainder *ap214v1.CarriedObject, name string, class *schema.Class, used *part) {
	if remainder != nil && remainder.GetKblClass() != class.Name {
		x.report.Warn(diag.PartChanged, placeOf(remainder), "the %s %q now uses the %s %q, and so has the class %s",
			remainder.GetKblClass(), name, used.Class.Name, used.Item.GetId(), class.Name)
	}
}

func (x *identifier) addOccurrence(o *occurrence) {
	x.pieces = append(x.pieces, o)
	x.occurrenceAt.Put(o.key(), o)
}

// memberName is the id or the name of a usage in an assembly.
type memberName struct {
	assembly *part
	id, name string
}

func (x *identifier) membersByName() map[memberName][]*occurrence {
	members := map[memberName][]*occurrence{}
	for _, o := range x.pieces {
		if o.piece != nil {
			for _, name := range namesIn(o.parent, o) {
				members[name] = append(members[name], o)
			}
		}
	}
	return members
}

func namesIn(assembly *part, o *occurrence) []memberName {
	return []memberName{{assembly, o.piece.GetId(), o.piece.GetName()}, {assembly: assembly, name: o.piece.GetName()}}
}

// sameMember returns the one piece of an assembly that has the name and class of a piece of another, or nil.
func sameMember(old *occurrence, assembly *part, members map[memberName][]*occurrence) *occurrence {
	for _, name := range namesIn(assembly, old) {
		if found := members[name]; len(found) == 1 && found[0].Class == old.Class && name.id+name.name != "" {
			return found[0]
		}
	}
	return nil
}
