package client

import (
	"cmp"
	"context"
	"io"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// NamedFile is an input with the name that a page calls it by.
type NamedFile struct {
	io.Reader
	Name string
}

// View sends a file, and writes the HTML page that shows it to dst. Errors are as for Convert.
func (c *Client) View(
	ctx context.Context, dst io.Writer, src NamedFile, options *mapperv1.Options, callOptions ...CallOption,
) (Result, error) {
	done, err := c.view(ctx, dst, []io.Reader{src.Reader}, options, callOptions, func(chunks fileChunks) *mapperv1.ViewRequest {
		return &mapperv1.ViewRequest{Name: validName(src.Name), Chunk: chunks[0]}
	})
	return done.result, err
}

// ViewAgainst is View for a page that marks what has changed since an earlier file.
func (c *Client) ViewAgainst(
	ctx context.Context, dst io.Writer, before, after NamedFile, options *mapperv1.Options, callOptions ...CallOption,
) (Comparison, error) {
	name, oldName := validName(after.Name), cmp.Or(validName(before.Name), "old")
	sources := []io.Reader{before.Reader, after.Reader}
	done, err := c.view(ctx, dst, sources, options, callOptions, func(chunks fileChunks) *mapperv1.ViewRequest {
		return &mapperv1.ViewRequest{Name: name, OldName: oldName, OldChunk: chunks[0], Chunk: chunks[1]}
	})
	return Comparison{done.result, done.changes}, err
}

// validName returns that of a file as protobuf can send it.
func validName(name string) string { return strings.ToValidUTF8(name, "\uFFFD") }

func (c *Client) view(
	ctx context.Context, dst io.Writer, sources []io.Reader, options *mapperv1.Options, callOptions []CallOption,
	newRequest func(fileChunks) *mapperv1.ViewRequest,
) (call, error) {
	return c.repeat(ctx, sources, callOptions, func(ctx context.Context, call *call) error {
		request := func(chunks fileChunks, options *mapperv1.Options) *mapperv1.ViewRequest {
			message := newRequest(chunks)
			message.Options = options
			return message
		}
		return exchange(ctx, c.service.View, sources, options, request, func(response *mapperv1.ViewResponse) error {
			call.changes = append(call.changes, response.GetChanges()...)
			return call.take(dst, response.GetChunk(), response.GetDiagnostics(), nil, response.GetSummary())
		})
	})
}
