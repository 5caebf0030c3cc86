package convert

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/parallel"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/variant"
)

// Comparison is what a job with two inputs has to say.
type Comparison struct {
	Result
	Changes []*mapperv1.Change
}

// pair is the jobs of two inputs, each with a report of its own. The first stands for the whole.
type pair [2]*job

// Diff says what has changed between two inputs of any known format.
func Diff(ctx context.Context, before, after io.Reader, options *mapperv1.Options, env Environment) (Comparison, error) {
	return runPair(ctx, options, env, func(p pair) ([]*mapperv1.Change, error) {
		var scenes [2]*scene.Scene
		err := p.read([2]io.Reader{before, after}, func(i int, j *job) error {
			if err := j.choose(); err != nil {
				return err
			}
			if j.kbl == nil {
				if err := j.toKBL(); err != nil {
					return err
				}
			}
			scenes[i] = mapping.SceneOf(j.kbl, j.index, nil)
			return nil
		})
		if err != nil {
			return nil, err
		}
		p[0].phase(mapperv1.Phase_PHASE_MAP)
		changes, err := compare.Changes(ctx, scenes[0], scenes[1], compare.Options{Meaning: mapping.UnitMeaning})
		return changes, cmp.Or(err, p.verdict())
	})
}

// Merge writes the original KBL with what a returned STEP file has changed. Nothing is written if
// either is refused; the error is then diag.ErrRefused.
func Merge(
	ctx context.Context,
	out io.Writer,
	original, returned io.Reader,
	options *mapperv1.Options,
	env Environment,
) (Comparison, error) {
	return runPair(ctx, options, env, func(p pair) ([]*mapperv1.Change, error) {
		j := p[0]
		j.to, p[1].to = cmp.Or(j.to, mapperv1.Format_FORMAT_KBL), mapperv1.Format_FORMAT_KBL
		if !isKBL(j.to) {
			return nil, j.report.Refuse(diag.BadOption, diag.Place{}, "the result of a merge is KBL, as XML or JSON")
		}
		p[1].isReturned, p[1].report.Ignored = true, merge.Expected
		p[1].dataReport = p[1].report.Branch()
		if err := p.read([2]io.Reader{original, returned}, checkMergeInput); err != nil {
			return nil, err
		}
		j.phase(mapperv1.Phase_PHASE_MAP)
		if err := j.reserve(memoryToMerge(j.textSize)); err != nil {
			return nil, err
		}
		input := merge.Input{Original: j.kbl, Index: j.index, Returned: p[1].ap214}
		p[1].ap214 = nil
		if j.choice.IsMade() { // it applies to what was exported, and the result is the whole
			input.Exported = proto.CloneOf(j.kbl)
			if err := j.choice.Apply(input.Exported, j.report); err != nil {
				return nil, err
			}
			j.choice = variant.Choice{}
		}
		changes, err := merge.Merge(ctx, input, merge.Options{Mapping: p[1].mapping, RemoveMissing: options.GetRemoveMissing()},
			merge.Reports{Original: j.report, Returned: p[1].report, ReturnedData: p[1].dataReport})
		if err != nil {
			return nil, err
		}
		j.count()
		if err := cmp.Or(p.verdict(), j.mapTo(j.to)); err != nil {
			return nil, err
		}
		j.phase(mapperv1.Phase_PHASE_WRITE)
		return changes, j.writeUnlessRefused(out)
	})
}

func checkMergeInput(i int, j *job) error {
	switch {
	case i == 0 && j.kbl == nil:
		return j.report.Refuse(diag.UnsupportedFormat, diag.Place{}, "the original must be KBL, but this is STEP; the KBL comes first")
	case i == 1 && j.ap214 == nil:
		return j.report.Refuse(
			diag.UnsupportedFormat,
			diag.Place{},
			"the returned file must be STEP, but this is KBL; diff compares two KBL files",
		)
	}
	return nil
}

func runPair(
	ctx context.Context,
	options *mapperv1.Options,
	env Environment,
	work func(pair) ([]*mapperv1.Change, error),
) (Comparison, error) {
	if reserve := env.Reserve; reserve != nil { // the inputs are read side by side
		var mutex sync.Mutex
		env.Reserve = func(bytes int64) error {
			mutex.Lock()
			defer mutex.Unlock()
			return reserve(bytes)
		}
	}
	var changes []*mapperv1.Change
	var second Result
	first, err := run(ctx, options, env, func(j *job) (err error) {
		silent := env
		silent.OnPhase = nil
		second, err = run(ctx, options, silent, func(other *job) (err error) {
			j.report.Lenient, other.report.Lenient = true, true
			changes, err = work(pair{j, other})
			return err
		})
		return err
	})
	for input, result := range map[mapperv1.Input]Result{mapperv1.Input_INPUT_FIRST: first, mapperv1.Input_INPUT_SECOND: second} {
		for _, diagnostic := range result.Diagnostics {
			if code := diag.Code(diagnostic.GetCode()); code != diag.StrictRefusal && code != diag.BadOption {
				diagnostic.Input = input.Enum()
			}
		}
	}
	s, other := first.Summary, second.Summary
	s.InputBytes, s.LeftOut, s.Changes = s.GetInputBytes()+other.GetInputBytes(), s.GetLeftOut()+other.GetLeftOut(), uint64(len(changes))
	s.Errors, s.Warnings = s.GetErrors()+other.GetErrors(), s.GetWarnings()+other.GetWarnings()
	if err != nil {
		changes = nil
	}
	return Comparison{Result{s, slices.Concat(second.Diagnostics, first.Diagnostics)}, changes}, err
}

// read receives both inputs in order, and then reads them side by side. Then is called for each that was read.
func (p pair) read(streams [2]io.Reader, then func(i int, j *job) error) error {
	var inputs [2]*io.SectionReader
	var errs [2]error
	for i, j := range p {
		if inputs[i], errs[i] = j.hold(streams[i]); errs[i] != nil {
			return errs[i]
		}
	}
	parallel.Each(len(p), func(i int) {
		errs[i] = p[i].read(inputs[i], false)
		if errs[i] == nil {
			errs[i] = then(i, p[i])
		}
	})
	if errors.Is(errs[0], diag.ErrRefused) && errs[1] != nil {
		return errs[1] // it may be worse than a refusal
	}
	return cmp.Or(errs[0], errs[1])
}

func (p pair) verdict() error {
	if err := p[1].report.Err(); err != nil {
		return err
	}
	return p[0].verdictOn(p[0].report.WarningsBut(p[0].allowed) + p[1].report.WarningsBut(p[1].allowed))
}
