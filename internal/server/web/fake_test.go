package web

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/spool"
)

// fakeService takes one call. It answers with its responses once the upload has ended, and then with its status.
type fakeService struct {
	grpc.ClientConnInterface
	responses []proto.Message
	status    error
	// refusal is what Admit returns.
	refusal error

	method   string
	headers  metadata.MD
	requests []proto.Message
	admitted int
}

func (f *fakeService) NewStream(ctx context.Context, _ *grpc.StreamDesc, method string, _ ...grpc.CallOption) (grpc.ClientStream, error) {
	f.method = method
	f.headers, _ = metadata.FromOutgoingContext(ctx)
	return &fakeStream{service: f, ctx: ctx, closed: make(chan struct{})}, nil
}

type fakeStream struct {
	grpc.ClientStream
	service *fakeService
	ctx     context.Context
	closed  chan struct{}
}

func (s *fakeStream) SendMsg(message any) error {
	s.service.requests = append(s.service.requests, message.(proto.Message))
	return nil
}

func (s *fakeStream) CloseSend() error {
	close(s.closed)
	return nil
}

func (s *fakeStream) RecvMsg(message any) error {
	select {
	case <-s.closed:
	case <-s.ctx.Done():
		return status.FromContextError(s.ctx.Err()).Err()
	}
	if len(s.service.responses) == 0 {
		return cmp.Or(s.service.status, io.EOF)
	}
	proto.Merge(message.(proto.Message), s.service.responses[0])
	s.service.responses = s.service.responses[1:]
	return nil
}

const largestHeldFile = 1000

func (f *fakeService) serve(t *testing.T, request *http.Request) *httptest.ResponseRecorder {
	t.Helper()
	admit := func() (spool.Folder, func(), error) {
		if f.refusal == nil {
			f.admitted++
		}
		return spool.Folder{Path: t.TempDir()}, func() { f.admitted-- }, f.refusal
	}
	host := Host{Service: f, Admit: admit, LargestFile: largestHeldFile, Headers: []string{"authorization"}}
	host.Logger = slog.New(slog.DiscardHandler)
	answer := httptest.NewRecorder()
	NewHandler(host).ServeHTTP(answer, request)
	if f.admitted != 0 {
		t.Errorf("%d requests are still admitted", f.admitted)
	}
	return answer
}

// uploaded spells the files of the call in the order in which they came, as "field:content".
func (f *fakeService) uploaded() string {
	var files []string
	last := ""
	for _, request := range f.requests {
		request.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
			if field.Kind() != protoreflect.BytesKind {
				return true
			}
			if last != field.TextName() {
				last = field.TextName()
				files = append(files, last+":")
			}
			files[len(files)-1] += string(value.Bytes())
			return true
		})
	}
	return strings.Join(files, " ")
}

func post(t *testing.T, target, body string) *http.Request {
	t.Helper()
	return httptest.NewRequestWithContext(t.Context(), http.MethodPost, target, strings.NewReader(body))
}

// postForm takes its fields as "name=content".
func postForm(t *testing.T, target string, fields ...string) *http.Request {
	t.Helper()
	var body strings.Builder
	writer := multipart.NewWriter(&body)
	for _, field := range fields {
		name, content, _ := strings.Cut(field, "=")
		if err := writer.WriteField(name, content); err != nil {
			t.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	request := post(t, target, body.String())
	request.Header.Set("Content-Type", writer.FormDataContentType())
	return request
}

func wantRefusal(t *testing.T, answer *httptest.ResponseRecorder, status int, code diag.Code, words string) {
	t.Helper()
	var body refusalBody
	err := json.Unmarshal(answer.Body.Bytes(), &body)
	if err != nil || answer.Code != status || body.Code != code || !strings.Contains(body.Message, words) {
		t.Errorf("got %d %s (%v), want %d %s with %q", answer.Code, answer.Body, err, status, code, words)
	}
	if mediaType := answer.Header().Get("Content-Type"); mediaType != "application/json" {
		t.Errorf("a refusal is %s", mediaType)
	}
}
