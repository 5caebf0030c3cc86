package ap214

import (
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// instance is a decoded one. It is valid until its source moves on to the next of several. The zero instance is none.
type instance struct {
	source *source
	index  part21.Index
	parts  []part21.Part
	params part21.Values
}

func (e instance) exists() bool { return e.source != nil }

func (e instance) place() diag.Place { return e.source.place(e.index) }

func (e instance) key() string { return e.source.key(e.index) }

func (e instance) is(names ...string) bool {
	return e.exists() && e.source.file.TypeOf(e.index).Has(names...)
}

// as lines up the parameters of a complex instance as a simple instance has them, given the
// entities that declare them, in order. A simple instance stays as it is.
func (e instance) as(entities ...string) instance {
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
func (e instance) optional(i int) *string {
	if value := e.params.At(i); value.Kind == part21.StringKind || value.Kind == part21.EnumKind {
		return new(value.Text)
	}
	return nil
}

func (e instance) text(i int) string {
	if value := e.params.At(i); value.Kind == part21.StringKind || value.Kind == part21.EnumKind {
		return value.Text
	}
	return ""
}

// word returns parameter i for comparing with a standard name, whatever its case and underscores.
func (e instance) word(i int) string {
	const mostWords = 1024 // few texts are asked for, and those often
	text := e.text(i)
	if text == "" {
		return ""
	}
	word, isKnown := e.source.words[text]
	if !isKnown {
		word = normalize(text)
		if len(e.source.words) < mostWords {
			e.source.words[text] = word
		}
	}
	return word
}

func normalize(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", " ")
}

func (e instance) number(i int) (float64, bool) {
	value := e.params.At(i)
	return value.Number, value.Kind == part21.NumberKind
}

func (e instance) numbers(i int) []float64 {
	members := e.params.At(i).Members()
	numbers := make([]float64, 0, len(members))
	for _, member := range members {
		if member.Kind == part21.NumberKind {
			numbers = append(numbers, member.Number)
		}
	}
	return numbers
}

func (e instance) resolve(value *part21.Value) (part21.Index, bool) {
	if value.Kind != part21.RefKind {
		return 0, false
	}
	s := e.source
	index, found := s.file.Find(value.Name)
	if !found && !s.checked && s.ctx.Err() == nil { // one list may have millions
		s.report.Fault(diag.DanglingReference, e.place(), "%s points at #%d, which is not in the file", s.typeName(e.index), value.Name)
	}
	return index, found
}

// ref returns the instance that parameter i points at. It reports one that is not in the file.
func (e instance) ref(i int) (part21.Index, bool) { return e.resolve(e.params.At(i)) }

func (e instance) refs(i int) []part21.Index {
	return e.appendRefs(make([]part21.Index, 0, len(e.params.At(i).Members())), i)
}

func (e instance) appendRefs(indexes []part21.Index, i int) []part21.Index {
	members := e.params.At(i).Members()
	for j := range members {
		if index, found := e.resolve(&members[j]); found {
			indexes = append(indexes, index)
		}
	}
	return indexes
}

// remark reports a text that the model has no place for, unless it is empty or repeats another.
func (e instance) remark(i int, what string, others ...string) {
	if slices.Contains(others, e.text(i)) {
		return
	}
	if word := e.word(i); word != "" && !slices.ContainsFunc(others, func(other string) bool { return normalize(other) == word }) {
		e.source.report.Lose(diag.NotMapped, e.place(), "the %s %q is not mapped", what, e.text(i))
	}
}
