package mapping

import (
	"context"
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/slab"
	"github.com/kblstep/kblstep/internal/support/steps"
	"github.com/kblstep/kblstep/internal/units"
)

// toAP214 is the state of a mapping to AP214. The main counterpart of a KBL object has its id as
// key. Other keys have a colon, which no id has.
type toAP214 struct {
	ctx     context.Context
	options Options
	report  *diag.Report
	kbl     *kblv1.KblContainer
	index   kbl.Index
	scene   *scene.Scene
	routes  []scene.Route
	model   *ap214v1.Model
	keys    slab.Strings
	// remainders are the carried objects, still empty, of the KBL objects that have a counterpart.
	remainders idmap.Map[*ap214v1.CarriedObject]
	carried    slab.Of[ap214v1.CarriedObject]
	hints      restore.Hints

	forwardParts
	forwardDocuments
	forwardClasses
	forwardUnits
	forwardStructure
	forwardTitleBlocks
}

// ToAP214 maps a container that has passed kbl.Check. It returns the number of carried values too.
func ToAP214(
	ctx context.Context, container *kblv1.KblContainer, index kbl.Index, options Options, report *diag.Report,
) (*ap214v1.Model, int, error) {
	draft, err := NewDraft(ctx, container, index, options, report)
	if err != nil {
		return nil, 0, err
	}
	return draft.Complete()
}

// Draft is a mapping to AP214 whose native half is done. Either Complete it, or take its Native model and its Rest.
type Draft struct{ state *toAP214 }

// Size is the number of KBL objects that have a counterpart.
func (d Draft) Size() int { return d.state.remainders.Len() }

// Native returns the model without the carried objects and the links to them. Rest changes nothing in it.
func (d Draft) Native() *ap214v1.Model {
	native := apmodel.ShallowCopy(d.state.model)
	native.CarriedObject = nil
	return native
}

// Complete returns the whole model, and the number of its carried values.
func (d Draft) Complete() (*ap214v1.Model, int, error) {
	rest, err := d.Rest()
	if err != nil {
		return nil, 0, err
	}
	var all apmodel.Portion
	values, err := rest.Each(func(portion apmodel.Portion) error {
		all.Objects, all.Assignments = append(all.Objects, portion.Objects...), append(all.Assignments, portion.Assignments...)
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	f := d.state
	f.model.CarriedObject, f.model.DocumentAssignment = all.Objects, append(f.model.DocumentAssignment, all.Assignments...)
	if f.options.NativeOnly {
		f.leaveOutCarried()
		values = 0
	}
	return f.model, values, nil
}

// NewDraft maps what AP214 has a place for.
func NewDraft(ctx context.Context, container *kblv1.KblContainer, index kbl.Index, options Options, report *diag.Report) (Draft, error) {
	f := &toAP214{ctx: ctx, options: options, report: report, kbl: container, index: index, model: &ap214v1.Model{}}
	f.model.CarriedFormatVersion, f.hints.Units = stored.Current().Version, container.GetUnit()
	f.unitTable = units.NewTable(&f.index.Objects, report)
	return Draft{f}, steps.Run(ctx,
		// Documents and points come first, since they link to nothing else.
		f.documents, f.points,
		// Parts link to documents, and occurrences to parts and points.
		f.parts, f.occurrences,
		// These link to parts, occurrences and points, and not to each other.
		f.titleBlocks, f.approvals, f.centreLines,
		// Any step above may have put one class under another, and cycles show only in the whole.
		f.classHierarchy,
	)
}

// key makes the key of a further counterpart of a KBL object.
func (f *toAP214) key(id, suffix string) string { return f.keys.Join(id, suffix) }

// serial makes the key of object n, from 0, of a kind that has no KBL counterpart.
func (f *toAP214) serial(prefix string, n int) string { return f.keys.Join(prefix, strconv.Itoa(n+1)) }

// remainder notes that a KBL object has a counterpart, on which its carried values will sit.
// DescribedElement is the key of that, or empty if it can have no properties.
func (f *toAP214) remainder(object schema.Object, describedElement string) *ap214v1.CarriedObject {
	carried := f.carried.New()
	carried.Key, carried.DescribedElement = f.key(object.ID(), stored.CarriedKeySuffix), describedElement
	carried.KblClass, carried.KblId, carried.Remainder = object.Class.Name, object.ID(), true
	f.remainders.Put(object.ID(), carried)
	f.model.CarriedObject = slab.Append(f.model.GetCarriedObject(), carried)
	return carried
}
