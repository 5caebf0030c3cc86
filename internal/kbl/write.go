package kbl

import (
	"io"
	"unicode/utf8"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

const flushSize = 128 << 10

type writer struct {
	out     io.Writer // nil for a batch, which stays in its buffer
	buffer  []byte
	err     error
	report  *diag.Report
	batches []writer
}

// Write writes a container that has passed Check with Prune, as UTF-8.
func Write(out io.Writer, container *kblv1.KblContainer, report *diag.Report) error {
	w := &writer{out: out, report: report}
	root := schema.Of(container)
	w.text(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<kbl:KBL_container xmlns:kbl="` + Namespace +
		`" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="` + container.GetId() + `" version_id="`)
	w.escaped(root, "version_id", container.GetVersionId(), attributeEscapes)
	w.text("\">\n")
	w.members(root, 1)
	w.text("</kbl:KBL_container>\n")
	w.flush()
	return w.err
}

func (w *writer) members(object schema.Object, depth int) {
	for field := range object.Class.Each(object.Present()) {
		switch count := field.Len(object); {
		case field.Kind == schema.References:
			w.elements(object, field, 0, 1, depth)
		case field.Kind == schema.Child && count > longList && w.out != nil:
			w.childrenInBatches(object, field, depth)
		default:
			w.elements(object, field, 0, count, depth)
		}
	}
	if len(w.buffer) >= flushSize && w.out != nil {
		w.flush()
	}
}

// elements writes the values of a field from one position up to another.
func (w *writer) elements(object schema.Object, field *schema.Field, from, to, depth int) {
	for i := from; i < to && w.err == nil; i++ {
		w.indent(depth)
		w.buffer = append(append(w.buffer, '<'), field.Name...)
		if field.Kind == schema.Child {
			w.child(field, field.At(object, i), depth)
		} else {
			w.value(object, field, i)
		}
		w.buffer = append(append(append(w.buffer, '<', '/'), field.Name...), '>', '\n')
	}
}

// childrenInBatches writes a long list on several processors.
func (w *writer) childrenInBatches(object schema.Object, field *schema.Field, depth int) {
	w.flush()
	if w.err != nil {
		return
	}
	spans := batches(object, field)
	fill := func(i int, batch *writer) {
		batch.buffer, batch.report = batch.buffer[:0], w.report.Branch()
		batch.elements(object, field, spans[i].from, spans[i].to, depth)
	}
	w.err = parallel.InOrder(len(spans), &w.batches, fill, func(batch *writer) error {
		w.report.Join(batch.report)
		_, err := w.out.Write(batch.buffer)
		return err
	})
}

func (w *writer) child(field *schema.Field, child schema.Object, depth int) {
	if child.Class != field.Class {
		w.text(` xsi:type="kbl:`)
		w.text(child.Class.Name)
		w.text(`"`)
	}
	w.text(` id="`)
	w.text(child.ID())
	w.text("\">\n")
	w.members(child, depth+1)
	w.indent(depth)
}

func (w *writer) value(object schema.Object, field *schema.Field, i int) {
	w.buffer = append(w.buffer, '>')
	switch field.Kind {
	case schema.Text:
		w.escaped(object, field.Name, **field.Text(object), textEscapes)
	case schema.Numbers:
		w.buffer = schema.AppendNumber(w.buffer, (*field.Numbers(object))[i])
	default:
		w.buffer = field.AppendValue(w.buffer, object)
	}
}

// A reader would turn a literal carriage return into a line feed, and any line end or tab in an
// attribute into a space. U+007F to U+009F are written as references to keep them from terminals.
var (
	textEscapes      = &[utf8.RuneSelf]string{'<': "&lt;", '>': "&gt;", '&': "&amp;", '\r': "&#13;", 0x7F: "&#127;"}
	attributeEscapes = &[utf8.RuneSelf]string{
		'<':  "&lt;",
		'>':  "&gt;",
		'&':  "&amp;",
		'\r': "&#13;",
		0x7F: "&#127;",
		'"':  "&quot;",
		'\n': "&#10;",
		'\t': "&#9;",
	}
)

func (w *writer) escaped(object schema.Object, element, text string, escapes *[utf8.RuneSelf]string) {
	unescaped := 0
	for unescaped < len(text) && text[unescaped]-' ' < utf8.RuneSelf-' ' && escapes[text[unescaped]] == "" {
		unescaped++
	}
	w.text(text[:unescaped])
	warned := false
	for _, r := range text[unescaped:] {
		switch {
		case r < utf8.RuneSelf && escapes[r] != "":
			w.text(escapes[r])
		case utf8.RuneSelf <= r && r <= 0x9F:
			w.buffer = append(w.buffer, '&', '#', '1', byte('0'+r/10%10), byte('0'+r%10), ';')
		case xmlscan.IsCharacter(r):
			w.buffer = utf8.AppendRune(w.buffer, r)
		default:
			if !warned {
				w.report.Warn(diag.CharacterReplaced, diag.KBL(object.ID()), "%s holds %U, which XML cannot; it is written as U+FFFD", element, r)
			}
			w.buffer, warned = utf8.AppendRune(w.buffer, utf8.RuneError), true
		}
	}
}

func (w *writer) text(text string) { w.buffer = append(w.buffer, text...) }

func (w *writer) indent(depth int) {
	for range depth {
		w.buffer = append(w.buffer, ' ', ' ')
	}
}

func (w *writer) flush() {
	if w.err == nil && len(w.buffer) > 0 {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
}
