package ap214

import (
	"context"
	"iter"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// pollInterval is how many instances are handled between two looks at the context.
const pollInterval = 1024

// source decodes the instances of a file, and knows nothing of the model. Each goroutine needs its own.
type source struct {
	ctx     context.Context
	file    *part21.File
	decoder *part21.Decoder
	report  *diag.Report
	// checked is set once every reference in the file has been checked, so that none is reported twice.
	checked bool
	keys    slab.Strings
	// words are normalized texts, by the text.
	words map[string]string
}

func (s *source) decode(index part21.Index) instance {
	parts := s.decoder.Decode(index)
	if len(parts) == 0 {
		return instance{}
	}
	return instance{source: s, index: index, parts: parts, params: parts[0].Params}
}

// oneByOne yields some indexes until the context is done. What was decoded for one is not valid for the next.
func (s *source) oneByOne(indexes []part21.Index) iter.Seq[part21.Index] {
	return func(yield func(part21.Index) bool) {
		for n, index := range indexes {
			if n%pollInterval == 0 && s.ctx.Err() != nil {
				return
			}
			s.decoder.Reset()
			if !yield(index) {
				return
			}
		}
	}
}

func (s *source) key(index part21.Index) string {
	var spelling [24]byte
	return s.keys.Make(s.file.AppendName(spelling[:0], index))
}

func (s *source) place(index part21.Index) diag.Place { return diag.Instance(s.key(index)) }

func (s *source) typeName(index part21.Index) string {
	return strings.Join(s.file.TypeOf(index).Names, " ")
}

// scan reads a part of a file that needs no object of the model.
type scan[Result any] func(*source) Result

// scanDuring runs steps in order, while other processors run scans. A scan gets a source of its own and no reader, and its
// result exists only when the steps are over, so neither can see the other at work. The findings of the scans come last.
func scanDuring[Result any](own *source, scans []scan[Result], steps ...func()) []Result {
	results, sources := make([]Result, len(scans)), make([]*source, len(scans))
	for i := range sources {
		report := own.report.Branch()
		sources[i] = &source{
			ctx: own.ctx, file: own.file, decoder: own.decoder.Branch(report), report: report, checked: own.checked, words: map[string]string{},
		}
	}
	parallel.Each(1+len(scans), func(i int) {
		if i > 0 {
			results[i-1] = scans[i-1](sources[i-1])
			return
		}
		for _, step := range steps {
			step()
		}
	})
	for _, other := range sources {
		own.report.Join(other.report)
		own.decoder.Join(other.decoder)
	}
	return results
}
