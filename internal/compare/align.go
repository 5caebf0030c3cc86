package compare

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// State is one of three states of a harness: two that were made from a common base.
type State int

// The states.
const (
	Base State = iota
	Ours
	Theirs
)

// Row is one object in the three states. It is an object in its own right, or one that can be pointed at.
type Row struct {
	// In has the zero Object for a state that lacks it.
	In [3]schema.Object
	// Holder is nil for the container.
	Holder *Row
	Held   []*Row
}

// Alignment says which object is which in three states.
type Alignment struct {
	// Rows begins with the container, and has each holder before what it holds.
	Rows   []*Row
	graphs [3]*graph
	rowOf  [3]idmap.Map[*Row]
}

// Align pairs the objects of the base with those of each other state as Changes does, and then what both have
// added. Options.ByID concerns theirs alone.
func Align(ctx context.Context, scenes [3]*scene.Scene, options Options) (*Alignment, error) {
	a := &Alignment{}
	parallel.Each(len(scenes), func(i int) { a.graphs[i] = newGraph(ctx, NewSide(scenes[i], nil, options.Meaning), false) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, old := range a.graphs[Base].entities {
		a.put(Base, old, a.newRow(Base, old))
	}
	for _, state := range []State{Ours, Theirs} {
		pair := [2]*graph{a.graphs[Base], a.graphs[state]}
		if state == Theirs && options.ByID {
			matchByID(pair)
		} else {
			matchForJoin(ctx, pair)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a.takePartners(state)
	}
	a.matchAdditions(ctx)
	return a, ctx.Err()
}

func (a *Alignment) newRow(state State, e *entity) *Row {
	row := &Row{}
	if e.holder != e {
		row.Holder = a.Row(state, e.holder.ID())
		row.Holder.Held = append(row.Holder.Held, row)
	}
	a.Rows = append(a.Rows, row)
	return row
}

func (a *Alignment) put(state State, e *entity, row *Row) {
	row.In[state] = e.Object
	a.rowOf[state].Put(e.ID(), row)
}

// takePartners puts the paired entities of a state into the rows of their partners in the base, and frees both for another pairing.
func (a *Alignment) takePartners(state State) {
	for _, e := range a.graphs[state].entities {
		if e.partner != nil {
			a.put(state, e, a.Row(Base, e.partner.ID()))
		}
	}
	unpair([2]*graph{a.graphs[state], a.graphs[Base]})
}

// matchAdditions pairs what both sides have added, if it has the same key or is the same throughout. All else gets a row of its own.
func (a *Alignment) matchAdditions(ctx context.Context) {
	m := &matcher{ctx: ctx}
	for i, state := range []State{Ours, Theirs} {
		for _, e := range a.graphs[state].entities {
			switch row := a.Row(state, e.ID()); {
			case row == nil:
				m.open[i] = append(m.open[i], e)
			case !row.In[Ours].Exists() || !row.In[Theirs].Exists():
				e.label = hashText(row.In[Base].ID())
			case state == Ours:
				m.pair(e, a.graphs[Theirs].byID.Get(row.In[Theirs].ID()))
			}
		}
	}
	ours, theirs := slices.Clone(m.open[0]), slices.Clone(m.open[1])
	for progress := true; progress && m.round < mostRounds && ctx.Err() == nil; m.round++ {
		progress = slices.ContainsFunc(additionRules, m.apply) || m.refine() || m.breakTies()
	}
	for _, e := range ours {
		a.put(Ours, e, a.newRow(Ours, e))
	}
	for _, e := range theirs {
		if e.partner != nil {
			a.put(Theirs, e, a.Row(Ours, e.partner.ID()))
		} else {
			a.put(Theirs, e, a.newRow(Theirs, e))
		}
	}
}

// additionRules pair what cannot stand side by side in one harness.
var additionRules = []rule{
	func(e *entity) (uint64, bool) {
		return 0, e.Class == kbl.HarnessClass || e.Class == configurationClass && e.holder.Class != kbl.HarnessClass
	},
	byKey("Version", "Change_level", "Company_name", "File_name"),
	byLinks(1, "Wire"),
	func(e *entity) (uint64, bool) {
		hash, applies := byNeededLinks(e)
		return hash, applies && !kbl.IsOccurrence(e.Class) && e.Class != connectionClass
	},
}

// Row returns the row of the object with an id in a state, or nil if it has none.
func (a *Alignment) Row(state State, id string) *Row { return a.rowOf[state].Get(id) }

// Values compares the values of one state with those of another.
func (a *Alignment) Values(from, to State) Values {
	return Values{a.graphs[from].Side, a.graphs[to].Side, func(id string) string {
		switch row := a.Row(from, id); {
		case row == nil:
			return id
		case row.In[to].Exists():
			return row.In[to].ID()
		}
		return goneID(id)
	}}
}

// Name returns what people know the object with an id in a state by.
func (a *Alignment) Name(state State, id string) string {
	return a.graphs[state].nameOf(a.graphs[state].byID.Get(id))
}

// Spell writes an element of an object in a state for people. The object may be none.
func (a *Alignment) Spell(state State, object schema.Object, field *schema.Field) string {
	if !object.Exists() {
		return ""
	}
	return a.graphs[state].spell(object, field)
}

// SpellValues does the same for some of the values in an element.
func (a *Alignment) SpellValues(state State, values []schema.Object) string {
	return a.graphs[state].spellAll(values)
}

// IsValue reports whether an element is a value of its object. The others hold rows, points or units.
func IsValue(class *schema.Class, field *schema.Field) bool {
	return !entityFields[class.Index][field.Index] && !kbl.HoldsObjects(class, field)
}
