package convert

import (
	"context"
	"errors"
	"io"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/inspect"
	"github.com/kblstep/kblstep/internal/mapping"
)

// Inspect describes what is in an input. A refused one gives diag.ErrRefused, and only diagnostics.
func Inspect(ctx context.Context, input io.Reader, options *mapperv1.Options, env Environment) (*mapperv1.Inspection, error) {
	inspection := &mapperv1.Inspection{}
	result, err := run(ctx, options, env, func(j *job) error {
		j.report.Lenient = true
		if err := j.read(input, false); err != nil {
			return err
		}
		described, err := j.describe()
		if err == nil {
			inspection = described
		}
		return err
	})
	inspection.Format, inspection.Diagnostics = result.Summary.GetInputFormat(), result.Diagnostics
	return inspection, err
}

// describe leaves the job with a KBL model, unless the input is STEP without anything of a harness.
func (j *job) describe() (*mapperv1.Inspection, error) {
	var inspection *mapperv1.Inspection
	if j.ap214 != nil {
		inspection = inspect.AP214(j.ap214, j.header)
	}
	if err := j.choose(); err != nil {
		return nil, err
	}
	if j.kbl != nil {
		ofFile := inspection
		if inspection = inspect.KBL(j.kbl); ofFile != nil {
			inspection.Origin = ofFile.GetOrigin()
		}
	} else if len(j.ap214.GetCarriedObject())+len(j.ap214.GetCentreLine()) > 0 {
		if err := j.toKBLQuietly(); err != nil {
			return nil, err
		}
	}
	if j.kbl != nil {
		inspection.Totals = inspect.Totals(mapping.SceneOf(j.kbl, j.index, nil))
		inspect.AddVariants(inspection, j.kbl.GetHarness(), j.choice.Signs)
	}
	if j.notes != nil {
		inspection.Origin.Notes = j.notes()
	}
	return inspection, nil
}

// toKBLQuietly is for a description of STEP, of which the mapping's findings say nothing. A refusal leaves no KBL.
func (j *job) toKBLQuietly() error {
	report := j.report
	defer func() { j.report = report }()
	j.report = &diag.Report{Lenient: true}
	if err := j.toKBL(); !errors.Is(err, diag.ErrRefused) {
		return err
	}
	return nil
}
