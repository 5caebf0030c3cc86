package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// describer turns pairs of entities into changes.
type describer struct {
	Values
	ctx      context.Context
	memory   *budget.Account
	graphs   [2]*graph
	old, now *entity
	// name is that of old, once a change has needed it. All its changes share it.
	name    *string
	changes []*mapperv1.Change
}

func newDescriber(ctx context.Context, graphs [2]*graph) *describer {
	inNew := func(id string) string {
		switch old := graphs[0].byID.Get(id); {
		case old == nil: // no entity, so only its id can tell
			return id
		case old.partner == nil:
			return goneID(id)
		default:
			return old.partner.ID()
		}
	}
	return &describer{Values: Values{graphs[0].Side, graphs[1].Side, inNew}, ctx: ctx, memory: budget.Of(ctx), graphs: graphs}
}

// goneID stands for an object in a harness that lacks it. No id has a space.
func goneID(id string) string { return "gone " + id }

func (d *describer) whole(kind mapperv1.ChangeKind, e *entity, g *graph) {
	change := &mapperv1.Change{Kind: kind, KblClass: e.Class.Name, Name: diag.Clean(g.nameOf(e))}
	name := change.GetName()
	if version := cmp.Or(e.Text("Version"), e.Text("Change_level")); version != nil && !kbl.IsPlaceholder(*version) {
		name += " (version " + diag.Clean(*version) + ")"
	}
	d.addWhole(change, e.ID(), name)
}

func (d *describer) addWhole(change *mapperv1.Change, id, name string) {
	change.NewId, change.Text = id, change.GetKblClass()+" "+name+" added"
	if change.GetKind() == mapperv1.ChangeKind_CHANGE_KIND_REMOVED {
		change.OldId, change.NewId, change.Text = id, "", change.GetKblClass()+" "+name+" removed"
	}
	d.memory.Take(len(change.GetName()))
	d.keep(change)
}

// keep lists a change if there is memory for it. Its ids are those of the model, and its name has been counted.
func (d *describer) keep(change *mapperv1.Change) {
	const bytesPerChange = 256
	texts := len(change.GetElement()) + len(change.GetOldValue()) + len(change.GetNewValue()) + len(change.GetText())
	if d.memory.Take(bytesPerChange + texts + texts/8) { // the allocator rounds up
		d.changes = append(d.changes, change)
	}
}

// loosePoints reports the points that nothing uses, where the other harness has none at all.
func (d *describer) loosePoints(kind mapperv1.ChangeKind, g, other *graph) {
	var places *geom.Places
	for _, point := range g.Container.GetCartesianPoint() {
		position, isFinite := g.Position(point.GetId())
		if g.usedPoints.Get(point.GetId()) || !isFinite || d.ctx.Err() != nil {
			continue
		}
		if places == nil {
			places = &geom.Places{Reach: 1e-6}
			for _, known := range other.Container.GetCartesianPoint() {
				if position, isFinite := other.Position(known.GetId()); isFinite && d.ctx.Err() == nil {
					places.Number(position)
				}
			}
		}
		if places.Find(position) < 0 {
			name := spellPoint(position)
			d.addWhole(&mapperv1.Change{Kind: kind, KblClass: kbl.PointClass.Name, Name: name}, point.GetId(), "with the Coordinates "+name)
		}
	}
}

func (d *describer) pair(old, now *entity) {
	d.old, d.now, d.name = old, now, nil
	if before, isRoot := old.Message.(*kblv1.KblContainer); isRoot && before.GetVersionId() != d.B.Container.GetVersionId() {
		d.changed("version_id", before.GetVersionId(), d.B.Container.GetVersionId())
	}
	d.object("", old.Object, now.Object)
	d.reportReversal()
}

func (d *describer) add(change *mapperv1.Change, text string) {
	if d.name == nil {
		d.name = new(diag.Clean(d.graphs[0].nameOf(d.old)))
		d.memory.Take(len(*d.name))
	}
	change.KblClass, change.Name, change.OldId, change.NewId = d.old.Class.Name, *d.name, d.old.ID(), d.now.ID()
	change.Element = diag.Clean(change.GetElement())
	change.OldValue = diag.Clean(change.GetOldValue())
	change.NewValue = diag.Clean(change.GetNewValue())
	change.Text = strings.TrimSpace(change.GetKblClass()+" "+change.GetName()) + diag.Clean(text)
	d.keep(change)
}

func (d *describer) changed(element, before, after string) {
	text := fmt.Sprintf(": %s %s -> %s", element, before, after)
	switch {
	case before == "":
		text = fmt.Sprintf(": %s gains %s", element, after)
	case after == "":
		text = fmt.Sprintf(": %s loses %s", element, before)
	}
	d.add(&mapperv1.Change{Kind: mapperv1.ChangeKind_CHANGE_KIND_CHANGED, Element: element, OldValue: before, NewValue: after}, text)
}

func (d *describer) object(path string, a, b schema.Object) {
	for _, field := range a.Class.Fields {
		if !IsValue(a.Class, field) || d.ctx.Err() != nil || d.SameElement(field, a, b) {
			continue
		}
		element := path + field.Name
		switch {
		case field.Name == "Cartesian_point" && field.Len(a) > 0 && field.Len(b) > 0:
			d.moved(element, d.A.Point(*field.Reference(a)), d.B.Point(*field.Reference(b)))
		case a.Class.Name == "Transformation" && field.Kind == schema.Numbers:
			if field.Name == "U" || d.SameElement(a.Class.Field("U"), a, b) {
				d.turned(element, a, b)
			}
		case field.Name == "Center_curve" && field.Len(a) > 0 && field.Len(b) > 0 && !d.sameControlPoints(field, a, b):
			d.rerouted(element, a, b)
		case field.Kind == schema.Child:
			d.children(element, field, a, b)
		case field.Kind == schema.References && !field.Ordered:
			d.references(element, *field.References(a), *field.References(b))
		default:
			first, isList := kbl.ModuleList(a)
			if second, isListToo := kbl.ModuleList(b); isList && isListToo && field.Name == listElement {
				d.references(element, first, second)
			} else {
				d.changed(element, d.graphs[0].spell(a, field), d.graphs[1].spell(b, field))
			}
		}
	}
}

func (d *describer) references(element string, a, b []string) {
	lost, gained := d.UnsharedIDs(a, b)
	d.changed(element, d.graphs[0].namesOf(lost), d.graphs[1].namesOf(gained))
}

// children pairs the values that differ by their label, and else the last two that are left.
func (d *describer) children(element string, field *schema.Field, a, b schema.Object) {
	olds, news := d.Unshared(field, a, b)
	waiting := map[string][]int{}
	for i, child := range news {
		waiting[Label(child)] = append(waiting[Label(child)], i)
	}
	isLastPair := len(olds) == 1 && len(news) == 1
	for _, old := range olds {
		if d.ctx.Err() != nil {
			return
		}
		label, partner := Label(old), schema.Object{}
		if isLastPair {
			partner, news[0] = news[0], partner
		} else if queue := waiting[label]; len(queue) > 0 {
			partner, news[queue[0]], waiting[label] = news[queue[0]], partner, queue[1:]
		}
		path := element
		if field.Max != 1 && label != "" {
			path += " (" + label + ")"
		}
		switch {
		case partner.Class == old.Class && old.Class.Base != valueClass:
			d.object(path+"/", old, partner)
		case partner.Class == old.Class:
			d.changed(path, d.graphs[0].spellWhole(old), d.graphs[1].spellWhole(partner))
		default:
			d.changed(element, d.graphs[0].spellWhole(old), d.graphs[1].spellWhole(partner))
		}
	}
	for _, child := range news {
		if child.Exists() && d.ctx.Err() == nil {
			d.changed(element, "", d.graphs[1].spellWhole(child))
		}
	}
}

func (d *describer) moved(element string, from, to geom.Vector) {
	change := &mapperv1.Change{
		Kind:     mapperv1.ChangeKind_CHANGE_KIND_MOVED,
		Element:  element,
		OldValue: spellPoint(from),
		NewValue: spellPoint(to),
	}
	distance := to.Minus(from).Length()
	if geom.Finite(distance) {
		change.DistanceMm = distance
	}
	d.add(change, " moved by "+spellAmount(distance)+" mm")
}

// movedAlong takes the relative locations from the old Start_node.
func (d *describer) movedAlong(from, to, distance float64) {
	d.add(&mapperv1.Change{
		Kind: mapperv1.ChangeKind_CHANGE_KIND_MOVED, Element: "Location", DistanceMm: distance,
		OldValue: fmt.Sprintf("%.6g", from), NewValue: fmt.Sprintf("%.6g", to),
	}, " moved by "+spellAmount(distance)+" mm, since its segment is reversed")
}

func (d *describer) turned(element string, a, b schema.Object) {
	axes := func(g *graph, placement schema.Object) (geom.Frame, string, bool) {
		u, v := placement.Class.Field("U"), placement.Class.Field("V")
		frame, spansPlane := geom.FromXY(geom.Vector{}, geom.FromSlice(*u.Numbers(placement)), geom.FromSlice(*v.Numbers(placement)))
		return frame, "U " + g.spell(placement, u) + ", V " + g.spell(placement, v), spansPlane
	}
	from, before, hadAxes := axes(d.graphs[0], a)
	to, after, hasAxes := axes(d.graphs[1], b)
	degrees := math.Acos(min(max((from.X.Dot(to.X)+from.Y.Dot(to.Y)+from.Z.Dot(to.Z)-1)/2, -1), 1)) * 180 / math.Pi
	if !hadAxes || !hasAxes || degrees < 1e-4 {
		d.changed(element, before, after)
		return
	}
	change := &mapperv1.Change{
		Kind:         mapperv1.ChangeKind_CHANGE_KIND_MOVED,
		Element:      element,
		OldValue:     before,
		NewValue:     after,
		AngleDegrees: degrees,
	}
	d.add(change, " turned by "+spellAmount(degrees)+" degrees")
}

func (d *describer) sameControlPoints(field *schema.Field, a, b schema.Object) bool {
	return slices.EqualFunc(field.Children(a), field.Children(b), func(x, y schema.Object) bool {
		return d.SameElement(x.Class.Field("Control_points"), x, y)
	})
}

func (d *describer) rerouted(element string, a, b schema.Object) {
	var lines [2]geom.Polyline
	for i, segment := range []schema.Object{a, b} {
		lines[i] = d.graphs[i].Line(d.ctx, d.graphs[i].Route(d.ctx, segment.Message.(*kblv1.Segment)))
	}
	change := &mapperv1.Change{Kind: mapperv1.ChangeKind_CHANGE_KIND_CHANGED, Element: element + "/Control_points"}
	if lines[0] == nil || lines[1] == nil || !geom.Finite(lines[0].Length()+lines[1].Length()) {
		d.add(change, ": Center_curve has other Control_points")
		return
	}
	change.DistanceMm = geom.Deviation(d.ctx, lines[0], lines[1])
	const rounding = 1e-6 // millimetres
	if change.GetDistanceMm() < rounding && math.Abs(lines[0].Length()-lines[1].Length()) < rounding {
		return // the same line, reversed or with other points
	}
	before, after := fmt.Sprintf("%.1f mm long", lines[0].Length()), fmt.Sprintf("%.1f mm long", lines[1].Length())
	change.OldValue, change.NewValue = before, after
	d.add(change, fmt.Sprintf(": Center_curve moved by up to %s mm; %s -> %s", spellAmount(change.GetDistanceMm()), before, after))
}
