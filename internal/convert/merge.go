package convert

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/variant"
)

// MergeFiles are the inputs of a merge. They are read in this order.
type MergeFiles struct {
	Original, Returned io.Reader
	// Base is the KBL that the returned file was made from, or nil if that is the original.
	Base io.Reader
	// EmptyBaseIsNone is for a stream, which shows only at its end whether it has a base.
	EmptyBaseIsNone bool
}

// Merge writes the original KBL with what a returned file has changed. Nothing is written if an input
// is refused, or a conflict is not settled; the error is then diag.ErrRefused.
func Merge(ctx context.Context, out io.Writer, files MergeFiles, options *mapperv1.Options, env Environment) (Comparison, error) {
	const inputs = 3
	var conflicts []*mapperv1.Conflict
	comparison, err := runJobs(ctx, inputs, options, env, func(all jobs) ([]*mapperv1.Change, error) {
		m := merging{jobs: all, original: all[0], returned: all[1], base: all[2]}
		if err := m.read(files); err != nil {
			return nil, err
		}
		result, err := m.merge(options)
		conflicts = result.Conflicts
		if err != nil {
			return nil, err
		}
		m.original.count()
		if err := cmp.Or(all.verdict(), m.original.mapTo(m.original.to)); err != nil {
			return nil, err
		}
		m.original.phase(mapperv1.Phase_PHASE_WRITE)
		return result.Changes, m.original.writeUnlessRefused(out)
	})
	comparison.Conflicts, comparison.Summary.Conflicts = conflicts, uint64(len(conflicts))
	return comparison, err
}

// merging is the jobs of one merge.
type merging struct {
	jobs
	// base is nil once it is known that there is none.
	original, returned, base *job
}

func (m *merging) read(files MergeFiles) error {
	j := m.original
	j.to, m.returned.to, m.base.to = cmp.Or(j.to, mapperv1.Format_FORMAT_KBL), mapperv1.Format_FORMAT_KBL, mapperv1.Format_FORMAT_KBL
	if !isKBL(j.to) {
		return j.report.Refuse(diag.BadOption, diag.Place{}, "the result of a merge is KBL, as XML or JSON")
	}
	m.returned.isReturned, m.returned.report.Ignored = true, merge.Expected
	m.returned.dataReport = m.returned.report.Branch()
	inputs, err := m.hold(files.Original, files.Returned)
	if err != nil {
		return err
	}
	if stream := files.base(); stream == nil {
		m.base = nil
	} else {
		held, err := m.base.hold(stream)
		if err != nil {
			return err
		}
		inputs = append(inputs, held)
	}
	if err := m.readHeld(inputs, func(int, *job) error { return nil }); err != nil {
		return err
	}
	for _, j := range m.jobs[:len(inputs)] { // in order, so that files that are swapped are told only that
		if err := m.checkFormat(j); err != nil {
			return err
		}
	}
	return nil
}

func (files MergeFiles) base() io.Reader {
	if !files.EmptyBaseIsNone {
		return files.Base
	}
	buffered := bufio.NewReader(files.Base)
	if _, err := buffered.Peek(1); errors.Is(err, io.EOF) {
		return nil
	}
	return buffered
}

func (m *merging) checkFormat(j *job) error {
	refuse := func(message string) error {
		return j.report.Refuse(diag.UnsupportedFormat, diag.Place{}, "%s", message)
	}
	switch {
	case j == m.original && j.kbl == nil:
		return refuse("the original must be KBL, but this is STEP; the KBL comes first")
	case j == m.returned && j.kbl != nil && m.base == nil:
		return refuse("the returned file must be STEP, but this is KBL; to join two KBL files, name the one that both were made from with --base")
	case j == m.base && j.kbl == nil:
		return refuse("the base must be KBL, but this is STEP; give the KBL that the returned file was made from")
	case j == m.base:
		j.report = j.report.Branch() // its faults are of the past
	}
	return nil
}

func (m *merging) merge(options *mapperv1.Options) (merge.Result, error) {
	j, choice := m.original, m.original.choice
	j.choice = variant.Choice{} // it applies to what was exported, and the result is the whole
	j.phase(mapperv1.Phase_PHASE_MAP)
	input := merge.Input{Original: j.harness(), Returned: m.returned.ap214}
	reports := merge.Reports{Original: j.report, Returned: m.returned.report, ReturnedData: m.returned.dataReport}
	settings := merge.Options{Mapping: m.returned.mapping, RemoveMissing: options.GetRemoveMissing(), Prefer: options.GetPrefer()}
	sent, memory := j, memoryToMerge(j.textSize)
	if m.base != nil {
		sent, memory = m.base, memory+memoryToJoin(j.textSize+2*m.base.textSize)
		input.Base, reports.Base = m.base.harness(), m.base.report
	} else if settings.Prefer != mapperv1.Prefer_PREFER_UNSPECIFIED {
		return merge.Result{}, j.report.Refuse(diag.BadOption, diag.Place{}, "a side can be preferred only in a merge with a base")
	}
	if err := j.reserve(memory); err != nil {
		return merge.Result{}, err
	}
	if m.returned.kbl != nil {
		if choice.IsMade() {
			return merge.Result{}, j.report.Refuse(diag.BadOption, diag.Place{},
				"a choice of modules says what a STEP file was made with, but the returned file is KBL")
		}
		return merge.FromKBL(j.ctx, input.Original, input.Base, m.returned.harness(), settings, j.report)
	}
	m.returned.ap214 = nil
	if choice.IsMade() {
		input.Exported = proto.CloneOf(sent.kbl)
		if err := choice.Apply(j.ctx, input.Exported, sent.report); err != nil {
			return merge.Result{}, err
		}
	}
	return merge.Merge(j.ctx, input, settings, reports)
}

func (j *job) harness() merge.Harness { return merge.Harness{Container: j.kbl, Index: j.index} }
