package testkit

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Few values, so that they often repeat, and awkward ones, so that they meet every special case.
var (
	anyText = []string{
		"",
		" ",
		"/NULL",
		"a",
		"b",
		"A-100",
		"it's",
		`C:\S\`,
		`\X2\00E4\X0\`,
		"two\nlines\r",
		"\ttab ",
		"ä线🔌",
		"<&>\"]]>",
		"#12",
		"a / b",
		"a (b)",
		"NONE",
		"mass",
		"Colour",
		"hardness",
		"KBL Node",
		"3.5 [millimetre]",
		"1 .. 2 [g/m]",
		"4 []",
		"2 [INCH = 25.4 millimetre]",
		"1 [gram metre^-3]",
		"x; status: open",
	}
	textsFor = map[string][]string{
		"Instruction_type": {
			"addition", "peer", "copy", "derivation", "decomposition", "AP214 loose file", "AP214 classification", "AP214 quantity",
			"AP214 document name", "AP214 medium", "AP214 operating system", "AP214 version description", "Cover_colour (x)",
		},
		"Instruction_value": {
			"physical",
			`{"id":"clip"}`,
			`{"id":"a","super":[1],"above":[{"id":"b","super":[1]}],"on":"product"}`,
			`{"id":"x","on":"nothing"}`,
			`{"id":"p","version":"1","system":"s","plib":{"code":"c","supplier":"u"},"on":"version","role":""}`,
			`{"id":"Harness","system":"KBL class"}`,
		},
		"File_name": {"a.stp", "b.pdf"}, "Data_format": {"STEP"}, "Date": {"2026-03-09", "12-19-2025", "270115", "01.02.2024"},
		"Unit_name": {"GramPerMetre", "g/m", "mOhm/m", "mm", "kg", "mm2", "piece"},
	}
	anyNumber = []string{"0", "-0", "1", "-1", "0.5", "0.1", "100", "1234.5678", "1e-9", "3e25", "0", "1", "2", "7"}
	oddNumber = []string{"NaN", "INF", "-INF", "1.7e308"}
)

type builder struct {
	random     *rand.Rand
	everything bool
	objects    []schema.Object
	parents    map[string]schema.Object
	parser     schema.Parser
}

// RandomHarness returns a valid container. The same seed gives the same one.
func RandomHarness(seed uint64) *kblv1.KblContainer {
	return (&builder{random: rand.New(rand.NewPCG(seed, 0))}).build() //nolint:gosec // repeatable on purpose
}

// Everything returns a valid container that has every class and element of the schema.
func Everything() *kblv1.KblContainer {
	return (&builder{random: rand.New(rand.NewPCG(1, 0)), everything: true}).build() //nolint:gosec // repeatable on purpose
}

func pick[T any](b *builder, choices []T) T { return choices[b.random.IntN(len(choices))] }

func (b *builder) build() *kblv1.KblContainer {
	b.parents = map[string]schema.Object{}
	root := b.object(schema.Named("KBL_container"), 0)
	container := root.Message.(*kblv1.KblContainer)
	container.VersionId = new("2.5 SR-1")
	for _, object := range b.objects {
		for _, field := range object.Class.Fields {
			if len(field.Targets) > 0 {
				b.refer(object, field)
			}
		}
	}
	// What found no target for a required reference goes.
	_, _ = kbl.Check(context.Background(), container, kbl.Policy{Prune: true, Mapped: true}, nil)
	return container
}

func concrete(class *schema.Class) (classes []*schema.Class) {
	if !class.Abstract {
		classes = append(classes, class)
	}
	for _, sub := range class.Subclasses {
		classes = append(classes, concrete(sub)...)
	}
	return classes
}

func (b *builder) object(class *schema.Class, depth int) schema.Object {
	object := class.New("")
	b.objects = append(b.objects, object)
	object.SetID(strings.ToLower(class.Name) + strconv.Itoa(len(b.objects)))
	for _, field := range class.Fields {
		count := b.count(field, depth)
		for i := 0; i < count && len(field.Targets) == 0; i++ {
			if field.Kind != schema.Child {
				_ = b.parser.Parse(object, field, b.value(field))
				continue
			}
			classes := concrete(field.Class)
			if b.everything && field.Max == 1 {
				i = b.random.IntN(len(classes))
			}
			childClass := classes[i%len(classes)]
			if !b.everything {
				childClass = pick(b, classes)
			}
			child := b.object(childClass, depth+1)
			b.parents[child.ID()] = object
			field.Append(object, child)
		}
	}
	return object
}

func (b *builder) count(field *schema.Field, depth int) int {
	count := field.Min + b.random.IntN(2)
	switch {
	case b.everything && field.Kind == schema.Numbers:
		count = 3
	case b.everything && field.Kind == schema.Child:
		fewest := map[string]int{
			"Cartesian_point": 8, "Node": 2, "Unit": 2, "External_reference": 2, "Segment": 2, "Protection_area": 2, "Assembly_part": 2,
		}
		count = max(field.Min, len(concrete(field.Class)), fewest[field.Name])
	case b.everything:
		count = 1
	case field.Name == "Harness":
		count = b.random.IntN(8)
	case field.Kind == schema.Child && depth == 0:
		count = 1 + b.random.IntN(map[string]int{"Cartesian_point": 8, "External_reference": 4, "Unit": 4}[field.Name]+2)
	case field.Kind == schema.Child && depth < 3:
		count += b.random.IntN(2) * b.random.IntN(3)
	case field.Kind == schema.Numbers:
		count = 3 - b.random.IntN(8)/7
	}
	if field.Max > 0 {
		count = min(count, field.Max)
	}
	return count
}

func (b *builder) value(field *schema.Field) string {
	switch {
	case field.Values != nil:
		return pick(b, field.Values[:min(len(field.Values), 4)])
	case field.Kind == schema.Text && b.everything:
		return strings.ReplaceAll(strings.ToLower(field.Name), "_", " ") + " " + strconv.Itoa(len(b.objects))
	case field.Kind == schema.Text && textsFor[field.Name] != nil && b.random.IntN(3) > 0:
		return pick(b, textsFor[field.Name])
	case field.Kind == schema.Text && field.Name == "Part_number":
		return pick(b, anyText[2:12])
	case field.Kind == schema.Text && b.random.IntN(3000) == 0:
		return strings.Repeat("longer than a STEP string may be: ü", 900)
	case field.Kind == schema.Text:
		return pick(b, anyText)
	case field.Kind == schema.Integer:
		return strconv.Itoa(b.random.IntN(4))
	case field.Kind == schema.Boolean:
		return strconv.Itoa(b.random.IntN(2))
	case b.everything:
		return strconv.Itoa(1 + b.random.IntN(500))
	case b.random.IntN(50) > 0:
		return pick(b, anyNumber)
	case field.Name == "Coordinates":
		return pick(b, oddNumber[1:]) // kbldiff takes a point with a NaN for another point
	default:
		return pick(b, oddNumber)
	}
}

func (b *builder) refer(object schema.Object, field *schema.Field) {
	parent := b.parents[object.ID()]
	var candidates, fitting []string
	for i, target := range b.objects {
		// An assembly uses only those that precede it, so that there is no cycle.
		inCycle := field.Name == "Part" && target.Class.Name == "Assembly_part" && parent.Class == target.Class &&
			i >= slices.Index(b.objects, parent)
		if field.Accepts(target.Class) && !inCycle {
			candidates = append(candidates, target.ID())
			if b.fits(object, field, target) {
				fitting = append(fitting, target.ID())
			}
		}
	}
	if len(fitting) > 0 && (b.everything || b.random.IntN(8) > 0) {
		candidates = fitting
	}
	count := field.Min + b.random.IntN(2)*b.random.IntN(4)
	switch {
	case strings.HasPrefix(field.Name, "Related_") && field.Min > 0 && (b.everything || b.random.IntN(8) > 0):
		count = 1
	case b.everything:
		count = 2
	}
	for range count {
		if len(candidates) > 0 {
			_ = b.parser.Parse(object, field, pick(b, candidates))
		}
	}
}

// fits prefers targets that make sense: a specified occurrence names a member of an assembly that
// its own parent uses, and others point into the Harness.
func (b *builder) fits(object schema.Object, field *schema.Field, target schema.Object) bool {
	switch {
	case field.Name == "Related_assembly":
		return b.parents[target.ID()] == b.parents[object.ID()] && target.Class.Field("Part").Len(target) > 0
	case field.Name == "Related_occurrence" && object.Class.Field("Related_assembly").Len(object) > 0:
		upperID := (*object.Class.Field("Related_assembly").References(object))[0]
		upper := b.objects[slices.IndexFunc(b.objects, func(o schema.Object) bool { return o.ID() == upperID })]
		return *upper.Class.Field("Part").Reference(upper) == b.parents[target.ID()].ID() && target.Class.Field("Related_assembly") == nil
	}
	for ; target.Exists(); target = b.parents[target.ID()] {
		if target.Class.Name == "Harness" {
			return true
		}
	}
	return false
}
