package client

import (
	"errors"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// ErrIncomplete means that a call ended well but without its summary, or with too few bytes.
var ErrIncomplete = errors.New("the server's answer is incomplete")

// ErrBaseIgnored means that a merge was made without its base, and would undo newer work. What was written must be discarded.
var ErrBaseIgnored = errors.New("the server has merged without the base: that is empty, or the server is too old to take one")

// RefusedError means that the server will not take this input with these options. Repeating the
// call does not help.
type RefusedError struct {
	// Code is that of the first error among the diagnostics, such as "XML_SYNTAX".
	Code   string
	status *status.Status
}

func (e *RefusedError) Error() string { return e.status.Message() }

// GRPCStatus returns the status that the server sent.
func (e *RefusedError) GRPCStatus() *status.Status { return e.status }

// unopenedError is that of a call that got no stream, and so has read nothing of its inputs.
type unopenedError struct{ error }

// classify turns a refusal into a *RefusedError, and says whether and when another try may help.
func classify(err error) (retry bool, delay time.Duration, classified error) {
	s, isStatus := status.FromError(err)
	if !isStatus {
		return false, 0, err
	}
	for _, detail := range s.Details() {
		if info, found := detail.(*errdetails.RetryInfo); found {
			return true, info.GetRetryDelay().AsDuration(), err
		}
		if info, found := detail.(*errdetails.ErrorInfo); found && s.Code() == codes.InvalidArgument {
			return false, 0, &RefusedError{Code: info.GetReason(), status: s}
		}
	}
	return s.Code() == codes.Unavailable, time.Second, err
}
