package mapping

import (
	"slices"

	"github.com/kblstep/kblstep/internal/idmap"
)

// put adds to a map that may be nil, so that a small record pays only for the maps that it uses.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

func appendTo[V any](m *idmap.Map[[]V], key string, value V) {
	m.Put(key, append(m.Get(key), value))
}

// appendAll is appendTo, but a key that had no values shares the list given.
func appendAll[V any](m *idmap.Map[[]V], key string, values []V) {
	if known := m.Get(key); known != nil {
		values = append(known, values...)
	} else {
		values = slices.Clip(values)
	}
	m.Put(key, values)
}

// isNew reports whether a set lacked a member, and adds it.
func isNew[K comparable](set *map[K]bool, member K) bool {
	known := (*set)[member]
	if !known {
		put(set, member, true)
	}
	return !known
}
