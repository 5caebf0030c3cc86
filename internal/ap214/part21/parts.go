package part21

import (
	"context"
	"errors"
	"math"
	"regexp"

	"github.com/kblstep/kblstep/internal/support/parallel"
)

// A large file is indexed in parts, side by side. Each later part begins where an instance seems to. It counts
// only if the indexer of the whole arrives exactly there, so a guess inside a string or comment costs time and no more.

const smallestPart = 4 << 20

var (
	errNoInstance    = errors.New("no sound instance")
	betweenInstances = regexp.MustCompile(`;\s*#`)
)

func (x *indexer) indexInParts(ctx context.Context) error {
	parts := append([]*indexer{x}, x.indexersAhead()...)
	starts := make([]int64, len(parts), len(parts)+1)
	for i, part := range parts {
		starts[i] = part.position
	}
	starts = append(starts, math.MaxInt64)
	ahead, stop := context.WithCancel(ctx)
	defer stop()
	var err error
	parallel.Each(len(parts), func(i int) {
		if i > 0 {
			_ = parts[i].indexUpTo(ahead, starts[i+1]) // the indexer of the whole meets the same fault, and reports it
		} else if err = x.indexUpTo(ctx, starts[1]); err != nil {
			stop()
		}
	})
	for i := 1; i < len(parts) && err == nil; i++ {
		if x.position == starts[i] && x.section == inData && x.file.Len() < math.MaxInt32-1-parts[i].file.Len() {
			x.adopt(parts[i])
		}
		err = x.indexUpTo(ctx, starts[i+1])
	}
	return err
}

func (x *indexer) indexersAhead() (ahead []*indexer) {
	size := x.file.size
	count := min(int64(parallel.Workers()), size/smallestPart)
	for i := int64(1); i < count; i++ {
		sample, offset := make([]byte, blockSize), size/count*i
		n, _ := x.file.source.ReadAt(sample, offset)
		if match := betweenInstances.FindIndex(sample[:n]); match != nil {
			part := newIndexer(&File{positions: positions{source: x.file.source}, size: size, options: x.file.options}, nil)
			part.isAhead, part.section, part.position = true, inData, offset+int64(match[1])-1
			ahead = append(ahead, part)
		}
	}
	return ahead
}

// adopt goes on from where a part has stopped. It reuses the memory of that one's entries.
func (x *indexer) adopt(part *indexer) {
	kinds := make([]int32, len(part.file.types))
	for i, t := range part.file.types {
		var known bool
		if kinds[i], known = x.kinds[t.spelling]; !known {
			kinds[i] = x.newKind(t.spelling)
		}
	}
	for i := range Index(part.file.Len()) {
		e := part.file.entries.at(i)
		e.kind = kinds[e.kind]
	}
	x.file.entries.takeOver(&part.file.entries)
	x.file.offsets.takeOver(&part.file.offsets)
	x.position, x.highest = part.position, max(x.highest, part.highest)
}
