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

// MappedRecord is the KBL for an AP214 record.
type MappedRecord struct {
	Container *kblv1.KblContainer
	// Bindings say which KBL object each AP214 object became.
	Bindings []*mapperv1.Binding
}

// RecordToKBL maps one record. A refused one gives diag.ErrRefused and no container.
func RecordToKBL(ctx context.Context, record *ap214v1.Model, options *mapperv1.Options, env Environment) (MappedRecord, Result, error) {
	var mapped MappedRecord
	result, err := run(ctx, options, env, func(j *job) error {
		if record == nil {
			return j.report.Refuse(diag.EmptyInput, diag.Place{}, "the request has no ap214")
		}
		var bindings []*mapperv1.Binding
		j.ap214 = record
		j.onBinding = func(key, id string) { bindings = append(bindings, &mapperv1.Binding{Ap214Key: key, KblId: id}) }
		err := j.mapRecord(mapperv1.Format_FORMAT_KBL_JSON)
		if err == nil {
			mapped = MappedRecord{j.kbl, bindings}
		}
		return err
	})
	return mapped, result, err
}

func (j *job) mapRecord(format mapperv1.Format) error {
	if err := j.check(true); err != nil {
		return err
	}
	return j.mapTo(format)
}
