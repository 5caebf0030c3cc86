package topology_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/topology"
)

// points are named by letters. A lower-case one is its capital, moved a little.
var points = map[rune]geom.Vector{
	'A': geom.XYZ(0, 0, 0), 'B': geom.XYZ(100, 0, 0), 'C': geom.XYZ(200, 0, 0), 'D': geom.XYZ(300, 0, 0), 'E': geom.XYZ(100, 100, 0),
	'M': geom.XYZ(50, 0, 0), 'P': geom.XYZ(50, 40, 0), 'Q': geom.XYZ(50, -70, 0), 'R': geom.XYZ(100, 150, 0), 'F': geom.XYZ(100, -100, 0),
}

func pointOf(letter rune) geom.Vector {
	if letter >= 'a' {
		return points[letter-'a'+'A'].Plus(geom.XYZ(3, 4, 12))
	}
	return points[letter]
}

func letterOf(point geom.Vector) string {
	for capital := range points {
		for _, letter := range []rune{capital, capital - 'A' + 'a'} {
			if pointOf(letter).Minus(point).Length() < 1e-9 {
				return string(letter)
			}
		}
	}
	return "?"
}

func through(letters string) geom.Spline {
	var line []geom.Vector
	for _, letter := range letters {
		line = append(line, pointOf(letter))
	}
	return geom.NewSpline(1, line, geom.UniformKnots(1, len(line), true))
}

// spell gives the letters of the control points, from the end that comes first in the alphabet.
func spell(course geom.Course) string {
	course, _ = course.LinedUp(0.1)
	if ends := course.Ends(); strings.ToUpper(letterOf(ends[0])) > strings.ToUpper(letterOf(ends[1])) {
		course = course.Reversed()
	}
	var letters []string
	for _, spline := range course {
		for _, point := range spline.Points {
			letters = append(letters, letterOf(point))
		}
	}
	return strings.Join(slices.Compact(letters), "")
}

// curveOf reads "AB", "AB=name", "AB@layer", "AB+product" or "AB!", which is foreign.
func curveOf(text string) *topology.Curve {
	i := strings.IndexAny(text+".", "=@+!.")
	c, name := &topology.Curve{Spline: through(text[:i]), Key: text}, text[min(i+1, len(text)):]
	switch (text + ".")[i] {
	case '=':
		c.Names, c.Group = []string{name}, name
	case '@':
		c.Layers, c.Group = []string{name}, name
	case '+':
		c.Names = []string{name}
	case '!':
		c.IsForeign = true
	}
	return c
}

// find takes segments that are called after their nodes, and spells all in the result that is not as it was.
func find(t *testing.T, sent, returned string) string {
	t.Helper()
	var segments []*topology.Segment
	for id := range strings.FieldsSeq(sent) {
		segments = append(segments, &topology.Segment{ID: id, Names: []string{id}, Course: geom.Course{through(id)}, Nodes: through(id).Ends()})
	}
	var curves []*topology.Curve
	for text := range strings.FieldsSeq(returned) {
		curves = append(curves, curveOf(text))
	}
	result, err := topology.Find(t.Context(), segments, curves)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, s := range segments {
		if course := result.Courses[s.ID]; course == nil {
			lines = append(lines, s.ID+" lacks")
		} else if spell(course) != s.ID {
			lines = append(lines, s.ID+" is "+spell(course))
		}
	}
	for _, added := range result.Added {
		lines = append(lines, "new "+spell(added.Course))
	}
	for _, doubt := range result.Doubts {
		lines = append(lines, spell(doubt.Course)+" may be "+doubt.Segments[0].ID)
	}
	return strings.Join(lines, "; ")
}

// The harness is a trunk from A to D, with a branch from B to E.
func TestEdits(t *testing.T) {
	for name, c := range map[string]struct{ returned, want string }{
		"none, in any order and direction":          {"EB DC AB BC", ""},
		"a bend":                                    {"APB BC CD BE", "AB is APB"},
		"a moved end":                               {"AB BC CD Be", "BE is Be"},
		"a moved branch point":                      {"Ab bC CD bE", "AB is Ab; BC is bC; BE is bE"},
		"a moved node with two segments":            {"AB Bc cD BE", "BC is Bc; CD is cD"},
		"a moved branch, with all its nodes":        {"Ab bc cd be", "AB is Ab; BC is bc; CD is cd; BE is be"},
		"two moved ends at one branch point":        {"aB BC CD Be", "AB is aB; BE is Be"},
		"all moved as one":                          {"ab bc cd be", "AB is ab; BC is bc; CD is cd; BE is be"},
		"one drawn anew in pieces":                  {"PB AP BC CD BE", "AB is APB"},
		"a branch":                                  {"AB BC CD BE MP", "new MP"},
		"a branch in pieces":                        {"AB BC CD BE MP+Line1 RP+Line2", "new MPR"},
		"pieces with names of their own":            {"AB BC CD BE MP=x PR=y", "new MP; new PR"},
		"a fork in a new branch":                    {"AB BC CD BE MP PR PQ", "new MP; new PR; new PQ"},
		"a trunk cut at its new branch":             {"AM MB MP BC CD BE", "AB is AMB; new MP"},
		"a moved end beside a new branch":           {"AB BC CD Be BF", "BE is Be; new BF"},
		"two that could each be either":             {"BC CD BP BQ", "AB lacks; BE lacks; BP may be AB; BQ may be AB"},
		"one deleted":                               {"AB BC CD", "BE lacks"},
		"one led to another node":                   {"AB BC CD ED", "BE lacks; DE may be BE"},
		"two drawn as one":                          {"AB BD BE", "BC lacks; CD lacks; BD may be BC"},
		"a name beside the old curve":               {"AB BC CD BE APB+AB", "AB is APB"},
		"a name, and another end":                   {"AB BC CD BE BR=BE", "BE is BR"},
		"a name that goes on from a free end":       {"AB BC CD BE=BE ER=BE", "BE is BER"},
		"a name on one of two pieces":               {"AB BC CD BE AP+AB BP+AB001", "AB is APB"},
		"a name, and a new branch at its moved end": {"AB BC CD Be+BE eR", "BE is Be; new eR"},
		"an export without the centre lines":        {"ER", "AB lacks; BC lacks; CD lacks; BE lacks; new ER"},
		"a name far from all":                       {"AB BC CD PQ=BE", "BE is PQ"},
		"a product that holds all":                  {"AB+AB BC+AB CD+AB BE+AB", ""},
		"a branch on the layer of its trunk":        {"AB@AB MP@AB BC CD BE", "new MP"},
		"a new way on the layer of the old one":     {"AB@AB APB@AB BC CD BE", "AB is APB"},
		"the curves of a surrounding part":          {"AB BC CD BR! MP!", "BE lacks"},
	} {
		if got := find(t, "AB BC CD BE", c.returned); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTwoSegmentsBetweenTheSameNodes(t *testing.T) {
	if got := find(t, "APB AQB", "AqB ApB"); got != "APB is ApB; AQB is AqB" {
		t.Error(got)
	}
}

func TestASegmentMayRunOnWhereAnotherEnds(t *testing.T) {
	crossing := &topology.Segment{ID: "AC", Course: geom.Course{through("AB"), through("BC")}, Nodes: through("AC").Ends()}
	other := &topology.Segment{ID: "BE", Course: geom.Course{through("BE")}, Nodes: through("BE").Ends()}
	curves := []*topology.Curve{curveOf("APB"), curveOf("BC"), curveOf("BE")}
	result, _ := topology.Find(t.Context(), []*topology.Segment{crossing, other}, curves)
	if course := result.Courses["AC"]; course == nil || spell(course) != "APBC" {
		t.Errorf("got %v", result)
	}
}

// comb is a trunk with many branches, of which every node but the first has moved in another way.
func comb(teeth int) (segments []*topology.Segment, curves []*topology.Curve) {
	add := func(from, to geom.Vector) {
		moved := func(v geom.Vector) geom.Vector { return geom.XYZ(v.X, v.Y, v.X/50+v.Y/9) }
		id, ends := fmt.Sprint(len(segments)), [2]geom.Vector{from, to}
		segments = append(segments, &topology.Segment{ID: id, Course: geom.Course{geom.Bezier(ends[:]).Spline()}, Nodes: ends})
		curves = append(curves, &topology.Curve{Spline: geom.Bezier{moved(from), moved(to)}.Spline()})
	}
	for i := range teeth {
		x := 100 * float64(i+1)
		add(geom.XYZ(x-100, 0, 0), geom.XYZ(x, 0, 0))
		add(geom.XYZ(x, 0, 0), geom.XYZ(x, 90, 0))
	}
	return segments, curves
}

func TestThousandsOfMovedSegmentsTakeNearLinearTime(t *testing.T) {
	fastest := func(teeth int) time.Duration {
		segments, curves := comb(teeth)
		var times []time.Duration
		for range 3 {
			start := time.Now()
			result, _ := topology.Find(t.Context(), segments, curves)
			times = append(times, time.Since(start))
			for i, s := range segments {
				if course := result.Courses[s.ID]; len(course) != 1 || course[0].Points[1] != curves[i].Spline.Points[1] {
					t.Fatalf("segment %d has the course %v", i, course)
				}
			}
		}
		return slices.Min(times)
	}
	if few, many := fastest(250), fastest(5000); many > 120*few { // quadratic time would be 400 times as much
		t.Errorf("500 take %v, and 10,000 take %v", few, many)
	}
}

func TestACancelledContextEndsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	segments, curves := comb(10)
	if result, err := topology.Find(ctx, segments, curves); !errors.Is(err, context.Canceled) || len(result.Courses) > 0 {
		t.Errorf("got %d courses and %v", len(result.Courses), err)
	}
}
