package view

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"

	"github.com/kblstep/kblstep/internal/support/budget"
)

// encoder writes the content of a page as JSON, a thing or an entry at a time, so that it is never held whole.
// encoding/json escapes all that could end a script.
type encoder struct {
	ctx    context.Context
	memory *budget.Account
	out    *bufio.Writer
	err    error
}

func (e *encoder) content(c *content) {
	e.text(`{"title":`)
	e.value(c.Title, len(c.Title))
	e.text(`,"subtitle":`)
	e.value(c.Subtitle, len(c.Subtitle))
	if c.Things == nil {
		e.text(`,"things":null`)
	}
	encodeList(e, "things", c.Things, func(t *thing) int { return t.bytes })
	encodeList(e, "titleBlock", c.TitleBlock, fact.bytes)
	encodeList(e, "roots", c.Roots, func(int) int { return bytesPerNumber })
	encodeList(e, "modules", c.Modules, func(int) int { return bytesPerNumber })
	encodeList(e, "relations", c.Relations, fact.bytes)
	encodeList(e, "diagnostics", c.Diagnostics, entry.bytes)
	if c.Against != "" {
		e.text(`,"against":`)
		e.value(c.Against, len(c.Against))
	}
	encodeList(e, "changes", c.Changes, entry.bytes)
	e.text("}")
}

// encodeList writes a further member of an object, unless the list is empty.
func encodeList[T any](e *encoder, name string, list []T, bytes func(T) int) {
	separator := `,"` + name + `":[`
	for _, member := range list {
		if e.err != nil {
			return
		}
		e.text(separator)
		e.value(member, bytes(member))
		separator = ","
	}
	if len(list) > 0 {
		e.text("]")
	}
}

func (e *encoder) text(text string) {
	if e.err == nil {
		_, e.err = e.out.WriteString(text)
	}
}

// value writes one that has about some bytes.
func (e *encoder) value(value any, bytes int) {
	const copies = 3 // a buffer that doubles, and the result
	e.memory.Take(copies * bytes)
	defer e.memory.Return(copies * bytes)
	if e.err = cmp.Or(e.err, e.ctx.Err()); e.err != nil {
		return
	}
	var data []byte
	if data, e.err = json.Marshal(value); e.err == nil {
		_, e.err = e.out.Write(data)
	}
}
