package ap214_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// shownPieces returns the names that CAD shows for the pieces of each assembly.
func shownPieces(tree string) map[string][]string {
	names := map[string][]string{}
	for _, match := range regexp.MustCompile(`(?m)^\tINSTANCE \w+ (\S+):\d+ \(refers to \S+\) "(.*)" *$`).FindAllStringSubmatch(tree, -1) {
		names[match[1]] = append(names[match[1]], match[2])
	}
	return names
}

func TestCADShowsPiecesByTheirID(t *testing.T) {
	trial.Slow(t)
	tree := func(name string) string {
		return testkit.ViewInCAD(t, trial.InFolder(t, trial.Must(t, trial.RealFile(t, "kbl/"+name)).Text)).Tree
	}
	trial.Equal(t, "XA.L2.1 is shown", strings.Contains(tree("vw_fuse_box.kbl"), `"XA.L2.1"`), true)
	pieces := 0
	for assembly, names := range shownPieces(tree("vw_main.kbl")) {
		names = slices.DeleteFunc(names, func(name string) bool { return strings.HasPrefix(name, "=>") })
		trial.Equal(t, "different names in "+assembly, len(slices.Compact(slices.Sorted(slices.Values(names)))), len(names))
		pieces += len(names)
	}
	trial.Equal(t, "many pieces were looked at", pieces > 100, true)
}

func TestShownNamesAreOnlyASpelling(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "<Id>X2</Id>", "<Id>X1</Id><Description>Mirror</Description>")
	step := trial.Must(t, kbl).Has(t, "('x1','X1 [x1]',$,", "('x2','X1 [x2]',$,", "('Description','Mirror')").Text
	piece := trial.AsAP214(t, step).GetNextHigherAssembly()[1]
	trial.Equal(t, "the model", piece.GetName()+" "+piece.GetDescription().GetPrimaryLanguageDependentString().GetContents(), "X1 Mirror")
	for want, edited := range map[string]string{
		"X7 Mirror":        testkit.Replace(t, step, "'X1 [x2]'", "'X7 [x2]'"),
		"X7 [left] Mirror": testkit.Replace(t, step, "'X1 [x2]'", "'X7 [left]'"),
		"X1 Lamp":          testkit.Replace(t, step, "'X1 [x2]',$", "'X1 [x2]','Lamp'"),
		"X1 Horn":          testkit.Replace(t, step, "'Mirror'", "'Horn'"),
	} {
		x2 := trial.AsKBL(t, edited).GetHarness().GetConnectorOccurrence()[1]
		trial.Equal(t, "the Id and Description", x2.GetIdentifier()+" "+x2.GetDescription(), want)
	}
}

func TestNoTextChangesWhatCADCounts(t *testing.T) {
	trial.Slow(t)
	pieces := []string{"'", "''", ",", ")", "(", " ", "\n", ";", `\`, `\X\27`, `\S\`, "/*", "*/", "#1=", "$", "ä", "🔌", "A", "[x1]", `"`, "\t"}
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 12)) //nolint:gosec // repeatable on purpose
		text := func() *string {
			made := ""
			for range random.IntN(12) {
				made += pieces[random.IntN(len(pieces))]
			}
			if random.IntN(12) == 0 {
				made = strings.Repeat(made+"x", 20_000/(len(made)+1))
			}
			return &made
		}
		container := trial.AsKBL(t, testkit.Sample(t, "door.kbl"))
		schema.Of(container).Walk(func(object schema.Object) {
			for _, element := range []string{"Id", "Description", "Abbreviation", "Part_number"} {
				if object.Class.Field(element) != nil {
					object.SetText(element, text())
				}
			}
		})
		if seed == 0 {
			container.Harness.ConnectorOccurrence[0].Identifier = new("X1 ('A')")
		}
		step := trial.Must(t, trial.XMLOf(t, container)).Text
		view := testkit.ViewInCAD(t, trial.InFolder(t, step))
		trial.Equal(t, fmt.Sprint("what CAD counts for seed ", seed), fmt.Sprint(view.Roots, view.Solids, view.Curves, view.Length), "1 2 1 500")
		trial.SameKBL(t, trial.AsKBL(t, trial.XMLOf(t, container)), trial.AsKBL(t, step))
	}
}

func TestAModelInARelativeLocationIsLoaded(t *testing.T) {
	for _, location := range []string{"geo/", "geo", `.\geo\`, "geo/housing.stp"} {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "housing.stp</File_name>",
			"housing.stp</File_name><Location>"+location+"</Location>")
		step, folder := trial.Must(t, kbl).Text, t.TempDir()
		whereIs := func(step string) string {
			model := trial.AsKBL(t, step).GetExternalReference()[0]
			return model.GetLocation() + " " + model.GetFileName()
		}
		trial.Equal(t, "the location and name", whereIs(step), location+" housing.stp")
		native := whereIs(trial.Must(t, kbl, trial.NativeOnly).Text)
		trial.Equal(t, "without carried values", native, strings.TrimSuffix(location, "housing.stp")+" housing.stp")
		moved := strings.TrimPrefix(whereIs(testkit.Replace(t, step, "geo/housing.stp", "cad/housing.stp")), "./")
		trial.Equal(t, "after an edit", strings.Replace(moved, "/housing.stp ", "/ ", 1), "cad/ housing.stp")
		if err := os.Mkdir(filepath.Join(folder, "geo"), 0o750); err != nil {
			t.Fatal(err)
		}
		testkit.Write(t, folder, "geo/housing.stp", testkit.Sample(t, "housing.stp"))
		t.Run("in CAD", func(t *testing.T) {
			trial.Equal(t, "solids", testkit.ViewInCAD(t, testkit.Write(t, folder, "h.stp", step)).Solids, 2)
		})
	}
}

func TestAMaterialIsWrittenForCADAndAnEditToEitherFormWins(t *testing.T) {
	step := trial.StepOf(t, "lamp.kbl")
	for _, form := range []string{"MATERIAL_DESIGNATION(", "DESCRIPTIVE_REPRESENTATION_ITEM("} {
		o := trial.Must(t, testkit.Replace(t, step, form+"'PA66'", form+"'PBT'")).Quiet(t)
		trial.Equal(t, "the material", trial.AsKBL(t, o.Text).GetConnectorHousing()[0].GetMaterialInformation().GetMaterialKey(), "PBT")
	}
	disagreeing := testkit.Replace(t, step, "DESIGNATION('PA66'", "DESIGNATION('PBT'", "ITEM('PA66'", "ITEM('POM'")
	trial.Must(t, disagreeing).Says(t, diag.NotMapped, "one material")
	path := trial.InFolder(t, trial.Must(t, testkit.Sample(t, "tailgate.kbl"), trial.WithSolids).Text)
	answer := testkit.AskCAD(t, path, "foreach label [Children D 0:1:5] { puts material=[GetName D $label] }")
	trial.Equal(t, "what CAD has", fmt.Sprint(regexp.MustCompile(`material=.*`).FindAllString(answer, -1)),
		"[material=PA66 material=PA66 material=PA66 material=PA66 material=CuZn30]")
}
