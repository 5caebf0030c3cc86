package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/heap"
)

// engine does the work, here or on a server. A refused input gives diag.ErrRefused.
type engine interface {
	convert(ctx context.Context, out io.Writer, input io.Reader, options *mapperv1.Options, onPhase phaseFunc) (convert.Result, error)
	validate(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Result, error)
	merge(ctx context.Context, out io.Writer, files convert.MergeFiles, options *mapperv1.Options) (convert.Comparison, error)
	diff(ctx context.Context, before, after io.Reader, options *mapperv1.Options) (convert.Comparison, error)
	inspect(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Description, error)
	view(ctx context.Context, out io.Writer, input convert.Named, options *mapperv1.Options) (convert.Result, error)
	viewAgainst(ctx context.Context, out io.Writer, before, after convert.Named, options *mapperv1.Options) (convert.Comparison, error)
	Close() error
}

type local struct{}

func (local) convert(
	ctx context.Context,
	out io.Writer,
	input io.Reader,
	options *mapperv1.Options,
	onPhase phaseFunc,
) (convert.Result, error) {
	return convert.Convert(ctx, out, input, options, convert.Environment{OnPhase: onPhase})
}

func (local) validate(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Result, error) {
	return convert.Validate(ctx, input, options, convert.Environment{})
}

func (local) merge(ctx context.Context, out io.Writer, files convert.MergeFiles, options *mapperv1.Options) (convert.Comparison, error) {
	return convert.Merge(ctx, out, files, options, convert.Environment{})
}

func (local) diff(ctx context.Context, before, after io.Reader, options *mapperv1.Options) (convert.Comparison, error) {
	return convert.Diff(ctx, before, after, options, convert.Environment{})
}

func (local) inspect(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Description, error) {
	return convert.Inspect(ctx, input, options, convert.Environment{})
}

func (local) view(ctx context.Context, out io.Writer, input convert.Named, options *mapperv1.Options) (convert.Result, error) {
	return convert.View(ctx, out, input, options, convert.Environment{})
}

func (local) viewAgainst(
	ctx context.Context, out io.Writer, before, after convert.Named, options *mapperv1.Options,
) (convert.Comparison, error) {
	return convert.ViewAgainst(ctx, out, before, after, options, convert.Environment{})
}

func (local) Close() error { return nil }

type remote struct {
	*client.Client
	address string
}

func (r remote) convert(
	ctx context.Context,
	out io.Writer,
	input io.Reader,
	options *mapperv1.Options,
	onPhase phaseFunc,
) (convert.Result, error) {
	// Chunks are garbage at once, and so small a heap would be collected after every few.
	const roomForChunks = 16 << 20
	heap.Expect(roomForChunks)
	defer heap.Release(roomForChunks)
	result, err := r.Convert(ctx, out, input, options, client.OnProgress(func(progress *mapperv1.Progress) { onPhase(progress.GetPhase()) }))
	return convert.Result(result), r.explain(ctx, err, len(result.Diagnostics) > 0)
}

func (r remote) validate(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Result, error) {
	result, err := r.Validate(ctx, input, options)
	return convert.Result(result), r.explain(ctx, err, len(result.Diagnostics) > 0)
}

func (r remote) merge(ctx context.Context, out io.Writer, files convert.MergeFiles, options *mapperv1.Options) (convert.Comparison, error) {
	c, err := r.MergeWithBase(ctx, out, files.Original, files.Returned, files.Base, options)
	comparison := convert.Comparison{Result: convert.Result(c.Result), Changes: c.Changes, Conflicts: c.Conflicts}
	return comparison, r.explain(ctx, err, len(c.Diagnostics) > 0)
}

func (r remote) diff(ctx context.Context, before, after io.Reader, options *mapperv1.Options) (convert.Comparison, error) {
	c, err := r.Diff(ctx, before, after, options)
	return convert.Comparison{Result: convert.Result(c.Result), Changes: c.Changes}, r.explain(ctx, err, len(c.Diagnostics) > 0)
}

func (r remote) inspect(ctx context.Context, input io.Reader, options *mapperv1.Options) (convert.Description, error) {
	d, err := r.Inspect(ctx, input, options)
	return convert.Description{Result: convert.Result(d.Result), Inspection: d.Inspection}, r.explain(ctx, err, len(d.Diagnostics) > 0)
}

func (r remote) view(ctx context.Context, out io.Writer, input convert.Named, options *mapperv1.Options) (convert.Result, error) {
	result, err := r.View(ctx, out, client.NamedFile(input), options)
	return convert.Result(result), r.explain(ctx, err, len(result.Diagnostics) > 0)
}

func (r remote) viewAgainst(
	ctx context.Context, out io.Writer, before, after convert.Named, options *mapperv1.Options,
) (convert.Comparison, error) {
	c, err := r.ViewAgainst(ctx, out, client.NamedFile(before), client.NamedFile(after), options)
	return convert.Comparison{Result: convert.Result(c.Result), Changes: c.Changes}, r.explain(ctx, err, len(c.Diagnostics) > 0)
}

func (r remote) explain(ctx context.Context, err error, hasDiagnostics bool) error {
	if _, refused := errors.AsType[*client.RefusedError](err); refused && hasDiagnostics {
		return diag.ErrRefused
	}
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	switch s, isStatus := status.FromError(err); {
	case err == nil || !isStatus:
		return err
	case s.Code() == codes.DeadlineExceeded && len(s.Details()) == 0:
		return context.DeadlineExceeded // the server has noticed first
	case s.Code() == codes.Unimplemented:
		return fmt.Errorf("the server at %s: %s: %s; it is older than this command, or is not kblstep", r.address, s.Code(), s.Message())
	default:
		return fmt.Errorf("the server at %s: %s: %s", r.address, s.Code(), s.Message())
	}
}

// phaseFunc is told of each phase as it begins.
type phaseFunc = func(mapperv1.Phase)
