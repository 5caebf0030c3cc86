package server

import (
	"cmp"
	"context"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// Each RPC on files has the same three parts: what it receives, its job, and what it sends after any file.

func (s *service) Convert(stream grpc.BidiStreamingServer[mapperv1.ConvertRequest, mapperv1.ConvertResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	sendChunk := func(chunk []byte) error { return stream.Send(&mapperv1.ConvertResponse{Chunk: chunk}) }
	return s.serveFile(stream.Context(), fileJob{
		onPhase: func(phase mapperv1.Phase) {
			_ = stream.Send(&mapperv1.ConvertResponse{Progress: &mapperv1.Progress{Phase: phase}}) // a failure ends the context
		},
		work: writing(sendChunk, func(ctx context.Context, out io.Writer, env convert.Environment) (convert.Result, error) {
			return convert.Convert(ctx, out, input, options, env)
		}),
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.ConvertResponse{Diagnostics: diagnostics, Summary: summary})
		},
	})
}

func (s *service) Validate(stream grpc.BidiStreamingServer[mapperv1.ValidateRequest, mapperv1.ValidateResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	return s.serveFile(stream.Context(), fileJob{
		work: func(ctx context.Context, env convert.Environment) (convert.Result, error) {
			return convert.Validate(ctx, input, options, env)
		},
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.ValidateResponse{Diagnostics: diagnostics, Summary: summary})
		},
	})
}

func (s *service) Inspect(stream grpc.BidiStreamingServer[mapperv1.InspectRequest, mapperv1.InspectResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	var description convert.Description
	return s.serveFile(stream.Context(), fileJob{
		work: func(ctx context.Context, env convert.Environment) (_ convert.Result, err error) {
			description, err = convert.Inspect(ctx, input, options, env)
			return description.Result, err
		},
		sendFindings: func() error { return sendInspection(description.Inspection, stream.Send) },
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.InspectResponse{Diagnostics: diagnostics, Summary: summary})
		},
	})
}

func (s *service) View(stream grpc.BidiStreamingServer[mapperv1.ViewRequest, mapperv1.ViewResponse]) error {
	var first *mapperv1.ViewRequest
	inputs, options, err := newFilesUpload(func() (filesMessage, error) {
		request, err := stream.Recv()
		first = cmp.Or(first, request)
		if first.GetOldName() == "" && len(request.GetOldChunk()) > 0 {
			return filesMessage{}, failure(codes.InvalidArgument, diag.BadOption, "an old_chunk needs an old_name in the first message")
		}
		if first.GetOldName() == "" {
			return filesMessage{request.GetOptions(), [mostFiles][]byte{request.GetChunk()}}, err
		}
		return filesMessage{request.GetOptions(), [mostFiles][]byte{request.GetOldChunk(), request.GetChunk()}}, err
	})
	if err != nil {
		return err
	}
	name, oldName := diag.Clean(cmp.Or(first.GetName(), "harness")), diag.Clean(first.GetOldName())
	sendChunk := func(chunk []byte) error { return stream.Send(&mapperv1.ViewResponse{Chunk: chunk}) }
	var comparison convert.Comparison
	return s.serveFile(stream.Context(), fileJob{
		work: writing(sendChunk, func(ctx context.Context, out io.Writer, env convert.Environment) (_ convert.Result, err error) {
			if oldName == "" {
				return convert.View(ctx, out, convert.Named{Reader: inputs[0], Name: name}, options, env)
			}
			before, after := convert.Named{Reader: inputs[0], Name: oldName}, convert.Named{Reader: inputs[1], Name: name}
			comparison, err = convert.ViewAgainst(ctx, out, before, after, options, env)
			return comparison.Result, err
		}),
		sendFindings: func() error {
			return sendBatches(comparison.Changes, func(batch []*mapperv1.Change) error {
				return stream.Send(&mapperv1.ViewResponse{Changes: batch})
			})
		},
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.ViewResponse{Diagnostics: diagnostics, Summary: summary})
		},
	})
}
