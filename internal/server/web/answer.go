package web

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"strconv"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/support/spool"
)

// answer holds what a call has sent, until that has ended.
type answer struct {
	route       route
	wantsReport bool
	// file has the chunks, and members all else, as those of a JSON object.
	file, members spool.Spool
	buffer        *bufio.Writer
	report        *report
	summary       *mapperv1.Summary
	// hasEnded is true if all that the call has sent is held.
	hasEnded bool
}

func newAnswer(r route, folder spool.Folder, wantsReport bool) *answer {
	a := &answer{route: r, wantsReport: wantsReport, file: spool.Spool{Dir: folder}, members: spool.Spool{Dir: folder}}
	a.buffer = bufio.NewWriterSize(&a.members, bufferSize)
	a.report = newReport(a.buffer, r.response().ProtoReflect().Descriptor())
	return a
}

func (a *answer) close() { _, _ = a.file.Close(), a.members.Close() } // nothing is read from them again

// receive returns the status of a call that has failed, or our failure to hold its answer.
func (a *answer) receive(stream grpc.ClientStream) error {
	for {
		message := a.route.response()
		if err := stream.RecvMsg(message); err != nil {
			a.hasEnded = true
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		}
		a.summary = cmp.Or(message.GetSummary(), a.summary)
		if withFile, hasChunk := message.(interface{ GetChunk() []byte }); hasChunk {
			if _, err := a.file.Write(withFile.GetChunk()); err != nil {
				return err
			}
		}
		if err := a.report.add(message); err != nil {
			return err
		}
	}
}

// send answers with the result, or with a refusal if the call has failed. Its error means that the caller has less than the whole.
func (a *answer) send(w http.ResponseWriter, failure error) error {
	sendsFile := failure == nil && a.route.fileType != nil
	a.report.finish()
	holdErr := a.buffer.Flush()
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if failure == nil && holdErr == nil {
		w.Header().Set(summaryHeader, string(marshal(a.summary)))
	}
	switch {
	case holdErr != nil, failure != nil && (status.Code(failure) != codes.InvalidArgument || !a.hasEnded): // its findings are not whole
		return refusalFor(cmp.Or(failure, holdErr)).send(w)
	case failure != nil:
		r := refusalFor(failure)
		r.setHeaders(w.Header())
		return sendSections(w, r.status, jsonType, text("{"+r.members()+","), whole(&a.members), text("}\n"))
	case !sendsFile:
		return sendSections(w, http.StatusOK, jsonType, text("{"), whole(&a.members), text("}\n"))
	case a.wantsReport:
		return sendSections(w, http.StatusOK, jsonType, text("{"), whole(&a.members), text(`,"file":"`), inBase64(&a.file), text("\"}\n"))
	default:
		return sendSections(w, http.StatusOK, a.route.fileType(a.summary), whole(&a.file))
	}
}

// section is a part of a body whose size is known before it is written.
type section struct {
	size  int64
	write func(io.Writer) error
}

func text(content string) section {
	return section{int64(len(content)), func(out io.Writer) error {
		_, err := io.WriteString(out, content)
		return err
	}}
}

func whole(held *spool.Spool) section {
	return section{held.Size(), func(out io.Writer) error {
		_, err := io.Copy(out, held.Reader())
		return err
	}}
}

func inBase64(held *spool.Spool) section {
	return section{(held.Size() + 2) / 3 * 4, func(out io.Writer) error {
		encoder := base64.NewEncoder(base64.StdEncoding, out)
		return cmp.Or(whole(held).write(encoder), encoder.Close())
	}}
}

// sendSections states the length first, so that no client takes a part of the body for the whole.
func sendSections(w http.ResponseWriter, status int, mediaType string, sections ...section) error {
	var size int64
	for _, s := range sections {
		size += s.size
	}
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.FormatInt(size, 10))
	w.WriteHeader(status)
	buffer := bufio.NewWriterSize(w, bufferSize)
	for _, s := range sections {
		if err := s.write(buffer); err != nil {
			return err
		}
	}
	return cmp.Or(buffer.Flush(), http.NewResponseController(w).Flush())
}
