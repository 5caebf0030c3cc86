package client

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

const chunkSize = 256 << 10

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
	written    uint64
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
	return c.repeat(ctx, src, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunk []byte, options *mapperv1.Options) *mapperv1.ConvertRequest {
			return &mapperv1.ConvertRequest{Options: options, Chunk: chunk}
		}
		return exchange(ctx, c.service.Convert, src, options, request, func(response *mapperv1.ConvertResponse) error {
			call.result = Result{response.GetSummary(), append(call.result.Diagnostics, response.GetDiagnostics()...)}
			if response.GetProgress() != nil && call.onProgress != nil {
				call.onProgress(response.GetProgress())
			}
			if len(response.GetChunk()) == 0 {
				return nil
			}
			call.written += uint64(len(response.GetChunk()))
			_, err := dst.Write(response.GetChunk())
			return err
		})
	})
}

// Validate sends a file, and returns its faults. They are no error: Summary.Valid tells.
func (c *Client) Validate(ctx context.Context, src io.Reader, options *mapperv1.Options, callOptions ...CallOption) (Result, error) {
	return c.repeat(ctx, src, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunk []byte, options *mapperv1.Options) *mapperv1.ValidateRequest {
			return &mapperv1.ValidateRequest{Options: options, Chunk: chunk}
		}
		return exchange(ctx, c.service.Validate, src, options, request, func(response *mapperv1.ValidateResponse) error {
			call.result = Result{response.GetSummary(), append(call.result.Diagnostics, response.GetDiagnostics()...)}
			return nil
		})
	})
}

// exchange sends all of src, then reads all responses. The server sends nothing before the end of
// the file unless it gives up, and then a send fails and the responses say why.
func exchange[Request, Response any](
	ctx context.Context, open func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[Request, Response], error),
	src io.Reader, options *mapperv1.Options, request func([]byte, *mapperv1.Options) *Request, receive func(*Response) error,
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := open(ctx)
	if err != nil {
		return err
	}
	for more := true; more; options = nil {
		chunk := make([]byte, chunkSize) // gRPC may hold on to a message after Send
		n, err := io.ReadAtLeast(src, chunk, 1)
		if err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("reading the input: %w", err)
		}
		sendErr := stream.Send(request(chunk[:n], options))
		if sendErr != nil && !errors.Is(sendErr, io.EOF) {
			return sendErr
		}
		more = err == nil && sendErr == nil
	}
	if err := stream.CloseSend(); err != nil {
		return err
	}
	for {
		response, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := receive(response); err != nil {
			return fmt.Errorf("writing the output: %w", err)
		}
	}
}
