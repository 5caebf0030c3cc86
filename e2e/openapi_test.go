package e2e

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

// fileRPCs returns the names of the RPCs that take a file, from the service's own description.
func fileRPCs() (names []string) {
	methods := mapperv1.File_kblstep_mapper_v1_service_proto.Services().ByName("MapperService").Methods()
	for i := range methods.Len() {
		fields := methods.Get(i).Input().Fields()
		for j := range fields.Len() {
			if strings.HasSuffix(fields.Get(j).TextName(), "chunk") {
				names = append(names, string(methods.Get(i).Name()))
				break
			}
		}
	}
	return names
}

func routeOf(rpc string) string { return "/v1/" + strings.ToLower(rpc) }

func (s *server) openAPI(t *testing.T) *openapi3.T {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+s.web+"/openapi.json", nil)
	check(t, err)
	request.Close = true
	answer, err := exchange(http.DefaultClient, request)
	check(t, err)
	description, err := openapi3.NewLoader().LoadFromData([]byte(answer.body))
	check(t, err)
	check(t, description.Validate(t.Context()))
	return description
}

func TestTheDescriptionHasARouteForEachRPCOnFiles(t *testing.T) {
	var want []string
	for _, rpc := range fileRPCs() {
		want = append(want, routeOf(rpc))
	}
	slices.Sort(want)
	if got := slices.Sorted(maps.Keys(serveHTTP(t).openAPI(t).Paths.Map())); !slices.Equal(got, want) || len(got) < 6 {
		t.Errorf("it has %q, want %q", got, want)
	}
}

// formsOf fills in each form that an operation describes, with all its fields. The last file differs from the others.
func formsOf(operation *openapi3.Operation, file, lastFile string) (forms [][]formField) {
	content := operation.RequestBody.Value.Content
	if content.Get("application/octet-stream") != nil {
		forms = append(forms, []formField{body(lastFile)})
	}
	schemas := openapi3.SchemaRefs{content.Get("multipart/form-data").Schema}
	if len(schemas[0].Value.OneOf) > 0 {
		schemas = schemas[0].Value.OneOf
	}
	for _, schema := range schemas {
		var fields []formField
		for _, name := range slices.Sorted(maps.Keys(schema.Value.Properties)) {
			fields = append(fields, formField{name, file})
		}
		fields[len(fields)-1].content = lastFile
		forms = append(forms, fields)
	}
	return forms
}

func TestEachRouteAnswersAsDescribed(t *testing.T) {
	s, kbl := serveHTTP(t), testkit.Sample(t, "tailgate.kbl")
	changed := testkit.Replace(t, kbl, "<Wire_number>22<", "<Wire_number>122<")
	description := s.openAPI(t)
	for _, schema := range description.Components.Schemas { // so that a member which is not described is a fault
		schema.Value.WithoutAdditionalProperties()
	}
	for path, item := range description.Paths.Map() {
		item.Post.Responses.Status(200).Value.Content.Get("application/json").Schema.Value.WithoutAdditionalProperties()
		item.Post.Responses.Status(400).Value.Content.Get("application/json").Schema.Value.WithoutAdditionalProperties()
		route := &routers.Route{Spec: description, Path: path, PathItem: item, Method: http.MethodPost, Operation: item.Post}
		holds := func(answer httpAnswer) {
			t.Helper()
			input := &openapi3filter.ResponseValidationInput{
				RequestValidationInput: &openapi3filter.RequestValidationInput{Request: &http.Request{}, Route: route},
				Status:                 answer.status, Header: answer.header, Body: io.NopCloser(strings.NewReader(answer.body)),
			}
			if mediaType := answer.header.Get("Content-Type"); mediaType == "application/json" {
				check(t, openapi3filter.ValidateResponse(t.Context(), input))
			} else if item.Post.Responses.Status(answer.status).Value.Content.Get(mediaType) == nil {
				t.Errorf("%s answers with %s", path, mediaType)
			}
		}
		for _, fields := range formsOf(item.Post, kbl, changed) {
			for _, query := range []string{"", "?report=true"} {
				answer := s.post(t, path+query, fields...)
				answer.mustBe(t, http.StatusOK, "")
				holds(answer)
			}
		}
		for _, fields := range formsOf(item.Post, kbl, "<KBL") {
			holds(s.post(t, path, fields...))
		}
	}
}

func TestEachDescribedParameterIsKnownAndEachOptionDescribed(t *testing.T) {
	s := serveHTTP(t)
	options := (&mapperv1.Options{}).ProtoReflect().Descriptor().Fields()
	for path, item := range s.openAPI(t).Paths.Map() {
		described := map[string]bool{}
		for _, parameter := range item.Post.Parameters {
			name := parameter.Value.Name
			option, _, _ := strings.Cut(name, ".")
			described[option] = true
			if parameter.Value.Style == "deepObject" {
				name += "[key]"
			}
			answer := s.post(t, path+"?"+name+"="+url.QueryEscape(valueFor(parameter.Value)), formsOf(item.Post, "x", "x")[0]...)
			if strings.Contains(answer.body, "the parameter") {
				t.Errorf("%s: %s", path, answer.body)
			}
		}
		for i := range options.Len() {
			if name := options.Get(i).TextName(); !described[name] {
				t.Errorf("%s lacks %s", path, name)
			}
		}
		contains(t, s.post(t, path+"?unknown=1", body("x")).body, "the parameter")
	}
}

func valueFor(parameter *openapi3.Parameter) string {
	switch schema := parameter.Schema.Value; {
	case len(schema.Enum) > 0:
		return fmt.Sprint(schema.Enum[len(schema.Enum)-1])
	case schema.Format == "date-time":
		return "2026-01-31T12:00:00Z"
	case parameter.Name == "profile":
		return "{}"
	case parameter.Name == "timeout":
		return "1m"
	default:
		return "1"
	}
}
