package ap214

import (
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// entity is a decoded instance. It is valid until each moves on. The zero entity is none.
type entity struct {
	reader *reader
	index  part21.Index
	parts  []part21.Part
	params part21.Values
}

func (e entity) exists() bool { return e.reader != nil }

func (e entity) place() diag.Place { return e.reader.place(e.index) }

// become records what the instance stands for, and returns its key.
func (e entity) become(k kind) string {
	e.reader.kinds[e.index] = k
	return e.key()
}

func (e entity) key() string { return e.reader.key(e.index) }

func (e entity) is(names ...string) bool {
	return e.exists() && e.reader.file.TypeOf(e.index).Has(names...)
}

// as lines up the parameters of a complex instance as a simple instance has them, given the
// entities that declare them, in order. A simple instance stays as it is.
func (e entity) as(entities ...string) entity {
	if len(e.parts) <= 1 {
		return e
	}
	e.params = nil
	for _, name := range entities {
		if i := slices.IndexFunc(e.parts, func(part part21.Part) bool { return part.Entity == name }); i >= 0 {
			e.params = append(slices.Clip(e.params), e.parts[i].Params...)
		}
	}
	return e
}

// optional returns parameter i as a text, or nil if it is none.
func (e entity) optional(i int) *string {
	if value := e.params.At(i); value.Kind == part21.StringKind || value.Kind == part21.EnumKind {
		return new(value.Text)
	}
	return nil
}

func (e entity) text(i int) string {
	if value := e.params.At(i); value.Kind == part21.StringKind || value.Kind == part21.EnumKind {
		return value.Text
	}
	return ""
}

// word returns parameter i for comparing with a standard name, whatever its case and underscores.
func (e entity) word(i int) string {
	const mostWords = 1024 // few texts are asked for, and those often
	text := e.text(i)
	if text == "" {
		return ""
	}
	word, isKnown := e.reader.words[text]
	if !isKnown {
		word = normalize(text)
		if len(e.reader.words) < mostWords {
			e.reader.words[text] = word
		}
	}
	return word
}

func normalize(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", " ")
}

func (e entity) number(i int) (float64, bool) {
	value := e.params.At(i)
	return value.Number, value.Kind == part21.NumberKind
}

func (e entity) numbers(i int) []float64 {
	members := e.params.At(i).Members()
	numbers := make([]float64, 0, len(members))
	for _, member := range members {
		if member.Kind == part21.NumberKind {
			numbers = append(numbers, member.Number)
		}
	}
	return numbers
}

func (e entity) resolve(value *part21.Value) (part21.Index, bool) {
	if value.Kind != part21.RefKind {
		return 0, false
	}
	r := e.reader
	index, found := r.file.Find(value.Name)
	if !found && !r.checked {
		r.report.Fault(diag.DanglingReference, e.place(), "%s points at #%d, which is not in the file", r.typeName(e.index), value.Name)
	}
	return index, found
}

// ref returns the instance that parameter i points at. It reports one that is not in the file.
func (e entity) ref(i int) (part21.Index, bool) { return e.resolve(e.params.At(i)) }

func (e entity) refs(i int) []part21.Index {
	return e.appendRefs(make([]part21.Index, 0, len(e.params.At(i).Members())), i)
}

func (e entity) appendRefs(indexes []part21.Index, i int) []part21.Index {
	members := e.params.At(i).Members()
	for j := range members {
		if index, found := e.resolve(&members[j]); found {
			indexes = append(indexes, index)
		}
	}
	return indexes
}

func (e entity) follow(i int) entity {
	if index, found := e.ref(i); found {
		return e.reader.entity(index)
	}
	return entity{}
}

// required returns the instance that parameter i must point at. If that is no object of the kinds,
// it reports why, and marks e as dropped.
func (e entity) required(i int, kinds kind) (part21.Index, bool) {
	r := e.reader
	index, found := e.ref(i)
	switch {
	case found && r.kinds[index]&kinds != 0:
		return index, true
	case found && r.kinds[index] != isDropped:
		r.report.Fault(diag.WrongTarget, e.place(), "parameter %d of %s points at the %s %s, which does not belong there",
			i+1, r.typeName(e.index), r.typeName(index), r.key(index))
	case e.params.At(i).Kind != part21.RefKind:
		r.report.Fault(diag.MissingValue, e.place(), "parameter %d of %s must point at an instance", i+1, r.typeName(e.index))
	}
	r.kinds[e.index] = isDropped
	r.report.CountLeftOut(1)
	return 0, false
}

// link is required, with the key of the instance or "".
func (e entity) link(i int, kinds kind) string {
	if index, found := e.required(i, kinds); found {
		return e.reader.key(index)
	}
	return ""
}

// remark reports a text that the model has no place for, unless it is empty or repeats another.
func (e entity) remark(i int, what string, others ...string) {
	if slices.Contains(others, e.text(i)) {
		return
	}
	if word := e.word(i); word != "" && !slices.ContainsFunc(others, func(other string) bool { return normalize(other) == word }) {
		e.reader.report.Lose(diag.NotMapped, e.place(), "the %s %q is not mapped", what, e.text(i))
	}
}
