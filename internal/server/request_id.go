package server

import (
	"context"
	"crypto/rand"
	"net/http"
	"regexp"
	"sync"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
)

// The request id goes in the headers of an answer, and in the trailers of a failure.
// No header is set before there is an answer: gRPC would send it ahead of a refusal,
// and no retry policy repeats a call that has received headers.
const requestIDHeader = "x-request-id"

const longestRequestID = 128

var requestIDCharacters = regexp.MustCompile(`^[\w.:/+=@-]+$`)

// fitRequestID returns a caller's id if it is fit for a log, and else a new one.
func fitRequestID(id string) string {
	if len(id) <= longestRequestID && requestIDCharacters.MatchString(id) {
		return id
	}
	return rand.Text()
}

// httpRequestID gives a request its id before anything can refuse it.
func httpRequestID(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := fitRequestID(r.Header.Get(requestIDHeader))
		identified := r.Clone(r.Context())
		identified.Header.Set(requestIDHeader, id)
		w.Header().Set(requestIDHeader, id)
		next.ServeHTTP(w, identified)
	})
}

// withRequestID takes the caller's or the mesh's id, or makes one, for the log and trace. It returns the id for the response.
func withRequestID(ctx context.Context) (context.Context, metadata.MD) {
	id := fitRequestID(append(metadata.ValueFromIncomingContext(ctx, requestIDHeader), "")[0])
	fields := logging.Fields{"request_id", id}
	if span := trace.SpanFromContext(ctx); span.SpanContext().IsValid() {
		span.SetAttributes(attribute.String("request.id", id))
		fields = append(fields, "trace_id", span.SpanContext().TraceID().String())
	}
	return logging.InjectFields(ctx, fields), metadata.Pairs(requestIDHeader, id)
}

func unaryRequestID(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	ctx, id := withRequestID(ctx)
	response, err := handler(ctx, request)
	set := grpc.SetHeader
	if err != nil {
		set = grpc.SetTrailer
	}
	_ = set(ctx, id) // it fails only if the caller has gone
	return response, err
}

func streamRequestID(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	ctx, id := withRequestID(stream.Context())
	setHeader := sync.OnceFunc(func() { _ = stream.SetHeader(id) }) // it fails only if the caller has gone
	if err := handler(server, identifiedStream{stream, ctx, setHeader}); err != nil {
		stream.SetTrailer(id)
		return err
	}
	setHeader() // for a call that has sent no message
	return nil
}

// identifiedStream sets the id's header just before its first message.
type identifiedStream struct {
	grpc.ServerStream
	ctx       context.Context
	setHeader func()
}

func (s identifiedStream) Context() context.Context { return s.ctx }

func (s identifiedStream) SendMsg(message any) error {
	s.setHeader()
	return s.ServerStream.SendMsg(message)
}
