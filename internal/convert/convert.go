// Package convert takes bytes to bytes: it detects, unpacks, reads, maps and writes. The server and
// the command both go through it, for files and for records.
package convert

import (
	"context"
	"errors"
	"io"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/support/budget"
	"github.com/kblstep/kblstep/internal/support/heap"
	"github.com/kblstep/kblstep/internal/support/spool"
)

// Environment is what the host of a job decides, as opposed to its caller. The zero value will do.
type Environment struct {
	// Ceiling bounds the limits that options may ask for.
	Ceiling *mapperv1.Limits
	// TempDir is where streams, unpacked files and held output are spooled. What a job has claimed there is free when it returns.
	TempDir spool.Folder
	// OnPhase is called as each phase begins.
	OnPhase func(mapperv1.Phase)
	// Reserve is called once a file is at hand, and again whenever the job knows that it will need
	// more memory, with the further bytes. It may wait, and its error ends the job. Its calls do not
	// overlap, but may come from any goroutine of the job.
	Reserve func(bytes int64) error
	// Foresee is called while a file arrives, with further bytes that the job is sure to Reserve later.
	// It may be called concurrently, and its error ends the job.
	Foresee func(bytes int64) error
	// IsBusy reports whether processors or memory are scarce. The job then writes nothing until it has mapped all.
	IsBusy func() bool
}

// Result is what a job has to say, whether or not it succeeded.
type Result struct {
	Summary     *mapperv1.Summary
	Diagnostics []*mapperv1.Diagnostic
}

// job is one run. At any time it has one model or both.
type job struct {
	settings
	ctx     context.Context
	env     Environment
	report  *diag.Report
	summary *mapperv1.Summary
	spools  []*spool.Spool
	// isReturned is true for the STEP file of a merge.
	isReturned bool
	// dataReport, if not nil, takes what reading says of the product data in a STEP file.
	dataReport *diag.Report
	// textSize is that of the input, unpacked.
	textSize int64
	// reserved is the memory that the job expects to need.
	reserved int64

	kbl   *kblv1.KblContainer
	index kbl.Index
	ap214 *ap214v1.Model
	// draft, if not nil, has the carried objects that ap214 lacks. They are found while the STEP file is written.
	draft *mapping.Draft
	// solids are written beside the model.
	solids apmodel.Solids
	// header and notes are what a STEP or KBL file says of itself.
	header part21.Header
	notes  func() []string // nil for any other input
	// locate adds lines and columns to diagnostics; it is nil for an input that has none.
	locate func([]*mapperv1.Diagnostic)
	// onBinding, if set, is told which KBL object each AP214 object becomes.
	onBinding func(key, id string)
}

// Convert reads an input of any known format, and writes it in the format that options name.
// Nothing is written for an input that is refused; the error is then diag.ErrRefused.
// An *io.SectionReader is read in place, and any other input is spooled first.
func Convert(ctx context.Context, out io.Writer, input io.Reader, options *mapperv1.Options, env Environment) (Result, error) {
	return run(ctx, options, env, func(j *job) error {
		j.report.Lenient = true
		if err := j.read(input, false); err != nil {
			return err
		}
		j.phase(mapperv1.Phase_PHASE_MAP)
		if err := j.mapTo(j.target()); err != nil {
			return err
		}
		j.phase(mapperv1.Phase_PHASE_WRITE)
		return j.writeUnlessRefused(out)
	})
}

// Validate reports the faults of an input. Faults are no error: Summary.Valid tells.
func Validate(ctx context.Context, input io.Reader, options *mapperv1.Options, env Environment) (Result, error) {
	hasGoodOptions := false
	result, err := run(ctx, options, env, func(j *job) error {
		hasGoodOptions = true
		if err := j.read(input, true); err != nil {
			return err
		}
		return j.verdict()
	})
	if hasGoodOptions && errors.Is(err, diag.ErrRefused) {
		err = nil
	}
	return result, err
}

func run(ctx context.Context, options *mapperv1.Options, env Environment, work func(*job) error) (Result, error) {
	ctx, env, done := openAccount(ctx, env)
	defer done()
	return runJob(ctx, env, checkOptions(options, env), work)
}

// runJob takes the context and environment that openAccount has returned.
func runJob(ctx context.Context, env Environment, options checkedOptions, work func(*job) error) (Result, error) {
	j := &job{settings: options.settings, ctx: ctx, env: env, report: &diag.Report{Memory: budget.Of(ctx)}, summary: &mapperv1.Summary{}}
	defer func() {
		for _, held := range j.spools {
			_ = held.Close() // nothing is read from it again
		}
		if reserved := j.reserved; reserved > 0 {
			*j = job{} // its models are garbage now, though a caller's frame may still point at it
			heap.Release(reserved)
		}
	}()
	var err error
	if options.fault != nil {
		err = j.report.Refuse(diag.BadOption, diag.Place{}, "%v", options.fault)
	} else {
		j.report.Limit = j.limits.diagnostics
		err = work(j)
	}
	if ctx.Err() != nil { // work that was cut short may have returned anything
		err = ctx.Err()
	}
	if refusal := budget.Of(ctx).Err(); refusal != nil {
		err = refusal
	}
	diagnostics := j.report.Diagnostics()
	if j.locate != nil && ctx.Err() == nil {
		j.locate(diagnostics)
	}
	s := j.summary
	s.Valid, s.Errors, s.Warnings, s.LeftOut = err == nil, j.report.Errors(), j.report.Warnings(), j.report.LeftOut()
	return Result{s, diagnostics}, err
}

func (j *job) phase(phase mapperv1.Phase) {
	if j.env.OnPhase != nil {
		j.env.OnPhase(phase)
	}
}

// verdict refuses an input that has errors or, if the job is strict, warnings.
func (j *job) verdict() error { return j.verdictOn(j.report.WarningsBut(j.allowed)) }

func (j *job) verdictOn(warnings uint64) error {
	if j.strict && j.report.Errors() == 0 && warnings > 0 {
		return j.report.Refuse(diag.StrictRefusal, diag.Place{}, "strict mode refuses an input with warnings, and this one has %d", warnings)
	}
	return j.report.Err()
}

func isKBL(format mapperv1.Format) bool {
	return format == mapperv1.Format_FORMAT_KBL || format == mapperv1.Format_FORMAT_KBL_JSON
}

func (j *job) target() mapperv1.Format {
	switch {
	case j.to != mapperv1.Format_FORMAT_UNSPECIFIED:
		return j.to
	case j.kbl != nil:
		return mapperv1.Format_FORMAT_STEP
	default:
		return mapperv1.Format_FORMAT_KBL
	}
}
