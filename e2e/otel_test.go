package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc/metadata"

	"github.com/kblstep/kblstep/internal/testkit"
)

func TestOddOTELValuesDoNotStopTheServer(t *testing.T) {
	const traceID, protobuf, json = "0af7651916cd43dd8448eb211c80319c", "application/x-protobuf", "application/json"
	for variable, want := range map[string]struct{ contentType, inExport, warning string }{
		"OTEL_TRACES_EXPORTER=NONE":               {},
		"OTEL_TRACES_EXPORTER= OTLP,":             {contentType: protobuf},
		"OTEL_TRACES_EXPORTER=otlp,console":       {contentType: protobuf, warning: "console"},
		"OTEL_TRACES_EXPORTER=zipkin":             {contentType: protobuf, warning: "zipkin"},
		"OTEL_SDK_DISABLED=yes":                   {contentType: protobuf, warning: "OTEL_SDK_DISABLED"},
		"OTEL_EXPORTER_OTLP_PROTOCOL=HTTP/JSON":   {contentType: json, inExport: `"name":"map"`},
		"OTEL_EXPORTER_OTLP_PROTOCOL=thrift":      {contentType: protobuf, warning: "thrift"},
		"OTEL_RESOURCE_ATTRIBUTES=plant=Hamburg,": {contentType: protobuf, inExport: "Hamburg", warning: "OTEL_RESOURCE_ATTRIBUTES"},
		"OTEL_PROPAGATORS=B3, TraceContext,":      {contentType: protobuf},
		"OTEL_PROPAGATORS=pigeon":                 {contentType: protobuf, warning: "pigeon"},
	} {
		t.Run(variable, func(t *testing.T) {
			type export struct{ contentType, body string }
			var last atomic.Pointer[export]
			last.Store(&export{})
			collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				last.Store(&export{r.Header.Get("Content-Type"), string(body)})
			}))
			defer collector.Close()
			s := serve(t, "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT="+collector.URL+"/v1/traces", variable)
			ctx := metadata.AppendToOutgoingContext(t.Context(), "traceparent", "00-"+traceID+"-b7ad6b7169203331-01")
			_, err := connect(t, s.address).Convert(ctx, io.Discard, strings.NewReader(testkit.Sample(t, "door.kbl")), nil)
			check(t, err)
			check(t, s.Process.Signal(syscall.SIGTERM)) // which sends what is still in the batch
			s.exitCode(t, 10*time.Second)
			if got := last.Load().contentType; got != want.contentType {
				t.Errorf("the collector got %q", got)
			}
			contains(t, last.Load().body, want.inExport)
			contains(t, s.log(), want.warning)
			warned, traced := strings.Contains(s.log(), `"level":"WARN"`), strings.Contains(s.log(), traceID)
			if warned != (want.warning != "") || traced != (want.contentType != "") {
				t.Errorf("the log is:\n%s", s.log())
			}
		})
	}
}
