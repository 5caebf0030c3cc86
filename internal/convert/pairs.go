package convert

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/units"
)

// Comparison is what a job with several inputs has to say.
type Comparison struct {
	Result
	Changes []*mapperv1.Change
	// Conflicts are there also if they have refused a merge.
	Conflicts []*mapperv1.Conflict
}

// jobs are those of several inputs, each with a report of its own. The first stands for the whole.
type jobs []*job

// Diff says what has changed between two inputs of any known format.
func Diff(ctx context.Context, before, after io.Reader, options *mapperv1.Options, env Environment) (Comparison, error) {
	return runJobs(ctx, 2, options, env, func(p jobs) ([]*mapperv1.Change, error) {
		var scenes [2]*scene.Scene
		err := p.readPair(before, after, func(i int, j *job) error {
			if err := j.choose(); err != nil {
				return err
			}
			if j.kbl == nil {
				if err := j.toKBL(); err != nil {
					return err
				}
			}
			scenes[i] = units.SceneOf(j.ctx, j.kbl, j.index, nil)
			return nil
		})
		if err != nil {
			return nil, err
		}
		p[0].phase(mapperv1.Phase_PHASE_MAP)
		changes, err := compare.Changes(p[0].ctx, scenes[0], scenes[1], compare.Options{Meaning: units.Meaning})
		return changes, cmp.Or(err, p.verdict())
	})
}

// runJobs gives work a job for each of some inputs, and gathers what they have to say.
func runJobs(
	ctx context.Context, count int, options *mapperv1.Options, env Environment, work func(jobs) ([]*mapperv1.Change, error),
) (Comparison, error) {
	ctx, env, done := openAccount(ctx, env)
	defer done()
	checked := checkOptions(options, env)
	var changes []*mapperv1.Change
	var results []Result // from the last job to the first
	var nest func(started jobs) error
	nest = func(started jobs) (err error) {
		if len(started) == count {
			changes, err = work(started)
			return err
		}
		result, err := runJob(ctx, env, checked, func(j *job) error {
			j.report.Lenient, env.OnPhase = true, nil // only the first tells its phases
			return nest(append(started, j))
		})
		results = append(results, result)
		return err
	}
	err := nest(nil)
	slices.Reverse(results)
	comparison := Comparison{Result: gather(results)}
	comparison.Summary.Changes = uint64(len(changes))
	if err == nil {
		comparison.Changes = changes
	}
	return comparison, err
}

// gather makes one result of those for the first input, the second, and a base.
func gather(results []Result) Result {
	all := Result{Summary: results[0].Summary}
	for i, result := range slices.Backward(results) {
		input := [...]mapperv1.Input{mapperv1.Input_INPUT_FIRST, mapperv1.Input_INPUT_SECOND, mapperv1.Input_INPUT_BASE}[i]
		for _, diagnostic := range result.Diagnostics {
			if !slices.Contains([]diag.Code{diag.StrictRefusal, diag.BadOption, diag.Conflict}, diag.Code(diagnostic.GetCode())) {
				diagnostic.Input = input.Enum()
			}
		}
		all.Diagnostics = append(all.Diagnostics, result.Diagnostics...)
		if s, other := all.Summary, result.Summary; i > 0 {
			s.InputBytes, s.LeftOut = s.GetInputBytes()+other.GetInputBytes(), s.GetLeftOut()+other.GetLeftOut()
			s.Errors, s.Warnings = s.GetErrors()+other.GetErrors(), s.GetWarnings()+other.GetWarnings()
		}
		if input == mapperv1.Input_INPUT_BASE {
			all.Summary.BaseBytes = result.Summary.GetInputBytes()
		}
	}
	return all
}

// readPair receives two inputs in order, and then reads them side by side. Then is called for each that was read.
func (all jobs) readPair(first, second io.Reader, then func(i int, j *job) error) error {
	inputs, err := all.hold(first, second)
	if err != nil {
		return err
	}
	return all.readHeld(inputs, then)
}

func (all jobs) hold(streams ...io.Reader) (inputs []*io.SectionReader, err error) {
	for i, stream := range streams {
		input, err := all[i].hold(stream)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}

func (all jobs) readHeld(inputs []*io.SectionReader, then func(i int, j *job) error) error {
	errs := make([]error, len(inputs))
	parallel.Each(len(inputs), func(i int) {
		errs[i] = all[i].read(inputs[i], false)
		if errs[i] == nil {
			errs[i] = then(i, all[i])
		}
	})
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil && !errors.Is(err, diag.ErrRefused) }); i >= 0 {
		return errs[i] // it is worse than a refusal
	}
	return cmp.Or(errs...)
}

func (all jobs) verdict() error {
	var warnings uint64
	for _, j := range all {
		if err := j.report.Err(); err != nil {
			return err
		}
		warnings += j.report.WarningsBut(j.allowed)
	}
	return all[0].verdictOn(warnings)
}
