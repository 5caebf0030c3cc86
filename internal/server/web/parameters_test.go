package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

func TestAQueryBecomesOptions(t *testing.T) {
	for query, want := range map[string]string{
		"":                                    `{}`,
		"solids=true&strict&native_only=0":    `{"solids":true,"strict":true}`,
		"to=kbl-json":                         `{"to":"FORMAT_KBL_JSON"}`,
		"to=FORMAT_STEP&prefer=Theirs":        `{"to":"FORMAT_STEP","prefer":"PREFER_THEIRS"}`,
		"modules=A,B&modules=C":               `{"modules":["A","B","C"]}`,
		"limits.max_depth=7":                  `{"limits":{"max_depth":7}}`,
		"time_stamp=2026-01-31T12:00:00Z":     `{"time_stamp":"2026-01-31T12:00:00Z"}`,
		"configuration=L%2BR,1":               `{"configuration":"L+R,1"}`,
		"profile.defaults[Company_name]=A+Co": `{"profile":{"defaults":{"Company_name":"A Co"}}}`,
		`profile.root=B&profile={"root":"A","allow":["X"]}`: `{"profile":{"root":"B","allow":["X"]}}`,
	} {
		wanted := &mapperv1.Options{}
		if err := protojson.Unmarshal([]byte(want), wanted); err != nil {
			t.Fatal(err)
		}
		if got, err := parseQuery(query, routes[0]); err != nil || !proto.Equal(got.options, wanted) {
			t.Errorf("%s gives %v, %v", query, got.options, err)
		}
	}
}

func TestABadParameterIsNamedAndMakesNoCall(t *testing.T) {
	for query, words := range map[string]string{
		"solid=true":             "solid: there is none of this name",
		"name=door":              "name: there is none of this name",
		"solids=yes":             `solids: "yes" is not true or false`,
		"report=perhaps":         `report: "perhaps" is not true or false`,
		"to=pdf":                 `"pdf" is none of step, kbl, kbl-json, ap214-json`,
		"to=step&to=kbl":         "to: it is given more than once",
		"timeout=1s&timeout=2s":  "timeout: it is given more than once",
		"timeout=5":              `"5" is no duration`,
		"timeout=-1s":            `"-1s" is no duration`,
		"limits.max_depth=-1":    "a whole number in range",
		"time_stamp=today":       "a time such as",
		"profile=root":           "it must be a profile as JSON",
		"profile.defaults=A":     "it needs one",
		"strict[a]=true":         "only a map takes a key",
		"configuration=%FF":      "it is not UTF-8",
		"configuration=a;strict": "the query cannot be read",
	} {
		service := &fakeService{}
		wantRefusal(t, service.serve(t, post(t, "/v1/convert?"+query, "file")), http.StatusBadRequest, diag.BadOption, words)
		if service.method != "" {
			t.Errorf("%s has called %s", query, service.method)
		}
	}
}

func TestATimeoutEndsACall(t *testing.T) {
	body, sender := io.Pipe()
	time.AfterFunc(200*time.Millisecond, func() { _ = sender.CloseWithError(io.ErrClosedPipe) })
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/v1/convert?timeout=1ms", body)
	wantRefusal(t, (&fakeService{}).serve(t, request), http.StatusGatewayTimeout, diag.TimedOut, "timeout")
}
