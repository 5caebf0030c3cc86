package server

import (
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// Messages stay far below the 4 MiB that clients allow by default.
const (
	largestBatch          = 512 << 10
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
	send := func(chunk []byte) error { return stream.Send(&mapperv1.ConvertResponse{Chunk: chunk}) }
	result, err := s.runJob(stream.Context(), progress, func(ctx context.Context, env convert.Environment) (convert.Result, error) {
		var result convert.Result
		err := download(send).during(func(out io.Writer) (err error) {
			result, err = convert.Convert(ctx, out, input, options, env)
			return err
		})
		return result, err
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
