// Package server is the gRPC service and its life cycle.
package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"google.golang.org/grpc"
	_ "google.golang.org/grpc/encoding/gzip" // A compressor works only if it is registered.
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/support/spool"
	"github.com/kblstep/kblstep/internal/support/version"
)

// Flow-control windows are fixed, since those that gRPC adapts would let each waiting stream hold 16 MiB.
const (
	streamWindow     = 1 << 20
	connectionWindow = 8 << 20
)

// Run serves until ctx is done, then lets open calls finish within the configured bounds.
func Run(ctx context.Context, config Config) error {
	budget := config.budget()
	defer tuneHeap(budget)()
	lifetime, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()

	tracing := newTracing(lifetime, config.Logger)
	defer tracing.flush(lifetime)
	gate, health := newGate(config, budget), newHealth()
	metrics := newMetrics(gate)
	go gate.watchMemory(lifetime)
	options, err := serverOptions(config, gate, health, metrics)
	if err != nil {
		return err
	}
	server := grpc.NewServer(append(options, tracing.options...)...)
	env := convert.Environment{Ceiling: config.Limits, TempDir: spool.Folder{Path: config.TempDir}}
	mapperv1.RegisterMapperServiceServer(server, &service{env: env, gate: gate, metrics: metrics, tracer: tracing.tracer})
	healthpb.RegisterHealthServer(server, health)
	reflection.Register(server)
	metrics.grpc.InitializeMetrics(server)

	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", config.Listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	failed := make(chan error, 2)
	admin, err := serveAdmin(lifetime, config, health, metrics, failed)
	if err != nil {
		return errors.Join(fmt.Errorf("--admin-listen: %w", err), listener.Close())
	}
	go func() { failed <- server.Serve(listener) }()
	config.Logger.InfoContext(ctx, "serving", "address", listener.Addr().String(), "admin", admin, "version", version.String(),
		"tls", config.TLSCert != "", "client_certificates", config.TLSClientCA != "", "tokens", config.TokenFile != "", "memory_budget", budget)
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	shutDown(lifetime, config, server, health)
	return err
}

func serverOptions(config Config, gate *gate, health *healthState, metrics *metrics) ([]grpc.ServerOption, error) {
	tokens, err := newTokens(config.TokenFile, config.Logger)
	if err != nil {
		return nil, fmt.Errorf("--token-file: %w", err)
	}
	transport, err := newTransport(config)
	if err != nil {
		return nil, fmt.Errorf("TLS: %w", err)
	}
	return append(interceptors(config, gate, health, metrics, tokens),
		grpc.Creds(transport),
		grpc.StaticStreamWindowSize(streamWindow), grpc.StaticConnWindowSize(connectionWindow),
		grpc.MaxHeaderListSize(64<<10), grpc.MaxRecvMsgSize(largestReceived),
		// With the default, a file takes four times the system calls. Connections share these buffers.
		grpc.WriteBufferSize(128<<10),
		// A connection that never finishes its handshake would hold up a shutdown.
		grpc.ConnectionTimeout(5*time.Second),
		// The default policy drops clients that ping more often than every five minutes.
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Nanosecond, PermitWithoutStream: true}),
		// The grace after MaxConnectionAge stays unbounded, so that it cuts no job short.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, Timeout: 20 * time.Second, MaxConnectionAge: config.MaxConnectionAge}),
	), nil
}

func shutDown(ctx context.Context, config Config, server *grpc.Server, health *healthState) {
	config.Logger.InfoContext(ctx, "draining")
	health.stopBeingReady()
	// Load balancers need time to notice, and health watchers to be told.
	time.Sleep(max(config.ShutdownDelay, 50*time.Millisecond))
	close(health.draining)
	stopped := make(chan struct{})
	go func() {
		server.GracefulStop()
		close(stopped)
	}()
	select {
	case <-stopped:
		config.Logger.InfoContext(ctx, "stopped")
		return
	case <-time.After(config.ShutdownTimeout):
	}
	config.Logger.WarnContext(ctx, "calls are still open after the shutdown timeout, and are cancelled")
	go server.Stop() // it can block on a handler that is slow to notice
	select {
	case <-stopped:
	case <-time.After(time.Second):
	}
}
