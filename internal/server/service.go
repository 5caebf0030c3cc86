package server

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/trace"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// service implements MapperService.
type service struct {
	mapperv1.UnimplementedMapperServiceServer
	env     convert.Environment
	gate    *gate
	metrics *metrics
	tracer  trace.Tracer
}

// work is what a job does once it is admitted.
type work func(context.Context, convert.Environment) (convert.Result, error)

// fileJob is what differs between the RPCs on files.
type fileJob struct {
	onPhase func(mapperv1.Phase) // may be nil
	work    work
	// sendFindings, if not nil, sends what the work has found, also if that has refused an input.
	sendFindings func() error
	// sendEnd is called with each batch of diagnostics, and then with the summary.
	sendEnd func([]*mapperv1.Diagnostic, *mapperv1.Summary) error
}

// serveFile runs a job, and sends its answer. The job's memory stays reserved until that has left.
func (s *service) serveFile(ctx context.Context, job fileJob) error {
	ticket := s.gate.newTicket(ctx)
	defer ticket.release()
	result, err := s.run(ticket, job.onPhase, job.work)
	ticket.finishWork()
	if reason, message := reasonOf(err); reason == diag.TooLarge { // the gate's refusal is a diagnostic too
		result.Diagnostics, err, job.sendFindings = refusalOf(reason, message), diag.ErrRefused, nil
	}
	if err != nil && !errors.Is(err, diag.ErrRefused) {
		return toStatus(err, nil)
	}
	if job.sendFindings != nil {
		if err := job.sendFindings(); err != nil {
			return err
		}
	}
	if err := sendBatches(result.Diagnostics, func(batch []*mapperv1.Diagnostic) error { return job.sendEnd(batch, nil) }); err != nil {
		return err
	}
	if err != nil {
		return toStatus(err, result.Diagnostics)
	}
	return job.sendEnd(nil, result.Summary)
}

// run does work under a ticket, with a span for each phase.
func (s *service) run(ticket *ticket, onPhase func(mapperv1.Phase), work work) (convert.Result, error) {
	endSpan := func(...trace.SpanEndOption) {}
	defer func() { endSpan() }()
	env := s.env
	env.Reserve, env.Foresee, env.TempDir.Claim = ticket.reserve, ticket.foresee, ticket.spooled.claim
	env.IsBusy = s.gate.isBusy
	env.OnPhase = func(phase mapperv1.Phase) {
		endSpan()
		if phase == mapperv1.Phase_PHASE_WRITE {
			ticket.releaseWorker() // from here the caller sets the pace, and a slow one must not keep others out
		}
		_, span := s.tracer.Start(ticket.ctx, label(phase.String()))
		endSpan = span.End
		if onPhase != nil {
			onPhase(phase)
		}
	}
	result, err := work(ticket.ctx, env)
	s.metrics.observe(result)
	if err != nil && ticket.ctx.Err() != nil {
		err = context.Cause(ticket.ctx)
	}
	return result, err
}
