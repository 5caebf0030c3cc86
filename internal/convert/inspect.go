package convert

import (
	"context"
	"errors"
	"io"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/inspect"
	"github.com/kblstep/kblstep/internal/units"
)

// Description is what Inspect has to say.
type Description struct {
	Result
	// Inspection is nil unless the job has succeeded. It lacks the diagnostics, which Result has.
	Inspection *mapperv1.Inspection
}

// Inspect describes what is in an input. A refused one gives diag.ErrRefused.
func Inspect(ctx context.Context, input io.Reader, options *mapperv1.Options, env Environment) (Description, error) {
	var inspection *mapperv1.Inspection
	result, err := run(ctx, options, env, func(j *job) (err error) {
		j.report.Lenient = true
		if err := j.read(input, false); err != nil {
			return err
		}
		if inspection, err = j.describe(false); err != nil {
			return err
		}
		return j.verdict()
	})
	if err != nil {
		inspection = nil
	}
	return Description{result, inspection}, err
}

// describe leaves the job with a KBL model if it can: always, or only if the input has something of a harness.
func (j *job) describe(alwaysMaps bool) (*mapperv1.Inspection, error) {
	var inspection *mapperv1.Inspection
	if j.ap214 != nil {
		inspection = inspect.AP214(j.ctx, j.ap214, j.header)
	}
	if err := j.choose(); err != nil {
		return nil, err
	}
	if j.kbl != nil {
		ofFile := inspection
		if inspection = inspect.KBL(j.ctx, j.kbl); ofFile != nil {
			inspection.Origin = ofFile.GetOrigin()
		}
	} else if alwaysMaps || len(j.ap214.GetCarriedObject())+len(j.ap214.GetCentreLine()) > 0 {
		if err := j.toKBLQuietly(); err != nil {
			return nil, err
		}
	}
	if j.kbl != nil {
		inspection.Totals = inspect.Totals(j.ctx, units.SceneOf(j.ctx, j.kbl, j.index, nil))
		inspect.AddVariants(j.ctx, inspection, j.kbl.GetHarness(), j.choice.Signs)
	}
	if j.notes != nil {
		inspection.Origin.Notes = j.notes()
	}
	inspection.Format = j.summary.GetInputFormat()
	return inspection, j.ctx.Err()
}

// toKBLQuietly is for a description of STEP, of which the mapping's findings say nothing. A refusal leaves no KBL.
func (j *job) toKBLQuietly() error {
	report := j.report
	defer func() { j.report = report }()
	j.report = &diag.Report{Lenient: true, Memory: report.Memory}
	if err := j.toKBL(); !errors.Is(err, diag.ErrRefused) {
		return err
	}
	return nil
}
