// Package nilmap adds to maps that may still be nil, so that a small record pays only for the maps that it uses.
package nilmap

// Put sets the value for a key.
func Put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// IsNew reports whether a set lacked a member, and adds it.
func IsNew[K comparable](set *map[K]bool, member K) bool {
	known := (*set)[member]
	if !known {
		Put(set, member, true)
	}
	return !known
}
