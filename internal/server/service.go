package server

import (
	"context"

	"go.opentelemetry.io/otel/trace"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

// service implements MapperService.
type service struct {
	mapperv1.UnimplementedMapperServiceServer
	env     convert.Environment
	gate    *gate
	metrics *metrics
	tracer  trace.Tracer
}

// runJob does work under admission, with a span for each phase.
func (s *service) runJob(
	ctx context.Context,
	onPhase func(mapperv1.Phase),
	work func(context.Context, convert.Environment) (convert.Result, error),
) (convert.Result, error) {
	ticket := s.gate.newTicket(ctx)
	defer ticket.release()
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
		_, span := s.tracer.Start(ctx, label(phase.String()))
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
