package mapping

import (
	"slices"

	"github.com/kblstep/kblstep/internal/support/idmap"
)

// put adds to a map that may be nil, so that a small record pays only for the maps that it uses.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// appendTo adds values to those of a key. A key that had none shares the list given.
func appendTo[V any](m *idmap.Map[[]V], key string, values ...V) {
	if known := m.Get(key); known != nil {
		m.Put(key, append(known, values...))
	} else {
		m.Put(key, slices.Clip(values))
	}
}

// isNew reports whether a set lacked a member, and adds it.
func isNew[K comparable](set *map[K]bool, member K) bool {
	known := (*set)[member]
	if !known {
		put(set, member, true)
	}
	return !known
}
