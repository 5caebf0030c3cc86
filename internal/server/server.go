// Package server is the gRPC service and its life cycle. Package web offers it over HTTP.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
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
	go gate.watchMemory(lifetime, config.Logger)
	tokens, err := newTokens(config.TokenFile, config.Logger)
	if err != nil {
		return fmt.Errorf("--token-file: %w", err)
	}
	secure, err := newTLS(config)
	if err != nil {
		return fmt.Errorf("TLS: %w", err)
	}
	options := slices.Concat(interceptors(config, gate, health, metrics, tokens), tracing.options, streamOptions())
	env := convert.Environment{Ceiling: config.Limits, TempDir: spool.Folder{Path: config.TempDir}}
	mapper := &service{env: env, gate: gate, metrics: metrics, tracer: tracing.tracer}
	server := grpc.NewServer(slices.Concat(options, connectionOptions(config, secure))...)
	mapperv1.RegisterMapperServiceServer(server, mapper)
	healthpb.RegisterHealthServer(server, health)
	reflection.Register(server)
	metrics.grpc.InitializeMetrics(server)

	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", config.Listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	failed := make(chan error, 3)
	admin, err := serveAdmin(lifetime, config, health, metrics, failed)
	if err != nil {
		return errors.Join(fmt.Errorf("--admin-listen: %w", err), listener.Close())
	}
	servers, httpAddress := []stopper{server}, ""
	if config.HTTPListen != "" {
		web, err := serveHTTP(ctx, config, mapper, options, secure, tracing.headers, failed)
		if err != nil {
			return errors.Join(fmt.Errorf("--http-listen: %w", err), listener.Close())
		}
		servers, httpAddress = append(servers, web), web.address
	}
	go func() { failed <- server.Serve(listener) }()
	config.Logger.InfoContext(ctx, "serving", "address", listener.Addr().String(), "admin", admin, "http", httpAddress,
		"version", version.String(), "tls", config.TLSCert != "", "client_certificates", config.TLSClientCA != "",
		"tokens", config.TokenFile != "", "memory_budget", budget)
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	shutDown(lifetime, config, servers, health)
	return err
}

// streamOptions bound what one call can hold.
func streamOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.StaticStreamWindowSize(streamWindow), grpc.StaticConnWindowSize(connectionWindow),
		grpc.MaxHeaderListSize(64 << 10), grpc.MaxRecvMsgSize(largestReceived),
	}
}

// connectionOptions are for connections over the network. Secure is nil for plain text.
func connectionOptions(config Config, secure *tls.Config) []grpc.ServerOption {
	transport := insecure.NewCredentials()
	if secure != nil {
		transport = credentials.NewTLS(secure)
	}
	return []grpc.ServerOption{
		grpc.Creds(transport),
		// With the default, a file takes four times the system calls. Connections share these buffers.
		grpc.WriteBufferSize(128 << 10),
		// A connection that never finishes its handshake would hold up a shutdown.
		grpc.ConnectionTimeout(5 * time.Second),
		// The default policy drops clients that ping more often than every five minutes.
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Nanosecond, PermitWithoutStream: true}),
		// The grace after MaxConnectionAge stays unbounded, so that it cuts no job short.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, Timeout: 20 * time.Second, MaxConnectionAge: config.MaxConnectionAge}),
	}
}

// stopper is a server that can be stopped.
type stopper interface {
	GracefulStop()
	Stop()
}

func shutDown(ctx context.Context, config Config, servers []stopper, health *healthState) {
	config.Logger.InfoContext(ctx, "draining")
	health.stopBeingReady()
	// Load balancers need time to notice, and health watchers to be told.
	time.Sleep(max(config.ShutdownDelay, 50*time.Millisecond))
	close(health.draining)
	stopped := make(chan struct{})
	go func() {
		var all sync.WaitGroup
		for _, server := range servers {
			all.Go(server.GracefulStop)
		}
		all.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
		config.Logger.InfoContext(ctx, "stopped")
		return
	case <-time.After(config.ShutdownTimeout):
	}
	config.Logger.WarnContext(ctx, "calls are still open after the shutdown timeout, and are cancelled")
	for _, server := range servers {
		go server.Stop() // it can block on a handler that is slow to notice
	}
	select {
	case <-stopped:
	case <-time.After(time.Second):
	}
}
