package server

import (
	"cmp"
	"log/slog"
	"os"
	"slices"
	"strings"
)

// otelVariables reads the OTEL_ variables as their specification asks:
// case does not matter in a choice, and an unknown one is ignored with a warning.
type otelVariables struct{ logger *slog.Logger }

type otlpProtocol string

const (
	otlpGRPC     otlpProtocol = "grpc"
	otlpProtobuf otlpProtocol = "http/protobuf"
	otlpJSON     otlpProtocol = "http/json"
)

// listIn returns the items of a variable in lower case, without blank ones.
func listIn(variable string) (items []string) {
	for item := range strings.SplitSeq(strings.ToLower(os.Getenv(variable)), ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// choices returns those items of a variable that are known, and warns of the others.
func (v otelVariables) choices(variable string, known ...string) (chosen []string) {
	for _, item := range listIn(variable) {
		if slices.Contains(known, item) {
			chosen = append(chosen, item)
		} else {
			v.logger.Warn("tracing: an unknown value is ignored", "variable", variable, "value", item, "known", known)
		}
	}
	return chosen
}

// wantTracing is true if the variables name an endpoint or the exporter, and do not switch it off.
func (v otelVariables) wantTracing() bool {
	if slices.Contains(v.choices("OTEL_SDK_DISABLED", "true", "false"), "true") {
		return false
	}
	exporters := v.choices("OTEL_TRACES_EXPORTER", "otlp", "none")
	return !slices.Contains(exporters, "none") && (len(exporters) > 0 || otlpEndpoint() != "")
}

func otlpEndpoint() string {
	return strings.TrimSpace(cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT")))
}

// protocol goes by the endpoint if no variable names one.
func (v otelVariables) protocol() otlpProtocol {
	for _, variable := range []string{"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "OTEL_EXPORTER_OTLP_PROTOCOL"} {
		if chosen := v.choices(variable, string(otlpGRPC), string(otlpProtobuf), string(otlpJSON)); len(chosen) > 0 {
			return otlpProtocol(chosen[0])
		}
	}
	if endpoint := otlpEndpoint(); strings.Contains(endpoint, ":4318") || strings.HasSuffix(endpoint, "/v1/traces") {
		return otlpProtobuf
	}
	return otlpGRPC
}
