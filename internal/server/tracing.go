package server

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc/filters"
	"go.opentelemetry.io/contrib/propagators/autoprop"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
	"google.golang.org/grpc"

	"github.com/kblstep/kblstep/internal/support/version"
)

type tracing struct {
	tracer  trace.Tracer
	options []grpc.ServerOption
	// headers are those that carry a trace.
	headers  []string
	provider *sdktrace.TracerProvider // nil when tracing is off
}

// newTracing follows the OTEL_ variables. What is wrong with them is a warning, and never stops the server.
func newTracing(ctx context.Context, logger *slog.Logger) tracing {
	variables, off := otelVariables{logger}, tracing{tracer: noop.Tracer{}}
	if !variables.wantTracing() {
		return off
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("tracing", "cause", err) }))
	exporter, err := newExporter(ctx, variables.protocol())
	if err != nil {
		logger.WarnContext(ctx, "tracing is off", "cause", err)
		return off
	}
	identity, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "kblstep"), attribute.String("service.version", version.String())),
		resource.WithFromEnv(), resource.WithTelemetrySDK())
	if err != nil { // the identity has the attributes that could be read
		otel.Handle(fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err))
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(identity))
	propagator := newPropagator()
	handler := otelgrpc.NewServerHandler(otelgrpc.WithTracerProvider(provider), otelgrpc.WithPropagators(propagator),
		otelgrpc.WithFilter(filters.Not(filters.HealthCheck())))
	// A propagator names the headers that it writes, but B3 reads two forms.
	headers := append(propagator.Fields(), "b3", "x-b3-traceid", "x-b3-spanid", "x-b3-parentspanid", "x-b3-sampled", "x-b3-flags")
	return tracing{provider.Tracer("github.com/kblstep/kblstep"), []grpc.ServerOption{grpc.StatsHandler(handler)}, headers, provider}
}

func newExporter(ctx context.Context, protocol otlpProtocol) (sdktrace.SpanExporter, error) {
	if protocol == otlpGRPC {
		return otlptracegrpc.New(ctx)
	}
	encoding := otlptracehttp.EncodingProtobuf
	if protocol == otlpJSON {
		encoding = otlptracehttp.EncodingJSON
	}
	return otlptracehttp.New(ctx, otlptracehttp.WithEncoding(encoding))
}

// newPropagator reads OTEL_PROPAGATORS itself, since autoprop minds case and spaces.
func newPropagator() propagation.TextMapPropagator {
	if names := listIn("OTEL_PROPAGATORS"); len(names) > 0 {
		known, err := autoprop.TextMapPropagator(names...)
		if err != nil {
			otel.Handle(fmt.Errorf("OTEL_PROPAGATORS: %w", err))
		}
		if known != nil {
			return known
		}
	}
	return propagation.NewCompositeTextMapPropagator(propagation.TraceContext{}, propagation.Baggage{})
}

// flush sends the last spans, but does not let a collector that is away hold up the exit.
func (t tracing) flush(ctx context.Context) {
	if t.provider == nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		otel.Handle(err)
	}
}
