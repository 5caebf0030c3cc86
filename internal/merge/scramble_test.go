package merge_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/testkit"
)

var seeds = flag.Uint64("seeds", 600, "how many random harnesses to edit")

// designer edits a harness, and knows what has become of each piece.
type designer struct {
	*rand.Rand
	root *product
	// now has the frame of each piece that remains, by its id.
	now map[string]geom.Frame
	// copies are the new pieces, each with the id of its original.
	copies []node
}

func (d *designer) pieces() []*node {
	return slices.DeleteFunc(slices.Clone(d.root.children), func(n *node) bool { return n.id == "" })
}

// edit changes a few pieces, each in one way. It deletes none whose part it also copies, since that is a move.
func (d *designer) edit() {
	pieces := d.pieces()
	d.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	nearby := func(n *node) *node { return n.shift(5+50*d.Float64(), 60*d.Float64()-30, 60*d.Float64()-30) }
	isCopied, isDeleted := map[*product]bool{}, map[*product]bool{}
	for _, n := range pieces[:d.IntN(5)] {
		switch d.IntN(5) {
		case 0:
			nearby(n)
		case 1:
			n.turn()
		case 2:
			nearby(n).turn()
		case 3:
			if isCopied[n.product] = !isDeleted[n.product]; isCopied[n.product] {
				twin := nearby(d.root.add(n.name+" (2)", n.product, n.frame))
				d.copies = append(d.copies, node{frame: twin.frame, id: n.id})
			}
		default:
			if isDeleted[n.product] = !isCopied[n.product]; isDeleted[n.product] {
				d.root.remove(n)
			}
		}
	}
	for _, n := range d.pieces() {
		d.now[n.id] = n.frame
	}
}

// anyRenaming returns what some application might do to each name.
func (d *designer) anyRenaming() func(name string, n int) string {
	return []func(string, int) string{
		func(name string, _ int) string { return name },
		func(name string, n int) string { return fmt.Sprint(name, ":", n) },
		func(name string, n int) string { return fmt.Sprint(name, " (", n, ")") },
		func(name string, n int) string { return fmt.Sprint(name, "<", n, ">") },
		func(name string, n int) string {
			return fmt.Sprintf("%s%03d", strings.TrimRight(name, "0123456789"), n+20)
		},
		func(name string, _ int) string { return name + "_Default" },
		func(name string, n int) string { return fmt.Sprint("PRT_", name, "_", n) },
		func(name string, _ int) string { return strings.ToLower(strings.ReplaceAll(name, "-", "_")) },
		func(string, int) string { return "" },
		func(_ string, n int) string { return fmt.Sprint("Objekt ", n) },
	}[d.IntN(10)]
}

// scramble renames and regroups, but leaves everything where it is.
func (d *designer) scramble() {
	ofPieces, ofProducts := d.anyRenaming(), d.anyRenaming()
	namesAfterPart, productForEach := d.IntN(2) == 0, d.IntN(3) == 0
	renamed := map[*product]*product{}
	for i, n := range d.root.children {
		if n.name == "" {
			continue
		}
		if namesAfterPart {
			n.name = n.product.name
		}
		if renamed[n.product] == nil || productForEach {
			renamed[n.product] = &product{name: ofProducts(n.product.name, i)}
		}
		n.name, n.product = ofPieces(n.name, i), renamed[n.product]
	}
	for range d.IntN(4) {
		d.Shuffle(len(d.root.children), func(i, j int) { d.root.children[i], d.root.children[j] = d.root.children[j], d.root.children[i] })
		group, frame := &product{name: []string{"Group", "Left side", ""}[d.IntN(3)]}, at(100*float64(d.IntN(2)), 0, 0)
		for _, n := range slices.Clone(d.root.children[:1+d.IntN(3)]) {
			d.root.remove(n)
			group.add(n.name, n.product, frame.Inverse().Place(n.frame))
		}
		d.root.add(group.name, group, frame)
	}
}

func TestScrambledNamesNeverDoubleAPieceNorLoseAConnection(t *testing.T) {
	exact := 0
	for seed := range *seeds {
		original := testkit.WiredHarness(seed, 8+int(seed%20))
		random := rand.New(rand.NewPCG(seed, 1)) //nolint:gosec // it must repeat
		d := &designer{Rand: random, root: openInCAD(t, original), now: map[string]geom.Frame{}}
		d.edit()
		d.scramble()
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			before, _ := sceneOf(t, original)
			o := mustMerge(t, original, d.root, merge.Options{})
			equal(t, "connections", len(o.Container.GetHarness().GetConnection()), len(original.GetHarness().GetConnection()))
			equal(t, "routings", len(o.Container.GetRouting()), len(original.GetRouting()))
			if d.check(t, outcome{Scene: before}, o) {
				exact++
			}
		})
	}
	t.Logf("%d of %d merges have exactly the edits", exact, *seeds)
	if exact < int(*seeds)*8/10 { // doubting everything would pass the checks above
		t.Errorf("only %d of %d merges have exactly the edits", exact, *seeds)
	}
}

// check reports whether the result has exactly the edits. It fails if one is wrong, or lacks without a warning.
func (d *designer) check(t *testing.T, before, after outcome) (isExact bool) {
	t.Helper()
	isExact, added := true, 0
	kbl.EachPiece(schema.Of(after.Container.GetHarness()), func(piece schema.Object) {
		id, name := piece.ID(), kbl.Describe(piece)
		want, remains := d.now[id]
		old := before.Objects.Get(id)
		switch {
		case !old.Exists():
			added++
			i := slices.IndexFunc(d.copies, func(n node) bool { return pairing.SameFrame(n.frame, after.frameOf(id)) })
			if i < 0 {
				t.Errorf("%s doubles a piece", name)
			} else if part := before.Objects.Get(d.copies[i].id).Reference("Part"); piece.Reference("Part") != part {
				isExact = false
				after.says("warning", kbl.Describe(after.Objects.Get(piece.Reference("Part"))))
			}
		case piece.Class.Field("Placement") == nil:
		case piece.Reference("Part") != old.Reference("Part"):
			t.Errorf("%s has another part", name)
		case remains && pairing.SameFrame(after.frameOf(id), want):
		case after.frameOf(id) != before.frameOf(id):
			t.Errorf("%s has moved to a wrong place", name)
		case !remains && after.hasFinding("warning NOT_RETURNED", name):
		default:
			isExact = false
			after.says("warning AMBIGUOUS", name)
		}
	})
	if added < len(d.copies) {
		isExact = false
		after.says("warning")
	}
	if t.Failed() {
		t.Log(strings.Join(slices.Concat(after.changes, after.findings), "\n"))
	}
	return isExact
}
