package part21

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// positions say where the instances of a file are.
type positions struct {
	source  io.ReaderAt
	offsets column[int64]
	dense   []Index // by name, plus 1; nil if the names are too scattered
	sparse  map[uint64]Index
}

// Find returns the instance with a name.
func (p *positions) Find(name uint64) (Index, bool) {
	if p.dense == nil {
		i, found := p.sparse[name]
		return i, found
	}
	if name >= uint64(len(p.dense)) {
		return 0, false
	}
	return p.dense[name] - 1, p.dense[name] != 0
}

// Locator returns a function that adds a line and column to the diagnostics that have only an instance name.
// It keeps only the part of the index that it needs.
func (f *File) Locator() func([]*mapperv1.Diagnostic) { return new(f.positions).locate }

func (p *positions) locate(diagnostics []*mapperv1.Diagnostic) {
	type wanted struct {
		offset int64
		place  *mapperv1.Place
	}
	var all []wanted
	for _, diagnostic := range diagnostics {
		place := diagnostic.GetPlace()
		name, err := strconv.ParseUint(strings.TrimPrefix(place.GetInstance(), "#"), 10, 64)
		if i, found := p.Find(name); err == nil && found && place.GetLine() == 0 {
			all = append(all, wanted{*p.offsets.at(i), place})
		}
	}
	slices.SortFunc(all, func(a, b wanted) int { return cmp.Compare(a.offset, b.offset) })
	lines := lineCounter{source: p.source}
	for _, w := range all {
		place := lines.place(w.offset)
		w.place.Line, w.place.Column = uint64(place.Line), uint64(place.Column)
	}
}

// lineCounter turns rising offsets into places.
type lineCounter struct {
	source    io.ReaderAt
	buffer    []byte
	offset    int64
	lines     int
	lineStart int64
}

func (c *lineCounter) place(offset int64) diag.Place {
	if c.buffer == nil {
		c.buffer = make([]byte, blockSize)
	}
	for c.offset < offset {
		n, _ := c.source.ReadAt(c.buffer[:min(blockSize, offset-c.offset)], c.offset)
		if n == 0 {
			return diag.Place{}
		}
		if last := bytes.LastIndexByte(c.buffer[:n], '\n'); last >= 0 {
			c.lines, c.lineStart = c.lines+bytes.Count(c.buffer[:n], []byte{'\n'}), c.offset+int64(last)+1
		}
		c.offset += int64(n)
	}
	return diag.Place{Line: c.lines + 1, Column: int(offset-c.lineStart) + 1}
}
