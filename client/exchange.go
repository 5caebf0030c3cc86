package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/support/chunk"
)

// fileChunks has the next bytes for each file of a call. A merge has the most files.
type fileChunks [3][]byte

// exchange sends all of its files, then reads all responses. The server sends nothing before
// their end unless it gives up, and then a send fails and the responses say why.
func exchange[Request, Response any](
	ctx context.Context, open func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[Request, Response], error),
	sources []io.Reader, options *mapperv1.Options, request func(fileChunks, *mapperv1.Options) *Request, receive func(*Response) error,
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := open(ctx)
	if err != nil {
		return unopenedError{err}
	}
	room := make([]byte, chunk.Size)
	for file := 0; file < len(sources); options = nil {
		var chunks fileChunks
		n, err := io.ReadAtLeast(sources[file], room, 1)
		chunks[file] = bytes.Clone(room[:n]) // gRPC may still read a message after it is sent
		if errors.Is(err, io.EOF) {
			file++
		} else if err != nil {
			return fmt.Errorf("reading the input: %w", err)
		}
		if err := stream.Send(request(chunks, options)); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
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
