package server

import (
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

const (
	// largestMessage is what gRPC clients accept by default, and the limit for a request too.
	largestMessage = 4 << 20
	// largestReceived is the limit that gRPC is given. It ends a call the moment that it refuses a message, and so drops
	// the answers to earlier records that are still being made. Up to this size the refusal is ours, and waits for them.
	// With much more, streams that each hold one message would together exceed the memory budget.
	largestReceived = 2 * largestMessage
)

func limitMessageSize(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	return handler(server, sizeLimitedStream{stream})
}

type sizeLimitedStream struct{ grpc.ServerStream }

func (s sizeLimitedStream) RecvMsg(message any) error {
	if err := s.ServerStream.RecvMsg(message); err != nil {
		return err
	}
	if size := proto.Size(message.(proto.Message)); size > largestMessage {
		return status.Errorf(codes.ResourceExhausted, "received message larger than max (%d vs. %d)", size, largestMessage)
	}
	return nil
}
