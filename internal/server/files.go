package server

import (
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// Messages stay far below the 4 MiB that clients allow by default.
const (
	largestChunk          = 512 << 10
	diagnosticsPerMessage = 200
)

func (s *service) Convert(stream grpc.BidiStreamingServer[mapperv1.ConvertRequest, mapperv1.ConvertResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	progress := func(phase mapperv1.Phase) {
		_ = stream.Send(&mapperv1.ConvertResponse{Progress: &mapperv1.Progress{Phase: phase}}) // a failure ends the context
	}
	result, err := s.runJob(stream.Context(), progress, func(ctx context.Context, env convert.Environment) (convert.Result, error) {
		return convert.Convert(ctx, download{stream}, input, options, env)
	})
	return finish(result, err, func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
		return stream.Send(&mapperv1.ConvertResponse{Diagnostics: diagnostics, Summary: summary})
	})
}

func (s *service) Validate(stream grpc.BidiStreamingServer[mapperv1.ValidateRequest, mapperv1.ValidateResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	result, err := s.runJob(stream.Context(), nil, func(ctx context.Context, env convert.Environment) (convert.Result, error) {
		return convert.Validate(ctx, input, options, env)
	})
	return finish(result, err, func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
		return stream.Send(&mapperv1.ValidateResponse{Diagnostics: diagnostics, Summary: summary})
	})
}

// finish sends the diagnostics of a job, then its summary or its status.
func finish(result convert.Result, jobErr error, send func([]*mapperv1.Diagnostic, *mapperv1.Summary) error) error {
	if reason, message := reasonOf(jobErr); reason == diag.TooLarge { // the gate's refusal is a diagnostic too
		result.Diagnostics, jobErr = refusalOf(reason, message), diag.ErrRefused
	}
	if jobErr == nil || errors.Is(jobErr, diag.ErrRefused) {
		for batch := range slices.Chunk(result.Diagnostics, diagnosticsPerMessage) {
			if err := send(batch, nil); err != nil {
				return err
			}
		}
	}
	if jobErr != nil {
		return toStatus(jobErr, result.Diagnostics)
	}
	return send(nil, result.Summary)
}

type fileRequest interface {
	GetOptions() *mapperv1.Options
	GetChunk() []byte
}

// upload reads the chunks of a stream as one file.
type upload[R fileRequest] struct {
	receive func() (R, error)
	rest    []byte
	err     error
}

func newUpload[R fileRequest](receive func() (R, error)) (io.Reader, *mapperv1.Options, error) {
	first, err := receive()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	return &upload[R]{receive, first.GetChunk(), err}, first.GetOptions(), nil
}

func (u *upload[R]) Read(buffer []byte) (int, error) {
	for len(u.rest) == 0 {
		if u.err != nil {
			return 0, u.err
		}
		var request R
		request, u.err = u.receive()
		if request.GetOptions() != nil {
			u.err = failure(codes.InvalidArgument, diag.BadOption, "options are allowed in the first message only")
		} else {
			u.rest = request.GetChunk()
		}
	}
	n := copy(buffer, u.rest)
	u.rest = u.rest[n:]
	return n, nil
}

// download sends what is written to it as chunks.
type download struct {
	stream grpc.BidiStreamingServer[mapperv1.ConvertRequest, mapperv1.ConvertResponse]
}

func (d download) Write(data []byte) (int, error) {
	for chunk := range slices.Chunk(data, largestChunk) {
		// Send has encoded the message when it returns, and none of our handlers keeps it.
		if err := d.stream.Send(&mapperv1.ConvertResponse{Chunk: chunk}); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}
