package server

import (
	"context"
	"errors"
	"syscall"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/protoadapt"
	"google.golang.org/protobuf/types/known/durationpb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// errorDomain is the domain of every ErrorInfo.
const errorDomain = "kblstep"

// toStatus is the one place where the error of a job becomes a gRPC status. A status stays small,
// since many clients allow only 8 KiB of trailers: the diagnostics have gone ahead in messages.
func toStatus(err error, diagnostics []*mapperv1.Diagnostic) error {
	if _, isStatus := status.FromError(err); isStatus {
		return err
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return status.FromContextError(err).Err()
	}
	for _, diagnostic := range diagnostics {
		if errors.Is(err, diag.ErrRefused) && diagnostic.GetSeverity() == mapperv1.Severity_SEVERITY_ERROR {
			return failure(codes.InvalidArgument, diag.Code(diagnostic.GetCode()), diag.Format("", diagnostic))
		}
	}
	if errors.Is(err, syscall.ENOSPC) {
		return noRoomToSpool()
	}
	return failure(codes.Internal, diag.Internal, err.Error())
}

func overloaded(message string) error {
	return failure(codes.ResourceExhausted, diag.Overloaded, message+"; try again",
		&errdetails.RetryInfo{RetryDelay: durationpb.New(time.Second)})
}

// reasonOf returns the reason and message of a failure, and nothing for any other error.
func reasonOf(err error) (diag.Code, string) {
	s, _ := status.FromError(err)
	for _, detail := range s.Details() {
		if info, found := detail.(*errdetails.ErrorInfo); found {
			return diag.Code(info.GetReason()), s.Message()
		}
	}
	return "", ""
}

func refusalOf(code diag.Code, message string) []*mapperv1.Diagnostic {
	return []*mapperv1.Diagnostic{{Severity: mapperv1.Severity_SEVERITY_ERROR, Code: string(code), Message: message, Count: 1}}
}

func failure(code codes.Code, reason diag.Code, message string, details ...protoadapt.MessageV1) error {
	bare := status.New(code, diag.Clean(message))
	detailed, err := bare.WithDetails(append(details, &errdetails.ErrorInfo{Reason: string(reason), Domain: errorDomain})...)
	if err != nil {
		return bare.Err()
	}
	return detailed.Err()
}
