package server

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// serveAdmin serves metrics and probes until ctx is done, and returns its address.
func serveAdmin(ctx context.Context, config Config, health *healthState, metrics *metrics, failed chan<- error) (string, error) {
	if config.AdminListen == "" {
		return "", nil
	}
	probe := func(name string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if health.serves(r.Context(), name) {
				fmt.Fprintln(w, "ok")
			} else {
				http.Error(w, "draining", http.StatusServiceUnavailable)
			}
		}
	}
	mux := http.NewServeMux()
	mux.Handle("/metrics", promhttp.HandlerFor(metrics.registry, promhttp.HandlerOpts{}))
	mux.Handle("/healthz", probe(liveness))
	mux.Handle("/readyz", probe(""))
	if config.Pprof {
		mux.HandleFunc("/debug/pprof/", pprof.Index)
		mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
		mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
		mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	}
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", config.AdminListen)
	if err != nil {
		return "", err
	}
	server := &http.Server{
		Handler:           mux,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	go func() { failed <- server.Serve(listener) }()
	return listener.Addr().String(), nil
}
