package mapping

import (
	"cmp"
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
	"github.com/kblstep/kblstep/internal/support/steps"
)

// Result is what ToKBL has made.
type Result struct {
	Container *kblv1.KblContainer
	// Carried is the number of carried values.
	Carried int
	Index   kbl.Index

	bound *bind.Bindings
	units map[string]kblUnit
}

// ToKBL maps a model whose links hold to a container that passes the schema. It does not change the model.
func ToKBL(ctx context.Context, model *ap214v1.Model, options Options, report *diag.Report) (*Result, error) {
	model, format, err := prepare.Model(model, options.Extras, report)
	if err != nil {
		return nil, err
	}
	withRoutes := prepare.RoutesInRoots(model, options.Extras, report)
	bound, err := bind.Bind(ctx, bind.Input{Model: withRoutes, Format: format, Extras: options.Extras, Profile: options.Profile}, report)
	if err != nil {
		return nil, err
	}
	// A few carried values say how the native ones are to be read, so they are restored ahead.
	hints := restore.ReadingHints(bound, report)
	reader := newToKBL(bound, hints, options.Profile, report)
	if err := reader.read(ctx); err != nil {
		return nil, err
	}
	if err := restore.All(ctx, bound, hints.Millimetres, report); err != nil {
		return nil, err
	}
	// Last, whatever an edit has left without something that it needs goes.
	policy := kbl.Policy{Defaults: options.Profile.Defaults, Prune: true, Mapped: true, Reclassed: bound.Reclassed}
	index, err := kbl.Check(ctx, bound.Container, policy, report)
	if err != nil {
		return nil, err
	}
	carried := countValues(model.GetCarriedObject())
	return &Result{Container: bound.Container, Carried: carried, Index: index, bound: bound, units: reader.unitReader.unitAt}, report.Err()
}

// toKBL reads native values into the objects that are bound.
type toKBL struct {
	*bind.Bindings
	hints         restore.Hints
	profile       profile.Profile
	report        *diag.Report
	texts         slab.Of[string]
	organizations idmap.Map[*ap214v1.Organization]
	unitReader    unitReader
}

func newToKBL(bound *bind.Bindings, hints restore.Hints, rules profile.Profile, report *diag.Report) *toKBL {
	return &toKBL{
		Bindings: bound, hints: hints, profile: rules, report: report,
		organizations: apmodel.ByKey(bound.Model.GetOrganization()), unitReader: newUnitReader(bound, hints.Units),
	}
}

func (b *toKBL) read(ctx context.Context) error {
	// All that is linked to exists, so the order matters only where steps fill one list. That of an
	// object's notes and aliases is part of the stored format.
	err := steps.Run(ctx,
		// The first notes of an object are its own details.
		b.documents, b.parts, b.occurrences,
		// Links come next, then the classes that the steps above have not used up, then properties.
		b.documentAssignments, b.documentRelationships, b.classNotes, b.aliases, b.properties,
		// Placements and curves look at the positions of points.
		b.points, b.placements, b.centreLines,
		b.approvals, b.versionRelationships,
		// A new version takes over members once its predecessor has them.
		b.titleBlocks, b.takeOverMembers,
	)
	return cmp.Or(err, b.report.Err())
}

// notMapped reports a value of an AP214 object that KBL has no place for.
func (b *toKBL) notMapped(key, format string, args ...any) {
	b.report.Lose(diag.NotMapped, diag.Instance(key), format, args...)
}

// EachBinding visits the key of each AP214 object with the id of each KBL object that it became.
func (r *Result) EachBinding(visit func(key, id string)) {
	emit := func(object schema.Object, keys ...string) {
		for _, key := range keys {
			if key != "" && r.Index.Objects.Get(object.ID()).Exists() {
				visit(key, object.ID())
			}
		}
	}
	b := r.bound
	for _, reference := range b.References {
		keys := reference.Keys()
		emit(reference.Object, keys[:]...)
	}
	for _, p := range b.Parts {
		emit(p.Object, p.Keys()...)
	}
	for _, o := range b.Occurrences {
		emit(o.Object, o.Key())
	}
	for _, s := range b.Signatures {
		emit(s.Object, s.Key)
	}
	for _, s := range b.Segments {
		emit(s.Object, s.Line.GetKey())
	}
	for _, point := range b.Model.GetCartesianPoint() {
		emit(b.Objects().Get(b.PointID(point.GetKey())), point.GetKey())
	}
	for _, unit := range b.Model.GetUnit() {
		emit(b.Objects().Get(r.units[unit.GetKey()].id), unit.GetKey())
	}
	for _, c := range b.Carriers {
		emit(c.Object, c.Carried.GetKey())
	}
}
