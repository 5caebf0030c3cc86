package classindex_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

const catalogue = `
	classification_system: [{key: "ours" id: "KBL class"}, {key: "types" id: "KBL Fixing_type"}, {key: "house" id: "KBLs of the house"}]
	general_classification: [
		{key: "fixing" id: "Fixing" used_classification_system: "ours"},
		{key: "seal" id: "Cavity_seal" used_classification_system: "ours"},
		{key: "abstract" id: "Part" used_classification_system: "ours"},
		{key: "unknown" id: "Gadget" used_classification_system: "ours"},
		{key: "clip" id: "clip" used_classification_system: "types"},
		{key: "namesake" id: "Fixing" used_classification_system: "house"}
	]`

func in(element, class string) string {
	return fmt.Sprintf("classification_association {classified_element: %q associated_classification: %q definitional: true}", element, class)
}

func under(sub, super string) string {
	return fmt.Sprintf("general_classification_hierarchy {sub_classification: %q super_classification: %q}", sub, super)
}

func TestTakeUsesUpTheFirstClassOfASystem(t *testing.T) {
	for _, others := range []int{0, 20} { // with many classes, the answer is kept
		model := trial.Model(t, catalogue, in("a", "fixing"), in("a", "seal"), in("a", "clip"), strings.Repeat(in("a", "namesake"), others))
		index, links := classindex.New(model, nil), model.GetClassificationAssociation()
		for range 2 {
			trial.Equal(t, "the class", ptr.Value(index.Take("KBL class", "b", "a")), "Fixing")
			trial.Equal(t, "a class of another system", index.Take("eClass", "a"), nil)
		}
		trial.Equal(t, "taken", fmt.Sprint(index.IsTaken(links[0]), index.IsTaken(links[1]), index.IsTaken(links[2])), "true false false")
		trial.Equal(t, "the type", ptr.Value(index.Take("KBL Fixing_type", "a")), "clip")
		trial.Equal(t, "the associations", index.Count("a"), 3+others)
	}
}

func TestTakeNamedNeedsTheIDTheSystemAndADefinition(t *testing.T) {
	const loosely = `classification_association {classified_element: "c" associated_classification: "fixing"}`
	model := trial.Model(t, catalogue, in("a", "seal"), in("a", "fixing"), in("b", "namesake"), in("d", "seal"), loosely)
	index := classindex.New(model, nil)
	for element, want := range map[string]bool{"a": true, "b": false, "c": false, "d": false} {
		trial.Equal(t, element, index.TakeNamed("KBL class", "Fixing", element), want)
	}
	trial.Equal(t, "taken", index.IsTaken(model.GetClassificationAssociation()[1]), true)
}

func TestOurOwnClassesAreKnownByTheirSystem(t *testing.T) {
	index := classindex.New(trial.Model(t, catalogue), nil)
	for key, want := range map[string]bool{"fixing": true, "clip": true, "namesake": false} {
		trial.Equal(t, key, index.IsOwn(index.Class(key)), want)
	}
}

func TestALineageHasEachClassOnceAndTheNearestFirst(t *testing.T) {
	index := classindex.New(trial.Model(t, under("a", "b"), under("a", "b"), under("a", "c"), under("b", "d"), under("c", "d")), nil)
	trial.Equal(t, "directly above", fmt.Sprint(index.Supers("a")), "[b c]")
	trial.Equal(t, "the lineage", fmt.Sprint(index.Lineage("a")), "[a b c d] true")
	cycle := classindex.New(trial.Model(t, under("a", "b"), under("b", "a")), nil)
	trial.Equal(t, "the links that stay of a cycle", len(cycle.Supers("a"))+len(cycle.Supers("b")), 1)
}

func TestALineageEndsAfterAHundredAncestors(t *testing.T) {
	var chain []string
	for i := range 101 {
		chain = append(chain, under(strconv.Itoa(i), strconv.Itoa(i+1)))
	}
	index := classindex.New(trial.Model(t, chain...), nil)
	for class, want := range map[string]string{"0": "101 false", "1": "101 true"} {
		keys, whole := index.Lineage(class)
		trial.Equal(t, "the lineage of "+class, fmt.Sprint(len(keys), whole), want)
	}
}

func TestAnOwnClassCountsBeforeAnInheritedOne(t *testing.T) {
	for _, others := range []int{0, 20} {
		model := trial.Model(t, catalogue, under("clip", "fixing"), under("fixing", "abstract"),
			in("a", "clip"), in("b", "seal"), in("c", "namesake"), strings.Repeat(in("a", "namesake"), others))
		index := classindex.New(model, nil)
		for range 2 {
			trial.Equal(t, "inherited", index.Declared("c", "a", "c"), schema.Named("Fixing"))
			trial.Equal(t, "own", index.Declared("a", "b"), schema.Named("Cavity_seal"))
			trial.Equal(t, "neither", index.Declared("c"), nil)
		}
		trial.Equal(t, "the classes", trial.Keys(index.Of("b", "a")[:4]), "seal, clip, fixing, abstract")
	}
}

func TestAClassThatKBLLacksIsNamed(t *testing.T) {
	for class, name := range map[string]string{"unknown": "Gadget", "abstract": "Part"} {
		report := &diag.Report{}
		trial.Equal(t, name, classindex.New(trial.Model(t, catalogue, in("a", class)), report).Declared("a"), nil)
		trial.Reported(report).Says(t, diag.NotMapped, `a: KBL has no class "`+name)
	}
}
