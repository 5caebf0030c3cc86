package compare

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// Exporters make new ids each time, so entities are paired by what people use, and else by their
// surroundings. A rule gives each entity a signature, and pairs two that are alone with theirs.

// rule returns the signature of an entity among those of its class and holder, or false if it does not apply.
type rule func(*entity) (uint64, bool)

var (
	connectionClass    = schema.Named("Connection")
	configurationClass = schema.Named("Module_configuration")
)

// byKey goes by the name and by some further texts.
func byKey(elements ...string) rule {
	return func(e *entity) (uint64, bool) {
		hash := hashText(e.name)
		for _, element := range elements {
			hash = mix(hash, hashText(ptr.Value(e.Text(element))))
		}
		return hash, e.name != "" && e.Class != connectionClass
	}
}

// pairedNeighbours hashes the neighbours that have a partner, along the edges for which wanted holds.
func pairedNeighbours(e *entity, wanted func(edge) bool) (hash uint64, count int) {
	for _, edge := range e.edges {
		if edge.to.partner != nil && wanted(edge) {
			hash, count = hash+mix(edge.element, edge.to.label), count+1
		}
	}
	return hash, count
}

// byLinks pairs connections by what some of their elements point at.
func byLinks(least int, elements ...string) rule {
	hashes := make([]uint64, len(elements))
	for i, element := range elements {
		hashes[i] = hashText(element)
	}
	return func(e *entity) (uint64, bool) {
		if e.Class != connectionClass {
			return 0, false
		}
		hash, count := pairedNeighbours(e, func(edge edge) bool { return edge.direction == outward && slices.Contains(hashes, edge.element) })
		return hash, count >= least
	}
}

// byNeededLinks pairs what has no name by the objects that it cannot do without, as a Routing by its connection.
func byNeededLinks(e *entity) (uint64, bool) {
	hash, count := pairedNeighbours(e, func(edge edge) bool { return edge.isNeeded })
	waits := slices.ContainsFunc(e.edges, func(edge edge) bool { return edge.isNeeded && edge.to.partner == nil })
	return hash, count > 0 && !waits && e.name == ""
}

func byNeighbours(d direction) rule {
	return func(e *entity) (uint64, bool) {
		hash, count := pairedNeighbours(e, func(edge edge) bool { return edge.direction == d })
		return mix(hashText(e.name), hash), count > 0
	}
}

func byContent(e *entity) (uint64, bool) { return mix(hashText(e.name), e.content), true }

func byName(e *entity) (uint64, bool) { return hashText(e.name), true }

func byLabel(e *entity) (uint64, bool) { return e.label, true }

var (
	keyRules = []rule{
		func(e *entity) (uint64, bool) { return 0, e.Class == kbl.HarnessClass },
		byKey("Version", "Change_level", "Company_name", "File_name"), byKey("Version", "Change_level"), byKey("File_name"), byKey(),
		byLinks(3, "Contact_point", "Wire"), byLinks(2, "Contact_point"),
	}
	// looseRules are for what has changed. The last of them finds an object of which only the name has.
	looseRules = []rule{
		func(e *entity) (uint64, bool) { return hashText(e.name), e.name != "" }, byLinks(1, "Wire"),
		byNeighbours(inward), byNeighbours(outward), byNeededLinks, byContent,
		func(e *entity) (uint64, bool) { return mix(e.content, surroundings(e)), true },
		func(e *entity) (uint64, bool) { return e.content, e.hasPlace }, // a node is renamed along with its segments
		byName,
	}
)

// surroundings hashes the labels of all that an entity has an edge to.
func surroundings(e *entity) (hash uint64) {
	for _, edge := range e.edges {
		hash += mix(edge.element, uint64(edge.direction), edge.to.label)
	}
	return hash
}

type matcher struct {
	// ctx ends the search for groups. It is nil for a pairing by ids alone.
	ctx   context.Context
	open  [2][]*entity // those without a partner
	pairs uint64
	round int
}

// mostRounds keeps the work linear. Whatever is left then is paired by its content and name alone.
const mostRounds = 100

// match begins with the entities of one id for which isSettled holds, unless that is nil.
func match(ctx context.Context, graphs [2]*graph, isSettled func(old, now *entity) bool) {
	m := &matcher{ctx: ctx, open: [2][]*entity{slices.Clone(graphs[0].entities), slices.Clone(graphs[1].entities)}}
	m.pair(m.open[0][0], m.open[1][0])
	if isSettled != nil {
		m.pairByID(graphs, isSettled)
	}
	// The first rule that pairs anything ends a round, since what that opens deserves the best rule too.
	for progress := true; progress && m.round < mostRounds && ctx.Err() == nil; m.round++ {
		progress = slices.ContainsFunc(keyRules, m.apply) || m.refine() || m.breakTies()
		if !progress {
			m.resetLabels()
			progress = slices.ContainsFunc(looseRules, m.apply) || m.pairInOrder(byContent)
		}
	}
	for m.pairInOrder(byContent) || m.pairInOrder(byKey()) { //nolint:revive // each pass opens the next level of holders
	}
}

func matchByID(graphs [2]*graph) {
	m := &matcher{}
	m.pair(graphs[0].entities[0], graphs[1].entities[0])
	m.pairByID(graphs, func(old, now *entity) bool { return now.Class == old.Class })
}

func (m *matcher) pairByID(graphs [2]*graph, accepts func(old, now *entity) bool) {
	for _, old := range graphs[0].entities[1:] {
		if now := graphs[1].byID.Get(old.ID()); now != nil && now.holder == old.holder.partner && accepts(old, now) {
			m.pair(old, now)
		}
	}
}

func (m *matcher) pair(old, now *entity) {
	m.pairs++
	label := mix(m.pairs, 1)
	old.partner, old.label, now.partner, now.label = now, label, old, label
}

// group is the entities of both sides that have one signature.
type group struct {
	first [2]*entity
	more  [2][]*entity
}

func (g *group) members(side int) []*entity {
	if g.first[side] == nil {
		return nil
	}
	return append([]*entity{g.first[side]}, g.more[side]...)
}

// sameIDsFirst returns the members of both sides, beginning with those that have kept their id. Any choice
// among equals is right for a list of changes, but a join must take each twin for the same in all three files.
func (g *group) sameIDsFirst() (olds, news []*entity) {
	withID := map[string]*entity{}
	for _, now := range g.members(1) {
		withID[now.ID()] = now
	}
	var otherOlds []*entity
	for _, old := range g.members(0) {
		if now := withID[old.ID()]; now != nil {
			olds, news = append(olds, old), append(news, now)
			delete(withID, old.ID())
		} else {
			otherOlds = append(otherOlds, old)
		}
	}
	otherNews := slices.DeleteFunc(g.members(1), func(now *entity) bool { return withID[now.ID()] == nil })
	return append(olds, otherOlds...), append(news, otherNews...)
}

// groups returns, in the order of the old harness, those that have members on both sides.
func (m *matcher) groups(signature rule) []group {
	var groups []group
	numbers := map[uint64]int{}
	for side := range m.open {
		m.open[side] = slices.DeleteFunc(m.open[side], func(e *entity) bool { return e.partner != nil })
		for _, e := range m.open[side] {
			if m.ctx.Err() != nil {
				return nil
			}
			if e.holder.partner == nil {
				continue
			}
			hash, applies := signature(e)
			if !applies {
				continue
			}
			hash = mix(hash, uint64(e.Class.Index), e.holder.label)
			number, known := numbers[hash]
			switch {
			case !known && side == 0:
				numbers[hash], groups = len(groups), append(groups, group{first: [2]*entity{e}})
			case !known:
			case groups[number].first[side] == nil:
				groups[number].first[side] = e
			default:
				groups[number].more[side] = append(groups[number].more[side], e)
			}
		}
	}
	return slices.DeleteFunc(groups, func(g group) bool { return g.first[1] == nil })
}

// apply reports whether a rule has paired anything.
func (m *matcher) apply(signature rule) bool {
	before := m.pairs
	for _, g := range m.groups(signature) {
		if len(g.more[0])+len(g.more[1]) == 0 {
			m.pair(g.first[0], g.first[1])
		}
	}
	return m.pairs > before
}

func (m *matcher) eachOpen(visit func(*entity)) {
	for _, entities := range m.open {
		for _, e := range entities {
			if e.partner == nil && m.ctx.Err() == nil {
				visit(e)
			}
		}
	}
}

func (m *matcher) resetLabels() {
	m.eachOpen(func(e *entity) { e.label = mix(hashText(e.name), e.content) })
}

// refine pairs what is unchanged. Each step lets the labels take in one more ring of neighbours.
func (m *matcher) refine() bool {
	const steps = 6
	m.resetLabels()
	for range steps {
		m.eachOpen(func(e *entity) { e.nextLabel = mix(e.label, e.holder.label, surroundings(e)) })
		m.eachOpen(func(e *entity) { e.label = e.nextLabel })
		if m.apply(byLabel) {
			return true
		}
	}
	return false
}

// breakTies pairs entities that refine cannot tell apart. One choice settles those of all that is
// linked to it, so a round makes only one among linked entities.
func (m *matcher) breakTies() bool {
	before, visit := m.pairs, m.round+1
	for _, g := range m.groups(byLabel) {
		olds, others := g.sameIDsFirst()
		for _, old := range olds {
			for len(others) > 0 && others[0].visit == visit {
				others = others[1:]
			}
			if old.visit != visit && len(others) > 0 {
				reach(old, visit)
				reach(others[0], visit)
				m.pair(old, others[0])
			}
		}
	}
	return m.pairs > before
}

// reach marks the entities without a partner that are linked to one.
func reach(start *entity, visit int) {
	start.visit = visit
	for queue := []*entity{start}; len(queue) > 0; queue = queue[1:] {
		mark := func(e *entity) {
			if e.partner == nil && e.visit != visit {
				e.visit, queue = visit, append(queue, e)
			}
		}
		mark(queue[0].holder)
		for _, edge := range queue[0].edges {
			mark(edge.to)
		}
	}
}

func (m *matcher) pairInOrder(signature rule) bool {
	before := m.pairs
	for _, g := range m.groups(signature) {
		olds, news := g.sameIDsFirst()
		for i := range min(len(olds), len(news)) {
			m.pair(olds[i], news[i])
		}
	}
	return m.pairs > before
}
