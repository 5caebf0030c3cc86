package convert

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/charset"
)

var (
	jsonPlace = regexp.MustCompile(`\s*\(line (\d+):(\d+)\)`)
	// jsonPrefix has a space that the protobuf library varies on purpose.
	jsonPrefix = regexp.MustCompile(`^proto:[\s\x{a0}]*:?\s*`)
)

func (j *job) readJSON(data []byte) error {
	if err := j.reserve(memoryToDecode(data)); err != nil {
		return err
	}
	if j.encoding != nil && !charset.IsUnicode(j.encoding) {
		decoded, err := j.encoding.NewDecoder().Bytes(data)
		if err != nil || bytes.ContainsRune(decoded, utf8.RuneError) {
			return j.report.Refuse(diag.BadEncoding, diag.Place{}, "the JSON has bytes that mean nothing in the encoding; try another --encoding")
		}
		data = decoded
	}
	if !utf8.Valid(data) && j.encoding != nil {
		return j.report.Refuse(diag.BadEncoding, diag.Place{}, "the JSON is not valid UTF-8; try another --encoding")
	}
	reader := protojson.UnmarshalOptions{RecursionLimit: j.limits.depth}
	container, model := &kblv1.KblContainer{}, &ap214v1.Model{}
	isKBL, isAP214 := whichModel(data, container.ProtoReflect().Descriptor(), model.ProtoReflect().Descriptor())
	var err error
	if isKBL {
		if err = reader.Unmarshal(data, container); err == nil {
			j.kbl, j.summary.InputFormat = container, mapperv1.Format_FORMAT_KBL_JSON
			return nil
		}
	}
	if isAP214 {
		modelErr := reader.Unmarshal(data, model)
		if modelErr == nil {
			j.ap214, j.summary.InputFormat = model, mapperv1.Format_FORMAT_AP214_JSON
			return nil
		}
		if err == nil {
			err = modelErr
		}
	}
	var place diag.Place
	if match := jsonPlace.FindStringSubmatch(err.Error()); match != nil {
		place.Line, _ = strconv.Atoi(match[1])
		place.Column, _ = strconv.Atoi(match[2])
	}
	code, cause := diag.JSONSyntax, jsonPrefix.ReplaceAllString(jsonPlace.ReplaceAllString(err.Error(), ""), "")
	if strings.Contains(cause, "unexpected EOF") {
		code, cause = diag.CutOff, "it is cut off"
	}
	return j.report.Refuse(code, place, "the JSON is neither a KblContainer nor an AP214 Model: %s", cause)
}

// whichModel looks for the first member that only one of the models has. Without one, it may be both.
func whichModel(data []byte, kbl, ap214 protoreflect.MessageDescriptor) (isKBL, isAP214 bool) {
	has := func(message protoreflect.MessageDescriptor, name string) bool {
		return message.Fields().ByJSONName(name) != nil || message.Fields().ByTextName(name) != nil
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	for _, err := decoder.Token(); err == nil && decoder.More(); {
		token, _ := decoder.Token()
		if name, _ := token.(string); has(kbl, name) != has(ap214, name) {
			return has(kbl, name), has(ap214, name)
		}
		err = decoder.Decode(new(json.RawMessage))
	}
	return true, true
}

// WriteJSON writes a message with the field names of the proto files. It lays the text out anew,
// since the protobuf library varies its white space from build to build.
func WriteJSON(out io.Writer, message proto.Message, withDefaults bool) error {
	compact, err := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: withDefaults}.Marshal(message)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := json.Indent(&text, compact, "", "  "); err != nil {
		return err
	}
	text.WriteByte('\n')
	_, err = out.Write(escapeUnsafe(text.Bytes()))
	return err
}

// escapeUnsafe escapes the characters that JSON allows raw in a string, but a terminal would obey.
func escapeUnsafe(text []byte) (escaped []byte) {
	for {
		i := bytes.IndexFunc(text, func(r rune) bool { return r > '~' && diag.IsUnsafe(r) })
		if i < 0 && escaped == nil {
			return text
		}
		if i < 0 {
			return append(escaped, text...)
		}
		r, size := utf8.DecodeRune(text[i:])
		escaped, text = fmt.Appendf(append(escaped, text[:i]...), `\u%04x`, r), text[i+size:]
	}
}
