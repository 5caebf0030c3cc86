package server

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// interceptors is the one chain, outermost first.
func interceptors(config Config, gate *gate, health *healthState, metrics *metrics, tokens *tokens) []grpc.ServerOption {
	log := callLogger(config.Logger)
	logOptions := []logging.Option{logging.WithLogOnEvents(logging.FinishCall), logging.WithErrorFields(errorFields)}
	onPanic := recovery.WithRecoveryHandlerContext(func(ctx context.Context, cause any) error {
		what := fmt.Sprintf("%T", cause) // only the runtime's own messages are sure to hold nothing of a file
		if fault, isRuntime := cause.(runtime.Error); isRuntime {
			what = fault.Error()
		}
		config.Logger.ErrorContext(ctx, "panic", append(logging.ExtractFields(ctx), "cause", what, "stack", string(debug.Stack()))...)
		return failure(codes.Internal, diag.Internal, "internal error; the server's log has the details")
	})
	chain := []struct {
		unary  grpc.UnaryServerInterceptor
		stream grpc.StreamServerInterceptor
	}{
		// This stands in for gRPC's own limit, so that to all others a message that is too large was never received.
		{stream: checkReceived},
		// The request id is next, so that all that follows can name it.
		{unaryRequestID, streamRequestID},
		// Metrics and logging precede authentication, so that they see refusals.
		{metrics.grpc.UnaryServerInterceptor(), metrics.grpc.StreamServerInterceptor()},
		{logging.UnaryServerInterceptor(log, logOptions...), logging.StreamServerInterceptor(log, logOptions...)},
		// Authentication precedes all that costs memory.
		{auth.UnaryServerInterceptor(tokens.authenticate), auth.StreamServerInterceptor(tokens.authenticate)},
		// The supervisor may return before the handler, so what the handler holds is taken within it.
		{stream: supervise(config.IdleTimeout, health.draining)},
		{stream: gate.admitStream},
		// Recovery is last: it must share the handler's goroutine, and the others then see a plain error.
		{recovery.UnaryServerInterceptor(onPanic), recovery.StreamServerInterceptor(onPanic)},
	}
	var options []grpc.ServerOption
	for _, link := range chain {
		options = append(options, grpc.ChainStreamInterceptor(link.stream))
		if link.unary != nil {
			options = append(options, grpc.ChainUnaryInterceptor(link.unary))
		}
	}
	return options
}

func isMapperMethod(method string) bool {
	return strings.HasPrefix(method, "/"+mapperv1.MapperService_ServiceDesc.ServiceName+"/")
}

func isHealthCall(ctx context.Context) bool {
	method, _ := grpc.Method(ctx)
	return strings.HasPrefix(method, "/"+healthpb.Health_ServiceDesc.ServiceName+"/")
}

// callLogger leaves out the message of a status, which may quote the file.
func callLogger(logger *slog.Logger) logging.LoggerFunc {
	return func(ctx context.Context, level logging.Level, message string, fields ...any) {
		if isHealthCall(ctx) {
			level = logging.LevelDebug
		}
		kept := logging.Fields(fields)
		kept.Delete("grpc.error")
		logger.Log(ctx, slog.Level(level), message, kept...)
	}
}

func errorFields(err error) logging.Fields {
	reason, message := reasonOf(err)
	if reason == diag.Internal {
		return logging.Fields{"reason", reason, "cause", message}
	}
	return logging.Fields{"reason", reason}
}
