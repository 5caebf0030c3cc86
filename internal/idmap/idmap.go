// Package idmap has a map for the ids of a model, of which there may be millions.
//
// Looking ids up is bound by cache misses. Go's map scatters keys and values over its whole table.
// This one keeps them in the order of insertion, which is mostly that of use, and its table has
// four bytes for each, so that it stays in the cache.
package idmap

import "hash/maphash"

const (
	// A map of up to searchedInOrder keys has no table.
	searchedInOrder = 8
	blockSize       = 1 << 10
)

var seed = maphash.MakeSeed()

// Map maps texts to values. The zero value is empty and ready. Any number may read at once.
type Map[V any] struct {
	// Entries grow in blocks, so that growing copies little. The first is apart, for small maps.
	first []entry[V]
	rest  []*[blockSize]entry[V]
	count uint32
	// table is open-addressed, and its length a power of two. A slot has the number of an entry,
	// from 1, in its low bits, and the high bits of that entry's hash above them.
	table []uint32
}

type entry[V any] struct {
	key   string
	value V
	hash  uint32 // set once there is a table
}

// Len is the number of keys.
func (m *Map[V]) Len() int { return int(m.count) }

// Get returns the value for a key, or the zero value.
func (m *Map[V]) Get(key string) V {
	value, _ := m.Lookup(key)
	return value
}

// Lookup returns the value for a key, and whether there is one.
func (m *Map[V]) Lookup(key string) (value V, found bool) {
	if e, _ := m.find(key); e != nil {
		return e.value, true
	}
	return value, false
}

// Put sets the value for a key, and reports whether the key is new.
func (m *Map[V]) Put(key string, value V) (isNew bool) {
	e, hash := m.find(key)
	switch {
	case e != nil:
		e.value = value
		return false
	case m.count < blockSize:
		m.first = append(m.first, entry[V]{key, value, hash})
	default:
		if m.count%blockSize == 0 {
			m.rest = append(m.rest, new([blockSize]entry[V]))
		}
		*m.at(m.count) = entry[V]{key, value, hash}
	}
	m.count++
	if m.Len() <= len(m.table)/4*3 {
		m.enter(m.count, hash)
	} else if m.count > searchedInOrder {
		m.grow()
	}
	return true
}

func (m *Map[V]) at(i uint32) *entry[V] {
	if i < blockSize {
		return &m.first[i]
	}
	return &m.rest[i/blockSize-1][i%blockSize]
}

func (m *Map[V]) find(key string) (found *entry[V], hash uint32) {
	if m.table == nil {
		for i := range m.first {
			if m.first[i].key == key {
				return &m.first[i], 0
			}
		}
		return nil, 0
	}
	hash, mask := uint32(maphash.String(seed, key)), uint32(len(m.table)-1)
	for i := hash & mask; m.table[i] != 0; i = (i + 1) & mask {
		if slot := m.table[i]; slot&^mask == hash&^mask {
			if e := m.at(slot&mask - 1); e.key == key {
				return e, hash
			}
		}
	}
	return nil, hash
}

func (m *Map[V]) enter(number, hash uint32) {
	mask := uint32(len(m.table) - 1)
	i := hash & mask
	for m.table[i] != 0 {
		i = (i + 1) & mask
	}
	m.table[i] = hash&^mask | number
}

func (m *Map[V]) grow() {
	if m.table == nil {
		for i := range m.first {
			m.first[i].hash = uint32(maphash.String(seed, m.first[i].key))
		}
	}
	m.table = make([]uint32, max(4*len(m.table), 4*searchedInOrder))
	for i := range m.count {
		m.enter(i+1, m.at(i).hash)
	}
}
