package server

import (
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/diag"
)

const (
	// largestMessage is what gRPC clients accept by default, and the limit for a request too.
	largestMessage = 4 << 20
	// largestReceived is the limit that gRPC is given. It ends a call the moment that it refuses a message, and so drops
	// the answers to earlier records that are still being made. Up to this size the refusal is ours, and waits for them.
	// With much more, streams that each hold one message would together exceed the memory budget.
	largestReceived = 2 * largestMessage
)

// checkReceived refuses a message that is too large, and blames the caller for one that is broken.
func checkReceived(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	return handler(server, checkedStream{stream})
}

type checkedStream struct{ grpc.ServerStream }

func (s checkedStream) RecvMsg(message any) error {
	err := s.ServerStream.RecvMsg(message)
	if status.Code(err) == codes.Internal { // gRPC has told the caller so already, but the fault is not ours
		return failure(codes.InvalidArgument, diag.ProtobufSyntax, "a message is cut off or damaged: "+status.Convert(err).Message())
	}
	if err != nil {
		return err
	}
	if size := proto.Size(message.(proto.Message)); size > largestMessage {
		return status.Errorf(codes.ResourceExhausted, "received message larger than max (%d vs. %d)", size, largestMessage)
	}
	return nil
}
