package convert_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

var editSeeds = flag.Int("edit-seeds", 120, "the number of randomly edited files")

// editing is a STEP file under random edits, with what these mean for the KBL.
type editing struct {
	*testkit.StepEditor
	random *rand.Rand
	source *kblv1.KblContainer
	// changed has "id/Element" for what an edit itself changes, or "id/" for any element.
	changed map[string]bool
	// added has the Part_number, Version and Id of the objects that edits add.
	added map[string]bool
	// checks hold the values that the edits must give.
	checks []func(t *testing.T, objects map[string]schema.Object)
}

const nextVersion = "next"

var randomEdits = []struct {
	name  string
	apply func(*editing)
}{
	{"revise a part", (*editing).revisePart},
	{"revise the harness", (*editing).reviseHarness},
	{"copy a piece", (*editing).copyPiece},
	{"use another part", (*editing).useAnotherPart},
	{"use an unknown part", (*editing).useUnknownPart},
	{"move a point", (*editing).movePoint},
	{"blank names", (*editing).blankNames},
	{"drop properties", (*editing).dropProperties},
	{"drop items", (*editing).dropItems},
	{"nothing but the order", func(*editing) {}},
}

func (e *editing) pick(instances []*testkit.Instance) *testkit.Instance {
	if len(instances) == 0 {
		return nil
	}
	return instances[e.random.IntN(len(instances))]
}

func (e *editing) maybe() bool { return e.random.IntN(2) == 0 }

// idOf returns the KBL id that an instance has as its first parameter.
func idOf(instance *testkit.Instance) string {
	return strings.ReplaceAll(instance.Text(0), `\X2\00E4\X0\`, "ä")
}

func (e *editing) views(classes func(string) bool) (views []*testkit.Instance) {
	for _, property := range e.All("PROPERTY_DEFINITION") {
		class, isRemainder := strings.CutSuffix(strings.TrimPrefix(property.Text(0), "KBL "), " remainder")
		if isRemainder && kbl.IsPart(schema.Lookup(class)) && classes(class) {
			views = append(views, e.Get(property.Params[2]))
		}
	}
	return views
}

func (e *editing) newVersion(view *testkit.Instance) *testkit.Instance {
	e.added[nextVersion] = true
	return e.NewVersion(view, nextVersion, e.maybe())
}

func (e *editing) revisePart() {
	view := e.pick(e.views(func(class string) bool { return class != "Harness" }))
	harness := e.views(func(class string) bool { return class == "Harness" })
	if view == nil || len(harness) > 0 && e.Get(harness[0].Params[2]).Params[2] == e.Get(view.Params[2]).Params[2] {
		return // a twin of the Harness: its new version may as well be that of the Harness
	}
	next := e.newVersion(view)
	for _, piece := range e.Users(testkit.Usage, view) {
		if piece.Params[4] == view.Name && e.maybe() {
			e.repoint(piece, next, "Version", nextVersion)
		}
	}
}

// repoint makes a piece use another view, which must then have a text.
func (e *editing) repoint(piece, view *testkit.Instance, element, text string) {
	piece.Params[4] = view.Name
	id := idOf(piece)
	e.changed[id+"/Part"] = true
	// The placement of a member follows that of its assembly, and a specified occurrence has its member's part.
	for _, member := range e.Users("SPECIFIED_HIGHER_USAGE_OCCURRENCE", piece) {
		for _, element := range []string{"Part", "Related_occurrence", "Placement"} {
			e.changed[idOf(member)+"/"+element] = true
		}
		e.changed[idOf(e.Get(member.Params[7]))+"/Placement"] = true
	}
	e.checks = append(e.checks, func(t *testing.T, objects map[string]schema.Object) {
		t.Helper()
		if objects[id].Exists() && text != "" {
			trial.Equal(t, "the "+element+" of the part of "+id, *objects[objects[id].Reference("Part")].Text(element), text)
		}
	})
}

func (e *editing) reviseHarness() {
	view := e.pick(e.views(func(class string) bool { return class == "Harness" }))
	if view == nil {
		return
	}
	e.newVersion(view)
	id := idOf(view)
	e.changed[id+"/"] = true
	e.checks = append(e.checks, func(t *testing.T, objects map[string]schema.Object) {
		t.Helper()
		trial.Equal(t, "the version of the Harness", *objects[id].Text("Version"), nextVersion)
	})
}

func (e *editing) copyPiece() {
	if piece := e.pick(e.All(testkit.Usage)); piece != nil {
		twin := e.Copy(piece, nil)
		twin.Params[0], twin.Params[1], twin.Params[5] = "'the_copy'", "'copied'", "'copied'"
		e.CopyProperties(piece, twin)
		e.added["the_copy"] = true
	}
}

func (e *editing) useAnotherPart() {
	piece := e.pick(e.All(testkit.Usage))
	view := e.pick(e.views(func(class string) bool {
		return class != "Assembly_part" && !schema.Named(class).Is(schema.Named("Part_with_title_block"))
	}))
	if piece != nil && view != nil {
		e.repoint(piece, view, "", "")
	}
}

func (e *editing) useUnknownPart() {
	if piece := e.pick(e.All(testkit.Usage)); piece != nil {
		view := e.Get(piece.Params[4])
		product := e.Add("PRODUCT", "'unknown'", "'new'", "$", e.Get(e.Get(view.Params[2]).Params[2]).Params[3])
		version := e.Add("PRODUCT_DEFINITION_FORMATION", "'A'", "$", product.Name)
		e.repoint(piece, e.Add("PRODUCT_DEFINITION", "'design'", "$", version.Name, view.Params[3]), "Part_number", "unknown")
		e.added["unknown"] = true
	}
}

func (e *editing) movePoint() {
	point := e.pick(slices.DeleteFunc(e.All("CARTESIAN_POINT"), func(point *testkit.Instance) bool { return !kbl.IsID(idOf(point)) }))
	if point == nil {
		return
	}
	point.Params[1] = "(0.,0.,0.)"
	id := idOf(point)
	schema.Of(e.source).Walk(func(object schema.Object) {
		object.Walk(func(inner schema.Object) {
			inner.EachReference(func(_ *schema.Field, target *string) {
				e.changed[object.ID()+"/"] = e.changed[object.ID()+"/"] || *target == id
			})
		})
	})
	for _, member := range e.All("SPECIFIED_HIGHER_USAGE_OCCURRENCE") { // it may be placed through its assembly
		e.changed[idOf(member)+"/Placement"] = true
	}
	e.checks = append(e.checks, func(t *testing.T, objects map[string]schema.Object) {
		t.Helper()
		trial.Equal(t, "the moved point "+id, geom.FromSlice(objects[id].Message.(*kblv1.CartesianPoint).GetCoordinates()), geom.Vector{})
	})
}

func (e *editing) blankNames() {
	entities := []string{
		"CARTESIAN_POINT", "GEOMETRIC_CURVE_SET", testkit.Usage, "SHAPE_REPRESENTATION", "PRODUCT_DEFINITION", "ITEM_DEFINED_TRANSFORMATION",
	}
	entity := entities[e.random.IntN(len(entities))]
	for _, instance := range e.All(entity) {
		instance.Params[0] = "''"
	}
}

func (e *editing) dropProperties() {
	property := e.pick(e.All("PROPERTY_DEFINITION"))
	dropped := e.All("PROPERTY_DEFINITION", property.Params[0])
	if e.maybe() {
		dropped = []*testkit.Instance{property}
	}
	e.noteOwners(dropped)
	e.Remove(dropped...)
}

func (e *editing) dropItems() {
	item := e.pick(e.All("DESCRIPTIVE_REPRESENTATION_ITEM"))
	dropped := e.All("DESCRIPTIVE_REPRESENTATION_ITEM", item.Params[0])
	for _, item := range dropped {
		for _, representation := range e.Users("REPRESENTATION", item) {
			for _, link := range e.Users("PROPERTY_DEFINITION_REPRESENTATION", representation) {
				e.noteOwners([]*testkit.Instance{e.Get(link.Params[0])})
			}
		}
	}
	e.Remove(dropped...)
}

// noteOwners counts the loss of native properties as the edit itself. That of carried ones needs a diagnostic.
func (e *editing) noteOwners(properties []*testkit.Instance) {
	for _, property := range properties {
		owner := e.Get(property.Params[2])
		switch {
		case strings.HasPrefix(property.Text(0), "KBL "):
		case owner.Entity == "" || owner.Entity == "DOCUMENT_FILE": // these do not begin with their KBL id
			schema.Of(e.source).Walk(func(object schema.Object) {
				if object.Class.Name == "External_reference" && owner.Entity != "" ||
					strings.Contains(owner.Params[0], "'"+strings.ReplaceAll(object.ID(), "ä", `\X2\00E4\X0\`)+"'") {
					e.changed[object.ID()+"/"] = true
				}
			})
		default:
			e.changed[idOf(owner)+"/"] = true
		}
	}
}

// withOddIDs returns a KBL text in which some ids have an umlaut, and others look like made-up ones.
func withOddIDs(t *testing.T, kbl string, random *rand.Rand) string {
	t.Helper()
	container, ids, counts := trial.AsKBL(t, kbl), map[string]string{}, map[*schema.Class]int{}
	schema.Of(container).Walk(func(object schema.Object) {
		counts[object.Class]++
		id := fmt.Sprint(object.Class.Name, []string{"_", "_ä"}[random.IntN(2)], counts[object.Class])
		ids[object.ID()] = id
		object.SetID(id)
	})
	schema.Of(container).Walk(func(object schema.Object) {
		object.EachReference(func(_ *schema.Field, id *string) { *id = ids[*id] })
	})
	return trial.XMLOf(t, container)
}

func TestRandomEditsAreNeverSilent(t *testing.T) {
	count := *editSeeds
	if testing.Short() {
		count = 2 * len(randomEdits)
	}
	for seed := range uint64(count) {
		edit := randomEdits[seed%uint64(len(randomEdits))]
		t.Run(fmt.Sprint("seed ", seed, " ", edit.name), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 10)) //nolint:gosec // repeatable on purpose
			source := trial.XMLOf(t, testkit.RandomHarness(seed))
			if random.IntN(4) == 0 { // random harnesses seldom have slots that fit
				source = testkit.Sample(t, "lamp.kbl")
			}
			if random.IntN(2) == 0 {
				source = withOddIDs(t, source, random)
			}
			e := &editing{StepEditor: testkit.EditStep(trial.Must(t, source).Text), random: random, source: trial.AsKBL(t, source)}
			e.changed, e.added = map[string]bool{}, map[string]bool{}
			edit.apply(e)
			e.Renumber(random, random.IntN(4) > 0)

			o := trial.Must(t, e.String(), &mapperv1.Options{Limits: &mapperv1.Limits{MaxDiagnostics: 1 << 20}})
			if verdict := trial.Validate(t, o.Text); !verdict.Summary.GetValid() {
				t.Errorf("the result is not valid:\n%s", verdict.Messages())
			}
			result := trial.AsKBL(t, o.Text)
			for _, check := range e.checks {
				check(t, trial.ObjectsByID(result))
			}
			if differences := e.unexplained(result, o.Diagnostics); len(differences) > 0 {
				t.Errorf("%s\nThe diagnostics are:\n%s", strings.Join(differences, "\n"), o.Messages())
			}
			t.Run("judged", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", o.Text) })
		})
	}
}
