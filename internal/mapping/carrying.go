package mapping

import (
	"cmp"
	"context"
	"fmt"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Whatever the other files do not map, or do not map exactly, is carried. This file decides which
// object's values sit where; package carry finds and applies the values.

// readBack returns what the native values of a model read as.
func readBack(ctx context.Context, model *ap214v1.Model, hints restore.Hints) (*bind.Bindings, error) {
	bound, err := bind.Bind(ctx, bind.Input{Model: model, Format: stored.Current()}, nil)
	if err != nil {
		return nil, err
	}
	return bound, newToKBL(bound, hints, profile.Profile{}, nil).read(ctx)
}

// Rest is what the native values of a draft do not give back.
type Rest struct {
	draft *toAP214
	// back is what they do give.
	back    *bind.Bindings
	sources []source
	facts   map[string][]*ap214v1.CarriedValue
}

// Rest maps a draft back.
func (d Draft) Rest() (Rest, error) {
	f := d.state
	back, err := readBack(f.ctx, f.model, f.hints)
	if err != nil {
		return Rest{}, err
	}
	return Rest{f, back, findSources(f.kbl, f.index.Objects.Len()), findFacts(f.scene, f.routes, f.index.Misfits)}, nil
}

// Each finds the carried objects, and passes them on in order until that fails. It returns the number of their values.
func (r Rest) Each(use func(apmodel.Portion) error) (values int, err error) {
	// Some classes are slow to compare and others slow to use, so many portions may be found ahead.
	const size, mostAhead = 512, 48
	f := r.draft
	fill := func(n int, c *collector) {
		c.differ.KeepID, c.facts = f.index.Unforeseen, r.facts
		c.remainders, c.counterparts = f.remainders.Cursor(), r.back.Objects().Cursor()
		c.objects, c.links, c.err = nil, c.links[:0], f.ctx.Err()
		if n == 0 {
			c.objects = f.carriedContainer()
		}
		for i := n * size; i < min((n+1)*size, len(r.sources)) && c.err == nil; i++ {
			c.err = c.carry(r.sources[i])
		}
	}
	portions, assignments := len(r.sources)/size+1, len(f.model.GetDocumentAssignment())
	collectors := make([]collector, min(portions, mostAhead))
	err = parallel.InOrder(portions, &collectors, fill, func(c *collector) error {
		if c.err != nil {
			return c.err
		}
		portion := apmodel.Portion{Objects: c.objects}
		for _, link := range c.links {
			assignment := f.newAssignment(assignments, f.documentOf.Get(link.Reference).Key(), link.owner)
			assignment.Source = link.Path
			portion.Assignments = append(portion.Assignments, assignment)
			assignments++
		}
		values += countValues(c.objects)
		return use(portion)
	})
	return values, err
}

// carriedContainer returns a list that has the container, if that has values.
func (f *toAP214) carriedContainer() []*ap214v1.CarriedObject {
	values, _ := new(carry.Differ).Diff(schema.Of(f.kbl), schema.Object{})
	if f.kbl.VersionId != nil {
		values = append(values, &ap214v1.CarriedValue{Name: stored.VersionIDValue, Value: *fitted(f.kbl.VersionId)})
	}
	if f.hints.Millimetres != 1 {
		values = append(values, &ap214v1.CarriedValue{Name: stored.PointUnitValue, Value: string(schema.AppendNumber(nil, f.hints.Millimetres))})
	}
	if len(values) == 0 && f.kbl.GetId() == "" {
		return nil
	}
	return []*ap214v1.CarriedObject{{
		Key:              ":container",
		DescribedElement: f.kbl.GetHarness().GetId(),
		KblClass:         kbl.ContainerClass.Name,
		KblId:            f.kbl.GetId(),
		Remainder:        true,
		Value:            values,
	}}
}

// source is a KBL object in its own right, with the view that holds it if it has no counterpart.
type source struct {
	schema.Object
	holder string
}

// findSources lists those of a container that has some objects in all.
func findSources(container *kblv1.KblContainer, objects int) []source {
	sources := make([]source, 0, objects*2/3+1)
	kbl.EachObject(schema.Of(container), func(object, holder schema.Object) {
		if holder.Class == kbl.ContainerClass {
			sources = append(sources, source{object, container.GetHarness().GetId()})
		} else {
			sources = append(sources, source{object, holder.ID()})
		}
	})
	return sources
}

// collector finds the carried objects of some sources. Several may work at once.
type collector struct {
	remainders   idmap.Cursor[*ap214v1.CarriedObject]
	counterparts idmap.Cursor[schema.Object]
	facts        map[string][]*ap214v1.CarriedValue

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

func (c *collector) carry(s source) error {
	id := s.ID()
	var carried *ap214v1.CarriedObject
	var counterpart schema.Object
	if s.Class != kbl.PointClass { // a point needs no remainder, since its name ties it to its id
		carried = c.remainders.Get(id)
	}
	if s.Class == kbl.PointClass || carried != nil {
		counterpart = c.counterparts.Get(id)
	}
	if carried != nil && counterpart.Class != s.Class {
		return fmt.Errorf("the %s %s does not map back to itself", s.Class.Name, id)
	}
	values, links := c.differ.Diff(s.Object, counterpart)
	if s.Class != kbl.PointClass {
		values = append(values, c.facts[id]...)
	}
	if carried == nil {
		if counterpart.Exists() && len(values) == 0 {
			return nil
		}
		carried = c.made.New()
		carried.Key, carried.Remainder = c.keys.Join(id, stored.CarriedKeySuffix), counterpart.Exists()
		carried.KblClass, carried.KblId = s.Class.Name, id
	}
	carried.DescribedElement, carried.Value = cmp.Or(carried.GetDescribedElement(), s.holder), values
	for _, link := range links {
		c.links = append(c.links, ownedLink{link, carried.GetKey()})
	}
	c.objects = append(c.objects, carried)
	return nil
}

func countValues(objects []*ap214v1.CarriedObject) (values int) {
	for _, carried := range objects {
		values += len(carried.GetValue())
	}
	return values
}
