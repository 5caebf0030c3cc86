package kbl

import (
	"regexp"
	"slices"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// lineCounter turns offsets into places. It is quick when the offsets rise.
type lineCounter struct {
	src       string
	offset    int
	lines     int // line feeds before offset
	lineStart int
}

func (c *lineCounter) place(offset int) diag.Place {
	if offset < c.offset {
		*c = lineCounter{src: c.src}
	}
	passed := c.src[c.offset:offset]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		c.lines, c.lineStart = c.lines+strings.Count(passed, "\n"), c.offset+last+1
	}
	c.offset = offset
	return diag.Place{Line: c.lines + 1, Column: offset - c.lineStart + 1}
}

func placeOf(src string, offset int) diag.Place { return (&lineCounter{src: src}).place(offset) }

// Positions remembers where the objects of a file begin.
type Positions struct {
	src    string
	starts [][]objectStart // runs, in file order
}

type objectStart struct {
	id     string
	offset int
}

var prologNote = regexp.MustCompile(`(?s)<!--(.*?)-->|<\?(.*?)\?>`)

// Notes returns the first comments and processing instructions that precede the root or its first object.
func (p *Positions) Notes() (notes []string) {
	const mostNotes, longestProlog = 10, 16 << 10
	var first []objectStart
	for _, run := range p.starts {
		first = append(first, run[:min(len(run), 2-len(first))]...)
	}
	end := first[len(first)-1].offset
	for _, match := range prologNote.FindAllStringSubmatch(p.src[:min(end, longestProlog)], mostNotes) {
		if words := strings.Fields(match[1] + match[2]); len(words) > 0 && words[0] != "xml" {
			notes = append(notes, strings.Join(words, " "))
		}
	}
	return notes
}

// Locate adds a line and column to the diagnostics that have only a KBL id. For an id that the file
// repeats, it is the last place.
func (p *Positions) Locate(diagnostics []*mapperv1.Diagnostic) {
	wanted := map[string][]*mapperv1.Place{}
	for _, diagnostic := range diagnostics {
		if place := diagnostic.GetPlace(); place.GetKblId() != "" && place.GetLine() == 0 {
			wanted[place.GetKblId()] = append(wanted[place.GetKblId()], place)
		}
	}
	if len(wanted) == 0 {
		return
	}
	lines := lineCounter{src: p.src}
	found := parallel.Map(p.starts, 2, func(runs [][]objectStart) (found []objectStart) {
		for _, run := range runs {
			for _, start := range run {
				if wanted[start.id] != nil {
					found = append(found, start)
				}
			}
		}
		return found
	})
	last := map[string]diag.Place{}
	for _, start := range slices.Concat(found...) {
		last[start.id] = lines.place(start.offset)
	}
	for id, at := range last {
		for _, place := range wanted[id] {
			place.Line, place.Column = uint64(at.Line), uint64(at.Column)
		}
	}
}
