package convert

import (
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// Records come from programs, not from exporters with habits, so a fault in one is an error.

// RecordToAP214 maps one record, which it may change. A refused one gives diag.ErrRefused and no model.
func RecordToAP214(
	ctx context.Context,
	record *kblv1.KblContainer,
	options *mapperv1.Options,
	env Environment,
) (*ap214v1.Model, Result, error) {
	var model *ap214v1.Model
	result, err := run(ctx, options, env, func(j *job) error {
		j.kbl = record
		if record == nil {
			return j.report.Refuse(diag.EmptyInput, diag.Place{}, "the request has no kbl")
		}
		err := j.mapRecord(mapperv1.Format_FORMAT_AP214_JSON)
		if err == nil {
			model = j.ap214
		}
		return err
	})
	return model, result, err
}

// RecordToKBL maps one record. A refused one gives diag.ErrRefused and no container.
func RecordToKBL(
	ctx context.Context,
	record *ap214v1.Model,
	options *mapperv1.Options,
	env Environment,
) (*kblv1.KblContainer, Result, error) {
	var container *kblv1.KblContainer
	result, err := run(ctx, options, env, func(j *job) error {
		j.ap214 = record
		if record == nil {
			return j.report.Refuse(diag.EmptyInput, diag.Place{}, "the request has no ap214")
		}
		err := j.mapRecord(mapperv1.Format_FORMAT_KBL_JSON)
		if err == nil {
			container = j.kbl
		}
		return err
	})
	return container, result, err
}

func (j *job) mapRecord(format mapperv1.Format) error {
	if err := j.check(true); err != nil {
		return err
	}
	return j.mapTo(format)
}
