package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

func TestFilesReachTheServiceInItsOrder(t *testing.T) {
	for _, c := range []struct {
		request    *http.Request
		rpc, files string
	}{
		{post(t, "/v1/convert", "abc"), "Convert", "chunk:abc"},
		{postForm(t, "/v1/validate", "file=abc"), "Validate", "chunk:abc"},
		{post(t, "/v1/inspect", "abc"), "Inspect", "chunk:abc"},
		{post(t, "/v1/view", "abc"), "View", "chunk:abc"},
		{postForm(t, "/v1/view", "new=n", "old=o"), "View", "old_chunk:o chunk:n"},
		{postForm(t, "/v1/diff", "old=o", "new=n"), "Diff", "old_chunk:o new_chunk:n"},
		{postForm(t, "/v1/merge", "returned=r", "original=o"), "Merge", "original_chunk:o returned_chunk:r"},
		{postForm(t, "/v1/merge", "base=b", "returned=r", "original=o"), "Merge", "original_chunk:o returned_chunk:r base_chunk:b"},
	} {
		service := &fakeService{}
		answer := service.serve(t, c.request)
		if answer.Code != http.StatusOK || service.method != "/kblstep.mapper.v1.MapperService/"+c.rpc || service.uploaded() != c.files {
			t.Errorf("%s: %d, %s got %q, want %q", c.request.URL, answer.Code, service.method, service.uploaded(), c.files)
		}
	}
}

func TestOptionsAndNamesComeFirstAndOnlyKnownHeadersAlong(t *testing.T) {
	service, request := &fakeService{}, postForm(t, "/v1/view?strict&name=today", "old=o", "new=n")
	request.Header.Set("Authorization", "Bearer secret")
	request.Header.Set("Cookie", "private")
	service.serve(t, request)
	want := &mapperv1.ViewRequest{Options: &mapperv1.Options{Strict: true}, Name: "today", OldName: "old"}
	if !proto.Equal(service.requests[0], want) {
		t.Errorf("the first message is %v", service.requests[0])
	}
	if got := service.headers; got.Len() != 1 || !slices.Equal(got.Get("authorization"), []string{"Bearer secret"}) {
		t.Errorf("the service got %v", map[string][]string(got))
	}
}

func TestAFaultyRequestIsExplained(t *testing.T) {
	cutForm := postForm(t, "/v1/diff", "old=o", "new=nnnn")
	cutForm.Body = io.NopCloser(io.LimitReader(cutForm.Body, cutForm.ContentLength-70))
	cutBody := post(t, "/v1/convert", "")
	cutBody.Body = io.NopCloser(io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	noBoundary := post(t, "/v1/diff", "")
	noBoundary.Header.Set("Content-Type", "multipart/form-data")
	packedForm := postForm(t, "/v1/diff", "old=o", "new=n")
	packedForm.Header.Set("Content-Encoding", "gzip")
	large := strings.Repeat("n", largestHeldFile+1)
	for _, c := range []struct {
		request *http.Request
		status  int
		code    diag.Code
		words   string
	}{
		{post(t, "/v1/merge", "abc"), 415, diag.BadOption, "the fields original and returned, and perhaps base"},
		{postForm(t, "/v1/merge", "original=o"), 400, diag.BadOption, "lacks the field returned"},
		{postForm(t, "/v1/merge", "returned=r", "base=b"), 400, diag.BadOption, "lacks the field original"},
		{postForm(t, "/v1/merge", "original=o", "returned=r", "base="), 400, diag.EmptyInput, "base is empty"},
		{postForm(t, "/v1/diff"), 400, diag.BadOption, "lacks the field old"},
		{postForm(t, "/v1/diff", "old=o", "old=o"), 400, diag.BadOption, `"old" is unknown or repeated`},
		{postForm(t, "/v1/diff", "new=n", "new=n"), 400, diag.BadOption, `"new" is unknown or repeated`},
		{postForm(t, "/v1/convert", "file=f", "solids=true"), 400, diag.BadOption, "its options in the query"},
		{postForm(t, "/v1/diff", "new="+large, "old=o"), 413, diag.TooLarge, "the file new is larger"},
		{cutForm, 400, diag.CutOff, "cut off"},
		{cutBody, 400, diag.CutOff, "cut off"},
		{noBoundary, 400, diag.BadOption, "no boundary"},
		{packedForm, 415, diag.BadOption, "Content-Encoding"},
		{post(t, "/v1/print", "abc"), 404, diag.BadOption, "no route /v1/print"},
		{httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/v1/convert", nil), 405, diag.BadOption, "takes only POST"},
	} {
		wantRefusal(t, (&fakeService{}).serve(t, c.request), c.status, c.code, c.words)
	}
}
