// Package web offers the RPCs on files over plain HTTP. It is a client of the gRPC service, and decides nothing about a file.
//
// An answer is spooled until its call has ended. So its status is known before its first byte, its length
// tells a whole one from one that is cut short, and a slow reader holds no memory of a job.
package web

import (
	_ "embed"
	"encoding/json"
	"log/slog"
	"net/http"

	"google.golang.org/grpc"

	"github.com/kblstep/kblstep/internal/support/spool"
)

// Host is what the routes need of the server.
type Host struct {
	// Service leads to MapperService, which checks tokens and limits, and admits the work.
	Service grpc.ClientConnInterface
	// Admit is called for each request. It returns where that may spool, until release. Its error is a gRPC status.
	Admit func() (folder spool.Folder, release func(), err error)
	// LargestFile bounds a file that must be held until the one before it has come.
	LargestFile int64
	// Headers are those that are passed on to the service.
	Headers []string
	Logger  *slog.Logger
	Version string
}

// bufferSize is for each pass over a body.
const bufferSize = 32 << 10

// NewHandler returns the routes, their description and the page. The service ends a stalled upload,
// and the host must end a connection that takes no more of its answer.
func NewHandler(host Host) http.Handler {
	mux := http.NewServeMux()
	handle := func(method, path string, handler http.HandlerFunc) {
		mux.HandleFunc(method+" "+path, handler)
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", method)
			host.refuse(w, r, badRequest(http.StatusMethodNotAllowed, "%s takes only %s", r.URL.Path, method))
		})
	}
	for _, route := range routes {
		handle(http.MethodPost, route.path, func(w http.ResponseWriter, r *http.Request) { host.serve(w, r, route) })
	}
	handle(http.MethodGet, "/openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", jsonType)
		_ = json.NewEncoder(w).Encode(describe(host.Version)) //nolint:errchkjson // it fails only if the caller has gone
	})
	handle(http.MethodGet, "/{$}", servePage)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		host.refuse(w, r, badRequest(http.StatusNotFound, "there is no route %s; /openapi.json lists them", r.URL.Path))
	})
	return mux
}

//go:embed page.html
var page []byte

func servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	// The frame with the view inherits this policy, and has a stricter one of its own for its script and style.
	w.Header().Set("Content-Security-Policy", "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	_, _ = w.Write(page) // it fails only if the caller has gone
}
