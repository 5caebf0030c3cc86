package e2e

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/testkit"
)

// collector takes OTLP by gRPC and by HTTP.
type collector struct {
	collectorpb.UnimplementedTraceServiceServer
	mutex sync.Mutex
	spans []string // trace id and name
}

func (c *collector) Export(
	_ context.Context,
	request *collectorpb.ExportTraceServiceRequest,
) (*collectorpb.ExportTraceServiceResponse, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, resource := range request.GetResourceSpans() {
		for _, scope := range resource.GetScopeSpans() {
			for _, span := range scope.GetSpans() {
				c.spans = append(c.spans, hex.EncodeToString(span.GetTraceId())+" "+span.GetName())
			}
		}
	}
	return &collectorpb.ExportTraceServiceResponse{}, nil
}

func (c *collector) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	request := &collectorpb.ExportTraceServiceRequest{}
	if body, err := io.ReadAll(r.Body); err == nil && proto.Unmarshal(body, request) == nil {
		_, _ = c.Export(r.Context(), request)
	}
}

func (c *collector) listen(t *testing.T, protocol string) string {
	t.Helper()
	if protocol != "grpc" {
		server := httptest.NewServer(c)
		t.Cleanup(server.Close)
		return server.URL
	}
	listener, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	server := grpc.NewServer()
	collectorpb.RegisterTraceServiceServer(server, c)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return "http://" + listener.Addr().String()
}

func TestACallersTraceReachesTheCollector(t *testing.T) {
	const traceID = "0af7651916cd43dd8448eb211c80319c"
	for _, protocol := range []string{"grpc", "http/protobuf"} {
		c := &collector{}
		s := serve(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+c.listen(t, protocol), "OTEL_EXPORTER_OTLP_PROTOCOL="+protocol)
		ctx := metadata.AppendToOutgoingContext(t.Context(), "traceparent", "00-"+traceID+"-b7ad6b7169203331-01")
		_, err := connect(t, s.address).Convert(ctx, io.Discard, strings.NewReader(testkit.Sample(t, "door.kbl")), nil)
		check(t, err)
		check(t, s.Process.Signal(syscall.SIGTERM)) // which sends what is still in the batch
		s.exitCode(t, 10*time.Second)
		c.mutex.Lock()
		want := []string{
			traceID + " read",
			traceID + " map",
			traceID + " write",
			traceID + " " + service + "Convert",
		}
		if !slices.Equal(c.spans, want) {
			t.Errorf("%s: got %q", protocol, c.spans)
		}
		c.mutex.Unlock()
		contains(t, s.log(), `"trace_id":"`+traceID)
	}
}

func TestMetricsAndLogsTellOfCallsButNotOfContent(t *testing.T) {
	s, door := serve(t, "--log-level=debug"), testkit.Sample(t, "door.kbl")
	stream := begin(metadata.AppendToOutgoingContext(t.Context(), "x-request-id", "order-7"), t, dial(t, s.address), door)
	check(t, stream.CloseSend())
	output, _, err := collect(stream)
	check(t, err)
	if header, _ := stream.Header(); !slices.Equal(header.Get("x-request-id"), []string{"order-7"}) {
		t.Errorf("the response's header is %v", header)
	}
	_, refusal := connect(t, s.address).Convert(t.Context(), io.Discard, strings.NewReader("<confidential/>"), nil)
	if refusal == nil || !strings.Contains(refusal.Error(), "confidential") {
		t.Errorf("the caller got %v", refusal)
	}
	const refused = `grpc_server_handled_total{grpc_code="InvalidArgument",grpc_method="Convert",` +
		`grpc_service="kblstep.mapper.v1.MapperService",grpc_type="bidi_stream"}`
	for series, want := range map[string]int{
		`mapper_input_bytes_total{format="kbl"}`: len(door) + len("<confidential/>"), `mapper_output_bytes_total{format="step"}`: len(output),
		`mapper_objects_total{kind="part"}`:                                    2,
		`mapper_diagnostics_total{code="UNSUPPORTED_FORMAT",severity="error"}`: 1,
		"mapper_jobs_in_flight":                                                0,
		refused:                                                                1,
	} {
		s.waitFor(t, series, float64(want))
	}
	eventually(t, "the refusal is logged", func() bool { return strings.Contains(s.log(), `"reason":"UNSUPPORTED_FORMAT"`) })
	contains(t, s.log(), `"request_id":"order-7"`)
	if strings.Contains(s.log(), "confidential") {
		t.Errorf("the log quotes a file:\n%s", s.log())
	}
}

func TestProfilingIsServedOnlyWhenAsked(t *testing.T) {
	for variable, want := range map[string]int{"MAPPER_PPROF=false": http.StatusNotFound, "MAPPER_PPROF=true": http.StatusOK} {
		if got, _ := serve(t, variable).get(t, "/debug/pprof/heap"); got != want {
			t.Errorf("%s: %d", variable, got)
		}
	}
}
