package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/protoadapt"
	"google.golang.org/protobuf/types/known/durationpb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

func converting() *fakeService {
	return &fakeService{responses: []proto.Message{
		&mapperv1.ConvertResponse{Progress: &mapperv1.Progress{Phase: mapperv1.Phase_PHASE_READ}},
		&mapperv1.ConvertResponse{Chunk: []byte("ISO-")},
		&mapperv1.ConvertResponse{Chunk: []byte("10303-21;")},
		&mapperv1.ConvertResponse{Diagnostics: []*mapperv1.Diagnostic{{Code: "A"}, {Code: "B"}}},
		&mapperv1.ConvertResponse{Diagnostics: []*mapperv1.Diagnostic{{Code: "C"}}},
		&mapperv1.ConvertResponse{Summary: &mapperv1.Summary{OutputFormat: mapperv1.Format_FORMAT_STEP, Warnings: 3}},
	}}
}

func TestTheBodyIsTheFile(t *testing.T) {
	answer := converting().serve(t, post(t, "/v1/convert", "abc"))
	for name, want := range map[string]string{"Content-Type": "model/step", "Content-Length": "13"} {
		if got := answer.Header().Get(name); got != want {
			t.Errorf("%s is %q", name, got)
		}
	}
	summary := &mapperv1.Summary{}
	err := protojson.Unmarshal([]byte(answer.Header().Get("Kblstep-Summary")), summary)
	if err != nil || summary.GetWarnings() != 3 || answer.Body.String() != "ISO-10303-21;" {
		t.Errorf("got %q with %v, %v", answer.Body, summary, err)
	}
}

func TestAReportHasTheFileAndAllDiagnostics(t *testing.T) {
	answer := converting().serve(t, post(t, "/v1/convert?report", "abc"))
	var report struct {
		File        []byte `json:"file"`
		Diagnostics []struct {
			Code string `json:"code"`
		} `json:"diagnostics"`
	}
	err := json.Unmarshal(answer.Body.Bytes(), &report)
	if err != nil || string(report.File) != "ISO-10303-21;" || fmt.Sprint(report.Diagnostics) != "[{A} {B} {C}]" {
		t.Errorf("got %s, %v", answer.Body, err)
	}
	if length := answer.Header().Get("Content-Length"); length != strconv.Itoa(answer.Body.Len()) {
		t.Errorf("%d bytes are called %s", answer.Body.Len(), length)
	}
}

func TestPiecesOfAnInspectionBecomeOneObject(t *testing.T) {
	message := func(text string) *mapperv1.InspectResponse {
		response := &mapperv1.InspectResponse{}
		if err := protojson.Unmarshal([]byte(text), response); err != nil {
			t.Fatal(err, text)
		}
		return response
	}
	service := &fakeService{responses: []proto.Message{
		message(`{"inspection":{"format":"FORMAT_KBL","roots":["h"],"parts":[{"key":"a"}]}}`),
		message(`{"inspection":{"parts":[{"key":"h","documents":["1"]}]}}`),
		message(`{"inspection":{"parts":[{"documents":["2"]}]},"continues_entry":true}`),
		message(`{"inspection":{"parts":[{"key":"z"}],"totals":{"wires":2}}}`),
		message(`{"summary":{"parts":3}}`),
	}}
	body := service.serve(t, post(t, "/v1/inspect", "abc")).Body.String()
	want := message(`{"inspection":{"format":"FORMAT_KBL","roots":["h"],"totals":{"wires":2},
		"parts":[{"key":"a"},{"key":"h","documents":["1","2"]},{"key":"z"}]},"summary":{"parts":3}}`)
	if !proto.Equal(message(body), want) || !strings.Contains(body, `"diagnostics":[]`) {
		t.Errorf("got %s", body)
	}
}

func failure(t *testing.T, code codes.Code, reason diag.Code, retryAfter time.Duration) error {
	t.Helper()
	details := []protoadapt.MessageV1{&errdetails.ErrorInfo{Reason: string(reason)}}
	if retryAfter > 0 {
		details = append(details, &errdetails.RetryInfo{RetryDelay: durationpb.New(retryAfter)})
	}
	s, err := status.New(code, "why").WithDetails(details...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Err()
}

func TestACallThatFailsLateGivesNoneOfItsFile(t *testing.T) {
	for _, c := range []struct {
		failure            error
		status             int
		code               diag.Code
		header, withAValue string
	}{
		{failure(t, codes.InvalidArgument, diag.XMLSyntax, 0), 400, diag.XMLSyntax, "Retry-After", ""},
		{failure(t, codes.Unauthenticated, diag.Unauthenticated, 0), 401, diag.Unauthenticated, "WWW-Authenticate", "Bearer"},
		{failure(t, codes.DeadlineExceeded, diag.Stalled, 0), 408, diag.Stalled, "Retry-After", ""},
		{failure(t, codes.InvalidArgument, diag.Conflict, 0), 409, diag.Conflict, "Retry-After", ""},
		{failure(t, codes.InvalidArgument, diag.TooLarge, 0), 413, diag.TooLarge, "Retry-After", ""},
		{failure(t, codes.ResourceExhausted, diag.Overloaded, 1200*time.Millisecond), 429, diag.Overloaded, "Retry-After", "2"},
		{status.Error(codes.Internal, "why"), 500, diag.Internal, "Retry-After", ""},
		{status.Error(codes.Unavailable, "why"), 503, diag.Draining, "Retry-After", "1"},
	} {
		service := converting()
		service.responses, service.status = service.responses[:4], c.failure
		answer := service.serve(t, post(t, "/v1/convert", "abc"))
		wantRefusal(t, answer, c.status, c.code, "why")
		body := answer.Body.String()
		hasFindings, isAboutAFile := strings.Contains(body, `"code":"B"`), status.Code(c.failure) == codes.InvalidArgument
		if answer.Header().Get(c.header) != c.withAValue || strings.Contains(body, "ISO") || hasFindings != isAboutAFile {
			t.Errorf("%s: got %v and %s", c.code, answer.Header(), body)
		}
	}
}

func TestARequestWithoutRoomMakesNoCall(t *testing.T) {
	service := &fakeService{refusal: failure(t, codes.ResourceExhausted, diag.Overloaded, time.Second)}
	answer := service.serve(t, post(t, "/v1/convert", "abc"))
	wantRefusal(t, answer, http.StatusTooManyRequests, diag.Overloaded, "why")
	if service.method != "" || answer.Header().Get("Retry-After") != "1" {
		t.Errorf("it has called %q, and answers with %v", service.method, answer.Header())
	}
}
