package web

import (
	"bufio"
	"bytes"
	"encoding/json"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// report writes the messages of an answer as the members of one JSON object, as if they had been merged. It holds only
// the latest entry, and so needs each list to come in a row. The failure of its writer stays in that.
type report struct {
	out        *bufio.Writer
	descriptor protoreflect.MessageDescriptor
	written    map[protoreflect.FieldDescriptor]bool
	// open is the list or inspection that is being written, or nil.
	open protoreflect.FieldDescriptor
	// latest is the entry of the open list that has not been written yet, since more of it may follow.
	latest     protoreflect.Value
	inspection *report
}

func newReport(out *bufio.Writer, descriptor protoreflect.MessageDescriptor) *report {
	return &report{out: out, descriptor: descriptor, written: map[protoreflect.FieldDescriptor]bool{}}
}

// isReported is false for the fields of a response that only say how it travels.
func isReported(field protoreflect.FieldDescriptor) bool {
	return !slices.Contains([]protoreflect.Name{"chunk", "progress", "continues_entry"}, field.Name())
}

func (r *report) add(message proto.Message) error {
	piece, _ := message.(*mapperv1.InspectResponse)
	r.merge(message.ProtoReflect(), piece.GetContinuesEntry())
	_, err := r.out.Write(nil)
	return err
}

func (r *report) merge(message protoreflect.Message, continuesEntry bool) {
	for i := range r.descriptor.Fields().Len() {
		field := r.descriptor.Fields().Get(i)
		if !message.Has(field) || !isReported(field) {
			continue
		}
		if field != r.open {
			r.begin(field)
		}
		switch value := message.Get(field); {
		case r.inspection != nil:
			r.inspection.merge(value.Message(), continuesEntry)
		case !field.IsList():
			r.writeValue(field, value)
		case continuesEntry && r.latest.IsValid():
			proto.Merge(r.latest.Message().Interface(), value.List().Get(0).Message().Interface())
		default:
			r.addEntries(value.List())
		}
	}
}

func (r *report) addEntries(list protoreflect.List) {
	for i := range list.Len() {
		if r.latest.IsValid() {
			r.writeValue(r.open, r.latest)
			r.write(",")
		}
		r.latest = list.Get(i)
	}
}

func (r *report) begin(field protoreflect.FieldDescriptor) {
	r.end()
	if len(r.written) > 0 {
		r.write(",")
	}
	r.written[field] = true
	r.write(quote(field.TextName()) + ":")
	switch {
	case field.IsList():
		r.open = field
		r.write("[")
	case field.Name() == "inspection":
		r.open, r.inspection = field, newReport(r.out, field.Message())
		r.write("{")
	}
}

func (r *report) end() {
	switch {
	case r.inspection != nil:
		r.inspection.finish()
		r.write("}")
	case r.open != nil:
		if r.latest.IsValid() {
			r.writeValue(r.open, r.latest)
		}
		r.write("]")
	}
	r.open, r.latest, r.inspection = nil, protoreflect.Value{}, nil
}

// finish adds the lists that are empty, so that a script need not ask whether they are there.
func (r *report) finish() {
	for i := range r.descriptor.Fields().Len() {
		if field := r.descriptor.Fields().Get(i); field.IsList() && !r.written[field] {
			r.begin(field)
		}
	}
	r.end()
}

func (r *report) write(text string) { _, _ = r.out.WriteString(text) }

// writeValue knows the kinds that a response or an inspection has itself.
func (r *report) writeValue(field protoreflect.FieldDescriptor, value protoreflect.Value) {
	switch {
	case field.Message() != nil:
		_, _ = r.out.Write(marshal(value.Message().Interface()))
	case field.Enum() != nil:
		r.write(quote(string(field.Enum().Values().ByNumber(value.Enum()).Name())))
	default:
		r.write(quote(value.String()))
	}
}

// marshal spells a message on one line, with the names and defaults that the command prints.
func marshal(message proto.Message) []byte {
	loose, _ := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(message) // what was received is valid
	var compact bytes.Buffer
	_ = json.Compact(&compact, loose)
	return compact.Bytes()
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) //nolint:errchkjson // a text cannot fail
	return string(quoted)
}
