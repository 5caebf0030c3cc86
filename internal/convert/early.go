package convert

import (
	"io"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214"
)

// earlyWriter writes a STEP file while the mapping goes on, if nothing can refuse the input any more.
type earlyWriter struct {
	job *job
	out io.Writer
	// begun is nil while nothing has been written.
	begun *ap214.Begun
}

// Native is part of mapping.Follower.
func (w *earlyWriter) Native(model *ap214v1.Model) {
	j := w.job
	mayBeRefused := j.strict || j.wantsSolids || j.report.Err() != nil
	if j.summary.GetOutputFormat() != mapperv1.Format_FORMAT_STEP || mayBeRefused || j.env.IsBusy != nil && j.env.IsBusy() {
		return
	}
	j.phase(mapperv1.Phase_PHASE_WRITE)
	w.begun = ap214.Begin(j.counted(w.out), model, j.stepOptions(), j.report)
}

// Carried is part of mapping.Follower.
func (w *earlyWriter) Carried(objects []*ap214v1.CarriedObject) error {
	if w.begun == nil {
		return nil
	}
	return w.begun.Add(objects)
}
