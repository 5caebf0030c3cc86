package server

import (
	"context"
	"io"

	"google.golang.org/grpc"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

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
	sendChunk := func(chunk []byte) error { return stream.Send(&mapperv1.MergeResponse{Chunk: chunk}) }
	sendConflicts := func(batch []*mapperv1.Conflict) error { return stream.Send(&mapperv1.MergeResponse{Conflicts: batch}) }
	sendChanges := func(batch []*mapperv1.Change) error { return stream.Send(&mapperv1.MergeResponse{Changes: batch}) }
	var comparison convert.Comparison
	return s.serveFile(stream.Context(), fileJob{
		onPhase: func(phase mapperv1.Phase) {
			_ = stream.Send(&mapperv1.MergeResponse{Progress: &mapperv1.Progress{Phase: phase}}) // a failure ends the context
		},
		work: writing(sendChunk, func(ctx context.Context, out io.Writer, env convert.Environment) (_ convert.Result, err error) {
			comparison, err = convert.Merge(ctx, out, files, options, env)
			return comparison.Result, err
		}),
		sendFindings: func() error { // a refused merge has conflicts too
			if err := sendBatches(comparison.Conflicts, sendConflicts); err != nil {
				return err
			}
			return sendBatches(comparison.Changes, sendChanges)
		},
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.MergeResponse{Diagnostics: diagnostics, Summary: summary})
		},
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
	sendChanges := func(batch []*mapperv1.Change) error { return stream.Send(&mapperv1.DiffResponse{Changes: batch}) }
	var comparison convert.Comparison
	return s.serveFile(stream.Context(), fileJob{
		work: func(ctx context.Context, env convert.Environment) (_ convert.Result, err error) {
			comparison, err = convert.Diff(ctx, inputs[0], inputs[1], options, env)
			return comparison.Result, err
		},
		sendFindings: func() error { return sendBatches(comparison.Changes, sendChanges) },
		sendEnd: func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
			return stream.Send(&mapperv1.DiffResponse{Diagnostics: diagnostics, Summary: summary})
		},
	})
}
