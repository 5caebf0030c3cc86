package bind

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// bindPoints takes a point's name for its id.
func (x *binder) bindPoints() {
	var messages slab.Of[kblv1.CartesianPoint]
	x.Container.CartesianPoint = slices.Grow(x.Container.GetCartesianPoint(), len(x.Model.GetCartesianPoint()))
	for _, point := range x.Model.GetCartesianPoint() {
		entry := kblPoint{model: point}
		if !stored.IsDerived(point) {
			message := messages.New()
			entry.id = x.bindPoint(message, point.GetName())
			x.Container.CartesianPoint = append(x.Container.CartesianPoint, message)
		}
		x.pointAt.Queue(point.GetKey(), entry)
	}
	x.pointAt.Flush(nil)
}

func (x *binder) bindPoint(point *kblv1.CartesianPoint, name string) (id string) {
	point.Id = name
	if class := x.ids.inOriginal(name).Class; !x.mayBeID(name) || class != nil && class != kbl.PointClass {
		point.Id = x.ids.madeUp(kbl.PointClass)
	}
	x.ids.objects.Put(point.GetId(), schema.Object{Class: kbl.PointClass, Message: point})
	return point.GetId()
}

func (x *binder) bindSegments() {
	var others []*Part
	var curvesOf map[*Part]int
	for _, line := range x.Model.GetCentreLine() {
		if p := x.PartAt(line.GetDescribedElement()); p == nil || p.Class != kbl.HarnessClass {
			if curvesOf[p] == 0 && p != nil {
				others = append(others, p)
			}
			nilmap.Put(&curvesOf, p, curvesOf[p]+1)
			continue
		}
		object := x.bind(x.root, kbl.SegmentClass, claim(&x.unclaimedByID, line.GetId()), line.GetId())
		x.Segments = append(x.Segments, Segment{object, line})
		if !object.IsOurs && len(x.Model.GetCarriedObject()) > 0 {
			x.report.Info(diag.DefaultUsed, diag.Place{Instance: line.GetKey(), KBLID: object.ID()},
				"the curve %q has no carried values, and becomes a new Segment", line.GetName())
		}
	}
	for _, p := range others {
		x.report.Warn(diag.GeometryNotMapped, diag.Instance(p.View.GetKey()),
			"the curves of the part %q are left out (%d): only those of the Harness are segments", p.Item.GetId(), curvesOf[p])
		x.report.CountLeftOut(curvesOf[p])
	}
}

// Point returns the AP214 point with a key.
func (b *Bindings) Point(key string) *ap214v1.CartesianPoint { return b.pointAt.Get(key).model }

// Position returns where the AP214 point with a key is.
func (b *Bindings) Position(key string) geom.Vector { return apmodel.Position(b.Point(key)) }

// PointID returns the id of the KBL point for a key, or "" for a point that was only worked out and has none yet.
func (b *Bindings) PointID(key string) string { return b.pointAt.Get(key).id }

// NeedPoint is PointID, but makes the KBL point if there is none. Its unit has some millimetres.
func (b *Bindings) NeedPoint(key string, millimetres float64) string {
	point := b.nextPoint.Get(key)
	if point.id == "" {
		point.id = b.NewPoint(apmodel.Position(point.model), millimetres)
		b.pointAt.Put(key, point)
	}
	return point.id
}

// NewPoint makes a KBL point that no AP214 point stands for, and returns its id.
func (b *Bindings) NewPoint(position geom.Vector, millimetres float64) string {
	point := b.Invent(kbl.PointClass).Message.(*kblv1.CartesianPoint)
	point.Coordinates = []float64{position.X / millimetres, position.Y / millimetres, position.Z / millimetres}
	return point.GetId()
}

// Scene finds the objects that exist so far. It knows no units of values.
func (b *Bindings) Scene(millimetres float64) *scene.Scene {
	return &scene.Scene{Container: b.Container, Objects: b.Objects(), Millimetres: millimetres}
}
