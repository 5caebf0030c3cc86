package convert

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/spool"
)

// mostLayers bounds how often a file may be packed or recoded: an archive can hold itself.
const mostLayers = 4

const copyBufferSize = 128 << 10

// unpack peels containers and wide encodings off an input until text is left.
func (j *job) unpack(input *io.SectionReader) (*io.SectionReader, content, error) {
	for range mostLayers + 1 {
		head, err := readAt(input, 0)
		if err != nil {
			return nil, unknown, err
		}
		kind := detect(head)
		err = j.checkSize(kind, input.Size())
		switch {
		case kind == unknown && err == nil:
			err = j.refuseUnknown(head)
		case err != nil:
		case kind == gzipped:
			input, err = j.gunzip(input)
		case kind == zipped:
			input, err = j.unzip(input)
		case kind == wideText:
			j.encoding = unicode.UTF8
			input, err = j.receive(&replacementWatch{job: j, text: wideEncoding(head).NewDecoder().Reader(input)}, 0)
		default:
			skip := int64(len(head) - len(bytes.TrimLeft(head, byteOrderMark)))
			return io.NewSectionReader(input, skip, input.Size()-skip), kind, nil
		}
		if err != nil {
			return nil, unknown, err
		}
	}
	return nil, unknown, j.report.Refuse(diag.TooDeep, diag.Place{}, "the input is packed more than %d times", mostLayers)
}

// readAt returns up to headSize bytes.
func readAt(input *io.SectionReader, offset int64) ([]byte, error) {
	data := make([]byte, min(headSize, input.Size()-offset))
	if _, err := input.ReadAt(data, offset); err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("reading the input: %w", err)
	}
	return data, nil
}

// receive spools a stream, and refuses it as soon as its start or its size rules it out. Promised is
// the size that it is known to reach, or 0.
func (j *job) receive(stream io.Reader, promised int64) (*io.SectionReader, error) {
	held := &spool.Spool{Dir: j.env.TempDir}
	j.spools = append(j.spools, held)
	buffer := make([]byte, copyBufferSize)
	var kind content
	var foreseen int64
	for n, err := readFull(stream, buffer[:headSize]); ; n, err = readFull(stream, buffer) {
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if held.Size() == 0 {
			kind = detect(buffer[:n])
			if kind == unknown {
				return nil, j.refuseUnknown(buffer[:n])
			}
		}
		size := max(promised, held.Size()+int64(n))
		if err := errors.Join(j.ctx.Err(), j.checkSize(kind, size)); err != nil {
			return nil, err
		}
		if isText := kind == xmlText || kind == jsonText || kind == stepText; isText && j.env.Foresee != nil {
			memory := memoryToOpen(kind, size)
			if err := j.env.Foresee(memory - foreseen); err != nil {
				return nil, err
			}
			foreseen = memory
		}
		if err := held.Expect(size); err != nil {
			return nil, err
		}
		if _, err := held.Write(buffer[:n]); err != nil {
			return nil, err
		}
		if errors.Is(err, io.EOF) {
			return held.Reader(), nil
		}
	}
}

// readFull is io.ReadFull, but keeps the end of a stream apart from a stream that is cut off.
func readFull(stream io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var read int
		read, err = stream.Read(buffer[n:])
		n += read
	}
	return n, err
}

// containerStream turns the errors of a decompressor into a refusal.
type containerStream struct {
	job    *job
	format string
	stream io.Reader
}

func (c containerStream) Read(buffer []byte) (int, error) {
	n, err := c.stream.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = c.job.refuseContainer(c.format, err)
	}
	return n, err
}

func (j *job) refuseContainer(format string, cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) || errors.Is(cause, io.EOF) {
		return j.report.Refuse(diag.CutOff, diag.Place{}, "the %s file ends early; it is cut off", format)
	}
	return j.report.Refuse(diag.BadContainer, diag.Place{}, "the %s file is damaged or cut off: %v", format, cause)
}

// replacementWatch warns once if a decoder has replaced something.
type replacementWatch struct {
	job    *job
	text   io.Reader
	warned bool
}

func (w *replacementWatch) Read(buffer []byte) (int, error) {
	n, err := w.text.Read(buffer)
	if !w.warned && bytes.Contains(buffer[:n], []byte(string(utf8.RuneError))) {
		w.warned = true
		w.job.report.Warn(diag.CharacterReplaced, diag.Place{}, "the text has U+FFFD, which stands for bytes that are not valid UTF-16 or UTF-32")
	}
	return n, err
}
