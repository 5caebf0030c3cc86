package mapping

import (
	"cmp"
	"fmt"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/parallel"
	"github.com/kblstep/kblstep/internal/slab"
)

// Whatever the other files do not map, or do not map exactly, is carried. This file decides which
// object's values sit where; package carry finds and applies the values.

const carriedSuffix = ":carried"

// Values of the container that are no elements.
const (
	versionName   = "version_id"
	pointUnitName = "millimetres per point unit"
)

// carryTheRest maps the model back, and carries the difference. It returns the number of values.
func (f *toAP214) carryTheRest() (values int, err error) {
	back := newToKBL(f.ctx, f.model, Profile{}, nil)
	back.millimetres = f.millimetres
	back.adoptUnits(f.kbl.GetUnit())
	if err := back.native(); err != nil {
		return 0, err
	}
	nativeAssignments := len(f.model.GetDocumentAssignment())
	sources := appendSources(make([]source, 0, f.index.Objects.Len()/2+1), schema.Of(f.kbl), f.kbl.GetHarness().GetId())
	carriers := parallel.Map(sources, 4096, func(part []source) *carrier {
		c := &carrier{
			differ: carry.Differ{
				KeepID: f.index.Unforeseen,
			},
			remainders:   &f.remainders,
			counterparts: &back.objects,
			objects:      make([]*ap214v1.CarriedObject, 0, len(part)),
		}
		for i := 0; i < len(part) && c.err == nil; i++ {
			c.err = cmp.Or(f.ctx.Err(), c.carry(part[i]))
		}
		return c
	})
	f.model.CarriedObject = f.carriedContainer(len(sources))
	for _, c := range carriers {
		if c.err != nil {
			return 0, c.err
		}
		f.model.CarriedObject = append(f.model.CarriedObject, c.objects...)
		for _, link := range c.links {
			f.assign(f.documentOf.Get(link.Reference).Key(), link.owner).Source = link.Path
		}
	}
	if f.options.NativeOnly {
		f.leaveOutCarried(nativeAssignments)
	}
	for _, carried := range f.model.GetCarriedObject() {
		values, f.model.CarriedFormatVersion = values+len(carried.GetValue()), carry.FormatVersion
	}
	return values, nil
}

// carriedContainer returns a list with room for more, which has the container if that has values.
func (f *toAP214) carriedContainer(room int) []*ap214v1.CarriedObject {
	values, _ := new(carry.Differ).Diff(schema.Of(f.kbl), schema.Object{})
	if f.kbl.VersionId != nil {
		values = append(values, &ap214v1.CarriedValue{Name: versionName, Value: *fitted(f.kbl.VersionId)})
	}
	if f.millimetres != 1 {
		values = append(values, &ap214v1.CarriedValue{Name: pointUnitName, Value: string(schema.AppendNumber(nil, f.millimetres))})
	}
	list := make([]*ap214v1.CarriedObject, 0, room+1)
	if len(values) == 0 && f.kbl.GetId() == "" {
		return list
	}
	return append(list, &ap214v1.CarriedObject{
		Key:              ":container",
		DescribedElement: f.kbl.GetHarness().GetId(),
		KblClass:         containerClass.Name,
		KblId:            f.kbl.GetId(),
		Remainder:        true,
		Value:            values,
	})
}

// source is a KBL object in its own right, with the view that holds it if it has no counterpart.
type source struct {
	schema.Object
	holder string
}

func appendSources(sources []source, parent schema.Object, holder string) []source {
	allObjects.each(parent, func(object schema.Object) {
		sources = append(sources, source{object, holder})
		if object.Class == harnessClass || object.Class == assemblyClass {
			sources = appendSources(sources, object, object.ID())
		}
	})
	return sources
}

// carrier collects the carried objects of some sources. Several may work at once.
type carrier struct {
	remainders   *idmap.Map[*ap214v1.CarriedObject]
	counterparts *idmap.Map[schema.Object]

	differ  carry.Differ
	made    slab.Of[ap214v1.CarriedObject]
	keys    slab.Strings
	objects []*ap214v1.CarriedObject
	links   []ownedLink
	err     error
}

type ownedLink struct {
	carry.Link
	owner string
}

func (c *carrier) carry(s source) error {
	id := s.ID()
	var carried *ap214v1.CarriedObject
	var counterpart schema.Object
	if s.Class != pointClass { // a point needs no remainder, since its name ties it to its id
		carried = c.remainders.Get(id)
	}
	if s.Class == pointClass || carried != nil {
		counterpart = c.counterparts.Get(id)
	}
	if carried != nil && counterpart.Class != s.Class {
		return fmt.Errorf("the %s %s does not map back to itself", s.Class.Name, id)
	}
	values, links := c.differ.Diff(s.Object, counterpart)
	if carried == nil {
		if counterpart.Exists() && len(values) == 0 {
			return nil
		}
		carried = c.made.New()
		carried.Key, carried.KblClass, carried.KblId, carried.Remainder = c.keys.Join(id, carriedSuffix), s.Class.Name, id, counterpart.Exists()
	}
	carried.DescribedElement, carried.Value = cmp.Or(carried.GetDescribedElement(), s.holder), values
	for _, link := range links {
		c.links = append(c.links, ownedLink{link, carried.GetKey()})
	}
	c.objects = append(c.objects, carried)
	return nil
}

// prepareCarried restores what the native mapping depends on: the units, and that of the points.
func (b *toKBL) prepareCarried() error {
	if version := b.model.GetCarriedFormatVersion(); version > carry.FormatVersion {
		return b.report.Refuse(diag.NewerCarriedFormat, diag.Place{},
			"the carried values have format %d, but this release reads only up to %d; use a newer one", version, carry.FormatVersion)
	}
	restorer := carry.Restorer{Report: b.report}
	for _, carried := range b.model.GetCarriedObject() {
		switch carried.GetKblClass() {
		case unitClass.Name:
			b.restore(&restorer, carried, nil)
		case containerClass.Name:
			b.restoreContainer(&restorer, carried)
		}
	}
	b.adoptUnits(b.kbl.GetUnit())
	return nil
}

func (b *toKBL) restoreContainer(restorer *carry.Restorer, carried *ap214v1.CarriedObject) {
	b.kbl.Id = carried.GetKblId()
	elements := slices.DeleteFunc(slices.Clone(carried.GetValue()), func(value *ap214v1.CarriedValue) bool {
		if value.GetName() == versionName {
			b.kbl.VersionId = &value.Value
			return true
		}
		if millimetres, err := schema.ParseNumber(
			value.GetValue(),
		); value.GetName() == pointUnitName && err == nil && millimetres > 0 &&
			geom.Finite(millimetres) {
			b.millimetres = millimetres
			return true
		}
		return false
	})
	restorer.Restore(b.root, elements, nil, diag.Instance(carried.GetKey()))
}

// restoreCarried applies the carried values, and returns their number.
func (b *toKBL) restoreCarried() (values int) {
	var links idmap.Map[[]carry.Link]
	for _, assignment := range b.model.GetDocumentAssignment() {
		if target := assignment.GetIsAssignedTo(); len(b.partsAt.Get(target)) == 0 {
			for _, r := range b.referencesAt.Get(assignment.GetAssignedDocument()) {
				appendTo(&links, target, carry.Link{Path: cmp.Or(assignment.GetSource(), "External_references"), Reference: r.ID()})
			}
		}
	}
	restorer := carry.Restorer{Report: b.report}
	for _, carried := range b.model.GetCarriedObject() {
		values += len(carried.GetValue())
		if class := carried.GetKblClass(); class != unitClass.Name && class != containerClass.Name && b.ctx.Err() == nil {
			b.restore(&restorer, carried, links.Get(carried.GetKey()))
		}
	}
	return values
}

func (b *toKBL) restore(restorer *carry.Restorer, carried *ap214v1.CarriedObject, links []carry.Link) {
	id, place := carried.GetKblId(), diag.Place{Instance: carried.GetKey(), KBLID: carried.GetKblId()}
	object := b.objects.Get(id)
	switch {
	case carried.GetRemainder() && !object.Exists():
		b.report.Lose(diag.ObjectDropped, place, "the carried values of this %s are left out: what they belong to is gone", carried.GetKblClass())
		return
	case !carried.GetRemainder():
		class, parent := schema.Lookup(carried.GetKblClass()), b.root
		if holder := b.partAt(carried.GetDescribedElement()); holder != nil && carry.FieldFor(holder.Class, class) != nil {
			parent = holder.Object
		}
		if class == nil || class.Abstract || isPart(class) || carry.FieldFor(parent.Class, class) == nil {
			b.report.Lose(diag.BadCarriedValue, place, "the carried %q is left out: KBL has no place for it in what holds it", carried.GetKblClass())
			return
		}
		object = b.create(parent, class, carried, "").Object
	}
	restorer.Restore(object, carried.GetValue(), links, place)
}

func (b *toKBL) carriedKeys() map[string]bool {
	keys := make(map[string]bool, len(b.model.GetCarriedObject()))
	for _, carried := range b.model.GetCarriedObject() {
		keys[carried.GetKey()] = true
	}
	return keys
}
