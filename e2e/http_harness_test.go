package e2e

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"
)

// serveHTTP is serve with --http-listen.
func serveHTTP(t *testing.T, args ...string) *server {
	t.Helper()
	return serve(t, append(args, "--http-listen=127.0.0.1:0")...)
}

// formField is a file in a form. The name "" stands for the body itself.
type formField struct{ name, content string }

func body(content string) formField { return formField{content: content} }

// newPost returns a request that leaves no connection behind.
func newPost(ctx context.Context, t *testing.T, url string, fields ...formField) *http.Request {
	t.Helper()
	content, mediaType := fields[0].content, "application/octet-stream"
	if fields[0].name != "" {
		var form strings.Builder
		writer := multipart.NewWriter(&form)
		for _, field := range fields {
			check(t, writer.WriteField(field.name, field.content))
		}
		check(t, writer.Close())
		content, mediaType = form.String(), writer.FormDataContentType()
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(content))
	check(t, err)
	request.Header.Set("Content-Type", mediaType)
	request.Close = true
	return request
}

// httpAnswer is one that has been read whole.
type httpAnswer struct {
	status int
	header http.Header
	body   string
}

func exchange(caller *http.Client, request *http.Request) (httpAnswer, error) {
	response, err := caller.Do(request)
	if err != nil {
		return httpAnswer{}, err
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	return httpAnswer{response.StatusCode, response.Header, string(content)}, err
}

func (s *server) post(t *testing.T, target string, fields ...formField) httpAnswer {
	t.Helper()
	answer, err := exchange(http.DefaultClient, newPost(t.Context(), t, "http://"+s.web+target, fields...))
	check(t, err)
	return answer
}

// code returns that of a refusal, or "".
func (a httpAnswer) code() string {
	var refusal struct {
		Code string `json:"code"`
	}
	_ = json.Unmarshal([]byte(a.body), &refusal) // a file has none
	return refusal.Code
}

func (a httpAnswer) mustBe(t *testing.T, status int, code string) {
	t.Helper()
	if a.status != status || a.code() != code {
		t.Fatalf("want %d %s, got %d: %.500s", status, code, a.status, a.body)
	}
}

// beginPost announces a body, and sends as much of it as the test wants. Nothing of the answer is read until the test asks.
func (s *server) beginPost(t *testing.T, target string, size int, start string) *openPost {
	t.Helper()
	connection, err := (&net.Dialer{}).DialContext(t.Context(), "tcp", s.web)
	check(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	p := &openPost{connection.(*net.TCPConn)}
	p.send(t, fmt.Sprintf("POST %s HTTP/1.1\r\nHost: test\r\nContent-Length: %d\r\n\r\n%s", target, size, start))
	return p
}

type openPost struct{ *net.TCPConn }

func (p *openPost) send(t *testing.T, text string) {
	t.Helper()
	_, err := io.WriteString(p, text)
	check(t, err)
}

func (p *openPost) answer() (httpAnswer, error) {
	if err := p.SetReadDeadline(time.Now().Add(30 * time.Second)); err != nil {
		return httpAnswer{}, err
	}
	response, err := http.ReadResponse(bufio.NewReader(p), nil)
	if err != nil {
		return httpAnswer{}, err
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	return httpAnswer{response.StatusCode, response.Header, string(content)}, err
}
