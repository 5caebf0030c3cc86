package convert_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/testing/protocmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// The releases write the files here, so these tests see more than testdata/stored can hold.
func TestWhatEachReleaseWrites(t *testing.T) {
	t.Parallel()
	testkit.EachRelease(t, readWhatAReleaseWrites)
}

func readWhatAReleaseWrites(t *testing.T, release testkit.Release) { //nolint:thelper // it is the test
	readsBackWhole := func(name string, source func(*testing.T) string) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kbl := source(t)
			step := release.Convert(t, kbl)
			trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, step))
			trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, trial.Must(t, step, trial.ToStep).Text))
			trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, release.Convert(t, kbl, "--to", "ap214-json")))
			trial.Equal(t, "values left out", trial.Must(t, step).Summary.GetLeftOut(), 0)

			native := release.Convert(t, kbl, "--native-only")
			trial.SameKBL(t, trial.AsKBL(t, release.Convert(t, native)), trial.AsKBL(t, native))
		})
	}
	for _, name := range []string{"door.kbl", "lamp.kbl", "everything.kbl"} {
		readsBackWhole(name, func(t *testing.T) string {
			t.Helper()
			return testkit.Sample(t, name)
		})
	}
	for seed := range uint64(*seeds) {
		readsBackWhole(fmt.Sprint("seed ", seed), func(t *testing.T) string {
			t.Helper()
			return trial.XMLOf(t, testkit.RandomHarness(seed))
		})
	}
	readsBackWhole("every word that the reader knows", func(t *testing.T) string {
		t.Helper()
		return trial.XMLOf(t, testkit.HarnessOfWords(testkit.Vocabulary(t)))
	})
	t.Run("corpus", func(t *testing.T) {
		for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
			kbl := testkit.Read(t, path)
			step := release.Convert(t, kbl)
			testkit.CheckSameKBL(t, kbl, trial.Must(t, step).Text)
			trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, step))
			native := release.Convert(t, kbl, "--native-only")
			trial.SameKBL(t, trial.AsKBL(t, release.Convert(t, native)), trial.AsKBL(t, native))
		}
	})
	t.Run("ids that are not ASCII", func(t *testing.T) {
		kbl := trial.RealFile(t, "kbl/vw_fuse_box.kbl")
		kbl = regexp.MustCompile(`Cartesian_point_(\d*[37])\b`).ReplaceAllString(kbl, "Pünktchen_$1")
		trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, release.Convert(t, kbl)))
	})
	t.Run("notes", func(t *testing.T) {
		for _, path := range testkit.Corpus(t, "step/*.st*p") {
			kbl := release.Convert(t, testkit.Read(t, path))
			then, now := trial.FromJSON(t, release.Convert(t, kbl, "--to", "ap214-json"), &ap214v1.Model{}), trial.AsAP214(t, kbl)
			ignored := protocmp.IgnoreFields(now, "carried_object", "carried_format_version")
			if diff := cmp.Diff(then, now, protocmp.Transform(), ignored); diff != "" {
				t.Errorf("%s (-then +now):\n%s", filepath.Base(path), diff)
			}
		}
	})
}
