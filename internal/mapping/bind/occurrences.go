package bind

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

func (x *binder) bindOccurrences() {
	count := len(x.Model.GetNextHigherAssembly()) + len(x.Model.GetSpecifiedInstance())
	x.Occurrences = slices.Grow(x.Occurrences, count)
	x.occurrenceAt.Reserve(count)
	for _, piece := range x.Model.GetNextHigherAssembly() {
		x.bindPiece(piece)
	}
	x.reportBorrowedMarks()
	var members map[memberName][]*Occurrence
	for _, member := range x.Model.GetSpecifiedInstance() {
		upper, next := x.occurrenceAt.Get(member.GetUpperUsage()), x.occurrenceAt.Get(member.GetNextUsage())
		if upper != nil && next != nil && upper.Part != next.parent {
			// The assembly has been swapped for another, which may have the same member.
			if members == nil {
				members = x.membersByName()
			}
			next = sameMember(next, upper.Part, members)
		}
		x.bindSpecified(member, upper, next)
	}
}

// reportBorrowedMarks names the pieces that may be all that is left of a copied one. Where most usages
// have lost our id, that is only the habit of the other system.
func (x *binder) reportBorrowedMarks() {
	var strangers []*Occurrence
	for _, o := range x.Occurrences {
		if o.IsOurs && o.Usage.GetId() != o.ID() && !x.copies[o.Remainder] {
			strangers = append(strangers, o)
		}
	}
	for _, o := range strangers {
		if 2*len(strangers) <= len(x.Occurrences) {
			x.report.Info(diag.Copied, diag.Place{Instance: o.Key(), KBLID: o.ID()},
				"the usage %q has the carried values of %s, and so takes its place and its connections", o.Usage.GetId(), o.ID())
		}
	}
}

// fits reports whether a class of occurrences can use a part.
func fits(class *schema.Class, used *Part) bool {
	return class != nil && !class.Abstract && !kbl.IsSpecified(class) && kbl.IsOccurrence(class) && class.Field("Part").Accepts(used.Class)
}

func (x *binder) bindPiece(piece *ap214v1.NextHigherAssembly) {
	key, parent, used := piece.GetKey(), x.PartAt(piece.GetRelating()), x.PartAt(piece.GetRelated())
	if parent == nil || used == nil || parent.Class != kbl.HarnessClass && parent.Class != kbl.AssemblyClass {
		x.report.Lose(diag.ObjectDropped, diag.Instance(key),
			"the usage %q is left out: in KBL only a Harness or an Assembly_part has components", piece.GetName())
		return
	}
	carrier := claim(&x.unclaimed, key)
	remainder := carrier.carried()
	class := x.classOf(remainder, key)
	if !fits(class, used) {
		class = kbl.UsualOccurrence(used.Class)
		if class.Name == "Terminal_occurrence" && piece.GetPlacement() != nil {
			class = schema.Named("Special_terminal_occurrence")
		}
		x.reportNewClass(remainder, piece.GetName(), class, used)
	}
	object := x.bind(parent.Object, class, carrier, piece.GetId())
	x.addOccurrence(&Occurrence{Bound: object, Remainder: remainder, Usage: piece, Part: used, parent: parent})
}

func (x *binder) bindSpecified(member *ap214v1.SpecifiedInstance, upper, next *Occurrence) {
	if upper == nil || next == nil || kbl.SpecifiedClass(next.Class) == nil {
		x.report.Lose(diag.ObjectDropped, diag.Instance(member.GetKey()),
			"the specified usage %q is left out: KBL cannot specify what it names", member.GetName())
		return
	}
	carrier := claim(&x.unclaimed, member.GetKey())
	remainder := carrier.carried()
	class := schema.Lookup(remainder.GetKblClass())
	if class == nil || !kbl.IsSpecified(class) || !class.Field("Related_occurrence").Accepts(next.Class) {
		class = kbl.SpecifiedClass(next.Class)
		x.reportNewClass(remainder, member.GetName(), class, next.Part)
	}
	object := x.bind(upper.parent.Object, class, carrier, member.GetId())
	x.addOccurrence(&Occurrence{
		Bound: object, Remainder: remainder, Member: member, Upper: upper, Next: next, Part: next.Part, parent: upper.parent,
	})
}

func (x *binder) reportNewClass(remainder *ap214v1.CarriedObject, name string, class *schema.Class, used *Part) {
	if remainder != nil && remainder.GetKblClass() != class.Name {
		x.report.Warn(diag.PartChanged, placeOf(remainder), "the %s %q now uses the %s %q, and so has the class %s",
			remainder.GetKblClass(), name, used.Class.Name, used.Item.GetId(), class.Name)
	}
}

func (x *binder) addOccurrence(o *Occurrence) {
	x.Occurrences = append(x.Occurrences, o)
	x.occurrenceAt.Put(o.Key(), o)
}

// memberName is the id or the name of a usage in an assembly.
type memberName struct {
	assembly *Part
	id, name string
}

func (x *binder) membersByName() map[memberName][]*Occurrence {
	members := map[memberName][]*Occurrence{}
	for _, o := range x.Occurrences {
		if o.Usage != nil {
			for _, name := range namesIn(o.parent, o) {
				members[name] = append(members[name], o)
			}
		}
	}
	return members
}

func namesIn(assembly *Part, o *Occurrence) []memberName {
	return []memberName{{assembly, o.Usage.GetId(), o.Usage.GetName()}, {assembly: assembly, name: o.Usage.GetName()}}
}

// sameMember returns the one piece of an assembly that has the name and class of a piece of another, or nil.
func sameMember(old *Occurrence, assembly *Part, members map[memberName][]*Occurrence) *Occurrence {
	for _, name := range namesIn(assembly, old) {
		if found := members[name]; len(found) == 1 && found[0].Class == old.Class && name.id+name.name != "" {
			return found[0]
		}
	}
	return nil
}
