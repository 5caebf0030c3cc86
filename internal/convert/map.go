package convert

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/solids"
	"github.com/kblstep/kblstep/internal/units"
)

// mapTo leaves the job with only the model that a format needs.
func (j *job) mapTo(format mapperv1.Format) error {
	j.summary.OutputFormat = format
	j.checkSolids(format)
	if err := j.choose(); err != nil {
		return err
	}
	if j.kbl == nil && (isKBL(format) || j.wantsSolids) { // solids are made of routes and wires, which only KBL has
		if err := j.toKBL(); err != nil {
			return err
		}
	}
	if j.kbl != nil && !isKBL(format) {
		if err := j.toAP214(format); err != nil {
			return err
		}
	}
	j.index = kbl.Index{}
	if j.kbl24 && j.kbl != nil {
		kbl.DowngradeTo24(j.kbl, j.report)
		if _, err := kbl.Check(j.ctx, j.kbl, kbl.Policy{Prune: true, Mapped: true}, j.report); err != nil {
			return err
		}
	} else if j.kbl != nil {
		kbl.StateVersion25(j.kbl, j.kbl25, j.report)
	}
	return j.verdict()
}

// choose cuts the harness down to the modules that the options name, if any. That needs it as KBL.
func (j *job) choose() error {
	if !j.choice.IsMade() {
		return nil
	}
	if j.kbl == nil {
		if err := j.toKBL(); err != nil {
			return err
		}
	}
	if err := j.choice.Apply(j.ctx, j.kbl, j.report); err != nil {
		return err
	}
	var err error
	j.index, err = kbl.Check(j.ctx, j.kbl, kbl.Policy{}, nil)
	j.count()
	return err
}

// checkSolids says which solids the result will lack.
func (j *job) checkSolids(format mapperv1.Format) {
	isStep := format == mapperv1.Format_FORMAT_STEP
	if count := j.summary.GetUnmappedSolids(); count > 0 && isStep {
		j.report.Warn(diag.GeometryNotMapped, diag.Place{}, "the STEP that is written has only product data, and none of the input's solids (%d)",
			count)
	}
	switch {
	case j.wantsSolids && !isStep:
		j.wantsSolids = false
		j.report.Info(diag.NoSolid, diag.Place{}, "solids are written only to STEP")
	case !j.wantsSolids && isStep && j.mapping.Extras.OwnSolids > 0:
		j.report.Info(diag.NoSolid, diag.Place{}, "the input's tubes and stand-ins are written again only with --solids")
	}
}

func (j *job) toKBL() error {
	result, err := mapping.ToKBL(j.ctx, j.ap214, j.mapping, j.report)
	if err != nil {
		return err
	}
	if j.onBinding != nil {
		result.EachBinding(j.onBinding)
	}
	j.kbl, j.index, j.ap214, j.summary.CarriedValues = result.Container, result.Index, nil, uint64(result.Carried)
	j.count()
	return nil
}

func (j *job) toAP214(format mapperv1.Format) error {
	if more := memoryForAP214(kbl.Count(j.kbl)) - j.reserved; more > 0 {
		if err := j.reserve(more); err != nil {
			return err
		}
	}
	draft, err := mapping.NewDraft(j.ctx, j.kbl, j.index, j.mapping, j.report)
	if err != nil {
		return err
	}
	var model *ap214v1.Model
	var carried int
	if format == mapperv1.Format_FORMAT_STEP && j.gainsByWritingEarly(draft) {
		model, j.draft = draft.Native(), &draft
	} else {
		model, carried, err = draft.Complete()
	}
	if err == nil && j.wantsSolids {
		j.solids, err = solids.Make(j.ctx, units.SceneOf(j.ctx, j.kbl, j.index, nil), model, j.reserve, j.report)
	}
	if err != nil {
		return err
	}
	s := j.summary
	j.kbl, j.ap214, s.CarriedValues = nil, model, uint64(carried)
	if format == mapperv1.Format_FORMAT_STEP {
		s.CentreLines, s.UnshownPieces = uint64(len(model.GetCentreLine())), uint64(solids.Unshown(model, j.solids))
		s.Bundles = uint64(len(j.solids.Bundles))
		for _, box := range j.solids.StandIns {
			s.StandIns += uint64(box.Pieces)
		}
	}
	return nil
}
