package client

import (
	"context"
	"io"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// Result is what the server said about a file.
type Result struct {
	// Summary is nil unless the call succeeded.
	Summary     *mapperv1.Summary
	Diagnostics []*mapperv1.Diagnostic
}

// CallOption configures one call.
type CallOption func(*call)

// OnProgress has a function called as each phase of a conversion begins.
func OnProgress(report func(*mapperv1.Progress)) CallOption {
	return func(c *call) { c.onProgress = report }
}

type call struct {
	onProgress func(*mapperv1.Progress)
	result     Result
	changes    []*mapperv1.Change
	conflicts  []*mapperv1.Conflict
	inspection *mapperv1.Inspection
	written    uint64
}

// take notes what a response says, and writes its chunk. Dst may be nil for a call without a file in return.
func (c *call) take(
	dst io.Writer,
	chunk []byte,
	diagnostics []*mapperv1.Diagnostic,
	progress *mapperv1.Progress,
	summary *mapperv1.Summary,
) error {
	c.result = Result{summary, append(c.result.Diagnostics, diagnostics...)}
	if progress != nil && c.onProgress != nil {
		c.onProgress(progress)
	}
	if len(chunk) == 0 {
		return nil
	}
	c.written += uint64(len(chunk))
	_, err := dst.Write(chunk)
	return err
}

// Convert sends a file, and writes the converted one to dst. Options may be nil. If there is an
// error, what was written is not the whole file and must be discarded. For a file that the server
// refuses, the error is a *RefusedError, and the Result has the diagnostics.
func (c *Client) Convert(
	ctx context.Context,
	dst io.Writer,
	src io.Reader,
	options *mapperv1.Options,
	callOptions ...CallOption,
) (Result, error) {
	done, err := c.repeat(ctx, []io.Reader{src}, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.ConvertRequest {
			return &mapperv1.ConvertRequest{Options: options, Chunk: chunks[0]}
		}
		return exchange(ctx, c.service.Convert, []io.Reader{src}, options, request, func(response *mapperv1.ConvertResponse) error {
			return call.take(dst, response.GetChunk(), response.GetDiagnostics(), response.GetProgress(), response.GetSummary())
		})
	})
	return done.result, err
}

// Validate sends a file, and returns its faults. They are no error: Summary.Valid tells.
func (c *Client) Validate(ctx context.Context, src io.Reader, options *mapperv1.Options, callOptions ...CallOption) (Result, error) {
	done, err := c.repeat(ctx, []io.Reader{src}, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.ValidateRequest {
			return &mapperv1.ValidateRequest{Options: options, Chunk: chunks[0]}
		}
		return exchange(ctx, c.service.Validate, []io.Reader{src}, options, request, func(response *mapperv1.ValidateResponse) error {
			return call.take(nil, nil, response.GetDiagnostics(), nil, response.GetSummary())
		})
	})
	return done.result, err
}

// Description is what the server found in a file.
type Description struct {
	Result
	// Inspection is nil unless the call succeeded. Its diagnostics are in the Result.
	Inspection *mapperv1.Inspection
}

// Inspect sends a file, and returns what is in it. Errors are as for Convert.
func (c *Client) Inspect(ctx context.Context, src io.Reader, options *mapperv1.Options, callOptions ...CallOption) (Description, error) {
	done, err := c.repeat(ctx, []io.Reader{src}, callOptions, func(ctx context.Context, call *call) error {
		call.inspection = &mapperv1.Inspection{}
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.InspectRequest {
			return &mapperv1.InspectRequest{Options: options, Chunk: chunks[0]}
		}
		return exchange(ctx, c.service.Inspect, []io.Reader{src}, options, request, func(response *mapperv1.InspectResponse) error {
			addToInspection(call.inspection, response)
			return call.take(nil, nil, response.GetDiagnostics(), nil, response.GetSummary())
		})
	})
	return Description{done.result, done.inspection}, err
}

func addToInspection(whole *mapperv1.Inspection, response *mapperv1.InspectResponse) {
	piece, parts, configurations := response.GetInspection(), whole.GetParts(), whole.GetConfigurations()
	switch {
	case response.GetContinuesEntry() && len(piece.GetParts()) == 1 && len(parts) > 0:
		proto.Merge(parts[len(parts)-1], piece.GetParts()[0])
	case response.GetContinuesEntry() && len(piece.GetConfigurations()) == 1 && len(configurations) > 0:
		proto.Merge(configurations[len(configurations)-1], piece.GetConfigurations()[0])
	default:
		proto.Merge(whole, piece)
	}
}

// Comparison is what the server said about two files.
type Comparison struct {
	Result
	Changes []*mapperv1.Change
}

// Merge sends a KBL file and the STEP file that has returned from CAD or PDM, and writes the KBL with
// the changes to dst. Errors are as for Convert.
func (c *Client) Merge(
	ctx context.Context, dst io.Writer, original, returned io.Reader, options *mapperv1.Options, callOptions ...CallOption,
) (Comparison, error) {
	merged, err := c.MergeWithBase(ctx, dst, original, returned, nil, options, callOptions...)
	return merged.Comparison, err
}

// Merged is what the server said about a merge with a base.
type Merged struct {
	Comparison
	// Conflicts are there also if they have refused the merge.
	Conflicts []*mapperv1.Conflict
}

// MergeWithBase is Merge for an original that may have changed since the returned file was made from a base. The
// returned file may be KBL too. Unless options prefer a side, a conflict gives a *RefusedError with the code
// "CONFLICT". With a nil base, it is the same as Merge.
func (c *Client) MergeWithBase(
	ctx context.Context, dst io.Writer, original, returned, base io.Reader, options *mapperv1.Options, callOptions ...CallOption,
) (Merged, error) {
	sources := []io.Reader{original, returned}
	if base != nil {
		sources = append(sources, base)
	}
	done, err := c.repeat(ctx, sources, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.MergeRequest {
			return &mapperv1.MergeRequest{Options: options, OriginalChunk: chunks[0], ReturnedChunk: chunks[1], BaseChunk: chunks[2]}
		}
		return exchange(ctx, c.service.Merge, sources, options, request, func(response *mapperv1.MergeResponse) error {
			call.changes, call.conflicts = append(call.changes, response.GetChanges()...), append(call.conflicts, response.GetConflicts()...)
			return call.take(dst, response.GetChunk(), response.GetDiagnostics(), response.GetProgress(), response.GetSummary())
		})
	})
	if err == nil && base != nil && done.result.Summary.GetBaseBytes() == 0 {
		return Merged{}, ErrBaseIgnored
	}
	return Merged{Comparison{done.result, done.changes}, done.conflicts}, err
}

// Diff sends two harnesses, each in any format that the server reads, and returns what has changed.
func (c *Client) Diff(
	ctx context.Context,
	before, after io.Reader,
	options *mapperv1.Options,
	callOptions ...CallOption,
) (Comparison, error) {
	sources := []io.Reader{before, after}
	done, err := c.repeat(ctx, sources, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.DiffRequest {
			return &mapperv1.DiffRequest{Options: options, OldChunk: chunks[0], NewChunk: chunks[1]}
		}
		return exchange(ctx, c.service.Diff, sources, options, request, func(response *mapperv1.DiffResponse) error {
			call.changes = append(call.changes, response.GetChanges()...)
			return call.take(nil, nil, response.GetDiagnostics(), nil, response.GetSummary())
		})
	})
	return Comparison{done.result, done.changes}, err
}
