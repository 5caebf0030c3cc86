package compare

import (
	"context"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"

	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// entity is an object that is paired with one of the other harness: one in its own right, or one that
// can be pointed at. All else is a value of the entity that holds it, and points and units are values too.
type entity struct {
	schema.Object
	holder, partner *entity
	// name is what people know it by, or "".
	name string
	// content is a hash of its class and values, but for its name and its references to entities.
	content uint64
	// hasPlace is true if there is a point among its values.
	hasPlace bool
	// edges lead to what it points at, to what points at it, and to the entities that it holds.
	edges []edge
	// label stands for the entity in the signatures of its neighbours.
	label, nextLabel uint64
	// visit is the last round of breaking ties that has reached it.
	visit int
}

type direction uint8

const (
	outward direction = iota
	inward
	downward
)

type edge struct {
	to        *entity
	element   uint64
	direction direction
	// isNeeded is true for an outward edge along a single, required reference.
	isNeeded bool
}

// graph is the entities of one harness. The container is the first.
type graph struct {
	*Side
	entities []*entity
	byID     idmap.Map[*entity]
	// usedPoints has the ids of the points that something points at.
	usedPoints idmap.Map[bool]
	made       slab.Of[entity]
}

var seed = maphash.MakeSeed()

func hashText(text string) uint64 { return maphash.String(seed, text) }

// mix combines hashes in order. Sums of its results combine them in no order.
func mix(parts ...uint64) (hash uint64) {
	for _, part := range parts {
		hash = (bits.RotateLeft64(hash, 29) ^ part) * 0x9E3779B97F4A7C15
		hash ^= hash >> 32
	}
	return hash
}

// hashNumber ignores the last digits, which a change of unit disturbs.
func hashNumber(number float64) uint64 {
	const ignoredBits = 22
	if number == 0 || math.IsNaN(number) {
		return 0
	}
	return (math.Float64bits(number) + 1<<(ignoredBits-1)) >> ignoredBits
}

func isEntity(parent *schema.Class, field *schema.Field) bool {
	return field.Kind == schema.Child && field.Class != kbl.PointClass && field.Class != kbl.UnitClass &&
		(kbl.HoldsObjects(parent, field) || isReferable(field.Class))
}

func isReferable(class *schema.Class) bool {
	return class.Referable || slices.ContainsFunc(class.Subclasses, isReferable)
}

// entityFields says by class and field index whether the children are entities.
var entityFields = func() [][]bool {
	all := make([][]bool, len(schema.Classes()))
	for i, class := range schema.Classes() {
		for _, field := range class.Fields {
			all[i] = append(all[i], isEntity(class, field))
		}
	}
	return all
}()

// newGraph finds the entities. Hashes and edges are left out if the pairing will not need them.
// The graph is of no use once the context is done.
func newGraph(ctx context.Context, side *Side, withoutHashes bool) *graph {
	g := &graph{Side: side}
	root := g.add(schema.Of(side.Container), nil)
	root.holder = root
	root.Walk(func(object schema.Object) {
		if ctx.Err() != nil {
			return
		}
		object.EachReference(func(field *schema.Field, id *string) {
			if pointsAt(field, kbl.PointClass) {
				g.usedPoints.Put(*id, true)
			}
		})
	})
	for _, e := range g.entities {
		if !withoutHashes && ctx.Err() == nil {
			but := kbl.KeyElement(e.Class)
			if e.name == "" { // which placeholder it has is content
				but = ""
			}
			e.content = g.hashValues(e, e.Object, but)
		}
	}
	return g
}

func (g *graph) add(object schema.Object, holder *entity) *entity {
	e := g.made.New()
	e.Object, e.holder = object, holder
	if name := object.Text(kbl.KeyElement(object.Class)); name != nil && !kbl.IsPlaceholder(*name) {
		e.name = *name
	}
	g.entities = append(g.entities, e)
	g.byID.Put(object.ID(), e)
	for i, field := range object.Class.Fields {
		if !entityFields[object.Class.Index][i] {
			continue
		}
		for n := range field.Len(object) {
			e.edges = append(e.edges, edge{to: g.add(field.At(object, n), e), direction: downward})
		}
	}
	return e
}

// hashValues hashes an object in an entity but for one element, and makes the edges for its references.
func (g *graph) hashValues(e *entity, object schema.Object, but string) uint64 {
	hash := uint64(object.Class.Index)
	for i, field := range object.Class.Fields {
		count := field.Len(object)
		if count == 0 || field.Name == but || entityFields[object.Class.Index][i] || kbl.HoldsObjects(object.Class, field) {
			continue
		}
		var value uint64
		switch field.Kind {
		case schema.Text:
			if modules, isList := kbl.ModuleList(object); isList && field.Name == listElement {
				value = g.hashReferences(e, field, modules)
			} else {
				value = hashText(**field.Text(object))
			}
		case schema.Number:
			value = hashNumber(g.number(object, field))
		case schema.Numbers:
			for _, number := range *field.Numbers(object) {
				value = mix(value, hashNumber(number))
			}
		case schema.Reference, schema.References:
			value = g.hashReferences(e, field, field.IDs(object))
		case schema.Child:
			for n := range count {
				value += mix(g.hashValues(e, field.At(object, n), ""))
			}
		default:
			value = hashText(string(field.AppendValue(nil, object)))
		}
		hash = mix(hash, uint64(i), value)
	}
	return hash
}

func (g *graph) hashReferences(e *entity, field *schema.Field, ids []string) (hash uint64) {
	for position, id := range ids {
		switch {
		case pointsAt(field, kbl.PointClass):
			point := g.Point(id)
			e.hasPlace = true
			hash = mix(hash, hashNumber(point.X), hashNumber(point.Y), hashNumber(point.Z))
		case pointsAt(field, kbl.UnitClass):
			hash = hashText(g.Unit(id).Product)
		case id != schema.EmptyList && g.byID.Get(id) != nil:
			element, target := hashText(field.Name), g.byID.Get(id)
			if field.Ordered {
				element = mix(element, uint64(position))
			}
			e.edges = append(e.edges, edge{target, element, outward, field.Kind == schema.Reference && field.Min > 0})
			target.edges = append(target.edges, edge{e, element, inward, false})
		case field.Kind == schema.Text: // a word in a module list that is no id
			hash += hashText(id)
		}
	}
	return hash
}
