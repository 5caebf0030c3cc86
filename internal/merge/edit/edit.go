// Package edit changes a harness in place: it gives new objects ids, lets points be shared, and keeps the state before.
package edit

import (
	"math"
	"strconv"

	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// Drift is how far a point may move, in millimetres, and count as the same.
const Drift = 0.001

// Editor changes a scene, and keeps its index up to date with what it adds.
type Editor struct {
	*scene.Scene
	// Before is a copy of the scene from ahead of the first change, or nil if there has been none.
	Before *scene.Scene
	// IsTaken tells further ids that new objects may not get. It may be nil.
	IsTaken func(id string) bool
	// released has the points that something has ceased to use.
	released map[string]bool
	uses     map[string]int // of points; nil until it is needed
	counters map[*schema.Class]int
}

// New returns an editor that has changed nothing.
func New(s *scene.Scene) *Editor {
	return &Editor{Scene: s, released: map[string]bool{}, counters: map[*schema.Class]int{}}
}

// Touch must precede each change that the editor does not make itself.
func (e *Editor) Touch() {
	if e.Before == nil {
		container := proto.CloneOf(e.Container)
		e.Before = &scene.Scene{Container: container, Objects: kbl.IndexOf(container), Units: e.Units, Millimetres: e.Millimetres}
		e.Objects = kbl.IndexOf(e.Container) // others may share the index that the scene came with
	}
}

// Undo puts the container back as it was. The editor and the index are of no use then.
func (e *Editor) Undo() {
	if e.Before != nil {
		proto.Reset(e.Container)
		proto.Merge(e.Container, e.Before.Container)
	}
}

// Register gives a new object an id unless it has one, and makes it known.
func (e *Editor) Register(object schema.Object) {
	e.Touch()
	for object.ID() == "" {
		e.counters[object.Class]++
		id := object.Class.Name + "_" + strconv.Itoa(e.counters[object.Class])
		_, isTaken := e.Objects.Lookup(id)
		if !isTaken && !e.Before.Objects.Get(id).Exists() && (e.IsTaken == nil || !e.IsTaken(id)) {
			object.SetID(id)
		}
	}
	e.Objects.Put(object.ID(), object)
}

// Add puts a new object into the container, and returns its id.
func (e *Editor) Add(message proto.Message) string {
	object, root := schema.Of(message), schema.Of(e.Container)
	object.Walk(e.Register)
	kbl.FieldFor(root.Class, object.Class).Append(root, object)
	return object.ID()
}

// Copy returns a copy of a nested value, with new ids, for the caller to put somewhere.
func Copy[M proto.Message](e *Editor, value M) M {
	twin := proto.CloneOf(value)
	schema.Of(twin).Walk(func(inner schema.Object) {
		inner.SetID("")
		e.Register(inner)
	})
	return twin
}

// WithoutNoise drops the digits that only arithmetic has made.
func WithoutNoise(number float64) float64 {
	const decimals = 1e9
	if math.Abs(number) > 1e6 {
		return number
	}
	return math.Round(number*decimals)/decimals + 0
}

// Components returns those of a vector, without noise.
func Components(v geom.Vector) []float64 {
	return []float64{WithoutNoise(v.X), WithoutNoise(v.Y), WithoutNoise(v.Z)}
}
