package merge

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/scene"
)

// editor changes the original.
type editor struct {
	*scene.Scene
	report *diag.Report
	// before is a copy of the original, made ahead of the first change, or nil.
	before *kblv1.KblContainer
	// gapsBefore has the distance that each piece had from its node.
	gapsBefore map[string]float64
	// released has the points that something has ceased to use.
	released map[string]bool
	uses     map[string]int // of points; nil until it is needed
	counters map[*schema.Class]int
	// isTaken tells further ids that new objects may not get. It may be nil.
	isTaken func(id string) bool
	// moved has the ids of the pieces that have another placement.
	moved map[string]bool
	// restated has the ids of the numerical values that the returned file has changed.
	restated map[string]bool
}

func newEditor(input Input, report *diag.Report) *editor {
	s := mapping.SceneOf(input.Original, input.Index, nil)
	s.Objects = &input.Index.Objects
	return &editor{
		Scene:    s,
		report:   report,
		released: map[string]bool{},
		counters: map[*schema.Class]int{},
		moved:    map[string]bool{},
		restated: map[string]bool{},
	}
}

// touch must precede each change.
func (e *editor) touch() {
	if e.before != nil {
		return
	}
	e.before, e.gapsBefore = proto.CloneOf(e.Container), map[string]float64{}
	for _, gap := range e.PieceGaps() {
		e.gapsBefore[gap.Object.ID()] = gap.Millimetres
	}
}

// register gives a new object an id unless it has one, and makes it known.
func (e *editor) register(object schema.Object) {
	for object.ID() == "" {
		e.counters[object.Class]++
		id := object.Class.Name + "_" + strconv.Itoa(e.counters[object.Class])
		if _, taken := e.Objects.Lookup(id); !taken && (e.isTaken == nil || !e.isTaken(id)) {
			object.SetID(id)
		}
	}
	e.Objects.Put(object.ID(), object)
}

// add puts a new object into the container.
func (e *editor) add(message proto.Message) string {
	e.touch()
	object, root := schema.Of(message), schema.Of(e.Container)
	object.Walk(e.register)
	kbl.FieldFor(root.Class, object.Class).Append(root, object)
	return object.ID()
}

// withoutNoise drops the digits that only arithmetic has made.
func withoutNoise(number float64) float64 {
	const decimals = 1e9
	if math.Abs(number) > 1e6 {
		return number
	}
	return math.Round(number*decimals)/decimals + 0
}

func components(v geom.Vector) []float64 {
	return []float64{withoutNoise(v.X), withoutNoise(v.Y), withoutNoise(v.Z)}
}

func (e *editor) coordinates(position geom.Vector) []float64 {
	return components(geom.XYZ(position.X/e.Millimetres, position.Y/e.Millimetres, position.Z/e.Millimetres))
}

func (e *editor) newPoint(position geom.Vector) string {
	return e.add(&kblv1.CartesianPoint{Coordinates: e.coordinates(position)})
}

func countPointUses(container *kblv1.KblContainer) map[string]int {
	uses := map[string]int{}
	schema.Of(container).Walk(func(object schema.Object) {
		object.EachReference(func(field *schema.Field, id *string) {
			if field.Targets[0].Name == "Cartesian_point" {
				uses[*id]++
			}
		})
	})
	return uses
}

// movePoint moves what has a reference to a point. A point that others share stays where it is.
func (e *editor) movePoint(id *string, position geom.Vector) {
	e.touch()
	if e.uses == nil {
		e.uses = countPointUses(e.Container)
	}
	if point, found := e.Objects.Get(*id).Message.(*kblv1.CartesianPoint); found && e.uses[*id] == 1 {
		point.Coordinates = e.coordinates(position)
		return
	}
	e.released[*id] = true
	*id = e.newPoint(position)
}

// prune removes what the changes have left without a use or without something that it needs.
func (e *editor) prune(ctx context.Context, profile mapping.Profile) error {
	if e.before == nil {
		return ctx.Err()
	}
	// The original's own faults have been reported.
	ignored := e.report.Ignored
	e.report.Ignored = append(slices.Clone(ignored), diag.WrongTarget, diag.UnknownEnumValue, diag.OtherPart)
	index, err := kbl.Check(ctx, e.Container, kbl.Policy{Defaults: profile.Defaults, Prune: true, Mapped: true}, e.report)
	e.report.Ignored = ignored
	if err != nil {
		return err
	}
	e.Objects = &index.Objects
	if len(e.released) > 0 {
		uses := countPointUses(e.Container)
		e.Container.CartesianPoint = slices.DeleteFunc(e.Container.GetCartesianPoint(), func(point *kblv1.CartesianPoint) bool {
			return e.released[point.GetId()] && uses[point.GetId()] == 0
		})
	}
	return nil
}

// listChanges also says what the changes have done to the harness as a whole.
func (e *editor) listChanges(ctx context.Context) ([]*mapperv1.Change, error) {
	if e.before == nil {
		return nil, ctx.Err()
	}
	e.reportGaps()
	e.reportFixings()
	before := &scene.Scene{Container: e.before, Objects: kbl.IndexOf(e.before), Units: e.Units, Millimetres: e.Millimetres}
	changes, err := compare.Changes(ctx, before, e.Scene, compare.Options{Meaning: mapping.UnitMeaning, ByID: true})
	e.reportNames(changes)
	return changes, cmp.Or(err, e.report.Err())
}

// undo puts the original back, and returns its new index.
func (e *editor) undo(ctx context.Context) (kbl.Index, error) {
	proto.Reset(e.Container)
	proto.Merge(e.Container, e.before)
	return kbl.Check(ctx, e.Container, kbl.Policy{}, nil)
}
