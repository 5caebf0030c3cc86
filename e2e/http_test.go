package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestHTTPIsOffUnlessAsked(t *testing.T) {
	contains(t, serve(t).log(), `"http":""`)
}

func TestRoutesAnswerAsTheCommandDoes(t *testing.T) {
	s, dir := serveHTTP(t), t.TempDir()
	kbl, returned := testkit.Sample(t, "tailgate.kbl"), testkit.Sample(t, "tailgate-returned.stp.gz")
	kblPath, returnedPath := testkit.Write(t, dir, "a.kbl", kbl), testkit.Write(t, dir, "b.stp.gz", returned)
	merged := run(t, "", mapper, "merge", kblPath, returnedPath)
	mergedPath := testkit.Write(t, dir, "c.kbl", merged)
	for _, c := range []struct {
		answer          httpAnswer
		mediaType, want string
	}{
		{s.post(t, "/v1/convert?solids=true", body(kbl)), "model/step", run(t, kbl, mapper, "convert", "-", "--solids")},
		{s.post(t, "/v1/convert", formField{"file", returned}), "application/xml", run(t, returned, mapper, "convert", "-")},
		{s.post(t, "/v1/merge", formField{"returned", returned}, formField{"original", kbl}), "application/xml", merged},
		{s.post(t, "/v1/view?name=a.kbl", body(kbl)), "text/html; charset=utf-8", run(t, "", mapper, "view", kblPath)},
		{
			s.post(t, "/v1/view?name=c.kbl&old_name=a.kbl", formField{"old", kbl}, formField{"new", merged}),
			"text/html; charset=utf-8", run(t, "", mapper, "view", mergedPath, "--against", kblPath),
		},
	} {
		c.answer.mustBe(t, http.StatusOK, "")
		if got := c.answer.header.Get("Content-Type"); got != c.mediaType || c.answer.body != c.want {
			t.Errorf("got %d bytes of %s, want %d of %s", len(c.answer.body), got, len(c.want), c.mediaType)
		}
	}
	contains(t, s.post(t, "/v1/diff", formField{"old", kbl}, formField{"new", merged}).body, "Connector_occurrence X3 moved by 30.0 mm")

	got, want := &mapperv1.InspectResponse{}, &mapperv1.Inspection{}
	check(t, protojson.Unmarshal([]byte(s.post(t, "/v1/inspect", body(kbl)).body), got))
	check(t, protojson.Unmarshal([]byte(run(t, kbl, mapper, "inspect", "-", "--json")), want))
	if !proto.Equal(got.GetInspection(), want) || want.GetTotals().GetConnectors() != 13 {
		t.Errorf("the inspection is %v", got)
	}
}

func TestARefusedFileHasItsCodeAndPlace(t *testing.T) {
	s, broken := serveHTTP(t, "--max-kbl-size=100KiB"), "<KBL_container>\n<a></b>"
	answer := s.post(t, "/v1/convert", body(broken))
	answer.mustBe(t, http.StatusBadRequest, "XML_SYNTAX")
	contains(t, answer.body, `"line":"2"`)
	answer = s.post(t, "/v1/validate", body(broken))
	answer.mustBe(t, http.StatusOK, "")
	contains(t, answer.body, `"valid":false`, "XML_SYNTAX")
	s.post(t, "/v1/convert?limits.max_kbl_bytes=999999999", body(largeKBL(t, 8<<20))).mustBe(t, http.StatusRequestEntityTooLarge, "TOO_LARGE")

	door := testkit.Sample(t, "door.kbl")
	ours, theirs := testkit.Replace(t, door, "formboard.pdf", "a.pdf"), testkit.Replace(t, door, "formboard.pdf", "b.pdf")
	answer = s.post(t, "/v1/merge", formField{"base", door}, formField{"original", ours}, formField{"returned", theirs})
	answer.mustBe(t, http.StatusConflict, "CONFLICT")
	contains(t, answer.body, `"conflicts":[{`, "ours a.pdf; theirs b.pdf")
}

func TestHTTPNeedsTheSameCertificateAndToken(t *testing.T) {
	dir := t.TempDir()
	own, caller, foreign := newIdentity(t, dir, "server"), newIdentity(t, dir, "caller"), newIdentity(t, dir, "foreign")
	tokens := testkit.Write(t, dir, "tokens", "secret\n")
	s := serveHTTP(t, "--tls-cert="+own.certFile, "--tls-key="+own.keyFile, "--tls-client-ca="+caller.certFile, "--token-file="+tokens)
	roots := x509.NewCertPool()
	roots.AddCert(own.Leaf)
	try := func(url string, as identity, token string) (httpAnswer, error) {
		certificate := func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &as.Certificate, nil }
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, GetClientCertificate: certificate}}
		request := newPost(t.Context(), t, url, formField{"file", testkit.Sample(t, "door.kbl")})
		request.Header.Set("Authorization", token)
		return exchange(&http.Client{Transport: transport}, request)
	}
	url := "https://" + s.web + "/v1/convert"
	for token, want := range map[string]int{"Bearer secret": 200, "": 401, "Bearer secre": 401, "Bearer sécret": 401, "secret": 401} {
		if answer, err := try(url, caller, token); err != nil || answer.status != want {
			t.Errorf("the token %q gives %d, %v", token, answer.status, err)
		}
	}
	for name, as := range map[string]identity{"a foreign certificate": foreign, "no certificate": {}} {
		if answer, err := try(url, as, "Bearer secret"); err == nil {
			t.Errorf("%s gives %d", name, answer.status)
		}
	}
	if answer, _ := try("http://"+s.web+"/v1/convert", caller, "Bearer secret"); answer.status == http.StatusOK {
		t.Error("plain text is answered")
	}
}

func TestHTTPIsCountedLoggedAndTraced(t *testing.T) {
	const traceID = "0af7651916cd43dd8448eb211c80319c"
	c, door := &collector{}, testkit.Sample(t, "door.kbl")
	s := serveHTTP(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+c.listen(t, "grpc"))
	request := newPost(t.Context(), t, "http://"+s.web+"/v1/convert", body(door))
	request.Header.Set("Traceparent", "00-"+traceID+"-b7ad6b7169203331-01")
	request.Header.Set("X-Request-Id", "order-7")
	answer, err := exchange(http.DefaultClient, request)
	if err != nil || answer.header.Get("X-Request-Id") != "order-7" {
		t.Fatalf("got %v, %v", answer.header, err)
	}
	s.waitFor(t, `mapper_input_bytes_total{format="kbl"}`, float64(len(door)))
	s.waitFor(t, `mapper_output_bytes_total{format="step"}`, float64(len(answer.body)))
	check(t, s.Process.Signal(syscall.SIGTERM)) // which sends what is still in the batch
	s.exitCode(t, 10*time.Second)
	contains(t, s.log(), `"request_id":"order-7"`, `"via":"http"`, `"peer.address":"127.0.0.1:`, `"trace_id":"`+traceID)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	want := []string{traceID + " read", traceID + " map", traceID + " write", traceID + " " + service + "Convert"}
	if !slices.Equal(c.spans, want) {
		t.Errorf("the spans are %q", c.spans)
	}
}

func TestHTTPAndGRPCShareTheirStreams(t *testing.T) {
	s, door := serveHTTP(t, "--max-streams=1"), testkit.Sample(t, "door.kbl")
	occupant := begin(t.Context(), t, dial(t, s.address), door)
	s.waitFor(t, "mapper_streams_in_flight", 1)
	answer := s.post(t, "/v1/convert", body(door))
	answer.mustBe(t, http.StatusTooManyRequests, "OVERLOADED")
	if wait := answer.header.Get("Retry-After"); wait != "1" {
		t.Errorf("Retry-After is %q", wait)
	}
	check(t, occupant.CloseSend())
	s.waitFor(t, "mapper_streams_in_flight", 0)
	s.post(t, "/v1/convert", body(door)).mustBe(t, http.StatusOK, "")
}

func TestSigtermLetsAnOpenRequestFinish(t *testing.T) {
	s, door := serveHTTP(t), testkit.Sample(t, "door.kbl")
	open := s.beginPost(t, "/v1/convert", len(door), door[:100])
	s.waitFor(t, "mapper_streams_in_flight", 1)
	check(t, s.Process.Signal(syscall.SIGTERM))
	eventually(t, "no request is taken", func() bool {
		_, err := exchange(http.DefaultClient, newPost(t.Context(), t, "http://"+s.web+"/v1/convert", body(door)))
		return err != nil
	})
	open.send(t, door[100:])
	if answer, err := open.answer(); err != nil || answer.body != run(t, door, mapper, "convert", "-") {
		t.Errorf("the open request got %d, %v", answer.status, err)
	}
	if code := s.exitCode(t, 10*time.Second); code != 0 {
		t.Errorf("exit code %d", code)
	}
}

func TestSlowHTTPCallersAreEnded(t *testing.T) {
	s, text := serveHTTP(t, "--idle-timeout=500ms"), largeKBL(t, 6<<20)
	answer, err := s.beginPost(t, "/v1/convert", 1000, "<").answer()
	check(t, err)
	answer.mustBe(t, http.StatusRequestTimeout, "STALLED")

	deaf := s.beginPost(t, "/v1/convert", len(text), text)
	eventually(t, "the server has given up", func() bool { return strings.Contains(s.log(), "an answer was cut short") })
	if answer, err := deaf.answer(); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("%d bytes pass for the whole: %v", len(answer.body), err)
	}
	s.waitFor(t, "mapper_http_requests_in_flight", 0)
	s.waitFor(t, "mapper_spool_bytes", 0)
}

func TestAnUploadThatIsCutOffIsNotConverted(t *testing.T) {
	s, door := serveHTTP(t), testkit.Sample(t, "door.kbl")
	open := s.beginPost(t, "/v1/convert", len(door)+1, door)
	check(t, open.CloseWrite())
	answer, err := open.answer()
	check(t, err)
	answer.mustBe(t, http.StatusBadRequest, "CUT_OFF")
	s.waitFor(t, "mapper_streams_in_flight", 0)
	if strings.Contains(s.log(), `"level":"ERROR"`) {
		t.Error(s.log())
	}
}

func TestASlowButSteadyReaderIsNotCutOff(t *testing.T) {
	skipIfShort(t)
	s, text := serveHTTP(t, "--idle-timeout=1s"), largeKBL(t, 6<<20)
	slow := s.beginPost(t, "/v1/convert", len(text), text)
	check(t, slow.SetReadBuffer(64<<10))
	for range 30 { // 640 KiB a second, which frees less of the server's buffer in that time than wakes a writer
		_, err := io.CopyN(io.Discard, slow, 64<<10)
		check(t, err)
		time.Sleep(100 * time.Millisecond)
	}
	if s.metric(t, "mapper_http_requests_in_flight") != 1 || strings.Contains(s.log(), "cut short") {
		t.Error(s.log())
	}
}

func TestARefusalWithoutACallIsLoggedAndCountedToo(t *testing.T) {
	s, text := serveHTTP(t), strings.Repeat(" ", 20<<20)
	for target, status := range map[string]int{"/v1/konvert": 404, "/v1/convert?solid=1": 400, "/v1/diff": 415} {
		answer, err := s.beginPost(t, target, len(text), text).answer() // all is sent before anything is read
		check(t, err)
		answer.mustBe(t, status, "BAD_OPTION")
		eventually(t, "it is counted", func() bool {
			_, metrics := s.get(t, "/metrics")
			return strings.Contains(metrics, fmt.Sprintf("mapper_http_answers_total{code=\"%d\"} 1\n", status))
		})
		id := answer.header.Get("X-Request-Id")
		eventually(t, "it is logged", func() bool { return id != "" && strings.Contains(s.log(), `"request_id":"`+id+`"`) })
	}
}

func TestAnAnswerThatCannotBeSpooledIsRefusedBriefly(t *testing.T) {
	s := serveHTTP(t, "--spool-budget=1MiB")
	answer := s.post(t, "/v1/diff", formField{"old", shape(t, "long-id 300")}, formField{"new", shape(t, "long-id 300 changed")})
	answer.mustBe(t, http.StatusRequestEntityTooLarge, "TOO_LARGE")
	if len(answer.body) > 200 {
		t.Errorf("the refusal has %d bytes", len(answer.body))
	}
	eventually(t, "its reason is logged", func() bool { return strings.Contains(s.log(), `"reason":"TOO_LARGE"`) })
}
