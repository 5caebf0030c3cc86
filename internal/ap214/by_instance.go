package ap214

import (
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// byInstance has a value for some instances of a file. It takes memory only for the stretches that have any.
// The zero value is ready, and any number may read at once.
type byInstance[T comparable] struct{ blocks []*[instancesPerBlock]T }

const instancesPerBlock = 1024

// get returns the zero value for an instance that has none.
func (b *byInstance[T]) get(index part21.Index) (value T) {
	if n := int(index / instancesPerBlock); n < len(b.blocks) && b.blocks[n] != nil {
		return b.blocks[n][index%instancesPerBlock]
	}
	return value
}

func (b *byInstance[T]) set(index part21.Index, value T) {
	n := int(index / instancesPerBlock)
	for len(b.blocks) <= n {
		b.blocks = append(b.blocks, nil)
	}
	if b.blocks[n] == nil {
		b.blocks[n] = new([instancesPerBlock]T)
	}
	b.blocks[n][index%instancesPerBlock] = value
}

// values returns those that are not zero, in file order.
func (b *byInstance[T]) values() (values []T) {
	var zero T
	for _, block := range b.blocks {
		for i := 0; block != nil && i < len(block); i++ {
			if block[i] != zero {
				values = slab.Append(values, block[i])
			}
		}
	}
	return values
}
