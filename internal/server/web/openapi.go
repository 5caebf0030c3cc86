package web

import (
	"maps"
	"path"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// These types have as much of OpenAPI 3.0 as the routes need.
type (
	document struct {
		OpenAPI    string                          `json:"openapi"`
		Info       map[string]string               `json:"info"`
		Paths      map[string]map[string]operation `json:"paths"`
		Components components                      `json:"components"`
		Security   []map[string][]string           `json:"security"`
	}
	components struct {
		Schemas         map[string]*schema           `json:"schemas"`
		SecuritySchemes map[string]map[string]string `json:"securitySchemes"`
	}
	operation struct {
		ID          string          `json:"operationId"`
		Summary     string          `json:"summary"`
		Parameters  []parameter     `json:"parameters"`
		RequestBody body            `json:"requestBody"`
		Responses   map[string]body `json:"responses"`
	}
	parameter struct {
		Name        string  `json:"name"`
		In          string  `json:"in"`
		Description string  `json:"description,omitempty"`
		Style       string  `json:"style,omitempty"`
		Schema      *schema `json:"schema"`
	}
	body struct {
		Description string           `json:"description"`
		Required    bool             `json:"required,omitempty"`
		Headers     map[string]media `json:"headers,omitempty"`
		Content     map[string]media `json:"content"`
	}
	media struct {
		Schema *schema `json:"schema"`
	}
	schema struct {
		Ref                  string             `json:"$ref,omitempty"`
		Type                 string             `json:"type,omitempty"`
		Format               string             `json:"format,omitempty"`
		Description          string             `json:"description,omitempty"`
		Enum                 []string           `json:"enum,omitempty"`
		Items                *schema            `json:"items,omitempty"`
		Properties           map[string]*schema `json:"properties,omitempty"`
		AdditionalProperties *schema            `json:"additionalProperties,omitempty"`
		Required             []string           `json:"required,omitempty"`
		OneOf                []*schema          `json:"oneOf,omitempty"`
	}
)

// describe makes the description from the routes and the proto files, so that it cannot go stale.
func describe(version string) document {
	d := document{
		OpenAPI: "3.0.3",
		Info: map[string]string{
			"title": "kblstep", "version": version,
			"description": "Maps wiring-harness data between KBL and STEP AP214. Options and answers have the names of kblstep.mapper.v1.",
		},
		Paths: map[string]map[string]operation{},
		Components: components{
			Schemas:         map[string]*schema{},
			SecuritySchemes: map[string]map[string]string{"token": {"type": "http", "scheme": "bearer"}},
		},
		Security: []map[string][]string{{}, {"token": {}}}, // a server may want none
	}
	for _, r := range routes {
		d.Paths[r.path] = map[string]operation{"post": {
			ID: path.Base(r.path), Summary: r.summary, Parameters: d.parameters(r), RequestBody: requestBody(r), Responses: d.responses(r),
		}}
	}
	return d
}

var binaryFile = &schema{Type: "string", Format: "binary"}

func (d document) parameters(r route) (all []parameter) {
	add := func(name, description string, s *schema) {
		all = append(all, parameter{Name: name, In: "query", Description: description, Schema: s})
	}
	for _, name := range slices.Sorted(maps.Keys(optionFields())) {
		field := optionFields()[name]
		switch add(name, "", d.schemaOf(field)); {
		case field.IsMap():
			all[len(all)-1].Style = "deepObject"
		case field.Enum() != nil:
			all[len(all)-1].Schema.Enum = shortNames(field.Enum())
		}
	}
	add("profile", "A whole profile, as JSON.", &schema{Type: "string"})
	add("timeout", "Give up after this long, such as 30s.", &schema{Type: "string"})
	if r.fileType != nil {
		add("report", "Answer with JSON that has the diagnostics, and the file in base64.", &schema{Type: "boolean"})
	}
	if r.takesNames {
		add("name", "What the page calls the file.", &schema{Type: "string"})
		add("old_name", "What the page calls the old file.", &schema{Type: "string"})
	}
	return all
}

func requestBody(r route) body {
	var forms []*schema
	for _, f := range r.forms {
		fields := &schema{Type: "object", Properties: map[string]*schema{}, Required: f.required}
		for _, name := range f.names() {
			fields.Properties[name] = binaryFile
		}
		forms = append(forms, fields)
	}
	content := map[string]media{"multipart/form-data": {forms[0]}}
	if len(forms) > 1 {
		content["multipart/form-data"] = media{&schema{OneOf: forms}}
	}
	if r.takesBody() {
		content["application/octet-stream"] = media{binaryFile}
	}
	return body{Description: "KBL, STEP or the JSON of either, plain or packed.", Required: true, Content: content}
}

func (d document) responses(r route) map[string]body {
	descriptor := r.response().ProtoReflect().Descriptor()
	result, refused := d.objectOf(descriptor), d.objectOf(descriptor)
	delete(refused.Properties, "summary")
	refused.Properties["code"] = &schema{Type: "string", Description: "A diagnostic code, such as XML_SYNTAX or OVERLOADED."}
	refused.Properties["message"], refused.Required = &schema{Type: "string"}, []string{"code", "message"}
	content := map[string]media{jsonType: {result}}
	if r.fileType != nil {
		result.Description = "The report. Without one, a JSON answer is the model that the parameter to asks for."
		result.Properties["file"] = &schema{Type: "string", Format: "byte"}
		for _, format := range []mapperv1.Format{mapperv1.Format_FORMAT_STEP, mapperv1.Format_FORMAT_KBL} {
			content[r.fileType(&mapperv1.Summary{OutputFormat: format})] = media{binaryFile}
		}
	}
	refusal := func(description string) body {
		return body{Description: description, Content: map[string]media{jsonType: {refused}}}
	}
	overloaded := refusal("The server has no room now.")
	overloaded.Headers = map[string]media{"Retry-After": {&schema{Type: "integer"}}}
	summary := map[string]media{summaryHeader: {&schema{Type: "string", Description: "The summary, as JSON."}}}
	return map[string]body{
		"200":     {Description: "The result.", Headers: summary, Content: content},
		"400":     refusal("A file or a parameter is refused."),
		"401":     refusal("The token is missing or wrong."),
		"413":     refusal("A file exceeds a limit, or the server's memory."),
		"429":     overloaded,
		"default": refusal("Any other refusal, such as 409 for conflicts or 504 for the timeout."),
	}
}

func (d document) objectOf(message protoreflect.MessageDescriptor) *schema {
	object := &schema{Type: "object", Properties: map[string]*schema{}}
	for i := range message.Fields().Len() {
		if field := message.Fields().Get(i); isReported(field) {
			object.Properties[field.TextName()] = d.schemaOf(field)
		}
	}
	return object
}

func (d document) schemaOf(field protoreflect.FieldDescriptor) *schema {
	switch {
	case field.IsMap():
		return &schema{Type: "object", AdditionalProperties: d.valueOf(field.MapValue())}
	case field.IsList():
		return &schema{Type: "array", Items: d.valueOf(field)}
	default:
		return d.valueOf(field)
	}
}

// valueOf follows protobuf's mapping to JSON, and adds the messages that it meets to the components.
func (d document) valueOf(field protoreflect.FieldDescriptor) *schema {
	switch kind := field.Kind(); {
	case isTimestamp(field):
		return &schema{Type: "string", Format: "date-time"}
	case kind == protoreflect.MessageKind:
		name := strings.TrimPrefix(string(field.Message().FullName()), "kblstep.mapper.v1.")
		if d.Components.Schemas[name] == nil {
			d.Components.Schemas[name] = d.objectOf(field.Message())
		}
		return &schema{Ref: "#/components/schemas/" + name}
	case kind == protoreflect.EnumKind:
		names := &schema{Type: "string"}
		for i := range field.Enum().Values().Len() {
			names.Enum = append(names.Enum, string(field.Enum().Values().Get(i).Name()))
		}
		return names
	case kind == protoreflect.BoolKind:
		return &schema{Type: "boolean"}
	case kind == protoreflect.DoubleKind:
		return &schema{Type: "number"}
	case kind == protoreflect.Uint32Kind:
		return &schema{Type: "integer"}
	case kind == protoreflect.Uint64Kind:
		return &schema{Type: "string", Description: "A whole number."}
	default:
		return &schema{Type: "string"}
	}
}
