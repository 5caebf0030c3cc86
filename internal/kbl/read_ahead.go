package kbl

import (
	"maps"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// A large file is cut into excerpts, which are read side by side. Each begins where a child of the container or
// of the Harness seems to, and ends before the first one that is incomplete or has anything to report. The reader
// of the whole takes it over only if it arrives exactly there in such a parent, so a wrong guess costs time and no more.

// A file is cut into mostExcerpts, if each then has the smallest size.
const (
	smallestExcerpt = 64 << 10
	mostExcerpts    = 32
)

// excerpt is a run of sound siblings.
type excerpt struct {
	from, to int // offsets
	// parent holds the siblings, from the field with the index first to that with last.
	parent      schema.Object
	first, last int
	depth       int // of the siblings
	starts      []objectStart
}

// readAhead is called when the root has started.
func (r *reader) readAhead(src string, maxDepth int) {
	if len(src) < 4*smallestExcerpt || parallel.Workers() == 1 {
		return
	}
	excerptSize := max(smallestExcerpt, len(src)/mostExcerpts)
	var excerpts []*excerpt
	for offset := r.scanner.Position(); offset < len(src); offset += excerptSize {
		if at, class := findSibling(src[offset:min(offset+excerptSize, len(src))]); class != nil {
			excerpts = append(excerpts, &excerpt{from: offset + at, to: len(src), parent: class.New("")})
		}
	}
	for i := 1; i < len(excerpts); i++ {
		excerpts[i-1].to = excerpts[i].from
	}
	parallel.Each(len(excerpts), func(i int) { r.readExcerpt(excerpts[i], src, maxDepth) })
	r.ahead = slices.DeleteFunc(excerpts, func(e *excerpt) bool { return e.to == e.from })
}

// findSibling returns where the first tag begins that may be in a list of the container or of the Harness, and that class.
func findSibling(text string) (offset int, parent *schema.Class) {
	for tag := range strings.SplitSeq(text, "<") {
		name, _, hasAttributes := strings.Cut(tag, " ")
		for _, class := range [...]*schema.Class{ContainerClass, HarnessClass} {
			if offset > 0 && hasAttributes && isList(class, class.Field(name)) {
				return offset - 1, class
			}
		}
		offset += len(tag) + 1
	}
	return 0, nil
}

func isList(class *schema.Class, field *schema.Field) bool {
	return field != nil && field.Max != 1 && HoldsObjects(class, field)
}

// readExcerpt moves the end of an excerpt back to that of its last sound sibling.
func (r *reader) readExcerpt(e *excerpt, src string, maxDepth int) {
	text, open := src[e.from:e.to], []string{ContainerClass.Name}
	if e.parent.Class == HarnessClass {
		open = append(open, HarnessClass.Name)
	}
	e.to, e.depth = e.from, len(open)+1
	own := &reader{
		poller: poller{ctx: r.ctx}, scanner: xmlscan.Within(text, maxDepth, open...),
		report: &diag.Report{Limit: 1}, lines: lineCounter{src: text},
		namespaces: namespaces{root: r.namespaces.root, current: maps.Clone(r.namespaces.current)},
		starts:     make([]objectStart, 0, len(text)/bytesPerObject),
	}
	for own.ctx.Err() == nil {
		if token, fault := own.scanner.Next(); fault != nil || token != xmlscan.Start {
			break
		}
		field := own.field(e.parent.Class, e.last)
		if !isList(e.parent.Class, field) || field.Index < e.last {
			break
		}
		count := field.Len(e.parent)
		if own.member(e.parent, "", field) != nil || own.report.Errors()+own.report.Warnings() > 0 {
			field.SetChildren(e.parent, field.Children(e.parent)[:count])
			break
		}
		if e.to == e.from {
			e.first = field.Index
		}
		e.to, e.last, e.starts = e.from+own.scanner.Position(), field.Index, own.starts
	}
	for i := range e.starts {
		e.starts[i].offset += e.from
	}
}

// takeOver reports whether the element that has just started begins an excerpt, which it has then added to a parent.
// Latest is the index of the parent's latest field.
func (r *reader) takeOver(parent schema.Object, latest *int) bool {
	for len(r.ahead) > 0 && r.ahead[0].from < r.scanner.Offset {
		r.ahead[0], r.ahead = nil, r.ahead[1:]
	}
	if len(r.ahead) == 0 || r.ahead[0].from != r.scanner.Offset {
		return false
	}
	e := r.ahead[0]
	if parent.Class != e.parent.Class || e.first < *latest || r.namespaces.differFromRoot(e.depth) {
		return false
	}
	for _, field := range parent.Class.Fields[e.first : e.last+1] {
		if isList(parent.Class, field) {
			field.AppendAll(parent, e.parent)
		}
	}
	r.earlierStarts, r.starts = append(r.earlierStarts, r.starts, e.starts), nil
	r.scanner.PassOver(e.to)
	*latest = e.last
	return true
}
