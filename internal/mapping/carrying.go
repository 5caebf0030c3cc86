package mapping

import (
	"cmp"
	"fmt"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/parallel"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Whatever the other files do not map, or do not map exactly, is carried. This file decides which
// object's values sit where; package carry finds and applies the values.

// readBack returns what the native values of the model read as.
func (f *toAP214) readBack() (*bind.Bindings, error) {
	bound, err := bind.Bind(f.ctx, bind.Input{Model: f.model, Format: stored.Current()}, nil)
	if err != nil {
		return nil, err
	}
	return bound, newToKBL(bound, f.hints, profile.Profile{}, nil).read(f.ctx)
}

// carryTheRest maps the model back, and carries the difference. It returns the number of values.
func (f *toAP214) carryTheRest() (int, error) {
	objects, err := f.collect()
	if err != nil {
		return 0, err
	}
	f.model.CarriedObject = objects
	if f.options.NativeOnly {
		f.leaveOutCarried()
	}
	return countCarried(f.model), nil
}

// collect returns the carried objects, and adds the document assignments to them.
func (f *toAP214) collect() ([]*ap214v1.CarriedObject, error) {
	const portion = 512
	back, err := f.readBack()
	if err != nil {
		return nil, err
	}
	sources, facts := f.findSources(), f.findFacts()
	fill := func(n int, c *collector) {
		c.differ.KeepID, c.facts = f.index.Unforeseen, facts
		c.remainders, c.counterparts = f.remainders.Cursor(), back.Objects().Cursor()
		c.objects, c.links, c.err = c.objects[:0], c.links[:0], f.ctx.Err()
		if n == 0 {
			c.objects = f.carriedContainer()
		}
		for i := n * portion; i < min((n+1)*portion, len(sources)) && c.err == nil; i++ {
			c.err = c.carry(sources[i])
		}
	}
	var objects []*ap214v1.CarriedObject
	err = parallel.InOrder(len(sources)/portion+1, new([]collector), fill, func(c *collector) error {
		if c.err != nil {
			return c.err
		}
		objects = append(objects, c.objects...)
		for _, link := range c.links {
			f.assign(f.documentOf.Get(link.Reference).Key(), link.owner).Source = link.Path
		}
		return nil
	})
	return objects, err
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

func (f *toAP214) findSources() []source {
	sources := make([]source, 0, f.index.Objects.Len()/2+1)
	kbl.EachObject(schema.Of(f.kbl), func(object, holder schema.Object) {
		if holder.Class == kbl.ContainerClass {
			sources = append(sources, source{object, f.kbl.GetHarness().GetId()})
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

func countCarried(model *ap214v1.Model) (values int) {
	for _, carried := range model.GetCarriedObject() {
		values += len(carried.GetValue())
	}
	return values
}
