package convert

import (
	"context"
	"io"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/spool"
	"github.com/kblstep/kblstep/internal/support/version"
)

// writeUnlessRefused holds the output of a strict job back, since writing may warn too.
func (j *job) writeUnlessRefused(out io.Writer) error {
	counted := j.counted(out)
	if !j.strict {
		return j.write(counted)
	}
	held := &spool.Spool{Dir: j.env.TempDir}
	j.spools = append(j.spools, held)
	if err := j.write(&countingWriter{ctx: j.ctx, out: held, count: new(uint64)}); err != nil {
		return err
	}
	if err := j.verdict(); err != nil {
		return err
	}
	_, err := io.CopyBuffer(counted, held.Reader(), make([]byte, copyBufferSize))
	return err
}

func (j *job) counted(out io.Writer) io.Writer {
	return &countingWriter{ctx: j.ctx, out: out, count: &j.summary.OutputBytes}
}

func (j *job) write(out io.Writer) error {
	switch j.summary.GetOutputFormat() {
	case mapperv1.Format_FORMAT_KBL:
		return kbl.Write(out, j.kbl, j.report)
	case mapperv1.Format_FORMAT_KBL_JSON:
		return WriteJSON(out, j.kbl, false)
	case mapperv1.Format_FORMAT_AP214_JSON:
		return WriteJSON(out, j.ap214, false)
	default:
		if j.draft != nil {
			return j.writeDraft(out)
		}
		return ap214.Write(out, j.ap214, j.stepOptions(), j.report)
	}
}

// gainsByWritingEarly reports whether a STEP file should be written while its carried objects are still being found.
func (j *job) gainsByWritingEarly(draft mapping.Draft) bool {
	const fewestObjects = 2048
	mayBeRefused := j.strict // and its summary counts the carried values even then
	return draft.Size() >= fewestObjects && !j.mapping.NativeOnly && !mayBeRefused && (j.env.IsBusy == nil || !j.env.IsBusy())
}

// writeDraft writes the native model while the draft is mapped back, and then the carried objects as they are found.
func (j *job) writeDraft(out io.Writer) error {
	var file ap214.Begun
	var rest mapping.Rest
	var err error
	parallel.Do(
		func() { file = ap214.Begin(out, j.ap214, j.stepOptions(), j.report) },
		func() { rest, err = j.draft.Rest() },
	)
	if err != nil {
		return err
	}
	values, err := rest.Each(file.Add)
	if err != nil {
		return err
	}
	j.summary.CarriedValues = uint64(values)
	return file.Finish()
}

func (j *job) stepOptions() ap214.WriteOptions {
	return ap214.WriteOptions{System: "kblstep " + version.String(), Time: j.timeStamp(), Solids: j.solids}
}

// countingWriter also fails once its context is done, which stops whoever writes.
type countingWriter struct {
	ctx   context.Context
	out   io.Writer
	count *uint64
}

func (w *countingWriter) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.out.Write(data)
	*w.count += uint64(n)
	return n, err
}
