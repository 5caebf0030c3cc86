package web

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// route is an RPC on files, as HTTP offers it.
type route struct {
	path, method, summary string
	// forms are the sets of files that it takes. One that is only bodyField may also be the body itself.
	forms []form
	// request returns a message with the next bytes of the file that has a name in a form.
	request  func(name string, chunk []byte) request
	response func() response
	// fileType returns the media type of the file that it answers with. It is nil if the answer is only JSON.
	fileType func(*mapperv1.Summary) string
	// takesNames is true if the parameters name and old_name apply.
	takesNames bool
}

// form lists files in the order in which the service needs them.
type form struct{ required, optional []string }

func (f form) names() []string { return slices.Concat(f.required, f.optional) }

// bodyField is the name of the only file of a request.
const bodyField = "file"

var oneFile, oldAndNew = form{required: []string{bodyField}}, form{required: []string{"old", "new"}}

type request interface {
	proto.Message
	GetOptions() *mapperv1.Options
}

type response interface {
	proto.Message
	GetSummary() *mapperv1.Summary
}

var routes = []route{
	{
		path: "/v1/convert", method: mapperv1.MapperService_Convert_FullMethodName, summary: "Convert KBL to STEP, or STEP to KBL",
		forms: []form{oneFile}, fileType: typeOfOutput,
		request:  func(_ string, chunk []byte) request { return &mapperv1.ConvertRequest{Chunk: chunk} },
		response: func() response { return &mapperv1.ConvertResponse{} },
	},
	{
		path: "/v1/validate", method: mapperv1.MapperService_Validate_FullMethodName, summary: "Report all the faults of a file",
		forms:    []form{oneFile},
		request:  func(_ string, chunk []byte) request { return &mapperv1.ValidateRequest{Chunk: chunk} },
		response: func() response { return &mapperv1.ValidateResponse{} },
	},
	{
		path: "/v1/inspect", method: mapperv1.MapperService_Inspect_FullMethodName, summary: "Describe what is in a file",
		forms:    []form{oneFile},
		request:  func(_ string, chunk []byte) request { return &mapperv1.InspectRequest{Chunk: chunk} },
		response: func() response { return &mapperv1.InspectResponse{} },
	},
	{
		path: "/v1/view", method: mapperv1.MapperService_View_FullMethodName, summary: "Make the web page that shows a file, or its changes",
		forms: []form{oneFile, oldAndNew}, takesNames: true, fileType: func(*mapperv1.Summary) string { return htmlType },
		request: func(name string, chunk []byte) request {
			if name == "old" {
				return &mapperv1.ViewRequest{OldChunk: chunk}
			}
			return &mapperv1.ViewRequest{Chunk: chunk}
		},
		response: func() response { return &mapperv1.ViewResponse{} },
	},
	{
		path: "/v1/merge", method: mapperv1.MapperService_Merge_FullMethodName, summary: "Bring the changes of a returned file into the KBL",
		forms: []form{{required: []string{"original", "returned"}, optional: []string{"base"}}}, fileType: typeOfOutput,
		request: func(name string, chunk []byte) request {
			switch name {
			case "original":
				return &mapperv1.MergeRequest{OriginalChunk: chunk}
			case "returned":
				return &mapperv1.MergeRequest{ReturnedChunk: chunk}
			default:
				return &mapperv1.MergeRequest{BaseChunk: chunk}
			}
		},
		response: func() response { return &mapperv1.MergeResponse{} },
	},
	{
		path: "/v1/diff", method: mapperv1.MapperService_Diff_FullMethodName, summary: "Say what has changed between two harnesses",
		forms: []form{oldAndNew},
		request: func(name string, chunk []byte) request {
			if name == "old" {
				return &mapperv1.DiffRequest{OldChunk: chunk}
			}
			return &mapperv1.DiffRequest{NewChunk: chunk}
		},
		response: func() response { return &mapperv1.DiffResponse{} },
	},
}

// takesBody reports whether the body of a request may be the file itself.
func (r route) takesBody() bool { return r.forms[0].required[0] == bodyField }

// firstRequest returns the message that opens a call with the files of a form.
func (r route) firstRequest(p parameters, files form) request {
	first := r.request(files.required[0], nil)
	message := first.ProtoReflect()
	message.Set(message.Descriptor().Fields().ByName("options"), protoreflect.ValueOfMessage(p.options.ProtoReflect()))
	if view, isView := first.(*mapperv1.ViewRequest); isView {
		view.Name = p.name
		if len(files.required) > 1 {
			view.OldName = cmp.Or(p.oldName, "old")
		}
	}
	return first
}

const (
	jsonType = "application/json"
	htmlType = "text/html; charset=utf-8"
	stepType = "model/step"
	xmlType  = "application/xml"
)

func typeOfOutput(summary *mapperv1.Summary) string {
	switch summary.GetOutputFormat() {
	case mapperv1.Format_FORMAT_STEP:
		return stepType
	case mapperv1.Format_FORMAT_KBL:
		return xmlType
	default:
		return jsonType
	}
}
