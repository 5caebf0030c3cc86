package server

import (
	"context"
	"io"
	"slices"

	"google.golang.org/grpc"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

// conflictsPerMessage keeps a message small, though each of their texts is as long as one may be.
const conflictsPerMessage = 100

func (s *service) Merge(stream grpc.BidiStreamingServer[mapperv1.MergeRequest, mapperv1.MergeResponse]) error {
	inputs, options, err := newFilesUpload(func() (filesMessage, error) {
		request, err := stream.Recv()
		chunks := [mostFiles][]byte{request.GetOriginalChunk(), request.GetReturnedChunk(), request.GetBaseChunk()}
		return filesMessage{request.GetOptions(), chunks}, err
	})
	if err != nil {
		return err
	}
	files := convert.MergeFiles{Original: inputs[0], Returned: inputs[1], Base: inputs[2], EmptyBaseIsNone: true}
	progress := func(phase mapperv1.Phase) {
		_ = stream.Send(&mapperv1.MergeResponse{Progress: &mapperv1.Progress{Phase: phase}}) // a failure ends the context
	}
	send := func(chunk []byte) error { return stream.Send(&mapperv1.MergeResponse{Chunk: chunk}) }
	var comparison convert.Comparison
	result, err := s.runJob(stream.Context(), progress, func(ctx context.Context, env convert.Environment) (convert.Result, error) {
		err := download(send).during(func(out io.Writer) (err error) {
			comparison, err = convert.Merge(ctx, out, files, options, env)
			return err
		})
		return comparison.Result, err
	})
	for batch := range slices.Chunk(comparison.Conflicts, conflictsPerMessage) { // also if they have refused the merge
		if err := stream.Send(&mapperv1.MergeResponse{Conflicts: batch}); err != nil {
			return err
		}
	}
	for batch := range slices.Chunk(comparison.Changes, diagnosticsPerMessage) {
		if err == nil {
			err = stream.Send(&mapperv1.MergeResponse{Changes: batch})
		}
	}
	return finish(result, err, func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
		return stream.Send(&mapperv1.MergeResponse{Diagnostics: diagnostics, Summary: summary})
	})
}

func (s *service) Diff(stream grpc.BidiStreamingServer[mapperv1.DiffRequest, mapperv1.DiffResponse]) error {
	inputs, options, err := newFilesUpload(func() (filesMessage, error) {
		request, err := stream.Recv()
		return filesMessage{request.GetOptions(), [mostFiles][]byte{request.GetOldChunk(), request.GetNewChunk()}}, err
	})
	if err != nil {
		return err
	}
	var comparison convert.Comparison
	result, err := s.runJob(stream.Context(), nil, func(ctx context.Context, env convert.Environment) (_ convert.Result, err error) {
		comparison, err = convert.Diff(ctx, inputs[0], inputs[1], options, env)
		return comparison.Result, err
	})
	for batch := range slices.Chunk(comparison.Changes, diagnosticsPerMessage) {
		if err == nil {
			err = stream.Send(&mapperv1.DiffResponse{Changes: batch})
		}
	}
	return finish(result, err, func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
		return stream.Send(&mapperv1.DiffResponse{Diagnostics: diagnostics, Summary: summary})
	})
}
