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
			sameKBL(t, asKBL(t, kbl), asKBL(t, step))
			sameKBL(t, asKBL(t, kbl), asKBL(t, must(t, step, toStep).text))
			sameKBL(t, asKBL(t, kbl), asKBL(t, release.Convert(t, kbl, "--to", "ap214-json")))
			equal(t, "values left out", must(t, step).Summary.GetLeftOut(), 0)

			native := release.Convert(t, kbl, "--native-only")
			sameKBL(t, asKBL(t, release.Convert(t, native)), asKBL(t, native))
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
			return xmlOf(t, testkit.RandomHarness(seed))
		})
	}
	readsBackWhole("every word that the reader knows", func(t *testing.T) string {
		t.Helper()
		return xmlOf(t, testkit.HarnessOfWords(testkit.Vocabulary(t)))
	})
	t.Run("corpus", func(t *testing.T) {
		for _, path := range testkit.Corpus(t, "kbl/*.kbl") {
			kbl := testkit.Read(t, path)
			step := release.Convert(t, kbl)
			testkit.CheckSameKBL(t, kbl, must(t, step).text)
			sameKBL(t, asKBL(t, kbl), asKBL(t, step))
			native := release.Convert(t, kbl, "--native-only")
			sameKBL(t, asKBL(t, release.Convert(t, native)), asKBL(t, native))
		}
	})
	t.Run("ids that are not ASCII", func(t *testing.T) {
		kbl := testkit.Read(t, testkit.Shared(t, "corpus/kbl/vw_fuse_box.kbl"))
		kbl = regexp.MustCompile(`Cartesian_point_(\d*[37])\b`).ReplaceAllString(kbl, "Pünktchen_$1")
		sameKBL(t, asKBL(t, kbl), asKBL(t, release.Convert(t, kbl)))
	})
	t.Run("notes", func(t *testing.T) {
		for _, path := range testkit.Corpus(t, "step/*.st*p") {
			kbl := release.Convert(t, testkit.Read(t, path))
			then, now := fromJSON(t, release.Convert(t, kbl, "--to", "ap214-json"), &ap214v1.Model{}), asAP214(t, kbl)
			ignored := protocmp.IgnoreFields(now, "carried_object", "carried_format_version")
			if diff := cmp.Diff(then, now, protocmp.Transform(), ignored); diff != "" {
				t.Errorf("%s (-then +now):\n%s", filepath.Base(path), diff)
			}
		}
	})
}
