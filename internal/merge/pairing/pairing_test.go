package pairing_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

func at(x, y, z float64) geom.Frame {
	frame := geom.Identity
	frame.Origin = geom.XYZ(x, y, z)
	return frame
}

func turned(frame geom.Frame) geom.Frame {
	return frame.Place(geom.Frame{X: geom.YAxis, Y: geom.XYZ(-1, 0, 0), Z: geom.ZAxis})
}

// lists builds both sides. Parts and products of one name are one.
type lists struct {
	pairing.Input
	parts    map[string]*pairing.Part
	products map[string]*pairing.Product
}

func newLists() *lists {
	return &lists{parts: map[string]*pairing.Part{}, products: map[string]*pairing.Product{}}
}

func (l *lists) piece(id, part string, frame geom.Frame) *pairing.Piece {
	if l.parts[part] == nil {
		l.parts[part] = &pairing.Part{ID: part, Names: []string{part}}
		l.Parts = append(l.Parts, l.parts[part])
	}
	own := &pairing.Piece{ID: id, Part: l.parts[part], Names: []string{id}, Frame: frame, IsPlaced: true, HasShape: true}
	l.Pieces = append(l.Pieces, own)
	return own
}

func (l *lists) shapeIn(parent *pairing.Shape, name, product string, frame geom.Frame) *pairing.Shape {
	if l.products[product] == nil {
		l.products[product] = &pairing.Product{Key: product, Names: []string{product}, HasBody: true}
	}
	s := &pairing.Shape{
		Names:   strings.FieldsFunc(name, func(rune) bool { return false }),
		Product: l.products[product],
		Parent:  parent,
		Frame:   frame,
	}
	l.Shapes = append(l.Shapes, s)
	return s
}

func (l *lists) shape(name, product string, frame geom.Frame) *pairing.Shape {
	return l.shapeIn(nil, name, product, frame)
}

// summary spells all in a result that is not a piece as it was.
func (l *lists) summary(t *testing.T) string {
	t.Helper()
	result, err := pairing.Find(t.Context(), l.Input)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	partName := func(part *pairing.Part) string {
		if part == nil {
			return "a new part"
		}
		return part.ID
	}
	isNamed := map[*pairing.Piece]bool{}
	for _, pair := range result.Pairs {
		isNamed[pair.Piece] = true
		if !pairing.SameFrame(pair.Frame, pair.Piece.Frame) {
			lines = append(lines, fmt.Sprint(pair.Piece.ID, " to ", pair.Frame.Origin))
		}
		if pair.Part != pair.Piece.Part {
			lines = append(lines, pair.Piece.ID+" has "+partName(pair.Part))
		}
	}
	for _, added := range result.Additions {
		lines = append(lines, fmt.Sprint("new ", partName(added.Part), " at ", added.Frame.Origin))
	}
	for _, doubt := range result.Doubts {
		for _, own := range doubt.Pieces {
			isNamed[own], lines = true, append(lines, own.ID+" in doubt")
		}
		if len(doubt.Parts) > 0 {
			lines = append(lines, "a part in doubt")
		}
	}
	for _, renaming := range result.Renamings {
		lines = append(lines, renaming.Part.ID+" renamed")
	}
	for _, overlay := range result.Overlays {
		lines = append(lines, overlay.Shape.Product.Key+" lies on "+overlay.Piece.ID)
	}
	for _, own := range result.Displaced {
		lines = append(lines, own.ID+" has displaced solids")
	}
	for _, own := range l.Pieces {
		if !isNamed[own] {
			lines = append(lines, own.ID+" lacks")
		}
	}
	return strings.Join(lines, "; ")
}

// The harness of most cases has X1 and X2 of the part CH-2, and X3 of CH-3.
var x1, x2, x3 = at(100, 0, 0), at(500, 0, 0), at(900, 0, 0)

type returned struct {
	name, product string
	frame         geom.Frame
}

func threeConnectors(shapes ...returned) *lists {
	l := newLists()
	l.piece("X1", "CH-2", x1)
	l.piece("X2", "CH-2", x2)
	l.piece("X3", "CH-3", x3)
	for _, s := range shapes {
		l.shape(s.name, s.product, s.frame)
	}
	return l
}

func TestSingleShapes(t *testing.T) {
	third, tube := returned{"", "CH-3", x3}, returned{"", "SOLID001", geom.Identity}
	for name, c := range map[string]struct {
		shapes []returned
		want   string
	}{
		"any names in their places": {[]returned{{"a", "CH-2", x1}, {"", "CH-2", x2}, third, tube}, ""},
		"Ids show a swap": {
			[]returned{{"x2:1", "CH-2", x1}, {"X1 (4)", "CH-2", x2}, third}, "X1 to {500 0 0}; X2 to {100 0 0}",
		},
		"the least movement": {
			[]returned{{"CH-2:1", "CH-2", at(520, 0, 0)}, {"CH-2:2", "CH-2", at(290, 0, 0)}, third}, "X1 to {290 0 0}; X2 to {520 0 0}",
		},
		"no clear least": {[]returned{{"", "CH-2", at(290, 90, 0)}, {"", "CH-2", at(310, -90, 0)}, third}, "X1 in doubt; X2 in doubt"},
		"a running counter": {
			[]returned{{"", "CH-013", x1}, {"", "CH-013", x2}, {"", "CH-014", at(900, 5, 0)}}, "X3 to {900 5 0}",
		},
		"a product tells the part": {[]returned{{"", "A", x1}, {"", "A", at(500, 9, 0)}, third}, "X2 to {500 9 0}; CH-2 renamed"},
		"a copy": {
			[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, {"", "CH-2", at(0, 9, 0)}, third}, "new CH-2 at {0 9 0}",
		},
		"a copy left on its original":      {[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, {"", "CH-2", x2}, third}, "CH-2 lies on X2"},
		"a new part on a piece":            {[]returned{{"", "CH-2", x1}, {"", "Cap", x2}, {"", "CH-2", x2}, third}, "Cap lies on X2"},
		"renamed, and moved a little":      {[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, {"", "Plug", at(920, 0, 0)}}, "X3 in doubt"},
		"another part, and moved a little": {[]returned{{"", "CH-2", x1}, {"", "CH-3", at(505, 0, 0)}, third}, "X2 in doubt"},
		"one deleted, and a part added far away": {
			[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, {"", "Plug", at(700, 0, 0)}}, "new a new part at {700 0 0}; X3 lacks",
		},
		"one deleted, and its like copied": {[]returned{{"", "CH-2", x1}, {"", "CH-2", at(100, 30, 0)}, third}, "X2 in doubt"},
		"two parts have changed places":    {[]returned{{"", "CH-2", x1}, {"", "CH-3", x2}, {"", "CH-2", x3}}, "X2 in doubt; X3 in doubt"},
		"Ids show an exchange of parts":    {[]returned{{"X1", "CH-2", x1}, {"X2", "CH-3", x2}, {"X3", "CH-2", x3}}, "X2 has CH-3; X3 has CH-2"},
		"a copy of either part": {
			[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, third, {"", "CH-004", at(0, 9, 0)}}, "a part in doubt",
		},
		"one deleted":                 {[]returned{{"", "CH-2", x1}, third, tube}, "X2 lacks"},
		"another of our parts":        {[]returned{{"", "CH-2", x1}, {"", "CH-3", x2}, third}, "X2 has CH-3"},
		"a new part":                  {[]returned{{"", "CH-2", x1}, {"", "CH-4", x2}, third}, "X2 has a new part"},
		"another part, and moved":     {[]returned{{"X1", "CH-2", x1}, {"X2", "CH-3", at(0, 9, 0)}, third}, "X2 to {0 9 0}; X2 has CH-3"},
		"a product for each, by Id":   {[]returned{{"", "X1", x1}, {"", "X2", at(0, 9, 0)}, {"", "X3", x3}}, "X2 to {0 9 0}"},
		"turned, with no name at all": {[]returned{{"", "", x1}, {"", "Body2", turned(x2)}, third}, "X2 to {500 0 0}"},
		"moved, with no name at all":  {[]returned{{"", "CH-2", x1}, {"", "Body2", at(0, 9, 0)}, third}, "X2 in doubt"},
		"a piece that has lost its place": {
			[]returned{{"X1", "CH-2", x1}, {"X2", "CH-2", geom.Identity}, third}, "X2 in doubt",
		},
		"solids side by side": {
			[]returned{{"", "CH-2", x1}, {"", "SOLID1", x2}, {"", "SOLID2", x2}, {"", "CH-3_1", at(0, 9, 0)}, {"", "CH-3_2", at(0, 9, 0)}},
			"X3 to {0 9 0}",
		},
		"a surrounding part": {[]returned{{"", "CH-2", x1}, {"", "CH-2", x2}, third, {"", "Door", geom.Identity}}, ""},
	} {
		if got := threeConnectors(c.shapes...).summary(t); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestGroups(t *testing.T) {
	moved := at(500, 30, 0)
	for name, c := range map[string]struct {
		group    returned
		children []returned
		want     string
	}{
		"an array": {
			returned{"X2", "CH-2", geom.Identity},
			[]returned{{"0", "CH-2", moved}, {"1", "CH-2", at(0, 9, 0)}},
			"X2 to {500 30 0}; new CH-2 at {0 9 0}",
		},
		"a folder": {returned{"Left", "Left", at(1, 2, 3)}, []returned{{"", "CH-2", x2}}, ""},
		"a model in its place": {
			returned{"", "Import", x2}, []returned{{"", "Lid", x2}, {"", "Seal", at(505, 0, 0)}}, "X2 has a new part",
		},
		"a model that has been moved": {
			returned{"", "CH-2", moved}, []returned{{"", "Lid", moved}, {"", "Seal", at(505, 30, 0)}}, "X2 to {500 30 0}",
		},
		"solids that have the placement": {
			returned{"", "CH-2", geom.Identity}, []returned{{"", "SOLID1", moved}, {"", "SOLID2", moved}}, "X2 to {500 30 0}",
		},
	} {
		l := threeConnectors(returned{"", "CH-2 (1)", x1}, returned{"", "CH-3", x3})
		l.products["group"] = &pairing.Product{Names: []string{c.group.product}}
		group := l.shape(c.group.name, "group", c.group.frame)
		for _, child := range c.children {
			l.shapeIn(group, child.name, child.product, child.frame)
		}
		if got := l.summary(t); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestSolidsThatHaveMovedWithoutTheirPiece(t *testing.T) {
	l := threeConnectors(returned{"", "CH-3", x3})
	l.piece("X4", "CH-2", turned(at(0, 700, 0)))
	for i, own := range []*pairing.Piece{l.Pieces[0], l.Pieces[1], l.Pieces[3]} {
		group := l.shape("", "CH-2", own.Frame)
		lift := float64(i % 2 * 10)
		l.shapeIn(group, "", "Lid", own.Frame.Place(at(5, 0, lift)))
		l.shapeIn(group, "", "Seal", own.Frame.Place(at(0, 3, lift)))
	}
	if got := l.summary(t); got != "X2 has displaced solids" {
		t.Error(got)
	}
}

func TestNamesThatAreIdsOnlyByChance(t *testing.T) {
	for name, c := range map[string]struct{ ids, names [2]string }{
		"indexes of an array":           {[2]string{"1", "0"}, [2]string{"0", "1"}},
		"the part's name and a counter": {[2]string{"Clip.2", "Clip.1"}, [2]string{"Clip:1", "Clip:2"}},
		"an Id and a counter":           {[2]string{"F", "F.1"}, [2]string{"F.1", "F.1.1"}},
	} {
		l := newLists()
		for i, frame := range []geom.Frame{x1, x2} {
			l.piece(c.ids[i], "Clip", frame)
			l.shape(c.names[i], "Clip", frame)
		}
		if got := l.summary(t); got != "" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestACounterMaySpellTheNumberOfAnotherPart(t *testing.T) {
	for tube, want := range map[string]string{"SOLID001": "", "SOLID": "X1 has 1J0973703"} {
		l := newLists()
		l.piece("X1", "1J0973702", x1)
		l.piece("X2", "1J0973703", x2).HasShape = false
		l.shape("", "1J0973703", x1)
		l.shape("", tube, geom.Identity)
		if got := strings.TrimSuffix(strings.TrimSuffix(l.summary(t), "X2 lacks"), "; "); got != want {
			t.Errorf("beside %s: got %q, want %q", tube, got, want)
		}
	}
}

func TestTheEndOfARouteTellsWhichPieceHasMoved(t *testing.T) {
	l := threeConnectors(returned{"", "CH-2", at(300, 50, 0)}, returned{"", "CH-3", x3})
	if got := l.summary(t); got != "X1 in doubt; X2 in doubt" {
		t.Errorf("without a route: %s", got)
	}
	l.Pieces[1].RouteShift = geom.XYZ(-200, 50, 0)
	if got := l.summary(t); got != "X2 to {300 50 0}; X1 lacks" {
		t.Errorf("with a route: %s", got)
	}
}

func TestAtTheOriginThePartMustFit(t *testing.T) {
	l := threeConnectors(returned{"", "CH-2", x1}, returned{"", "CH-2", x2}, returned{"", "SOLID", geom.Identity})
	l.Pieces[2].Frame = geom.Identity
	if got := l.summary(t); got != "X3 lacks" {
		t.Errorf("with only a tube: %s", got)
	}
	l.shape("", "CH-3", geom.Identity)
	if got := l.summary(t); got != "" {
		t.Errorf("with its shape: %s", got)
	}
}

// clips returns many pieces of one part on a grid, of which each has been moved a little, and comes back without a name.
func clips(count int) *lists {
	l, random := newLists(), rand.New(rand.NewPCG(1, 2)) //nolint:gosec // it must repeat
	for i := range count {
		frame := at(float64(100+i%100*50), float64(i/100*50), 0)
		l.piece(fmt.Sprint("F", i), "Clip", frame)
		l.shape(fmt.Sprint("Clip:", i), "Clip", at(1+random.Float64(), random.Float64(), random.Float64()).Place(frame))
	}
	random.Shuffle(count, func(i, j int) { l.Shapes[i], l.Shapes[j] = l.Shapes[j], l.Shapes[i] })
	return l
}

func TestThousandsOfOnePartTakeNearLinearTime(t *testing.T) {
	fastest := func(count int) time.Duration {
		l := clips(count)
		var times []time.Duration
		for range 3 {
			start := time.Now()
			result, _ := pairing.Find(t.Context(), l.Input)
			times = append(times, time.Since(start))
			isWrong := func(pair pairing.Pair) bool { return pair.Shape.Names[0] != "Clip:"+pair.Piece.ID[1:] }
			if len(result.Pairs) != count || slices.ContainsFunc(result.Pairs, isWrong) {
				t.Fatalf("%d pairs of %d, or wrong ones", len(result.Pairs), count)
			}
		}
		return slices.Min(times)
	}
	few, many := fastest(1000), fastest(20_000)
	t.Logf("1,000 take %v, and 20,000 take %v", few, many)
	if many > 120*few { // quadratic time would be 400 times as much
		t.Error("the time is not near linear")
	}
}

func TestACancelledContextEndsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	l := clips(100)
	if result, err := pairing.Find(ctx, l.Input); !errors.Is(err, context.Canceled) || len(result.Pairs) > 0 {
		t.Errorf("Find gave %d pairs and %v", len(result.Pairs), err)
	}
	if _, err := pairing.CommonMotion(ctx, l.Input, nil, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("CommonMotion gave %v", err)
	}
}
