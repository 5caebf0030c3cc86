// Package mapping maps the KBL model to the AP214 model and back.
//
// Each concept has a file with its two directions side by side: the methods of toAP214 and of
// toKBL. These map only what AP214 has a place for. Neither needs to be exact, or to say what it
// skips on the way to AP214, since carrying.go runs the way back and carries the difference.
// For that to work, toKBL must give the same for our own objects whatever the profile.
package mapping

import (
	"context"
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/slab"
)

// Options configure both directions.
type Options struct {
	// NativeOnly leaves out what would be carried.
	NativeOnly bool
	Profile    Profile
}

// toAP214 is the state of a mapping to AP214. The main counterpart of a KBL object has its id as
// key. Other keys have a colon, which no id has.
type toAP214 struct {
	ctx     context.Context
	options Options
	report  *diag.Report
	kbl     *kblv1.KblContainer
	index   kbl.Index
	model   *ap214v1.Model
	keys    slab.Strings
	// remainders are the carried objects, still empty, of the KBL objects that have a counterpart.
	remainders idmap.Map[*ap214v1.CarriedObject]
	carried    slab.Of[ap214v1.CarriedObject]

	forwardParts
	forwardDocuments
	forwardClasses
	forwardUnits
	forwardStructure
	forwardTitleBlocks
}

// ToAP214 maps a container that has passed kbl.Check. It returns the number of carried values too.
func ToAP214(
	ctx context.Context,
	container *kblv1.KblContainer,
	index kbl.Index,
	options Options,
	report *diag.Report,
) (*ap214v1.Model, int, error) {
	f := &toAP214{ctx: ctx, options: options, report: report, kbl: container, index: index, model: &ap214v1.Model{}}
	for _, step := range [...]func(){f.documents, f.points, f.parts, f.occurrences, f.titleBlocks, f.approvals, f.centreLines, f.classHierarchy} {
		step()
		if ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
	}
	carried, err := f.carryTheRest()
	return f.model, carried, err
}

// key makes the key of a further counterpart of a KBL object.
func (f *toAP214) key(id, suffix string) string { return f.keys.Join(id, suffix) }

// toKBL is the state of a mapping to KBL.
type toKBL struct {
	ctx     context.Context
	profile Profile
	report  *diag.Report
	model   *ap214v1.Model
	kbl     *kblv1.KblContainer
	root    schema.Object
	texts   slab.Of[string]

	identities
	backwardParts
	backwardDocuments
	backwardClasses
	backwardUnits
	backwardStructure
	backwardSegments
}

func newToKBL(ctx context.Context, model *ap214v1.Model, profile Profile, report *diag.Report) *toKBL {
	b := &toKBL{ctx: ctx, profile: profile, report: report, model: model, kbl: &kblv1.KblContainer{}}
	b.root, b.millimetres = schema.Of(b.kbl), 1
	b.indexCarried()
	return b
}

// ToKBL maps a model whose links hold to a container that passes the schema. It returns the number
// of carried values too.
func ToKBL(ctx context.Context, model *ap214v1.Model, options Options, report *diag.Report) (*kblv1.KblContainer, int, error) {
	b := newToKBL(ctx, model, options.Profile, report)
	if err := b.prepareCarried(); err != nil {
		return nil, 0, err
	}
	if err := b.native(); err != nil {
		return nil, 0, err
	}
	carried := b.restoreCarried()
	b.completeSegments()
	if _, err := kbl.Check(ctx, b.kbl, kbl.Policy{Defaults: options.Profile.Defaults, Prune: true, Mapped: true}, report); err != nil {
		return nil, 0, err
	}
	return b.kbl, carried, report.Err()
}

// native maps all but the carried values.
func (b *toKBL) native() error {
	for _, step := range [...]func(){
		b.indexClasses, b.documents, b.points, b.parts, b.occurrences, b.documentAssignments, b.documentRelationships,
		b.classNotes, b.aliases, b.properties, b.titleBlocks, b.approvals, b.centreLines,
	} {
		step()
		if b.ctx.Err() != nil {
			return b.ctx.Err()
		}
	}
	return b.report.Err()
}

// notMapped reports a value of an AP214 object that KBL has no place for.
func (b *toKBL) notMapped(key, format string, args ...any) {
	b.report.Lose(diag.NotMapped, diag.Instance(key), format, args...)
}

// serial makes the key of object n, from 0, of a kind that has no KBL counterpart.
func (f *toAP214) serial(prefix string, n int) string { return f.keys.Join(prefix, strconv.Itoa(n+1)) }
