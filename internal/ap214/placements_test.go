package ap214_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// pieces lists each piece with its assembly and placement.
func pieces(model *ap214v1.Model) (list []string) {
	items, versions := apmodel.ByKey(model.GetItem()), apmodel.ByKey(model.GetItemVersion())
	views := apmodel.ByKey(model.GetDesignDisciplineItemDefinition())
	number := func(view string) string {
		return items.Get(versions.Get(views.Get(view).GetAssociatedItemVersion()).GetAssociatedItem()).GetId()
	}
	points := apmodel.ByKey(model.GetCartesianPoint())
	for _, piece := range model.GetNextHigherAssembly() {
		frame, _ := apmodel.Frame(piece.GetPlacement(), apmodel.Position(points.Get(piece.GetPlacement().GetLocation())))
		part, assembly := number(piece.GetRelated()), number(piece.GetRelating())
		text := fmt.Sprintf("%s in %s at %.3f x %.3f z %.3f", part, assembly, frame.Origin.Array(), frame.X.Array(), frame.Z.Array())
		list = append(list, strings.ReplaceAll(text, "-0.000", "0.000"))
	}
	slices.Sort(list)
	return list
}

func TestNestedAssemblyKeepsItsPlacements(t *testing.T) {
	step := trial.RealFile(t, "step/as1-oc-214.stp")
	o := trial.Must(t, step)
	counts := fmt.Sprint(o.Summary.GetParts(), o.Summary.GetOccurrences(), o.Summary.GetUnmappedSolids())
	trial.Equal(t, "parts, occurrences and solids", counts, "9 13 5")
	got := pieces(trial.AsAP214(t, trial.Must(t, o.Text).Text))
	if diff := cmp.Diff(pieces(trial.AsAP214(t, step)), got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if want := "nut in rod-assembly at [-10.000 -7.500 185.000] x [1.000 0.000 0.000] z [0.000 0.000 1.000]"; !slices.Contains(got, want) {
		t.Errorf("no %q among %q", want, got)
	}
}

func TestPlacementsOfOtherWriters(t *testing.T) {
	const plainly = "CLIP in RIG at [10.000 0.000 0.000] x [1.000 0.000 0.000] z [0.000 0.000 1.000]"
	const onTheUsage = "#49=SHAPE_REPRESENTATION('',(#48),#35);#50=SHAPE_DEFINITION_REPRESENTATION(#41,#49);#44="
	noTransformation := []string{
		"#46=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#45,#41);",
		"#47=REPRESENTATION_MAP(#33,#38);#48=MAPPED_ITEM('',#47,#34);",
	}
	for name, c := range map[string]struct {
		edit []string
		want string
	}{
		"by transformation":           {nil, plainly},
		"parent first":                {[]string{"'',#38,#37)", "'',#37,#38)", "'',#33,#34)", "'',#34,#33)"}, plainly},
		"axes swapped":                {[]string{"'',#33,#34)", "'',#34,#33)"}, plainly},
		"mapped item in the assembly": {append([]string{"('',(#34),#35)", "('',(#34,#48),#35)"}, noTransformation...), plainly},
		"mapped item on the usage": {
			append([]string{"#44=", onTheUsage}, noTransformation...),
			plainly,
		},
		"by operator": {
			[]string{"ITEM_DEFINED_TRANSFORMATION('','',#33,#34)", "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#32,$,$)"},
			plainly,
		},
		"the part's own axes are turned and moved": {
			[]string{"(0.,0.,0.)", "(0.,2.,0.)", "('',#31,$,$);", "('',#31,$,#60);#60=DIRECTION('',(0.,1.,0.));"},
			"CLIP in RIG at [8.000 0.000 0.000] x [0.000 -1.000 0.000] z [0.000 0.000 1.000]",
		},
	} {
		t.Run(name, func(t *testing.T) {
			step := trial.Must(t, testkit.Replace(t, trial.Rig(t), c.edit...)).Text
			trial.Equal(t, "the piece", strings.Join(pieces(trial.AsAP214(t, step)), ";"), c.want)
		})
	}
}

func TestMappedItemsFindTheirUsages(t *testing.T) {
	const second = "#55=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','Clip.2','',#12,#22,$);"
	step := testkit.Replace(t, trial.Rig(t, second),
		"('',(#34),#35)", "('',(#34,#51,#54),#35)",
		"#46=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#45,#41);",
		"#50=REPRESENTATION_MAP(#33,#38);#51=MAPPED_ITEM('Clip.2',#50,#34);#52=CARTESIAN_POINT('',(0.,7.,0.));#53=AXIS2_PLACEMENT_3D('',#52,$,$);#54=MAPPED_ITEM('Clip.1',#50,#53);",
	)
	firstIsAt := func(step string) string {
		kbl := trial.AsKBL(t, step)
		first := trial.Find(t, kbl.GetHarness().GetAccessoryOccurrence(), (*kblv1.AccessoryOccurrence).GetIdentifier, "Clip.1")
		point := trial.Find(t, kbl.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, first.GetPlacement().GetCartesianPoint())
		return fmt.Sprint(point.GetCoordinates())
	}
	trial.Equal(t, "by name", firstIsAt(step), "[0 7 0]")
	trial.Equal(t, "a guess by name", strings.Contains(trial.Must(t, step).Messages(), string(diag.PlacementAxes)), false)
	unnamed := testkit.Replace(t, step, "ITEM('Clip.1'", "ITEM(''", "ITEM('Clip.2'", "ITEM(''")
	trial.Equal(t, "by order", firstIsAt(unnamed), "[10 0 0]")
	trial.Must(t, unnamed).Says(t, diag.PlacementAxes, "warning", "in order")
	trial.Must(t, testkit.Replace(t, step, second, "")).Says(t, diag.NotMapped, "warning", "#51", "no assembly usage")
}
