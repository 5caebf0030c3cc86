package carry

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Restorer applies carried values. It is not safe for concurrent use.
type Restorer struct {
	Report *diag.Report

	paths  map[string]*path
	items  []item
	parser schema.Parser
	place  diag.Place
	buffer []byte
}

type item struct {
	*path
	value string
}

// Restore applies values, in any order, to an object that is new or that the native mapping has made.
func (r *Restorer) Restore(object schema.Object, values []*ap214v1.CarriedValue, links []Link, place diag.Place) {
	r.items, r.place = r.items[:0], place
	var pieces []*ap214v1.CarriedValue
	for _, value := range values {
		if name := value.GetName(); strings.HasSuffix(name, ")") && strings.Contains(name, partInfix) {
			pieces = append(pieces, value)
		} else if !strings.HasSuffix(name, writtenSuffix) {
			r.add(name, value.GetValue())
		}
	}
	r.join(pieces)
	for _, link := range links {
		r.add(link.Path, link.Reference)
	}
	slices.SortStableFunc(r.items, func(a, b item) int { return strings.Compare(a.order, b.order) })
	r.object(object, r.items, 0)
}

func (r *Restorer) add(name, value string) {
	parsed := r.paths[name]
	if parsed == nil {
		if r.paths == nil {
			r.paths = map[string]*path{}
		}
		parsed = parsePath(name)
		r.paths[name] = parsed
	}
	r.items = append(r.items, item{parsed, value})
}

// join appends the further pieces of long values to their first.
func (r *Restorer) join(pieces []*ap214v1.CarriedValue) {
	if len(pieces) == 0 {
		return
	}
	split := func(piece *ap214v1.CarriedValue) (string, int) {
		name, digits, _ := strings.Cut(strings.TrimSuffix(piece.GetName(), ")"), partInfix)
		number, _ := strconv.Atoi(digits)
		return name, number
	}
	slices.SortStableFunc(pieces, func(a, b *ap214v1.CarriedValue) int {
		_, first := split(a)
		_, second := split(b)
		return cmp.Compare(first, second)
	})
	rests := map[string][]string{}
	for _, piece := range pieces {
		name, number := split(piece)
		if number != len(rests[name])+2 {
			r.Report.Lose(diag.BadCarriedValue, r.place, "a piece of the carried value %q is missing", name)
		}
		rests[name] = append(rests[name], piece.GetValue())
	}
	for i := range r.items {
		r.items[i].value += strings.Join(rests[r.items[i].name], "")
	}
}

// run returns the leading items for which same holds of the step at depth, and the rest.
func run(items []item, depth int, same func(a, b step) bool) (group, rest []item) {
	end := 1
	for end < len(items) && same(items[0].steps[depth], items[end].steps[depth]) {
		end++
	}
	return items[:end], items[end:]
}

func sameElement(a, b step) bool { return a.element == b.element }

func sameStep(a, b step) bool { return a == b }

func (r *Restorer) object(object schema.Object, items []item, depth int) {
	numbersEdited := false
	for _, it := range items {
		if it.qualifier == native && len(it.steps) == depth+1 {
			if field := object.Class.Field(it.steps[depth].element); field != nil && isNumeric(field) && !r.readsAs(object, field, it.value) {
				numbersEdited = true
			}
		}
	}
	for len(items) > 0 {
		var group []item
		group, items = run(items, depth, sameElement)
		element := group[0].steps[depth].element
		switch field := object.Class.Field(element); {
		case element == idName && depth > 0:
			object.SetID(group[0].value)
		case field == nil || kbl.HoldsObjects(object.Class, field):
			r.Report.Lose(diag.BadCarriedValue, r.place, "the carried value %q is left out: %s has no such element",
				group[0].name, object.Class.Name)
		case field.Kind == schema.Child:
			r.children(object, field, group, depth)
		case numbersEdited && isNumeric(field):
			r.editWins(group[0])
		default:
			r.scalar(object, field, group)
		}
	}
}

func (r *Restorer) editWins(it item) {
	r.Report.Info(diag.EditWins, r.place, "%s has been edited, so the value carried for it no longer applies",
		strings.TrimSuffix(it.name, nativeSuffix))
}

func (r *Restorer) scalar(object schema.Object, field *schema.Field, group []item) {
	guard := slices.IndexFunc(group, func(it item) bool { return it.qualifier == native })
	switch {
	case isSet(field):
		if ids := field.References(object); guard >= 0 {
			*ids = without(*ids, strings.Fields(group[guard].value))
		}
	case guard < 0 && field.Len(object) > 0, guard >= 0 && !r.readsAs(object, field, group[guard].value):
		r.editWins(group[0])
		return
	default:
		field.Clear(object)
	}
	for _, it := range group {
		switch {
		case it.qualifier != unqualified:
		case field.Kind == schema.Numbers:
			for number := range strings.FieldsSeq(it.value) {
				r.parse(object, field, it.name, number)
			}
		default:
			r.parse(object, field, it.name, it.value)
		}
	}
}

func (r *Restorer) parse(object schema.Object, field *schema.Field, name, text string) {
	if err := r.parser.Parse(object, field, text); err != nil {
		r.Report.Lose(diag.BadCarriedValue, r.place, "the carried value %s is left out: %q %v", name, text, err)
	}
}

// readsAs reports whether a field has the value that it had when the file was written. Numbers may
// differ by as much as a system that rewrites the file with fewer digits makes them.
func (r *Restorer) readsAs(object schema.Object, field *schema.Field, recorded string) bool {
	if field.Len(object) == 0 {
		return false
	}
	r.buffer = field.AppendValue(r.buffer[:0], object)
	if string(r.buffer) == recorded {
		return true
	}
	return isNumeric(field) && slices.EqualFunc(strings.Fields(string(r.buffer)), strings.Fields(recorded), func(a, b string) bool {
		x, errX := schema.ParseNumber(a)
		y, errY := schema.ParseNumber(b)
		return errX == nil && errY == nil && math.Abs(x-y) <= 1e-9*max(1, math.Abs(y))
	})
}

// children rebuilds a list: the carried positions in order, then native children that are new.
func (r *Restorer) children(parent schema.Object, field *schema.Field, items []item, depth int) {
	natives := newPool(field, parent)
	field.Clear(parent)
	occupied := field.Max == 1 && len(natives.children) > 0
	unchanged := takeUnchanged(&natives, items, depth)
	for len(items) > 0 {
		var group []item
		group, items = run(items, depth, sameStep)
		class, child, wanted, isNative := field.Class, schema.Object{}, false, false
		own := group[0]
		for ; len(group) > 0 && len(group[0].steps) == depth+1; group = group[1:] {
			switch it := group[0]; it.qualifier {
			case surplus:
				natives.take(it.value)
			case native:
				child, isNative = unchanged[it.steps[depth].position], true
				if !child.Exists() {
					child = natives.take(it.value)
				}
			case digest, surplusDigest:
			case unqualified:
				class, wanted = schema.Lookup(it.value), true
			}
		}
		switch {
		case child.Exists():
		case len(group) == 0 && !wanted:
			continue
		case isNative:
			r.Report.Lose(diag.ObjectDropped, r.place, "%s has been removed or replaced, so the values carried for it are left out",
				strings.TrimSuffix(own.name, nativeSuffix))
			continue
		case occupied:
			r.editWins(own)
			continue
		case class == nil || class.Abstract || !class.Is(field.Class):
			r.Report.Lose(diag.BadCarriedValue, r.place, "the carried value %q is left out: it is of no class that fits", own.name)
			continue
		default:
			child = class.New("")
		}
		r.object(child, group, depth+1)
		field.Append(parent, child)
	}
	for _, child := range natives.children {
		if child.Exists() {
			field.Append(parent, child)
		}
	}
}

// takeUnchanged takes the native children that still have their digest, and returns those that are
// wanted, by position. A surplus child that has been edited no longer has its digest, and so stays.
func takeUnchanged(natives *pool, items []item, depth int) (unchanged map[int]schema.Object) {
	for len(items) > 0 && len(natives.children) > 0 {
		var group []item
		group, items = run(items, depth, sameStep)
		position := group[0].steps[depth].position
		var texts [len(qualifiers)]string
		for ; len(group) > 0 && len(group[0].steps) == depth+1; group = group[1:] {
			texts[group[0].qualifier] = group[0].value
			if group[0].qualifier == surplusDigest {
				sum, identity, _ := strings.Cut(group[0].value, " ")
				natives.takeExactly(identity, sum)
			}
		}
		if texts[digest] != "" {
			if unchanged == nil {
				unchanged = map[int]schema.Object{}
			}
			unchanged[position] = natives.takeExactly(texts[native], texts[digest])
		}
	}
	return unchanged
}
