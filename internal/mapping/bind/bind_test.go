package bind_test

import (
	"fmt"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

const secondFormat = " carried_format_version: 2 "

var (
	// assembly is the root H1 of someone else's, with one piece of P1.
	assembly = trial.Item("H", "1") + trial.Item("P", "1") + trial.Piece("a", "H1", "P1")
	// ours is a Harness that we wrote.
	ours = trial.Item("H", "1") + trial.Remainder("H1", "Harness", "h")
)

func bindWith(t *testing.T, input bind.Input, pieces ...string) (*bind.Bindings, trial.Outcome) {
	t.Helper()
	input.Model = trial.Model(t, pieces...)
	input.Format = stored.Of(input.Model, false)
	report := &diag.Report{}
	b, err := bind.Bind(t.Context(), input, report)
	findings := trial.Reported(report)
	findings.Err = err
	return b, findings
}

func bound(t *testing.T, pieces ...string) (*bind.Bindings, trial.Outcome) {
	t.Helper()
	return bindWith(t, bind.Input{}, pieces...)
}

func withProfile(t *testing.T, json string) bind.Input {
	t.Helper()
	rules, err := profile.Compile(trial.FromJSON(t, json, &mapperv1.Profile{}))
	if err != nil {
		t.Fatal(err)
	}
	return bind.Input{Profile: rules}
}

// became returns the class and id of what the AP214 object with a key stands for.
func became(b *bind.Bindings, key string) string {
	return trial.Joined(b.OwnersAt(key), func(o bind.Bound) string { return o.Class.Name + " " + o.ID() })
}

func TestAPointKeepsItsNameOnlyIfThatIsFitAndFree(t *testing.T) {
	const points = `cartesian_point: [{name: "p"}, {name: "p"}, {name: "pä"}, {name: "1"}, {name: "derived from p"}]`
	for more, want := range map[string]string{
		"":           "p, Cartesian_point_1, Cartesian_point_2, Cartesian_point_3",
		secondFormat: "p, Cartesian_point_1, pä, Cartesian_point_2",

		trial.Carried("", "Node", "p"):                     "Cartesian_point_1, Cartesian_point_2, pä, Cartesian_point_3",
		trial.Carried("", "Node", "n", "Alias[1]/id", "p"): "Cartesian_point_1, Cartesian_point_2, pä, Cartesian_point_3",
	} {
		b, _ := bound(t, points, more)
		trial.Equal(t, "with "+more, trial.Joined(b.Container.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId), want)
	}
}

func TestADerivedPointGetsAKBLPointWhenItIsNeeded(t *testing.T) {
	b, _ := bound(t, `cartesian_point {key: "d" name: "derived from p" x: 100 y: 200 z: 300}`)
	trial.Equal(t, "before", b.PointID("d"), "")
	for range 2 {
		trial.Equal(t, "the id", b.NeedPoint("d", 1000), "Cartesian_point_1")
	}
	trial.Equal(t, "in metres", fmt.Sprint(b.Container.GetCartesianPoint()[0].GetCoordinates()), "[0.1 0.2 0.3]")
}

func TestNoNewObjectTakesAnIDOfTheOriginal(t *testing.T) {
	original := &idmap.Map[schema.Object]{}
	for id, class := range map[string]*schema.Class{"x": kbl.NodeClass, "Accessory_occurrence_1": kbl.NodeClass, "p": kbl.PointClass} {
		original.Put(id, class.New(id))
	}
	b, _ := bindWith(t, bind.Input{Original: original}, trial.Item("H", "1"), trial.Item("P", "1"),
		trial.Piece("a", "H1", "P1", `id: "x"`), trial.Piece("b", "H1", "P1", `id: "y"`), trial.Point("p", 0, 0, 0), trial.Point("x", 0, 0, 0))
	trial.Equal(t, "a taken id", became(b, "a"), "Accessory_occurrence Accessory_occurrence_2")
	trial.Equal(t, "a free id", became(b, "b"), "Accessory_occurrence y")
	trial.Equal(t, "the points", b.PointID("p")+" "+b.PointID("x"), "p Cartesian_point_1")
}

func TestOnlyTheCurvesOfTheHarnessAreSegments(t *testing.T) {
	b, findings := bound(t, assembly, trial.Remainder("H1", "Segment", "s1"),
		trial.Line("s1", "H1", "p", "q"), trial.Line("s2", "H1", "p", "q"), trial.Line("edge", "P1", "p", "q"))
	segments := trial.Joined(b.Segments, func(s bind.Segment) string { return fmt.Sprintf("%s %v", s.ID(), s.IsOurs) })
	trial.Equal(t, "the segments, and whether they are ours", segments, "s1 true, s2 false")
	findings.Says(t, diag.DefaultUsed, "s2", "a new Segment").Says(t, diag.GeometryNotMapped, `"P" are left out (1)`)
	trial.Equal(t, "left out", findings.Summary.GetLeftOut(), 1)
}

func TestCarriedObjectsGoWhereKBLHasAPlaceForThem(t *testing.T) {
	b, findings := bound(t, ours, trial.Remainder("H1", "KBL_container", "c"), trial.Carried("H1", "Connection", "w"),
		trial.Carried("H1", "Node", "n"), trial.Carried("H1", "Gadget", "g"), trial.Carried("H1", "Fixing", "f"),
		trial.Remainder("gone", "Fixing_occurrence", "o"))
	trial.Equal(t, "the carriers", trial.Joined(b.Carriers, func(c bind.Carrier) string { return c.Object.ID() }), "h, c, w, n")
	trial.Equal(t, "the holders", b.Carriers[2].Holder.ID()+" "+b.Carriers[3].Holder.ID(), "h c")
	findings.Says(t, diag.BadCarriedValue, "Gadget").Says(t, diag.BadCarriedValue, "Fixing").Says(t, diag.ObjectDropped, "Fixing_occurrence")
}

func TestSignaturesNeedATitleBlock(t *testing.T) {
	b, findings := bound(t, assembly, trial.Remainder("H1", "Approval", "signed"), trial.Remainder("H1", "Approval", "other"), `
		approval: [{is_applied_to: ["H.1", "H", "H1/signed"] is_approved_by: [{}, {}]}, {is_applied_to: "P.1"}]
		date_and_person_assignment: [{role: "creation" is_applied_to: ["H.1", "H1/other"]}, {role: "buyer" is_applied_to: "H.1"}]`)
	signatures := trial.Joined(b.Signatures, func(s bind.Signature) string { return fmt.Sprintf("%s on %d", s.ID(), len(s.Blocks)) })
	trial.Equal(t, "the signatures", signatures, "signed on 1, Approval_1 on 1, Creation_1 on 1")
	findings.Says(t, diag.NotMapped, "an Accessory has no title block").Says(t, diag.NotMapped, `the role "buyer"`)
}
