package view

import (
	"cmp"
	"slices"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// markChanges lists the changes, marks their things, and adds those that only the old file has.
func (b *builder) markChanges(old *builder, changes []*mapperv1.Change) {
	b.Against = old.file.Name
	successors := map[*thing]*thing{}
	for _, change := range changes {
		if !b.memory.Take(bytesPerEntry) || b.isStopped() {
			return
		}
		mark := lastWord(change.GetKind().String())
		t, was := b.thingForChange(change.GetNewId()), old.thingForChange(change.GetOldId())
		if t == nil && was != nil && old.isWhole(change.GetOldId()) {
			t = b.add(was.Kind, was.Name, was.Note)
			t.grow(was.bytes)
			t.Shape, t.Mark = was.Shape, mark
			t.Facts = slices.DeleteFunc(slices.Clone(was.Facts), func(f fact) bool { return f.Things != nil })
			successors[was] = t
		} else if t == nil && was != nil {
			t = cmp.Or(successors[was], b.namesake(was))
		}
		b.Changes = append(b.Changes, entry{Kind: mark, Text: change.GetText(), Things: t.positions()})
		if t == nil {
			continue
		}
		if change.GetDistanceMm() > 0 || change.GetAngleDegrees() > 0 {
			mark = "moved"
			if was != nil {
				t.bytes += was.Shape.bytes() - t.Was.bytes() // the old page has taken its memory
				t.Was = was.Shape
			}
		} else if !b.isWhole(change.GetNewId()) {
			mark = "changed"
		}
		if t.Mark == "" || t.Mark == "changed" {
			t.Mark = mark
		}
		t.addFact("Change", change.GetText())
	}
}

// thingForChange returns the thing for the id in a change, or nil. A node becomes a thing only then.
func (b *builder) thingForChange(id string) *thing {
	if id == "" {
		return nil
	}
	if node := b.file.Scene.Node(id); node != nil && b.byID[id] == nil {
		b.byID[id] = b.add(nodeKind, cmp.Or(unlessPlaceholder(node.Identifier), id), "")
		if position, isKnown := b.file.Scene.NodePosition(id); isKnown {
			b.byID[id].placeAt(position)
		}
	}
	return b.find(id)
}

// isWhole reports whether an id is that of a thing itself, as opposed to something in it.
func (b *builder) isWhole(id string) bool {
	t := b.find(id)
	return t != nil && (b.byID[id] == nil || t.Kind == nodeKind || t.id == id)
}

// namesake returns the first thing of the same kind and name as one of another file, or nil.
func (b *builder) namesake(other *thing) *thing {
	if b.byName == nil {
		b.byName = map[[2]string]*thing{}
		for _, t := range slices.Backward(b.Things) {
			b.byName[[2]string{string(t.Kind), t.Name}] = t
		}
	}
	return b.byName[[2]string{string(other.Kind), other.Name}]
}
