package ap214

import (
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// instancesPerBatch is about how many one processor writes at a time.
const instancesPerBatch = 1536

// writeEach calls write with each number below count, on several processors. Instances must tell how many
// that call adds, or joining the batches panics. Write gets a writer of plain instances, which shares none.
func (w *writer) writeEach(count int, instances func(i int) int, write func(out *part21.Writer, i int)) {
	type batch struct {
		first int
		after ref
	}
	batches, last := []batch{{0, w.Last()}}, w.Last()
	for i := range count {
		if last-batches[len(batches)-1].after >= instancesPerBatch {
			batches = append(batches, batch{i, last})
		}
		last += ref(instances(i))
	}
	if len(batches) == 1 {
		for i := range count {
			write(w.Writer, i)
		}
		return
	}
	batches = append(batches, batch{first: count})
	fill := func(n int, branch *part21.Writer) {
		branch.Branch(batches[n].after)
		for i := batches[n].first; i < batches[n+1].first; i++ {
			write(branch, i)
		}
	}
	_ = parallel.InOrder(len(batches)-1, &w.branches, fill, w.Join) // the writer keeps its error
}
