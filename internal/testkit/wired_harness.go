package testkit

import (
	"fmt"
	"math/rand/v2"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
)

// wiredBuilder makes a tree of straight segments that grows from node 0.
type wiredBuilder struct {
	*kblv1.KblContainer
	random    *rand.Rand
	positions []geom.Vector
}

// WiredHarness returns a harness that makes sense in space, unlike a RandomHarness: a connector at each node of a
// tree of segments, a clip on every second segment, and a wire from each connector to the one before it in the tree.
// Connector n is "Xn" with the id "xn"; nodes, segments, clips and wires are named alike with N, S, F and W.
func WiredHarness(seed uint64, connectors int) *kblv1.KblContainer {
	b := &wiredBuilder{random: rand.New(rand.NewPCG(seed, 0))} //nolint:gosec // it must repeat
	b.KblContainer = &kblv1.KblContainer{
		Id: "container", VersionId: new("2.5 SR-1"),
		Unit: []*kblv1.Unit{{Id: "mm", SiUnitName: new("metre"), SiPrefix: new("milli")}},
		Harness: &kblv1.Harness{
			Id: "harness", PartNumber: new("H-100"), CompanyName: new("Example"), Version: new("1"), Abbreviation: new("Roof"),
			Description: new("Roof harness"), CarClassificationLevel_2: new("X"), ModelYear: new("2027"), Content: new("harness complete set"),
		},
	}
	b.addParts()
	for n := range connectors {
		b.addConnector(n)
	}
	return b.KblContainer
}

func (b *wiredBuilder) addParts() {
	company, version := new("Example"), new("B")
	for i, number := range []string{"CH-2", "CH-3", "1J0973702", "1J0973703"} {
		id := fmt.Sprint("housing", i)
		slot := &kblv1.Slot{Id: id + "_slot", NumberOfCavities: new(int64(2))}
		for _, cavity := range []string{"1", "2"} {
			slot.Cavities = append(slot.Cavities, &kblv1.Cavity{Id: id + "_" + cavity, CavityNumber: &cavity})
		}
		b.ConnectorHousing = append(b.ConnectorHousing, &kblv1.ConnectorHousing{
			Id: id, PartNumber: &number, CompanyName: company, Version: version, Abbreviation: &number, Description: new("Housing"),
			Slots: []*kblv1.Slot{slot},
		})
	}
	b.Fixing = []*kblv1.Fixing{{
		Id: "clip", PartNumber: new("FX-7"), CompanyName: company, Version: version, Abbreviation: new("Edge clip"), Description: new("Clip"),
	}}
	b.GeneralWire = []*kblv1.GeneralWire{{
		Id: "wire", PartNumber: new("FLRY-1"), CompanyName: company, Version: version, Abbreviation: new("FLRY"), Description: new("Wire"),
		CoverColour: []*kblv1.WireColour{{Id: "colour", ColourType: new("base"), ColourValue: new("red")}},
	}}
}

func (b *wiredBuilder) point(id string, position geom.Vector) string {
	b.CartesianPoint = append(b.CartesianPoint, &kblv1.CartesianPoint{Id: id, Coordinates: position.Slice()})
	return id
}

func (b *wiredBuilder) placement(id, point string) *kblv1.Transformation {
	axes := []geom.Vector{geom.XAxis, geom.YAxis, geom.ZAxis}
	first := b.random.IntN(len(axes))
	return &kblv1.Transformation{Id: id + "_place", U: axes[first].Slice(), V: axes[(first+1)%len(axes)].Slice(), CartesianPoint: point}
}

func millimetres(id string, length float64) *kblv1.NumericalValue {
	return &kblv1.NumericalValue{Id: id, UnitComponent: "mm", ValueComponent: &length}
}

func (b *wiredBuilder) addConnector(n int) {
	coordinate := func() float64 { return float64(b.random.IntN(2000) - 1000) }
	id, position := fmt.Sprint("x", n), geom.XYZ(coordinate(), coordinate(), coordinate())
	b.positions = append(b.positions, position)
	point, housing := b.point(fmt.Sprint("p", n), position), b.ConnectorHousing[b.random.IntN(len(b.ConnectorHousing))].GetId()
	connector := &kblv1.ConnectorOccurrence{
		Id: id, Identifier: new(fmt.Sprint("X", n)), Part: housing, Placement: b.placement(id, point),
		Slots: []*kblv1.SlotOccurrence{{Id: id + "_slot", Part: housing + "_slot"}},
	}
	for _, cavity := range []string{"1", "2"} {
		own := &kblv1.CavityOccurrence{Id: id + "_" + cavity, Part: housing + "_" + cavity}
		connector.Slots[0].Cavities = append(connector.Slots[0].Cavities, own)
		contact := &kblv1.ContactPoint{Id: id + "_contact" + cavity, Identifier: &cavity, ContactedCavity: []string{own.GetId()}}
		connector.ContactPoints = append(connector.ContactPoints, contact)
	}
	b.Harness.ConnectorOccurrence = append(b.Harness.ConnectorOccurrence, connector)
	b.Node = append(b.Node, &kblv1.Node{
		Id: fmt.Sprint("n", n), Identifier: new(fmt.Sprint("N", n)), CartesianPoint: point, ReferencedComponents: []string{id},
	})
	if n > 0 {
		b.connect(b.random.IntN(n), n)
	}
}

func (b *wiredBuilder) connect(from, to int) {
	named := func(prefix string) string { return fmt.Sprint(prefix, to) }
	length, harness := b.positions[to].Minus(b.positions[from]).Length(), b.Harness
	segment := &kblv1.Segment{
		Id:            named("s"),
		Identifier:    new(named("S")),
		StartNode:     fmt.Sprint("n", from),
		EndNode:       named("n"),
		VirtualLength: millimetres(named("length"), length),
		CenterCurve: []*kblv1.BSplineCurve{
			{Id: named("curve"), Degree: new(int64(1)), ControlPoints: []string{fmt.Sprint("p", from), named("p")}},
		},
	}
	b.Segment = append(b.Segment, segment)
	if to%2 == 0 {
		middle := b.point(named("middle"), geom.Between(b.positions[from], b.positions[to], 0.5))
		harness.FixingOccurrence = append(harness.FixingOccurrence, &kblv1.FixingOccurrence{
			Id: named("f"), Identifier: new(named("F")), Part: "clip", Placement: b.placement(named("f"), middle),
		})
		segment.FixingAssignment = []*kblv1.FixingAssignment{
			{Id: named("fixed"), Fixing: named("f"), Location: new(0.5), Orientation: geom.ZAxis.Slice()},
		}
	}
	harness.GeneralWireOccurrence = append(harness.GeneralWireOccurrence, &kblv1.GeneralWireOccurrence{
		Id: named("w"), Part: "wire",
		Subclass:          &kblv1.GeneralWireOccurrence_WireOccurrence{WireOccurrence: &kblv1.WireOccurrence{WireNumber: new(named("W"))}},
		LengthInformation: []*kblv1.WireLength{{Id: named("dmu"), LengthType: new("DMU"), LengthValue: millimetres(named("dmu_value"), length)}},
	})
	harness.Connection = append(harness.Connection, &kblv1.Connection{
		Id: named("k"), Identifier: new(named("K")), Wire: named("w"), Extremities: []*kblv1.Extremity{
			{Id: named("from"), PositionOnWire: new(0.0), ContactPoint: fmt.Sprint("x", from, "_contact1")},
			{Id: named("to"), PositionOnWire: new(1.0), ContactPoint: named("x") + "_contact2"},
		},
	})
	b.Routing = append(b.Routing, &kblv1.Routing{Id: named("r"), RoutedWire: named("k"), Segments: []string{segment.GetId()}})
}
