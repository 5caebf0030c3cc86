package server

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// smallRecord is the size up to which a record lives on its stream's share of memory.
const smallRecord = 2 << 10

// recordRPC is what differs between the two directions.
type recordRPC[Request, Response proto.Message] struct {
	newRequest func() Request
	answer     func(context.Context, Request, convert.Environment) (Response, convert.Result, error)
	refuse     func(requestID string, diagnostics []*mapperv1.Diagnostic) Response
}

func (s *service) MapToAp214(stream grpc.BidiStreamingServer[mapperv1.MapToAp214Request, mapperv1.MapToAp214Response]) error {
	return recordRPC[*mapperv1.MapToAp214Request, *mapperv1.MapToAp214Response]{
		newRequest: func() *mapperv1.MapToAp214Request { return &mapperv1.MapToAp214Request{} },
		answer: func(
			ctx context.Context, request *mapperv1.MapToAp214Request, env convert.Environment,
		) (*mapperv1.MapToAp214Response, convert.Result, error) {
			model, result, err := convert.RecordToAP214(ctx, request.GetKbl(), request.GetOptions(), env)
			return &mapperv1.MapToAp214Response{RequestId: request.GetRequestId(), Ap214: model, Diagnostics: result.Diagnostics}, result, err
		},
		refuse: func(requestID string, diagnostics []*mapperv1.Diagnostic) *mapperv1.MapToAp214Response {
			return &mapperv1.MapToAp214Response{RequestId: requestID, Diagnostics: diagnostics}
		},
	}.serve(s, stream)
}

func (s *service) MapToKbl(stream grpc.BidiStreamingServer[mapperv1.MapToKblRequest, mapperv1.MapToKblResponse]) error {
	return recordRPC[*mapperv1.MapToKblRequest, *mapperv1.MapToKblResponse]{
		newRequest: func() *mapperv1.MapToKblRequest { return &mapperv1.MapToKblRequest{} },
		answer: func(
			ctx context.Context, request *mapperv1.MapToKblRequest, env convert.Environment,
		) (*mapperv1.MapToKblResponse, convert.Result, error) {
			mapped, result, err := convert.RecordToKBL(ctx, request.GetAp214(), request.GetOptions(), env)
			response := &mapperv1.MapToKblResponse{
				RequestId: request.GetRequestId(), Kbl: mapped.Container, Diagnostics: result.Diagnostics, Bindings: mapped.Bindings,
			}
			dropBindingsThatDoNotFit(response)
			return response, result, err
		},
		refuse: func(requestID string, diagnostics []*mapperv1.Diagnostic) *mapperv1.MapToKblResponse {
			return &mapperv1.MapToKblResponse{RequestId: requestID, Diagnostics: diagnostics}
		},
	}.serve(s, stream)
}

// dropBindingsThatDoNotFit keeps the bindings from being why an answer is too large to be sent.
func dropBindingsThatDoNotFit(response *mapperv1.MapToKblResponse) {
	if proto.Size(response) > largestMessage && len(response.GetBindings()) > 0 {
		response.Bindings = nil
		response.Diagnostics = append(response.Diagnostics, &mapperv1.Diagnostic{
			Severity: mapperv1.Severity_SEVERITY_INFO, Code: string(diag.TooLarge), Count: 1,
			Message: "the bindings are left out, since the answer would have more than 4 MiB with them",
		})
	}
}

// serve answers records in order. A refused record is answered too, and the stream goes on.
func (rpc recordRPC[Request, Response]) serve(s *service, stream grpc.ServerStream) error {
	ctx, cancel := context.WithCancel(stream.Context()) // each step asks it, which is slow through the interceptors' layers
	defer cancel()
	respond := func(record []byte) (proto.Message, error) { return rpc.respond(ctx, s, record) }
	return relayRecords(stream, respond)
}

func (rpc recordRPC[Request, Response]) respond(ctx context.Context, s *service, record []byte) (response Response, err error) {
	refusal := func(code diag.Code, message string) Response {
		return rpc.refuse(strings.ToValidUTF8(requestID(record), "\uFFFD"), refusalOf(code, message))
	}
	request := rpc.newRequest()
	work := func(ctx context.Context, env convert.Environment) (result convert.Result, err error) {
		if err := proto.Unmarshal(record, request); err != nil {
			response = refusal(diag.ProtobufSyntax, "the record cannot be decoded: "+diag.Clean(err.Error()))
			return result, nil
		}
		response, result, err = rpc.answer(ctx, request, env)
		return result, err
	}
	if len(record) <= smallRecord {
		var result convert.Result
		result, err = work(ctx, s.env)
		s.metrics.observe(result)
	} else {
		ticket := s.gate.newTicket(ctx)
		defer ticket.release()
		_, err = s.run(ticket, nil, func(ctx context.Context, env convert.Environment) (convert.Result, error) {
			if err := env.Reserve(recordMemory(record, request.ProtoReflect().Descriptor())); err != nil {
				return convert.Result{}, err
			}
			result, err := work(ctx, env)
			if size := proto.Size(response); size > largestMessage {
				response = refusal(diag.TooLarge,
					fmt.Sprintf("the answer would have %d bytes, but a message may have 4 MiB; send smaller records, or use Convert", size))
			}
			return result, err
		})
	}
	if err == nil || errors.Is(err, diag.ErrRefused) {
		return response, nil
	}
	if reason, message := reasonOf(err); reason == diag.TooLarge {
		return refusal(reason, message), nil
	}
	return response, err
}
