package convert_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func viewBesideHousing(t *testing.T, kbl string) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, "housing.stp", testkit.Sample(t, "housing.stp"))
	v := testkit.ViewInCAD(t, testkit.Write(t, dir, "harness.stp", trial.Must(t, kbl).Text))
	return fmt.Sprintf("roots=%d solids=%d curves=%d length=%.3f box=%s", v.Roots, v.Solids, v.Curves, v.Length, v.Box)
}

func TestCADShowsConnectorsInPlace(t *testing.T) {
	trial.Equal(t, "the door", viewBesideHousing(t, testkit.Sample(t, "door.kbl")),
		"roots=1 solids=2 curves=1 length=500.000 box=100.0,0.0,0.0,400.0,420.0,5.0")
	// The points are in metres. The 20 x 10 x 5 holder is where its specified occurrence says, and counts once.
	trial.Equal(t, "the lamp", viewBesideHousing(t, testkit.Sample(t, "lamp.kbl")),
		"roots=1 solids=3 curves=1 length=700.000 box=0.0,0.0,0.0,520.0,610.0,105.0")
}

func TestCADSeesTheCentreLinesOfTheCorpus(t *testing.T) {
	for name, length := range map[string]float64{"vw_battery": 1082.07, "vw_generator": 362.63, "vw_fuse_box": 5561.43, "vw_main": 38588.7} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			view := testkit.ViewInCAD(t,
				testkit.Write(t, t.TempDir(), "h.stp", trial.Must(t, trial.RealFile(t, "kbl/"+name+".kbl")).Text))
			if math.Abs(view.Length/length-1) > 0.001 || view.Roots != 1 {
				t.Errorf("length %v in %d roots, want %v in 1", view.Length, view.Roots, length)
			}
		})
	}
}

func TestCatiaAssemblyKeepsItsFilesAndItsShape(t *testing.T) {
	source := testkit.Shared(t, "corpus/step/catia_s1")
	step := testkit.Read(t, filepath.Join(source, "s1-c5-214.stp"))
	kbl := trial.AsKBL(t, step)
	for _, number := range []string{"TAIL", "HEAD", "MAINBODY", "FOOT"} {
		part := trial.Find(t, kbl.GetAccessory(), (*kblv1.Accessory).GetPartNumber, number)
		trial.Equal(t, number, fmt.Sprint(part.GetExternalReferences()),
			"["+trial.Find(t, kbl.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, number+".stp").GetId()+"]")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(source)); err != nil {
		t.Fatal(err)
	}
	back := trial.Must(t, trial.Must(t, step).Text).Text
	want := testkit.ViewInCAD(t, filepath.Join(dir, "s1-c5-214.stp"))
	got := testkit.ViewInCAD(t, testkit.Write(t, dir, "back.stp", back))
	trial.Equal(t, "the original", fmt.Sprint(want.Solids, " ", want.Box), "11 -199.0,-74.0,-83.7,262.0,74.0,73.0")
	trial.Equal(t, "the result", fmt.Sprint(got.Roots, got.Solids, " ", got.Box), fmt.Sprint(1, want.Solids, " ", want.Box))
}

func TestAFileThatCADHasOnlyPassedOnChangesNothing(t *testing.T) {
	trial.Slow(t)
	paths := append(testkit.Corpus(t, "kbl/*.kbl"), testkit.Root("testdata", "lamp.kbl"), testkit.Root("testdata", "tailgate.kbl"))
	for _, path := range paths {
		for _, options := range []*mapperv1.Options{nil, trial.WithSolids} {
			t.Run(fmt.Sprint(filepath.Base(path), " ", options), func(t *testing.T) {
				t.Parallel()
				kbl := testkit.Read(t, path)
				returned := trial.ThroughCAD(t, trial.Must(t, kbl, options).Text)
				for _, options := range []*mapperv1.Options{nil, trial.RemoveMissing} {
					m := trial.MustMerge(t, kbl, returned, options).Lists(t)
					trial.Equal(t, "the result is the original, ids and all", m.Text == trial.Must(t, kbl, trial.ToKBL).Text, true)
					trial.Equal(t, "warnings beyond the original's", m.Summary.GetWarnings(), trial.Validate(t, kbl).Summary.GetWarnings())
					testkit.CheckSameKBL(t, kbl, m.Text)
				}
			})
		}
	}
}

func TestAConnectorMovedInCAD(t *testing.T) {
	trial.Slow(t)
	kbl := trial.RealFile(t, "kbl/vw_main.kbl")
	want := trial.AsKBL(t, kbl)
	objects := trial.ObjectsByID(want)
	i := slices.IndexFunc(want.GetHarness().GetConnectorOccurrence(), func(o *kblv1.ConnectorOccurrence) bool {
		return o.GetPlacement() != nil && strings.Count(kbl, "<Id>"+o.GetIdentifier()+"</Id>") == 1 && len(o.GetIdentifier()) > 8
	})
	connector := want.GetHarness().GetConnectorOccurrence()[i]
	m := trial.MustMerge(t, kbl, trial.ThroughCAD(t, trial.Must(t, kbl).Text, connector.GetIdentifier(), "10", "-20", "30"))
	m.Lists(t, "Connector_occurrence "+connector.GetIdentifier()+" moved by 37.4 mm").Says(t, diag.MovedFromNode, connector.GetIdentifier())

	got := trial.AsKBL(t, m.Text)
	id := got.GetHarness().GetConnectorOccurrence()[i].GetPlacement().GetCartesianPoint()
	point := trial.Find(t, got.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, id)
	was := geom.FromSlice(objects[connector.GetPlacement().GetCartesianPoint()].Message.(*kblv1.CartesianPoint).GetCoordinates())
	miss := geom.FromSlice(point.GetCoordinates()).Minus(was).Minus(geom.XYZ(10, -20, 30)).Length()
	trial.Near(t, "the error in its position", miss, 0, 0.001)
	if known := objects[id]; known.Exists() {
		known.Message.(*kblv1.CartesianPoint).Coordinates = point.GetCoordinates()
	} else {
		want.CartesianPoint, connector.Placement.CartesianPoint = append(want.CartesianPoint, point), id
	}
	trial.Equal(t, "all else is as it was", proto.Equal(want, got), true)
}

func TestAFileOfEachReleaseMergesAfterCAD(t *testing.T) {
	trial.Slow(t)
	testkit.EachRelease(t, func(t *testing.T, release testkit.Release) { //nolint:thelper // it is the test
		for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
			kbl := testkit.Read(t, path)
			trial.MustMerge(t, kbl, trial.ThroughCAD(t, release.Convert(t, kbl)), trial.RemoveMissing).Lists(t)
		}
		// Format 1 showed a piece by its description, which two may share.
		twins := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "</Id>\n      <Placement", "</Id><Description>Plug</Description><Placement")
		returned := testkit.Replace(t, trial.ThroughCAD(t, release.Convert(t, twins)), "(400.,400.,0.)", "(400.,400.,9.)")
		trial.Equal(t, "the first change", trial.MustMerge(t, twins, returned).Changes[0].GetText(), "Connector_occurrence X2 moved by 9.0 mm")
	})
}
