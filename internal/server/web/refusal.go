package web

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/internal/diag"
)

// refusal is why a request has no result.
type refusal struct {
	status     int
	body       refusalBody
	retryAfter time.Duration // 0 if a retry cannot help
}

// refusalBody begins the JSON of a refusal.
type refusalBody struct {
	Code    diag.Code `json:"code"`
	Message string    `json:"message"`
}

func (r *refusal) Error() string { return r.body.Message }

func badRequest(status int, format string, args ...any) error {
	return &refusal{status: status, body: refusalBody{diag.BadOption, diag.Clean(fmt.Sprintf(format, args...))}}
}

// ownStatuses are those that say more than the usual one for a gRPC code.
var ownStatuses = map[diag.Code]int{
	diag.TooLarge: http.StatusRequestEntityTooLarge,
	diag.Conflict: http.StatusConflict,
	diag.Stalled:  http.StatusRequestTimeout,
}

// refusalFor takes a refusal, a gRPC status, or a failure of our own.
func refusalFor(err error) *refusal {
	if own, isOwn := errors.AsType[*refusal](err); isOwn {
		return own
	}
	if errors.Is(err, syscall.ENOSPC) {
		body := refusalBody{diag.Overloaded, "the server has no room to spool the file; try again"}
		return &refusal{http.StatusTooManyRequests, body, time.Second}
	}
	s := status.Convert(err)
	r := &refusal{status: runtime.HTTPStatusFromCode(s.Code()), body: refusalBody{diag.Internal, s.Message()}}
	switch s.Code() {
	case codes.DeadlineExceeded:
		r.body = refusalBody{diag.TimedOut, "the work has not ended within the request's timeout"}
	case codes.Canceled:
		r.status, r.body = http.StatusBadRequest, refusalBody{diag.CutOff, "the request is cut off: its sender has closed the connection"}
	case codes.Unavailable:
		r.body.Code, r.retryAfter = diag.Draining, time.Second
	default:
	}
	for _, detail := range s.Details() {
		switch d := detail.(type) {
		case *errdetails.ErrorInfo:
			r.body = refusalBody{diag.Code(d.GetReason()), s.Message()}
			r.status = cmp.Or(ownStatuses[r.body.Code], r.status)
		case *errdetails.RetryInfo:
			r.retryAfter = d.GetRetryDelay().AsDuration()
		}
	}
	return r
}

func (r *refusal) setHeaders(header http.Header) {
	if r.retryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(int(math.Ceil(r.retryAfter.Seconds()))))
	}
	if r.status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", "Bearer")
	}
}

// send answers with nothing but the refusal.
func (r *refusal) send(w http.ResponseWriter) error {
	r.setHeaders(w.Header())
	return sendSections(w, r.status, jsonType, text("{"+r.members()+"}\n"))
}

func (r *refusal) members() string {
	return fmt.Sprintf(`"code":%s,"message":%s`, quote(string(r.body.Code)), quote(r.body.Message))
}

// refuse answers a request that has made no call.
func (h Host) refuse(w http.ResponseWriter, request *http.Request, err error) {
	h.logRefusal(request, err)
	control := http.NewResponseController(w)
	_ = control.EnableFullDuplex()
	_ = control.SetReadDeadline(time.Now().Add(lingerTime))
	if refusalFor(err).send(w) == nil && request.Header.Get("Expect") == "" { // who waits for leave to send has sent nothing
		_, _ = io.Copy(io.Discard, request.Body)
	}
}

// logRefusal is for one of which the service knows nothing.
func (h Host) logRefusal(request *http.Request, err error) {
	r := refusalFor(err)
	h.Logger.InfoContext(request.Context(), "refused request", "request_id", request.Header.Get(requestIDHeader), "via", "http",
		"peer.address", request.RemoteAddr, "path", diag.Clean(request.URL.Path), "status", r.status, "reason", r.body.Code)
}
