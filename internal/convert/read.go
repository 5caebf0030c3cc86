package convert

import (
	"cmp"
	"fmt"
	"io"
	"unsafe"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/support/heap"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// read leaves the job with a checked model. A thorough read looks at what a conversion does not need.
func (j *job) read(stream io.Reader, thorough bool) error {
	input, err := j.hold(stream)
	if err != nil {
		return err
	}
	j.summary.InputBytes = uint64(input.Size())
	if err := j.reserve(baseMemory + int64(j.mapping.Profile.Memory())); err != nil {
		return err
	}
	j.phase(mapperv1.Phase_PHASE_READ)
	text, kind, err := j.unpack(input)
	if err != nil {
		return err
	}
	j.textSize = text.Size()
	if kind == xmlText && text.Size() > previewAbove {
		if err := j.previewKBL(text); err != nil {
			return err
		}
	}
	if err := j.reserve(memoryToOpen(kind, text.Size())); err != nil {
		return err
	}
	switch kind {
	case stepText:
		opened := j.reserved
		err = j.readStep(text, thorough)
		if j.reserved-opened > largestStepCache {
			heap.Collect(j.reserved) // half of the heap was the reader's, and the mapping can reuse that
		}
	case xmlText:
		err = j.readKBL(text)
	default:
		data := make([]byte, text.Size())
		if _, err = io.ReadFull(text, data); err == nil {
			err = j.readJSON(data)
		}
	}
	if err != nil {
		return err
	}
	return j.check(thorough || kind == jsonText || !isKBL(j.target()))
}

// hold returns an input for random access: in place if it has that, and else spooled.
func (j *job) hold(stream io.Reader) (*io.SectionReader, error) {
	if input, inPlace := stream.(*io.SectionReader); inPlace {
		return input, nil
	}
	return j.receive(stream, 0)
}

// previewAbove is the size from which the ends of a KBL file are looked at before it is loaded.
const previewAbove = 16 << 20

func (j *job) kblOptions() kbl.ReadOptions {
	return kbl.ReadOptions{Encoding: j.encoding, MaxDepth: j.limits.depth}
}

func (j *job) previewKBL(input *io.SectionReader) error {
	head, headErr := readAt(input, 0)
	tail, tailErr := readAt(input, input.Size()-headSize)
	if err := cmp.Or(headErr, tailErr); err != nil {
		return err
	}
	return kbl.Preview(j.ctx, string(head), string(tail), j.kblOptions(), j.report)
}

func (j *job) readKBL(input *io.SectionReader) error {
	j.summary.InputFormat = mapperv1.Format_FORMAT_KBL
	text, err := readWhole(input)
	if err != nil {
		return err
	}
	container, positions, err := kbl.Read(j.ctx, text, j.kblOptions(), j.report)
	if err == nil {
		j.kbl, j.locate, j.notes = container, positions.Locate, positions.Notes
		if more := memoryToMap(kbl.Count(container), input.Size()); more > 0 {
			err = j.reserve(more)
		}
	}
	return err
}

func (j *job) readStep(input *io.SectionReader, thorough bool) error {
	j.summary.InputFormat = mapperv1.Format_FORMAT_STEP
	file, err := part21.Open(j.ctx, input, input.Size(),
		part21.Options{Encoding: j.encoding, MaxDepth: j.limits.depth, Reserve: j.env.Reserve}, j.report)
	if err != nil {
		return err
	}
	j.header, j.locate = file.Header, file.Locator()
	if err := j.reserve(memoryToRead(file)); err != nil {
		return err
	}
	options := ap214.ReadOptions{Thorough: thorough, ExpectsShapes: j.isReturned, DataReport: j.dataReport}
	contents, err := ap214.Read(j.ctx, file, options, j.report)
	j.ap214, j.summary.UnmappedSolids = contents.Model, uint64(contents.Solids)
	j.mapping.Extras = contents.Extras
	return err
}

// check validates the model that was read. One that the STEP reader made has sound links, which is
// all that the way to KBL needs.
func (j *job) check(fully bool) (err error) {
	if j.kbl != nil {
		j.report.Ignored = nil // what a merge expects of a returned STEP file would be a loss in KBL
		policy := kbl.Policy{Defaults: j.mapping.Profile.Defaults, Prune: j.report.Lenient && j.to == mapperv1.Format_FORMAT_KBL}
		if j.index, err = kbl.Check(j.ctx, j.kbl, policy, j.report); err != nil {
			return err
		}
	} else {
		if fully {
			apmodel.Validate(j.ap214, j.report)
		}
		apmodel.CheckRelations(j.ap214, j.report)
	}
	j.count()
	return j.report.Err()
}

func (j *job) count() {
	s := j.summary
	if j.kbl != nil {
		counts := kbl.Count(j.kbl)
		s.Parts, s.Documents, s.Occurrences = uint64(counts.Parts), uint64(len(j.kbl.GetExternalReference())), uint64(counts.Occurrences)
		return
	}
	s.Parts, s.Documents = uint64(len(j.ap214.GetDesignDisciplineItemDefinition())), uint64(len(j.ap214.GetDocumentFile()))
	s.Occurrences = uint64(len(j.ap214.GetNextHigherAssembly()) + len(j.ap214.GetSpecifiedInstance()))
}

// readWhole returns an input as a text. Most of the time goes into fresh pages, which processors can share.
func readWhole(input *io.SectionReader) (string, error) {
	const step = 4 << 20
	data := make([]byte, input.Size())
	failures := make([]error, (len(data)+step-1)/step)
	parallel.Each(len(failures), func(i int) {
		part := data[i*step : min((i+1)*step, len(data))]
		_, failures[i] = io.ReadFull(io.NewSectionReader(input, int64(i*step), int64(len(part))), part)
	})
	if err := cmp.Or(failures...); err != nil {
		return "", fmt.Errorf("reading the input: %w", err)
	}
	return unsafe.String(unsafe.SliceData(data), len(data)), nil //nolint:gosec // nothing else has the bytes
}
