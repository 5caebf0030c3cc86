package ap214

import (
	"maps"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// Some writers place a piece by a mapped_item: in the piece's own shape, or only in that of its
// assembly, where nothing but its name or its order says which usage it belongs to.

type mappedItem struct {
	index  part21.Index
	name   string
	parent *space
	taken  bool
}

// uses are the usages of one part in one assembly, and the items that map its shape there.
type uses struct {
	pieces []part21.Index
	items  []*mappedItem
}

// placeByMappedItems places the pieces that no transformation has.
func (r *reader) placeByMappedItems() {
	items := map[part21.Index]*mappedItem{}
	var groups []*uses
	byParent := map[part21.Index]map[part21.Index]*uses{}
	groupOf := func(parent, child part21.Index) *uses {
		if byParent[parent][child] == nil {
			byParent[parent][child] = &uses{}
			groups = append(groups, byParent[parent][child])
		}
		return byParent[parent][child]
	}
	r.each(func(e entity) {
		piece := r.usages[e.index]
		if piece == nil {
			return
		}
		if byParent[piece.parent] == nil {
			byParent[piece.parent] = map[part21.Index]*uses{}
			r.eachMappedItem(piece.parent, items, func(item *mappedItem, childShape part21.Index) {
				if child, owned := r.viewOfShape[childShape]; owned && child != piece.parent {
					group := groupOf(piece.parent, child)
					group.items = append(group.items, item)
				}
			})
		}
		group := groupOf(piece.parent, piece.child)
		group.pieces = append(group.pieces, e.index)
		r.eachMappedItem(e.index, items, func(item *mappedItem, _ part21.Index) { r.placeByItem(e.index, item) })
	}, "NEXT_ASSEMBLY_USAGE_OCCURRENCE")
	for _, group := range groups {
		if r.ctx.Err() == nil {
			r.pair(group)
		}
	}
	for _, view := range slices.Sorted(maps.Keys(r.shapesOf)) {
		if r.kinds[view] == isView && byParent[view] == nil && r.ctx.Err() == nil {
			r.decoder.Reset()
			r.eachMappedItem(view, items, func(item *mappedItem, childShape part21.Index) { r.addUsageOf(item, view, childShape) })
		}
	}
}

// addUsageOf makes a piece of a mapped item, in an assembly that has no usages.
func (r *reader) addUsageOf(item *mappedItem, parent, childShape part21.Index) {
	child, owned := r.viewOfShape[childShape]
	if !owned || child == parent || item.taken {
		return
	}
	key := r.key(item.index)
	piece := &ap214v1.NextHigherAssembly{Key: key, Relating: r.key(parent), Related: r.key(child), Id: key[1:], Name: item.name}
	r.usages[item.index] = &usage{NextHigherAssembly: piece, parent: parent, child: child}
	r.model.NextHigherAssembly = append(r.model.NextHigherAssembly, piece)
	r.placeByItem(item.index, item)
}

// eachMappedItem visits the mapped items in the shapes of a view or usage. Known has each item once.
func (r *reader) eachMappedItem(
	owner part21.Index,
	known map[part21.Index]*mappedItem,
	visit func(item *mappedItem, childShape part21.Index),
) {
	for _, representation := range r.shapesOf[owner] {
		for _, index := range r.space(representation).items {
			if !r.file.TypeOf(index).Has("MAPPED_ITEM") {
				continue
			}
			e := r.entity(index).as("REPRESENTATION_ITEM", "MAPPED_ITEM")
			if known[index] == nil {
				known[index] = &mappedItem{index: index, name: e.text(0), parent: r.space(representation)}
			}
			if childShape, found := e.follow(1).ref(1); found {
				visit(known[index], childShape)
			}
		}
	}
}

// pair places pieces by the items of their name, and the others in order.
func (r *reader) pair(group *uses) {
	named := map[string]*mappedItem{}
	for _, item := range group.items {
		if named[item.name] == nil && item.name != "" {
			named[item.name] = item
		}
	}
	var open []part21.Index
	for _, index := range group.pieces {
		piece := r.usages[index]
		for _, name := range []string{piece.GetName(), piece.GetReferenceDesignator(), piece.GetId()} {
			if item := named[name]; item != nil {
				r.decoder.Reset()
				r.placeByItem(index, item)
			}
		}
		if !piece.located {
			open = append(open, index)
		}
	}
	left := slices.DeleteFunc(slices.Clone(group.items), func(item *mappedItem) bool { return item.taken })
	if len(left) > 1 && len(open) > 0 {
		r.report.Warn(diag.PlacementAxes, r.place(open[0]),
			"nothing says which of %d mapped items places which use of the part; they are taken in order", len(left))
	}
	for i := range min(len(open), len(left)) {
		r.decoder.Reset()
		r.placeByItem(open[i], left[i])
	}
	surplus := min(len(group.items)-len(group.pieces), len(left))
	for _, item := range left[len(left)-max(surplus, 0):] {
		r.report.Lose(diag.NotMapped, r.place(item.index), "the mapped item %q places a part that no assembly usage stands for, and is left out",
			item.name)
	}
}

// placeByItem does nothing if the piece has a place or the item a piece.
func (r *reader) placeByItem(piece part21.Index, item *mappedItem) {
	if item.taken || r.usages[piece].located {
		return
	}
	item.taken = true
	e := r.entity(item.index).as("REPRESENTATION_ITEM", "MAPPED_ITEM")
	source := e.follow(1)
	if childShape, found := source.ref(1); found {
		origin, hasOrigin := r.readAxes(source.follow(0), r.space(childShape).millimetres)
		if target, hasTarget := r.readAxes(e.follow(2), item.parent.millimetres); hasOrigin && hasTarget {
			r.locate(piece, origin.frame, target, item.parent)
		}
	}
}
