package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"net/netip"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/test/bufconn"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/server/web"
	"github.com/kblstep/kblstep/internal/support/spool"
	"github.com/kblstep/kblstep/internal/support/version"
)

// httpServer answers HTTP by calling a second gRPC server in memory. That one has the same service and
// interceptors, so a request meets the same tokens, limits, admission, metrics and traces as any call.
type httpServer struct {
	outer      *http.Server
	inner      *grpc.Server
	connection *grpc.ClientConn
	address    string
}

// peerHeader tells the inner server who has sent a request. Only we can reach that server.
const peerHeader = "kblstep-peer"

// pipeSize is the buffer in each direction, and what each request may have of its answer in memory.
const pipeSize = 256 << 10

// serveHTTP takes the options that both gRPC servers have. Secure is nil for plain text.
func serveHTTP(
	ctx context.Context, config Config, service *service, options []grpc.ServerOption, secure *tls.Config, traceHeaders []string,
	failed chan<- error,
) (*httpServer, error) {
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", config.HTTPListen)
	if err != nil {
		return nil, err
	}
	if config.IdleTimeout > 0 {
		listener = patientListener{listener, config.IdleTimeout}
	}
	if secure != nil {
		listener = tls.NewListener(listener, secure)
	}
	pipe := bufconn.Listen(pipeSize)
	connection, err := grpc.NewClient("passthrough:http", grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return pipe.DialContext(ctx) }),
		grpc.WithStaticStreamWindowSize(pipeSize), grpc.WithStaticConnWindowSize(connectionWindow), grpc.WithDisableRetry(),
		grpc.WithChainStreamInterceptor(tellPeer))
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	h := &httpServer{connection: connection, address: listener.Addr().String()}
	h.inner = grpc.NewServer(append([]grpc.ServerOption{grpc.ChainStreamInterceptor(takePeer)}, options...)...)
	mapperv1.RegisterMapperServiceServer(h.inner, service)
	routes := web.NewHandler(web.Host{
		Service: connection, Admit: service.admitRequest, LargestFile: largestFile(config.Limits),
		Headers: append([]string{"authorization", requestIDHeader}, traceHeaders...), Logger: config.Logger, Version: version.String(),
	})
	h.outer = &http.Server{
		Handler: promhttp.InstrumentHandlerCounter(service.metrics.httpAnswers, httpRequestID(routes)),
		ConnContext: func(ctx context.Context, c net.Conn) context.Context {
			return peer.NewContext(ctx, &peer.Peer{Addr: c.RemoteAddr()})
		},
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}
	go func() { _ = h.inner.Serve(pipe) }() // a pipe fails only when it is closed
	go func() { failed <- h.outer.Serve(listener) }()
	return h, nil
}

func largestFile(limits *mapperv1.Limits) int64 {
	kbl, step := cmp.Or(limits.GetMaxKblBytes(), convert.DefaultMaxKBLBytes), cmp.Or(limits.GetMaxStepBytes(), convert.DefaultMaxStepBytes)
	return int64(min(max(kbl, step), math.MaxInt64))
}

// admitRequest counts a request until its answer has left, which is later than the end of its call.
func (s *service) admitRequest() (folder spool.Folder, release func(), err error) {
	g := s.gate
	if g.requests.Add(1) > g.maxStreams {
		g.requests.Add(-1)
		return folder, nil, overloaded(fmt.Sprintf("the server has %d open requests, which is its limit", g.maxStreams))
	}
	share := &diskShare{disk: g.disk}
	return spool.Folder{Path: s.env.TempDir.Path, Claim: share.claim}, func() {
		share.release()
		g.requests.Add(-1)
	}, nil
}

func tellPeer(
	ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption,
) (grpc.ClientStream, error) {
	if caller, isKnown := peer.FromContext(ctx); isKnown {
		ctx = metadata.AppendToOutgoingContext(ctx, peerHeader, caller.Addr.String())
	}
	return open(ctx, desc, cc, method, options...)
}

func takePeer(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	wrapped := middleware.WrapServerStream(stream)
	for _, text := range metadata.ValueFromIncomingContext(stream.Context(), peerHeader) {
		if address, err := netip.ParseAddrPort(text); err == nil {
			caller := peer.NewContext(stream.Context(), &peer.Peer{Addr: net.TCPAddrFromAddrPort(address)})
			wrapped.WrappedContext = logging.InjectFields(caller, logging.Fields{"via", "http"})
		}
	}
	return handler(server, wrapped)
}

// GracefulStop takes no more requests, and waits for the open ones.
func (h *httpServer) GracefulStop() {
	_ = h.outer.Shutdown(context.Background()) // Stop ends the wait
	_ = h.connection.Close()
	h.inner.GracefulStop()
}

// Stop cuts the open requests off.
func (h *httpServer) Stop() {
	_ = h.outer.Close()
	h.inner.Stop()
}
