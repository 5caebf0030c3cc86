package view

import (
	"math"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// content is the data of a page. Things point at each other by their position in Things. The encoder has the names of its members.
type content struct {
	Title       string
	Subtitle    string
	Things      []*thing
	TitleBlock  []fact
	Roots       []int
	Modules     []int
	Relations   []fact
	Diagnostics []entry
	// Against is the name of the earlier file, if there is one.
	Against string
	Changes []entry
}

type kind string

const (
	partKind      kind = "part"
	documentKind  kind = "document"
	connectorKind kind = "connector"
	wireKind      kind = "wire"
	fixingKind    kind = "fixing"
	pieceKind     kind = "piece"
	segmentKind   kind = "segment"
	nodeKind      kind = "node"
)

// thing is what can be found and chosen.
type thing struct {
	Kind kind   `json:"kind"`
	Name string `json:"name"`
	// Note stands beside the name, and is searched too.
	Note  string `json:"note,omitempty"`
	Facts []fact `json:"facts,omitempty"`
	// Lights are the things that light up with it.
	Lights     []int       `json:"lights,omitempty"`
	Components []component `json:"components,omitempty"`
	Shape      *shape      `json:"shape,omitempty"`
	// Mark is the kind of its change, and Was its shape before a move.
	Mark string `json:"mark,omitempty"`
	Was  *shape `json:"was,omitempty"`

	position int
	// id is that of the KBL piece or segment that it is.
	id string
	// bytes is what it has taken from memory.
	bytes  int
	memory *budget.Account
}

// fact is a named value: a text, some things, or both.
type fact struct {
	Name   string `json:"name"`
	Text   string `json:"text,omitempty"`
	Things []int  `json:"things,omitempty"`
	// URL makes the text a link.
	URL string `json:"url,omitempty"`
}

type component struct {
	Part   int    `json:"part"`
	Amount string `json:"amount"`
}

// entry is a diagnostic or a change.
type entry struct {
	Kind   string `json:"kind"`
	Text   string `json:"text"`
	Things []int  `json:"things,omitempty"`
}

// shape is a tube, or else a box. Lengths are in millimetres.
type shape struct {
	// Lines has x, y and z of each point, line by line.
	Lines    [][]float64 `json:"lines,omitempty"`
	Diameter float64     `json:"diameter,omitempty"`
	// Frame has the origin and then the three axes.
	Frame []float64 `json:"frame,omitempty"`
}

// farthest bounds what is drawn, in millimetres, so that one wild number cannot hide all else.
const farthest = 1e9

func isDrawable(point geom.Vector) bool { return point.Length() < farthest }

func appendRounded(numbers []float64, v geom.Vector, steps float64) []float64 {
	return append(numbers, math.Round(v.X*steps)/steps, math.Round(v.Y*steps)/steps, math.Round(v.Z*steps)/steps)
}

// boxAt returns nil for a frame that cannot be drawn.
func boxAt(frame geom.Frame) *shape {
	numbers := appendRounded(nil, frame.Origin, 10)
	for _, v := range [...]geom.Vector{frame.X, frame.Y, frame.Z} {
		if !isDrawable(v) || !isDrawable(frame.Origin) {
			return nil
		}
		numbers = appendRounded(numbers, v, 1000)
	}
	return &shape{Frame: numbers}
}

// addFact adds a fact, unless its text says nothing.
func (t *thing) addFact(name, text string) {
	if !kbl.IsPlaceholder(text) {
		t.add(fact{Name: name, Text: text})
	}
}

func (t *thing) add(f fact) {
	t.grow(f.bytes())
	t.Facts = append(t.Facts, f)
}

// setShape takes one that may be nil.
func (t *thing) setShape(s *shape) {
	t.grow(s.bytes())
	t.Shape = s
}

// link adds another thing, which may be nil, to the fact with a name.
func (t *thing) link(name string, other *thing) {
	if other == nil {
		return
	}
	for i := range t.Facts {
		if f := &t.Facts[i]; f.Name == name && f.Things != nil {
			if f.Things[len(f.Things)-1] != other.position {
				t.grow(bytesPerNumber)
				f.Things = append(f.Things, other.position)
			}
			return
		}
	}
	t.add(fact{Name: name, Things: []int{other.position}})
}

func (t *thing) addLight(other *thing) {
	if other != nil {
		t.grow(bytesPerNumber)
		t.Lights = append(t.Lights, other.position)
	}
}

// positions returns that of a thing as a list, which is empty for nil.
func (t *thing) positions() []int {
	if t == nil {
		return nil
	}
	return []int{t.position}
}
