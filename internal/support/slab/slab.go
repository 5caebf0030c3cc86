// Package slab allocates many small values in few blocks. A value keeps its whole block alive, so
// a slab suits values that die together, such as those of one model.
package slab

import "strings"

// Blocks start small, so that a one-object record pays little, and double up to a bound.
const (
	firstBlock = 1
	lastBlock  = 1024
)

// Of hands out zeroed values of T. The zero value is ready; it is not safe for concurrent use.
type Of[T any] struct {
	free []T
	size int
}

// New returns a pointer to a zero T.
func (s *Of[T]) New() *T {
	if len(s.free) == 0 {
		s.grow(1)
	}
	value := &s.free[0]
	s.free = s.free[1:]
	return value
}

// Copy returns a pointer to a copy of value.
func (s *Of[T]) Copy(value T) *T {
	pointer := s.New()
	*pointer = value
	return pointer
}

// Slice returns n zero values. Appending to the result does not touch its neighbours.
func (s *Of[T]) Slice(n int) []T {
	if len(s.free) < n {
		s.grow(n)
	}
	values := s.free[:n:n]
	s.free = s.free[n:]
	return values
}

func (s *Of[T]) grow(atLeast int) {
	s.size = min(max(2*s.size, firstBlock), lastBlock)
	s.free = make([]T, max(s.size, atLeast))
}

// Strings makes strings that share blocks. The zero value is ready; it must not be copied.
type Strings struct {
	block strings.Builder
}

const lastStringBlock = 64 << 10

// Make returns text as a string.
func (s *Strings) Make(text []byte) string {
	s.reserve(len(text))
	start := s.block.Len()
	s.block.Write(text)
	return s.block.String()[start:]
}

// Copy returns a copy of text.
func (s *Strings) Copy(text string) string { return s.Join(text, "") }

// Join returns a followed by b.
func (s *Strings) Join(a, b string) string {
	s.reserve(len(a) + len(b))
	start := s.block.Len()
	s.block.WriteString(a)
	s.block.WriteString(b)
	return s.block.String()[start:]
}

func (s *Strings) reserve(n int) {
	if s.block.Cap()-s.block.Len() < n {
		size := max(min(max(2*s.block.Cap(), 64), lastStringBlock), n)
		s.block.Reset()
		s.block.Grow(size)
	}
}

// Touched returns n zero values, for a table that is read before it is written. The first write to a fresh page
// that has only been read interrupts all processors, so this one writes first.
func Touched[T any](n int) []T {
	values := make([]T, n)
	clear(values)
	return values
}

// Append is append for a list that may grow long. That leaves four times the list as garbage, and this only once as much.
func Append[T any](list []T, value T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(2*len(list), 1)), list...)
	}
	return append(list, value)
}
