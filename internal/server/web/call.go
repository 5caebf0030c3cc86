package web

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// lingerTime is how long the rest of a body is read after the answer. Many clients look at an answer only
// when they have sent all, and would take a closed connection for the cause.
const lingerTime = 5 * time.Second

const (
	requestIDHeader = "x-request-id"
	summaryHeader   = "Kblstep-Summary"
)

func (h Host) serve(w http.ResponseWriter, r *http.Request, route route) {
	control := http.NewResponseController(w)
	_ = control.EnableFullDuplex() // the service may refuse a file that is still arriving; HTTP/2 needs no leave
	call, release, err := h.open(r, route)
	if err != nil {
		h.refuse(w, r, err)
		return
	}
	defer release()
	bodyIsRead := make(chan struct{})
	go func() {
		defer close(bodyIsRead)
		if err := call.upload.send(call.parameters, call.boundary); err != nil && !errors.Is(err, errCallEnded) {
			call.cancel(err)
		}
		_, _ = io.Copy(io.Discard, r.Body)
	}()
	a := newAnswer(route, call.upload.folder, call.parameters.wantsReport)
	defer a.close()
	err = a.receive(call.upload.stream)
	if cause := context.Cause(call.ctx); status.Code(err) == codes.Canceled && cause != nil && r.Context().Err() == nil {
		err = cause
		h.logRefusal(r, err)
	} else if !a.hasEnded {
		h.logRefusal(r, err)
	}
	call.cancel(nil)
	if sendErr := a.send(w, err); sendErr != nil {
		h.Logger.InfoContext(r.Context(), "an answer was cut short", "request_id", r.Header.Get(requestIDHeader), "cause", sendErr)
	}
	select {
	case <-bodyIsRead:
	default:
		_ = control.SetReadDeadline(time.Now().Add(lingerTime))
		<-bodyIsRead
	}
}

// call is a request whose RPC has been opened.
type call struct {
	ctx context.Context
	// cancel ends the RPC, with the fault of the request as its cause.
	cancel     context.CancelCauseFunc
	parameters parameters
	boundary   string
	upload     upload
}

func (h Host) open(r *http.Request, route route) (c call, release func(), err error) {
	if c.parameters, err = parseQuery(r.URL.RawQuery, route); err != nil {
		return c, nil, err
	}
	if c.boundary, err = formBoundary(r, route); err != nil {
		return c, nil, err
	}
	if encoding := r.Header.Get("Content-Encoding"); c.boundary != "" && encoding != "" && encoding != "identity" {
		return c, nil, badRequest(http.StatusUnsupportedMediaType, "a form cannot have a Content-Encoding, but each of its files may be packed")
	}
	folder, leave, err := h.Admit()
	if err != nil {
		return c, nil, err
	}
	ctx, stopTimer := metadata.NewOutgoingContext(r.Context(), h.passedOn(r.Header)), func() {}
	if c.parameters.timeout > 0 {
		ctx, stopTimer = context.WithTimeout(ctx, c.parameters.timeout)
	}
	c.ctx, c.cancel = context.WithCancelCause(ctx)
	release = func() {
		c.cancel(nil)
		stopTimer()
		leave()
	}
	stream, err := h.Service.NewStream(c.ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, route.method)
	if err != nil {
		release()
		return c, nil, err
	}
	c.upload = upload{route: route, body: r.Body, stream: stream, folder: folder, largestFile: h.LargestFile}
	return c, release, nil
}

// passedOn leaves out a value that metadata cannot hold, or that is absurdly long.
func (h Host) passedOn(header http.Header) metadata.MD {
	const longest = 16 << 10
	passed := metadata.MD{}
	for _, name := range h.Headers {
		value := header.Get(name)
		if value != "" && len(value) <= longest && !strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' }) {
			passed.Set(name, value)
		}
	}
	return passed
}
