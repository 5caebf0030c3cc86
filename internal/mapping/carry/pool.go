package carry

import (
	"hash/fnv"
	"strconv"

	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// identity tells a child from its siblings in a way that survives edits to the others: by what it
// points at, or else by its first text. An only child needs none.
func identity(field *schema.Field, child schema.Object) string {
	if field.Max == 1 {
		return ""
	}
	for _, f := range child.Class.Fields {
		if (f.Kind == schema.Reference || f.Kind == schema.References) && f.Len(child) > 0 {
			return string(f.AppendValue(nil, child))
		}
	}
	for _, f := range child.Class.Fields {
		if f.Kind == schema.Text && f.Len(child) > 0 {
			return **f.Text(child)
		}
	}
	return ""
}

// digestOf tells a child from those with its identity, whatever order another system gives them.
func digestOf(child schema.Object) string {
	hash := fnv.New32a()
	var text []byte
	child.Walk(func(object schema.Object) {
		for _, field := range object.Class.Fields {
			if field.Kind != schema.Child && field.Len(object) > 0 {
				text = append(field.AppendValue(append(text[:0], field.Name...), object), 0)
				_, _ = hash.Write(text) // it cannot fail
			}
		}
	})
	return strconv.FormatUint(uint64(hash.Sum32()), 16)
}

// pool hands out children, each once and in order.
type pool struct {
	children []schema.Object // zero once taken
	waiting  map[string][]int
	byDigest map[[2]string][]int // by identity and digest; made when first needed
	repeated map[string]bool
}

func newPool(field *schema.Field, parent schema.Object) pool {
	p := pool{children: field.Children(parent)}
	if len(p.children) > 0 {
		p.waiting = make(map[string][]int, len(p.children))
	}
	for i, child := range p.children {
		id := identity(field, child)
		p.waiting[id] = append(p.waiting[id], i)
		if len(p.waiting[id]) == 2 {
			if p.repeated == nil {
				p.repeated = map[string]bool{}
			}
			p.repeated[id] = true
		}
	}
	return p
}

// take returns the next child with an identity, or the zero Object.
func (p *pool) take(identity string) schema.Object { return takeFrom(p, p.waiting, identity) }

// takeExactly returns the next child with an identity and a digest, or the zero Object.
func (p *pool) takeExactly(identity, digest string) schema.Object {
	if p.byDigest == nil {
		p.byDigest = map[[2]string][]int{}
		for id, positions := range p.waiting {
			for _, i := range positions {
				if p.children[i].Exists() {
					key := [2]string{id, digestOf(p.children[i])}
					p.byDigest[key] = append(p.byDigest[key], i)
				}
			}
		}
	}
	return takeFrom(p, p.byDigest, [2]string{identity, digest})
}

func takeFrom[K comparable](p *pool, queues map[K][]int, key K) (child schema.Object) {
	for queue := queues[key]; len(queue) > 0 && !child.Exists(); queue = queue[1:] {
		child, p.children[queue[0]], queues[key] = p.children[queue[0]], schema.Object{}, queue[1:]
	}
	return child
}
