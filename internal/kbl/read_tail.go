package kbl

import (
	"context"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/parallel"
)

// The Harness begins near the middle of a real file, so a second reader takes it and all that follows. Its work
// counts only if the first arrives exactly there, and if it has found nothing to report. Else the first reads on.

// smallestSplit is the size from which that pays.
const smallestSplit = 1 << 20

var harnessField = containerClass.Field("Harness")

// tail is the work of the second reader. Its fields but the offset are set once done is closed.
type tail struct {
	offset    int
	done      chan struct{}
	container *kblv1.KblContainer
	starts    []objectStart
	isSound   bool
}

// readInTwo is document, on two processors if it can.
func (r *reader) readInTwo(container *kblv1.KblContainer, src string, options ReadOptions) (err error) {
	offset := -1
	if len(src) >= smallestSplit && parallel.Workers() > 1 {
		offset = strings.Index(src, "<Harness ")
	}
	if offset < 0 {
		return r.document(container)
	}
	ctx, stop := context.WithCancel(r.ctx)
	defer stop()
	r.tail = &tail{offset: offset, done: make(chan struct{}), container: &kblv1.KblContainer{}}
	parallel.Each(2, func(i int) {
		if i == 0 {
			r.tail.read(ctx, src, options)
		} else {
			defer stop()
			err = r.document(container)
		}
	})
	return err
}

func (t *tail) read(ctx context.Context, src string, options ReadOptions) {
	defer close(t.done)
	r := &reader{ctx: ctx, scanner: xmlscan.New(src, options.MaxDepth), report: &diag.Report{Limit: 1}, lines: lineCounter{src: src}}
	if _, fault := r.scanner.Next(); fault != nil {
		return
	}
	r.namespaces.enter(r.scanner)
	r.namespaces.root, _ = r.namespaces.resolve(r.scanner.Name)
	r.namespaces.foreignDefault = 0
	r.starts = make([]objectStart, 0, (len(src)-t.offset)/bytesPerObject)
	r.scanner.MoveTo(t.offset)
	if r.members(schema.Of(t.container), "") == nil {
		_, fault := r.scanner.Next()
		t.starts, t.isSound = r.starts[1:], fault == nil && r.report.Errors()+r.report.Warnings() == 0
	}
}

// adoptTail reports whether the rest of the container has been taken from the second reader.
func (r *reader) adoptTail(container schema.Object) bool {
	later := containerClass.Fields[harnessField.Index:]
	for _, field := range later {
		if field.Len(container) > 0 {
			return false
		}
	}
	<-r.tail.done
	if !r.tail.isSound {
		return false
	}
	for _, field := range later {
		field.SetChildren(container, field.Children(schema.Of(r.tail.container)))
	}
	r.starts, r.isComplete = append(r.starts, r.tail.starts...), true
	return true
}
