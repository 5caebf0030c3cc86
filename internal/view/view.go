// Package view makes one HTML page that shows a harness, and needs no other file.
//
// The Go code turns a file into a list of things, each with its facts and its shape. The script in
// page/ draws and lists them, and knows nothing of KBL.
package view

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/scene"
)

// File is what is known of one input.
type File struct {
	Name       string
	Inspection *mapperv1.Inspection
	// Scene is nil for a file that makes no KBL.
	Scene *scene.Scene
	// Keys has the key in the Inspection for the KBL id of a part or document, where the two differ.
	Keys        map[string]string
	Diagnostics []*mapperv1.Diagnostic
	// IsVehicle is true if modules have been chosen.
	IsVehicle bool
}

// Comparison is an earlier file, and what has changed since.
type Comparison struct {
	Old     File
	Changes []*mapperv1.Change
}

//go:embed page
var files embed.FS

var layout = template.Must(template.ParseFS(files, "page/page.html"))

// Write writes the page of a file. Against may be nil. The memory for its content is taken from the account of
// the context, and nothing is written until all of that has been made.
func Write(ctx context.Context, out io.Writer, file File, against *Comparison) error {
	b := build(ctx, file)
	if against != nil {
		b.markChanges(build(ctx, against.Old), against.Changes)
	}
	before, after, err := frame(heading{b.Title, b.Subtitle})
	e := &encoder{ctx: ctx, memory: b.memory, out: bufio.NewWriterSize(out, 64<<10), err: cmp.Or(ctx.Err(), err)}
	e.text(before)
	e.content(b.content)
	e.text(after)
	if e.err != nil {
		return e.err
	}
	return e.out.Flush()
}

// heading stands for the content in the layout. As JSON it is empty.
type heading struct {
	Title    string `json:"-"`
	Subtitle string `json:"-"`
}

// frame returns the page before and after its content.
func frame(h heading) (before, after string, err error) {
	style, script := source("page.css"), source("camera.js", "drawing.js", "panel.js", "main.js")
	policy := "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; " +
		"style-src " + hash(style) + "; script-src " + hash(script)
	var page strings.Builder
	err = layout.Execute(&page, struct {
		Content heading
		Policy  string
		Style   template.CSS
		Script  template.JS
	}{
		Content: h,
		Policy:  policy,
		Style:   template.CSS(style), //nolint:gosec // our own text
		Script:  template.JS(script), //nolint:gosec // our own text
	})
	const closing = "</script>" // no title has it, since that is escaped
	before, after, _ = strings.Cut(page.String(), "{}"+closing)
	return before, closing + after, err
}

// source joins some of the embedded files. A browser drops carriage returns before it takes the hash.
func source(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		data, _ := files.ReadFile("page/" + name)
		text.Write(data)
	}
	return strings.ReplaceAll(text.String(), "\r", "")
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
