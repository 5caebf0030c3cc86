package web

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"google.golang.org/grpc"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/spool"
)

// upload passes the files of a request on to a call.
type upload struct {
	route  route
	body   io.Reader
	stream grpc.ClientStream
	folder spool.Folder
	// largestFile bounds one that is held.
	largestFile int64
}

// errCallEnded means that the service has answered before the upload was over. The answer says why.
var errCallEnded = errors.New("the call has ended")

// formBoundary returns "" if the body is the file itself.
func formBoundary(request *http.Request, r route) (string, error) {
	mediaType, attributes, _ := mime.ParseMediaType(request.Header.Get("Content-Type"))
	switch {
	case mediaType == "multipart/form-data" && attributes["boundary"] == "":
		return "", badRequest(http.StatusBadRequest, "the Content-Type of the form names no boundary")
	case mediaType == "multipart/form-data":
		return attributes["boundary"], nil
	case !r.takesBody():
		return "", badRequest(http.StatusUnsupportedMediaType, "%s takes a multipart/form-data with %s", r.path, r.spellForms())
	default:
		return "", nil
	}
}

func (r route) spellForms() string {
	var forms []string
	for _, f := range r.forms {
		text := english.WordSeries(f.required, "and")
		if len(f.optional) > 0 {
			text += ", and perhaps " + english.WordSeries(f.optional, "and")
		}
		forms = append(forms, text)
	}
	return "the fields " + strings.Join(forms, ", or ")
}

// send sends all files, and ends our side of the call.
func (u upload) send(p parameters, boundary string) error {
	var err error
	if boundary != "" {
		err = u.sendForm(p, multipart.NewReader(u.body, boundary))
	} else if err = u.sendMessage(u.route.firstRequest(p, oneFile)); err == nil {
		err = u.sendFile(bodyField, u.body)
	}
	if err != nil {
		return err
	}
	return u.stream.CloseSend()
}

func (u upload) sendMessage(message request) error {
	err := u.stream.SendMsg(message)
	if errors.Is(err, io.EOF) {
		return errCallEnded
	}
	return err
}

// eachChunk passes on whatever has arrived, so that the service sees that a slow caller has not stalled.
func eachChunk(file io.Reader, use func(chunk []byte) error) error {
	buffer := make([]byte, bufferSize)
	for {
		n, readErr := file.Read(buffer)
		if n > 0 {
			if err := use(buffer[:n]); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return cutOff(readErr)
		}
	}
}

func cutOff(cause error) error {
	message := "the body of the request is cut off or damaged: " + diag.Clean(cause.Error())
	return &refusal{status: http.StatusBadRequest, body: refusalBody{diag.CutOff, message}}
}

func (u upload) sendFile(name string, file io.Reader) error {
	isEmpty := true
	err := eachChunk(file, func(chunk []byte) error {
		isEmpty = false
		return u.sendMessage(u.route.request(name, bytes.Clone(chunk)))
	})
	isOptional := slices.ContainsFunc(u.route.forms, func(f form) bool { return slices.Contains(f.optional, name) })
	if err == nil && isEmpty && isOptional { // the service would take it for none
		return &refusal{status: http.StatusBadRequest, body: refusalBody{diag.EmptyInput, "the file " + name + " is empty"}}
	}
	return err
}

// sendForm takes the files in any order. One that comes before its turn is held.
func (u upload) sendForm(p parameters, parts *multipart.Reader) error {
	var chosen form
	var waiting []string // the names that have not been sent
	held := map[string]*spool.Spool{}
	defer func() {
		for _, file := range held {
			_ = file.Close() // nothing is read from it again
		}
	}()
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped one means that the form has no end
			return u.checkComplete(chosen, waiting)
		}
		if err != nil {
			return cutOff(err)
		}
		name := part.FormName()
		if chosen.required == nil {
			chosen = u.route.formWith(name)
			waiting = chosen.names()
			if err := u.sendMessage(u.route.firstRequest(p, chosen)); err != nil {
				return err
			}
		}
		if !slices.Contains(waiting, name) || held[name] != nil {
			return badRequest(http.StatusBadRequest, "the field %q is unknown or repeated; %s takes %s, and its options in the query",
				name, u.route.path, u.route.spellForms())
		}
		if name != waiting[0] {
			held[name] = &spool.Spool{Dir: u.folder}
			err = u.hold(name, part, held[name])
		} else {
			err = u.sendFile(name, part)
			for waiting = waiting[1:]; err == nil && len(waiting) > 0 && held[waiting[0]] != nil; waiting = waiting[1:] {
				err = u.sendFile(waiting[0], held[waiting[0]].Reader())
			}
		}
		if err != nil {
			return err
		}
	}
}

// formWith returns the form that has a field, or else the first.
func (r route) formWith(name string) form {
	return r.forms[max(0, slices.IndexFunc(r.forms, func(f form) bool { return slices.Contains(f.names(), name) }))]
}

func (u upload) checkComplete(chosen form, waiting []string) error {
	if chosen.required == nil {
		waiting, chosen = u.route.forms[0].required, u.route.forms[0]
	}
	if len(waiting) > 0 && slices.Contains(chosen.required, waiting[0]) {
		return badRequest(http.StatusBadRequest, "the form lacks the field %s; %s takes %s", waiting[0], u.route.path, u.route.spellForms())
	}
	return nil
}

// hold sends an empty message for each chunk. So the service sees that the caller is at work, and we see if it has refused the call.
func (u upload) hold(name string, file io.Reader, held *spool.Spool) error {
	return eachChunk(file, func(chunk []byte) error {
		if held.Size()+int64(len(chunk)) > u.largestFile {
			message := fmt.Sprintf("the file %s is larger than the limit of %s", name, convert.FormatSize(uint64(u.largestFile)))
			return &refusal{status: http.StatusRequestEntityTooLarge, body: refusalBody{diag.TooLarge, message}}
		}
		if _, err := held.Write(chunk); err != nil {
			return err
		}
		return u.sendMessage(u.route.request(name, nil))
	})
}
