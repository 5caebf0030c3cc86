package server

import (
	"strings"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/kblstep/kblstep/internal/convert"
)

type metrics struct {
	registry    *prometheus.Registry
	httpAnswers *prometheus.CounterVec
	grpc        *grpcprom.ServerMetrics

	inputBytes, outputBytes, diagnostics   *prometheus.CounterVec
	parts, documents, occurrences, carried prometheus.Counter
}

func newMetrics(gate *gate) *metrics {
	seconds := grpcprom.WithHistogramBuckets(prometheus.ExponentialBuckets(0.005, 3, 11))
	m := &metrics{
		registry: prometheus.NewRegistry(),
		grpc:     grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram(seconds)),
	}
	m.registry.MustRegister(m.grpc, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(m.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string, value func() int64) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	m.inputBytes = counter("mapper_input_bytes_total", "Bytes of the files received, by format.", "format")
	m.outputBytes = counter("mapper_output_bytes_total", "Bytes of the files sent, by format.", "format")
	m.diagnostics = counter("mapper_diagnostics_total", "Diagnostics, listed or not.", "code", "severity")
	m.httpAnswers = counter("mapper_http_answers_total", "Answers over HTTP, also those for which no RPC was called.", "code")
	objects := counter("mapper_objects_total", "Objects in files and records, by kind.", "kind")
	m.parts, m.documents = objects.WithLabelValues("part"), objects.WithLabelValues("document")
	m.occurrences, m.carried = objects.WithLabelValues("occurrence"), objects.WithLabelValues("carried_value")
	gauge("mapper_streams_in_flight", "Open streams of the mapper service.", gate.streams.Load)
	gauge("mapper_http_requests_in_flight", "Open HTTP requests, until their answer has left.", gate.requests.Load)
	gauge("mapper_jobs_in_flight", "Files and large records that have been admitted.", func() int64 { return int64(gate.jobs()) })
	gauge("mapper_jobs_waiting", "Jobs that wait for a worker or for memory.", gate.waiting.Load)
	gauge("mapper_memory_reserved_bytes", "Memory that jobs have reserved.", gate.memory.inUse)
	gauge("mapper_memory_budget_bytes", "Memory that the process may use.", func() int64 { return gate.budget })
	gauge("mapper_spool_bytes", "Temporary space that jobs have claimed.", gate.disk.inUse)
	gauge("mapper_spool_budget_bytes", "Temporary space that jobs may use; 0 is no bound.", func() int64 { return gate.disk.budget })
	return m
}

// label spells the value of an enumeration without its prefix: FORMAT_KBL_JSON is "kbl_json".
func label(value string) string {
	_, name, _ := strings.Cut(value, "_")
	return strings.ToLower(name)
}

func (m *metrics) observe(result convert.Result) {
	s := result.Summary
	if s.GetInputBytes() > 0 {
		m.inputBytes.WithLabelValues(label(s.GetInputFormat().String())).Add(float64(s.GetInputBytes()))
	}
	if s.GetOutputBytes() > 0 {
		m.outputBytes.WithLabelValues(label(s.GetOutputFormat().String())).Add(float64(s.GetOutputBytes()))
	}
	m.parts.Add(float64(s.GetParts()))
	m.documents.Add(float64(s.GetDocuments()))
	m.occurrences.Add(float64(s.GetOccurrences()))
	m.carried.Add(float64(s.GetCarriedValues()))
	for _, diagnostic := range result.Diagnostics {
		m.diagnostics.WithLabelValues(diagnostic.GetCode(), label(diagnostic.GetSeverity().String())).Add(float64(diagnostic.GetCount()))
	}
}
