// Package idmap has a map for the ids of a model, of which there may be millions.
//
// Looking ids up is bound by cache misses. Go's map scatters keys and values over its whole table.
// This one keeps them in the order of insertion, which is mostly that of use, and its table has
// four bytes for each, so that it stays in the cache.
package idmap

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/kblstep/kblstep/internal/support/slab"
)

const (
	// A map of up to searchedInOrder keys has no table.
	searchedInOrder = 8
	blockSize       = 1 << 10
)

var seed = maphash.MakeSeed()

// Map maps texts to values. The zero value is empty and ready. Any number may read at once.
type Map[V any] struct {
	// Entries grow in blocks, so that growing copies little. The first is apart, for small maps.
	first         []entry[V]
	rest          []*[blockSize]entry[V]
	count, queued uint32
	// changed is the number of the entry whose value was last replaced. Keys are mostly changed in the order in which they were put.
	changed uint32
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
	if number, _ := m.find(key); number != 0 {
		return m.at(number - 1).value, true
	}
	return value, false
}

// Put sets the value for a key, and reports whether the key is new.
func (m *Map[V]) Put(key string, value V) (isNew bool) {
	number, hash := m.findAfter(&m.changed, key)
	if number != 0 {
		m.at(number - 1).value = value
		return false
	}
	if m.queued > 0 {
		panic("idmap: Put between Queue and Flush")
	}
	m.store(m.count, entry[V]{key, value, hash})
	m.count++
	if m.Len() <= m.room() {
		m.enter(m.count, hash)
	} else if m.count > searchedInOrder {
		m.grow(2 * m.Len())
	}
	return true
}

// Take returns the value for a key, and leaves the zero value in its place.
func (m *Map[V]) Take(key string) (value V) {
	if number, _ := m.findAfter(&m.changed, key); number != 0 {
		e := m.at(number - 1)
		value, e.value = e.value, value
	}
	return value
}

// findAfter is find, but looks at the entry after the latest first. One that it finds becomes the latest.
func (m *Map[V]) findAfter(latest *uint32, key string) (number, hash uint32) {
	if *latest < m.count && m.at(*latest).key == key {
		number = *latest + 1
	} else {
		number, hash = m.find(key)
	}
	*latest = cmp.Or(number, *latest)
	return number, hash
}

// Queue is a Put that takes effect with the next Flush. For many keys that is quicker, since the accesses
// to the table then overlap. A Put of a new key before the Flush panics.
func (m *Map[V]) Queue(key string, value V) {
	m.store(m.count+m.queued, entry[V]{key, value, hashOf(key)})
	m.queued++
}

// Flush puts the queued pairs in order. It calls repeated, which may be nil, for each whose key is not new.
func (m *Map[V]) Flush(repeated func(key string, earlier, later V)) {
	first, end := m.count, m.count+m.queued
	m.queued = 0
	m.Reserve(int(end))
	for i := first; i < end; i++ {
		later := m.at(i)
		if number := m.findHashed(later.key, later.hash); number != 0 {
			earlier := m.at(number - 1)
			if repeated != nil {
				repeated(later.key, earlier.value, later.value)
			}
			earlier.value = later.value
			continue
		}
		if m.count < i {
			*m.at(m.count) = *later
		}
		m.count++
		if m.table != nil {
			m.enter(m.count, later.hash)
		}
	}
}

func hashOf(key string) uint32 { return uint32(maphash.String(seed, key)) }

// room is the number of keys that the table can take.
func (m *Map[V]) room() int { return len(m.table) / 4 * 3 }

// store sets an entry, and drops any after it.
func (m *Map[V]) store(i uint32, e entry[V]) {
	if i < blockSize {
		m.first = append(m.first[:i], e)
		return
	}
	if int(i/blockSize) > len(m.rest) {
		m.rest = append(m.rest, new([blockSize]entry[V]))
	}
	*m.at(i) = e
}

func (m *Map[V]) at(i uint32) *entry[V] {
	if i < blockSize {
		return &m.first[i]
	}
	return &m.rest[i/blockSize-1][i%blockSize]
}

// find returns the number of the entry with a key, or 0.
func (m *Map[V]) find(key string) (number, hash uint32) {
	if m.table != nil {
		hash = hashOf(key)
	}
	return m.findHashed(key, hash), hash
}

func (m *Map[V]) findHashed(key string, hash uint32) (number uint32) {
	if m.table == nil {
		for i := range m.count {
			if m.first[i].key == key {
				return i + 1
			}
		}
		return 0
	}
	mask := uint32(len(m.table) - 1)
	for i := hash & mask; m.table[i] != 0; i = (i + 1) & mask {
		if slot := m.table[i]; slot&^mask == hash&^mask && m.at(slot&mask-1).key == key {
			return slot & mask
		}
	}
	return 0
}

func (m *Map[V]) enter(number, hash uint32) {
	mask := uint32(len(m.table) - 1)
	i := hash & mask
	for m.table[i] != 0 {
		i = (i + 1) & mask
	}
	m.table[i] = hash&^mask | number
}

// grow makes a table with room for some keys.
func (m *Map[V]) grow(keys int) {
	if m.table == nil {
		for i := range m.count {
			m.first[i].hash = hashOf(m.first[i].key)
		}
	}
	m.table = slab.Touched[uint32](1 << bits.Len(uint(keys/3*4+4)))
	for i := range m.count {
		m.enter(i+1, m.at(i).hash)
	}
}

// Reserve makes room for some keys in all, so that the table need not grow.
func (m *Map[V]) Reserve(keys int) {
	if keys > max(searchedInOrder, m.room()) {
		m.grow(keys)
	}
}

// Cursor reads a map, and is quick where keys are asked for in the order in which they were put.
// Each goroutine needs its own.
type Cursor[V any] struct {
	m      *Map[V]
	latest uint32
}

// Cursor returns a new one.
func (m *Map[V]) Cursor() Cursor[V] { return Cursor[V]{m: m} }

// Get returns the value for a key, or the zero value.
func (c *Cursor[V]) Get(key string) (value V) {
	if number, _ := c.m.findAfter(&c.latest, key); number != 0 {
		return c.m.at(number - 1).value
	}
	return value
}

// Append adds values to those of a key. A key that had none shares the list given.
func Append[V any](m *Map[[]V], key string, values ...V) {
	if known := m.Get(key); known != nil {
		m.Put(key, append(known, values...))
	} else {
		m.Put(key, slices.Clip(values))
	}
}
