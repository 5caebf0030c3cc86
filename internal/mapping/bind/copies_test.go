package bind_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestOfTwoViewsWithOneIDTheLikelierKeepsIt(t *testing.T) {
	twins := func(id string) string {
		return ours + trial.Item("P", "1", "2") + trial.Remainder("P1", "Fixing", id) + trial.Remainder("P2", "Fixing", id)
	}
	for name, c := range map[string]struct{ model, want string }{
		"the first":           {twins("p"), "Fixing p, Fixing P2"},
		"the one in use":      {twins("p") + trial.Piece("a", "H1", "P2"), "Fixing P1, Fixing p"},
		"the predecessor":     {twins("p") + trial.Piece("a", "H1", "P1") + trial.Sequence("P.2", "P.1"), "Fixing P1, Fixing p"},
		"the one with the id": {twins("P2") + trial.Sequence("P.1", "P.2"), "Fixing P1, Fixing P2"},
	} {
		b, _ := bound(t, c.model)
		trial.Equal(t, name, became(b, "P"), c.want)
	}
}

func TestWhatIsInTheCopyOfAnAssemblyIsACopy(t *testing.T) {
	b, _ := bound(t, ours, trial.Item("U", "1", "2"), trial.Item("P", "1"),
		trial.Piece("copy", "U2", "P1", `id: "x"`), trial.Remainder("copy", "Accessory_occurrence", "x"),
		trial.Piece("original", "U1", "P1"), trial.Remainder("original", "Accessory_occurrence", "x"),
		trial.Remainder("U1", "Assembly_part", "u"), trial.Remainder("U2", "Assembly_part", "u"))
	trial.Equal(t, "the original", became(b, "original"), "Accessory_occurrence x")
	copies := slices.DeleteFunc(b.Carriers, func(c bind.Carrier) bool { return !c.IsCopy })
	trial.Equal(t, "the copies", trial.Joined(copies, func(c bind.Carrier) string { return c.Object.ID() }), "Accessory_occurrence_1, U2")
}

func TestAnObjectThatRepeatsANestedIDIsACopy(t *testing.T) {
	b, _ := bound(t, trial.Carried("", "Node", "a", "Alias_id[1]/id", "n"), trial.Carried("", "Node", "b", "Alias_id[1]/id", "n"))
	trial.Equal(t, "copies", fmt.Sprint(b.Carriers[0].IsCopy, b.Carriers[1].IsCopy), "false true")
}

func TestAUsageWithTheMarkOfAnotherIsNamedUnlessMostAre(t *testing.T) {
	marked := ours + trial.Item("P", "1") + trial.Piece("a", "H1", "P1", `id: "7"`) + trial.Remainder("a", "Accessory_occurrence", "x")
	_, findings := bound(t, marked, trial.Piece("b", "H1", "P1"))
	findings.Says(t, diag.Copied, `the usage "7" has the carried values of x`)
	_, findings = bound(t, strings.Replace(marked, `"7"`, `"x"`, 1), trial.Piece("b", "H1", "P1"))
	trial.Equal(t, "named if it has the id", strings.Contains(findings.Messages(), string(diag.Copied)), false)
	_, findings = bound(t, marked)
	trial.Equal(t, "named if it is the only one", strings.Contains(findings.Messages(), string(diag.Copied)), false)
}

func TestANewVersionFollowsItsPredecessorOrElseOurHighest(t *testing.T) {
	versions := trial.Item("P", "10", "9", "11") + trial.Remainder("P10", "Fixing", "ten") + trial.Remainder("P9", "Fixing", "nine")
	for link, want := range map[string]string{"": "ten", trial.Sequence("P.9", "P.11"): "nine"} {
		b, _ := bound(t, versions, link)
		trial.Equal(t, "the predecessor", b.PartAt("P11").Predecessor.ID(), want)
		trial.Equal(t, "that of our own version", b.PartAt("P10").Predecessor, nil)
	}
}

func TestAMarkWithoutAnIDIsACopyOnlyInAMerge(t *testing.T) {
	marks := ours + trial.Item("P", "1") + trial.Remainder("P1", "Fixing", "") + trial.Remainder("H1", "KBL_container", "")
	for original, want := range map[*idmap.Map[schema.Object]]string{nil: "false, false, false", {}: "false, true, false"} {
		b, _ := bindWith(t, bind.Input{Original: original}, marks)
		trial.Equal(t, "copies", trial.Joined(b.Carriers, func(c bind.Carrier) string { return strconv.FormatBool(c.IsCopy) }), want)
	}
}

func TestTheRemainderOfAPointDoesNotDisplaceThatOfItsHolder(t *testing.T) {
	b, findings := bound(t, ours, trial.Point("p", 0, 0, 0), trial.Remainder("H1", "Cartesian_point", "p"))
	trial.Equal(t, "the carriers", trial.Joined(b.Carriers, func(c bind.Carrier) string { return c.Object.ID() }), "h, p")
	findings.Quiet(t)
}
