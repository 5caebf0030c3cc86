package server

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

func (s *service) Inspect(stream grpc.BidiStreamingServer[mapperv1.InspectRequest, mapperv1.InspectResponse]) error {
	input, options, err := newUpload(stream.Recv)
	if err != nil {
		return err
	}
	var description convert.Description
	result, err := s.runJob(stream.Context(), nil, func(ctx context.Context, env convert.Environment) (_ convert.Result, err error) {
		description, err = convert.Inspect(ctx, input, options, env)
		return description.Result, err
	})
	for _, piece := range splitInspection(description.Inspection) {
		if err == nil {
			err = stream.Send(&mapperv1.InspectResponse{Inspection: piece})
		}
	}
	return finish(result, err, func(diagnostics []*mapperv1.Diagnostic, summary *mapperv1.Summary) error {
		return stream.Send(&mapperv1.InspectResponse{Diagnostics: diagnostics, Summary: summary})
	})
}

// splitInspection returns pieces that merge into the whole, of about a chunk each. It returns none for nil.
func splitInspection(whole *mapperv1.Inspection) (pieces []*mapperv1.Inspection) {
	if whole == nil {
		return nil
	}
	pieces = append(pieces, &mapperv1.Inspection{})
	size := 0
	whole.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if !field.IsList() {
			pieces[0].ProtoReflect().Set(field, value)
			return true
		}
		for i := range value.List().Len() {
			entry := value.List().Get(i)
			if size > largestBatch {
				pieces, size = append(pieces, &mapperv1.Inspection{}), 0
			}
			if field.Message() != nil {
				size += proto.Size(entry.Message().Interface())
			} else {
				size += len(entry.String())
			}
			pieces[len(pieces)-1].ProtoReflect().Mutable(field).List().Append(entry)
		}
		return true
	})
	return pieces
}
