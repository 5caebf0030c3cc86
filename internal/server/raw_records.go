package server

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// When gRPC's RecvMsg fails, it ends the call at once, and the answers that are still being made are lost. So
// records are taken from the transport beneath it. Where that cannot be done, none is received ahead of an answer.

// messageSource is what the transport's stream can do, though gRPC does not promise that.
type messageSource interface {
	ReadMessageHeader(header []byte) error
	Read(length int) (mem.BufferSlice, error)
	RecvCompress() string
}

// messageSourceOf returns nil for a call whose messages may be compressed.
func messageSourceOf(ctx context.Context) messageSource {
	source, isSource := grpc.ServerTransportStreamFromContext(ctx).(messageSource)
	if !isSource || source.RecvCompress() != "" && source.RecvCompress() != "identity" {
		return nil
	}
	return source
}

func receiveRawRecords(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	switch info.FullMethod {
	case mapperv1.MapperService_MapToAp214_FullMethodName, mapperv1.MapperService_MapToKbl_FullMethodName:
		if source := messageSourceOf(stream.Context()); source != nil {
			stream = &rawRecords{ServerStream: stream, source: source}
		}
	}
	return handler(server, stream)
}

type rawRecords struct {
	grpc.ServerStream
	source messageSource
	// header is a byte that says whether the message is compressed, and then its length.
	header [5]byte
}

// RecvMsg makes the next record the unknown fields of a message, whatever is in it. A failure does not end the call.
func (r *rawRecords) RecvMsg(message any) error {
	if err := r.source.ReadMessageHeader(r.header[:]); errors.Is(err, io.EOF) {
		return err
	} else if err != nil {
		return receiveFailure(err)
	}
	length := binary.BigEndian.Uint32(r.header[1:])
	switch {
	case length > largestMessage:
		return status.Errorf(codes.ResourceExhausted, "received message larger than max (%d vs. %d)", length, largestMessage)
	case r.header[0] != 0:
		return status.Error(codes.Internal, "a record is compressed, but the call names no grpc-encoding")
	}
	data, err := r.source.Read(int(length))
	if err != nil {
		return receiveFailure(err)
	}
	defer data.Free()
	message.(proto.Message).ProtoReflect().SetUnknown(data.Materialize())
	return nil
}

// receiveFailure has the codes that gRPC would give.
func receiveFailure(err error) error {
	switch _, isStatus := status.FromError(err); {
	case isStatus:
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return status.Error(codes.Internal, "the stream ends inside a record")
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
	default:
		return status.Error(codes.Unavailable, err.Error())
	}
}
