package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc/codes"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/chunk"
)

// mostFiles is the number that a merge with a base has.
const mostFiles = 3

// filesMessage is a request with the next bytes of its files.
type filesMessage struct {
	options *mapperv1.Options
	chunks  [mostFiles][]byte
}

// upload reads the chunks of a stream as files, one after the other.
type upload struct {
	receive func() (filesMessage, error)
	rest    [mostFiles][]byte
	err     error
	// hasBegun tells for each file whether any of it has been read.
	hasBegun [mostFiles]bool
}

// uploadedFile is one of the files of an upload.
type uploadedFile struct {
	*upload
	index int
}

func newFilesUpload(receive func() (filesMessage, error)) (files [mostFiles]io.Reader, _ *mapperv1.Options, _ error) {
	first, err := receive()
	if err != nil && !errors.Is(err, io.EOF) {
		return files, nil, err
	}
	u := &upload{receive: receive, rest: first.chunks, err: err}
	for i := range files {
		files[i] = uploadedFile{u, i}
	}
	return files, first.options, nil
}

func hasAny(chunks [][]byte) bool {
	return slices.ContainsFunc(chunks, func(chunk []byte) bool { return len(chunk) > 0 })
}

type fileRequest interface {
	GetOptions() *mapperv1.Options
	GetChunk() []byte
}

// newUpload reads a stream that has one file.
func newUpload[R fileRequest](receive func() (R, error)) (io.Reader, *mapperv1.Options, error) {
	files, options, err := newFilesUpload(func() (filesMessage, error) {
		request, err := receive()
		return filesMessage{request.GetOptions(), [mostFiles][]byte{request.GetChunk()}}, err
	})
	return files[0], options, err
}

func (f uploadedFile) Read(buffer []byte) (int, error) {
	for len(f.rest[f.index]) == 0 {
		if hasAny(f.rest[f.index+1:]) {
			return 0, f.endAtNextFile()
		}
		if f.err != nil {
			return 0, f.err
		}
		message, err := f.receive()
		switch {
		case message.options != nil:
			f.err = failure(codes.InvalidArgument, diag.BadOption, "options are allowed in the first message only")
		case hasAny(message.chunks[:f.index]):
			f.err = wrongOrder()
		default:
			f.rest, f.err = message.chunks, err
		}
	}
	f.hasBegun[f.index] = true
	n := copy(buffer, f.rest[f.index])
	f.rest[f.index] = f.rest[f.index][n:]
	return n, nil
}

// endAtNextFile is called when a later file has begun. If this one has not, it is empty or comes too late, and
// only what follows can tell. Either is refused, so nothing that is received here is needed.
func (f uploadedFile) endAtNextFile() error {
	if f.hasBegun[f.index] {
		return io.EOF
	}
	for skipped := int64(0); f.err == nil && skipped < convert.DefaultMaxStepBytes; {
		var message filesMessage
		if message, f.err = f.receive(); hasAny(message.chunks[:f.index+1]) {
			f.err = wrongOrder()
		}
		for _, chunk := range message.chunks {
			skipped += int64(len(chunk))
		}
	}
	return cmp.Or(f.err, io.EOF)
}

func wrongOrder() error {
	return failure(codes.InvalidArgument, diag.BadOption,
		"the files are in the wrong order: send one after the other, first the original or old one, and a base last")
}

// writing returns work that answers with a file. Its last chunk is sent only if write succeeds.
func writing(send func(chunk []byte) error, write func(context.Context, io.Writer, convert.Environment) (convert.Result, error)) work {
	return func(ctx context.Context, env convert.Environment) (convert.Result, error) {
		out := chunk.NewWriter(send)
		result, err := write(ctx, out, env)
		if err != nil {
			return result, err
		}
		return result, out.Flush()
	}
}
