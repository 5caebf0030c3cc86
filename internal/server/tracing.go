package server

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc/filters"
	"go.opentelemetry.io/contrib/propagators/autoprop"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
	"google.golang.org/grpc"

	"github.com/kblstep/kblstep/internal/version"
)

type tracing struct {
	tracer   trace.Tracer
	options  []grpc.ServerOption
	provider *sdktrace.TracerProvider // nil when tracing is off
}

// newTracing follows the OTEL_ variables. Tracing is off unless they name an endpoint or the exporter.
func newTracing(ctx context.Context, logger *slog.Logger) (tracing, error) {
	endpoint, exporterName := otlpSetting("ENDPOINT"), os.Getenv("OTEL_TRACES_EXPORTER")
	if strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") || exporterName == "none" || endpoint+exporterName == "" {
		return tracing{tracer: noop.Tracer{}}, nil
	}
	if exporterName != "" && exporterName != "otlp" {
		return tracing{}, fmt.Errorf("OTEL_TRACES_EXPORTER is %q, but must be otlp or none", exporterName)
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("tracing", "cause", err) }))
	exporter, err := newExporter(ctx, endpoint)
	if err != nil {
		return tracing{}, err
	}
	identity, err := resource.New(
		ctx,
		resource.WithAttributes(attribute.String("service.name", "kblstep"), attribute.String("service.version", version.String())),
		resource.WithFromEnv(),
		resource.WithTelemetrySDK(),
	)
	if err != nil {
		return tracing{}, err
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(identity))
	handler := otelgrpc.NewServerHandler(otelgrpc.WithTracerProvider(provider), otelgrpc.WithPropagators(autoprop.NewTextMapPropagator()),
		otelgrpc.WithFilter(filters.Not(filters.HealthCheck())))
	return tracing{provider.Tracer("github.com/kblstep/kblstep"), []grpc.ServerOption{grpc.StatsHandler(handler)}, provider}, nil
}

func otlpSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
}

func newExporter(ctx context.Context, endpoint string) (sdktrace.SpanExporter, error) {
	looksLikeHTTP := strings.Contains(endpoint, ":4318") || strings.HasSuffix(endpoint, "/v1/traces")
	switch protocol := otlpSetting("PROTOCOL"); {
	case protocol == "http/protobuf", protocol == "" && looksLikeHTTP:
		return otlptracehttp.New(ctx)
	case protocol == "grpc", protocol == "":
		return otlptracegrpc.New(ctx)
	default:
		return nil, fmt.Errorf("the OTLP protocol is %q, but must be grpc or http/protobuf", protocol)
	}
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
