package join_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

var seeds = flag.Uint64("seeds", 100, "how many random harnesses to join for each law")

func eachSeed(t *testing.T, test func(t *testing.T, seed uint64, random *rand.Rand)) {
	t.Helper()
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			test(t, seed, rand.New(rand.NewPCG(seed, 21))) //nolint:gosec // it must repeat
		})
	}
}

// anyHarness is by turns one that makes sense, and one of random classes and awkward values.
func anyHarness(seed uint64) harness {
	if seed%2 == 0 {
		return testkit.WiredHarness(seed, 4+int(seed%9))
	}
	return testkit.RandomHarness(seed)
}

// ownObjects returns the objects in their own right, but for the Harness, points and units.
func ownObjects(container harness) (objects []schema.Object) {
	kbl.EachObject(schema.Of(container), func(object, _ schema.Object) {
		if !slices.Contains([]string{"Harness", "Cartesian_point", "Unit"}, object.Class.Name) {
			objects = append(objects, object)
		}
	})
	return objects
}

// editor makes random edits. Its tag makes all that it writes differ from what another writes.
type editor struct {
	*rand.Rand
	harness
	tag string
}

// changeValue gives some text, number or point in an object another value. It leaves names alone.
func (e editor) changeValue(object schema.Object) {
	var edits []func()
	var collect func(schema.Object)
	collect = func(inner schema.Object) {
		for _, field := range inner.Class.Fields {
			_, isModuleList := kbl.ModuleList(inner)
			switch {
			case field.Kind == schema.Child && !kbl.HoldsObjects(inner.Class, field):
				for _, child := range field.Children(inner) {
					collect(child)
				}
			case field.Kind == schema.Text && field.Values == nil && field.Name != kbl.KeyElement(inner.Class) && !isModuleList:
				edits = append(edits, func() { inner.SetText(field.Name, new("text of "+e.tag)) })
			case field.Kind == schema.Number:
				edits = append(edits, func() { *field.Number(inner) = new(float64(1000 + e.IntN(1_000_000))) })
			case field.Name == "Cartesian_point":
				edits = append(edits, func() { *field.Reference(inner) = e.newPoint() })
			}
		}
	}
	collect(object)
	if len(edits) > 0 {
		edits[e.IntN(len(edits))]()
	}
}

func (e editor) newPoint() string {
	id := "new" + strconv.Itoa(len(e.CartesianPoint)) // both sides hit on the same ids
	for slices.ContainsFunc(e.CartesianPoint, func(point *kblv1.CartesianPoint) bool { return point.GetId() == id }) {
		id += "x"
	}
	e.CartesianPoint = append(e.CartesianPoint, &kblv1.CartesianPoint{Id: id, Coordinates: []float64{e.Float64(), e.Float64(), 5}})
	return id
}

// addCopy adds a copy of an object under another name, if it has one.
func (e editor) addCopy(object schema.Object) {
	element, twin := kbl.KeyElement(object.Class), object.Clone()
	if element == "" || kbl.IndexOf(e.harness).Get(object.ID()+e.tag).Exists() {
		return
	}
	twin.SetText(element, new(object.ID()+" of "+e.tag))
	isInside := map[string]bool{}
	twin.Walk(func(inner schema.Object) { isInside[inner.ID()] = true })
	twin.Walk(func(inner schema.Object) {
		inner.SetID(inner.ID() + e.tag)
		inner.EachReference(func(_ *schema.Field, id *string) {
			if isInside[*id] {
				*id += e.tag
			}
		})
	})
	kbl.EachObject(schema.Of(e.harness), func(own, holder schema.Object) {
		if own == object && object.Class.Name != "Assembly_part" {
			kbl.FieldFor(holder.Class, object.Class).Append(holder, twin)
		}
	})
}

// repoint lets some reference of an object, but no Part, point at another object.
func (e editor) repoint(object schema.Object) {
	all := ownObjects(e.harness)
	for _, field := range object.Class.Fields {
		target := all[e.IntN(len(all))]
		if compare.IsValue(object.Class, field) && field.Name != "Part" && field.Accepts(target.Class) {
			field.SetIDs(object, append([]string{target.ID()}, field.IDs(object)[min(1, field.Len(object)):]...))
		}
	}
}

// anyEdits changes, adds, repoints and removes.
func anyEdits(random *rand.Rand, tag string) func(harness) {
	return func(container harness) {
		e := editor{random, container, tag}
		for range 1 + e.IntN(8) {
			all := ownObjects(container)
			if len(all) == 0 {
				return
			}
			object := all[e.IntN(len(all))]
			remove := func(schema.Object) { kbl.Withdraw(container, map[string]bool{object.ID(): true}) }
			[]func(schema.Object){e.changeValue, e.changeValue, e.addCopy, e.repoint, e.repoint, remove}[e.IntN(6)](object)
		}
	}
}

func TestIfOneSideIsUnchangedTheResultIsTheOther(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64, random *rand.Rand) { //nolint:thelper // it is the test
		base := anyHarness(seed)
		changed := edited(base, anyEdits(random, "A"))
		for name, sides := range map[string][2]harness{
			"ours":                     {changed, base},
			"theirs":                   {base, changed},
			"theirs, with new ids":     {base, edited(changed, reexport)},
			"theirs, beside other ids": {edited(base, reexport), changed},
			"ours, beside other ids":   {changed, edited(base, reexport)},
			"both alike":               {changed, changed},
		} {
			result := mustJoin(t, base, sides[0], sides[1], neither)
			equal(t, "conflicts, with changes in "+name, result.conflictTexts(), "")
			equal(t, "differences, with changes in "+name, differences(t, changed, result.harness), "")
		}
	})
}

// separateEdits returns the edits of two sides that touch no common object. They go by id, so they can be made in any order.
func separateEdits(base harness, seed uint64, random *rand.Rand) (edits [2]func(harness)) {
	bearers := map[string]int{}
	for _, object := range ownObjects(base) {
		bearers[kbl.Describe(object)]++
	}
	isReferred := kbl.Referred(schema.Of(base))
	// After a new export, only a name says which object is which.
	named := slices.DeleteFunc(ownObjects(base), func(object schema.Object) bool {
		name := object.Text(kbl.KeyElement(object.Class))
		return name == nil || kbl.IsPlaceholder(*name) || bearers[kbl.Describe(object)] > 1
	})
	random.Shuffle(len(named), func(i, j int) { named[i], named[j] = named[j], named[i] })
	for side, tag := range []string{"A", "B"} {
		own := named[side*len(named)/2 : (side+1)*len(named)/2]
		edits[side] = func(container harness) {
			e := editor{rand.New(rand.NewPCG(seed, uint64(side))), container, tag} //nolint:gosec // it must repeat
			objects := kbl.IndexOf(container)
			for i, object := range own[:min(len(own), 6)] {
				[]func(schema.Object){e.changeValue, e.changeValue, e.addCopy}[i%3](objects.Get(object.ID()))
			}
			for _, object := range own[min(len(own), 6):min(len(own), 8)] {
				isNeeded := object.Class.Name == "Assembly_part"
				object.Walk(func(inner schema.Object) { isNeeded = isNeeded || isReferred[inner.ID()] })
				if !isNeeded {
					kbl.Withdraw(container, map[string]bool{object.ID(): true})
				}
			}
		}
	}
	return edits
}

func TestEditsToDifferentObjectsBothArrive(t *testing.T) {
	changes := 0
	eachSeed(t, func(t *testing.T, seed uint64, random *rand.Rand) { //nolint:thelper // it is the test
		base := anyHarness(seed)
		edits := separateEdits(base, seed, random)
		a, b, want := edited(base, edits[0]), edited(base, edits[1]), edited(base, edits[1], edits[0])
		changes += strings.Count(differences(t, base, want), "\n")
		for i, sides := range [][2]harness{{a, b}, {b, a}, {edited(a, reexport), b}, {b, edited(a, reexport)}, {a, edited(b, reexport)}} {
			result := mustJoin(t, base, sides[0], sides[1], neither)
			equal(t, fmt.Sprint("conflicts in case ", i), result.conflictTexts(), "")
			equal(t, fmt.Sprint("differences in case ", i), differences(t, withoutLoosePoints(want), withoutLoosePoints(result.harness)), "")
		}
	})
	if changes < 5*int(*seeds) {
		t.Errorf("the edits make only %d changes", changes)
	}
}

// withoutLoosePoints drops those that the edits have left behind: a point that both sides have ceased to use goes in a join.
func withoutLoosePoints(container harness) harness {
	isUsed := kbl.Referred(schema.Of(container))
	return edited(container, func(c harness) {
		c.CartesianPoint = slices.DeleteFunc(c.CartesianPoint, func(point *kblv1.CartesianPoint) bool { return !isUsed[point.GetId()] })
	})
}

func TestEveryResultIsValid(t *testing.T) {
	conflicts := 0
	eachSeed(t, func(t *testing.T, seed uint64, random *rand.Rand) { //nolint:thelper // it is the test
		base := anyHarness(seed)
		ours, theirs := edited(base, anyEdits(random, "A")), edited(base, anyEdits(random, "B"), reexport)
		var counts []int
		for _, prefer := range []mapperv1.Prefer{preferOurs, preferTheirs} {
			result := mustJoin(t, base, ours, theirs, prefer) // which checks each reference
			counts = append(counts, len(result.conflicts))
			if seed%10 < 2 {
				var text strings.Builder
				if err := kbl.Write(&text, result.harness, nil); err != nil {
					t.Fatal(err)
				}
				testkit.CheckKBL(t, "KBL25_SR1.xsd", text.String())
			}
		}
		equal(t, "whether there is a conflict, with the other side preferred", counts[1] > 0, counts[0] > 0)
		conflicts += counts[0]
	})
	if conflicts < int(*seeds)/10 {
		t.Errorf("the edits make only %d conflicts", conflicts)
	}
}
