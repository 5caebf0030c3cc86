package restore

import (
	"math"
	"slices"
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// Nodes are carried, while the pieces and centre lines at them are native. This file keeps them together.

// cell is a position to a hundredth of a millimetre.
type cell geom.Vector

func cellOf(v geom.Vector) cell {
	return cell{math.Round(v.X * 100), math.Round(v.Y * 100), math.Round(v.Z * 100)}
}

// pointFinder returns a function that gives the id of a point at a position, and makes one if need be.
func (r *restorer) pointFinder() func(geom.Vector) string {
	points := map[cell]string{}
	for _, point := range r.Container.GetCartesianPoint() {
		position, _ := r.space.Position(point.GetId())
		points[cellOf(position)] = point.GetId()
	}
	return func(position geom.Vector) string {
		if points[cellOf(position)] == "" {
			points[cellOf(position)] = r.NewPoint(position, r.space.Millimetres)
		}
		return points[cellOf(position)]
	}
}

// placeLostNodes puts a node whose point is gone, or has lost its name, at the end of its centre lines.
func (r *restorer) placeLostNodes() {
	lost := slices.DeleteFunc(slices.Clone(r.Container.GetNode()), func(node *kblv1.Node) bool {
		return r.Objects().Get(node.GetCartesianPoint()).Class == kbl.PointClass
	})
	if len(lost) == 0 {
		return
	}
	// A line may run either way, so both its ends are candidates, with the likelier first.
	type arm struct {
		ends    [2]geom.Vector
		farNode string
	}
	arms := map[string][]arm{}
	for _, s := range r.Segments {
		ends, start, end := r.lineEnds(s.Line), s.Reference("Start_node"), s.Reference("End_node")
		arms[start] = append(arms[start], arm{ends, end})
		arms[end] = append(arms[end], arm{[2]geom.Vector{ends[1], ends[0]}, start})
	}
	// Junctions come first: their lines share only the right end, and then tell the other nodes theirs.
	slices.SortStableFunc(lost, func(a, b *kblv1.Node) int { return len(arms[b.GetId()]) - len(arms[a.GetId()]) })
	pointAt := r.pointFinder()
	for _, node := range lost {
		own := arms[node.GetId()]
		if len(own) == 0 {
			continue
		}
		misfit := func(candidate geom.Vector) (sum float64) {
			for _, a := range own {
				if far, known := r.space.NodePosition(a.farNode); known {
					sum += min(candidate.Minus(a.ends[0]).Length()+far.Minus(a.ends[1]).Length(),
						candidate.Minus(a.ends[1]).Length()+far.Minus(a.ends[0]).Length())
				} else {
					sum += geom.Nearest(candidate, a.ends[:])
				}
			}
			return sum
		}
		position := own[0].ends[0]
		if misfit(own[0].ends[1]) < misfit(position) {
			position = own[0].ends[1]
		}
		r.report.Warn(diag.TakenOut, diag.KBL(node.GetId()),
			"the point %s of Node %q is gone or has lost its name; the end of its centre line stands in",
			node.GetCartesianPoint(), node.GetIdentifier())
		node.CartesianPoint = pointAt(position)
	}
}

// addMissingNodes gives nodes to the segments that came without: one that is at the end of the line
// already, or else a new one.
func (r *restorer) addMissingNodes() {
	if !slices.ContainsFunc(r.Segments, func(s bind.Segment) bool { return !s.IsOurs }) {
		return
	}
	pointAt, nodes := r.pointFinder(), map[cell]string{}
	for _, node := range r.Container.GetNode() {
		if position, found := r.space.Position(node.GetCartesianPoint()); found {
			nodes[cellOf(position)] = node.GetId()
		}
	}
	nodeAt := func(position geom.Vector) string {
		if nodes[cellOf(position)] == "" {
			node := r.Invent(kbl.NodeClass).Message.(*kblv1.Node)
			node.Identifier, node.CartesianPoint = new(node.GetId()), pointAt(position)
			nodes[cellOf(position)] = node.GetId()
			r.report.Info(diag.DefaultUsed, diag.KBL(node.GetId()), "this Node is made for the end of a curve")
		}
		return nodes[cellOf(position)]
	}
	for _, s := range r.Segments {
		if !s.IsOurs {
			ends, message := r.lineEnds(s.Line), s.Message.(*kblv1.Segment)
			message.StartNode, message.EndNode = nodeAt(ends[0]), nodeAt(ends[1])
		}
	}
}

// checkGaps warns of the pieces and centre lines that are further from their nodes than they were.
func (r *restorer) checkGaps() {
	gaps := r.space.Gaps(r.space.Routes(r.ctx, nil))
	if len(gaps) == 0 {
		return
	}
	values := make(map[string][]*ap214v1.CarriedValue, len(gaps))
	for _, g := range gaps {
		values[g.Object.ID()] = nil
	}
	for _, c := range r.Carriers {
		if _, hasGap := values[c.Object.ID()]; hasGap {
			values[c.Object.ID()] = c.Carried.GetValue()
		}
	}
	renamed := r.renamedPoints()
	for _, g := range gaps {
		place, what := diag.KBL(g.Object.ID()), kbl.Describe(g.Object)
		if g.Object.Class == kbl.SegmentClass {
			what = "the centre line of " + what
		}
		before, _ := strconv.ParseFloat(carry.AsWritten(values[g.Object.ID()], stored.GapFact), 64)
		switch {
		case r.Format.RecordsFacts && g.Millimetres > before*(1+1e-6)+scene.NodeTolerance:
			r.report.Warn(diag.MovedFromNode, place, "%s is now %.1f mm from Node %q; it was %.1f mm",
				what, g.Millimetres, g.Node.GetIdentifier(), before)
		case r.Format.RecordsFacts || r.Format.ByOthers:
		// Without recorded distances, only a point that we did not write shows an edit.
		case usesAny(g.Object, renamed):
			r.report.Warn(diag.MovedFromNode, place, "%s is now %.1f mm from Node %q", what, g.Millimetres, g.Node.GetIdentifier())
		case g.Object.Class == kbl.SegmentClass:
			r.report.Info(diag.CurveMissesNodes, place, "%s ends %.1f mm from Node %q", what, g.Millimetres, g.Node.GetIdentifier())
		}
	}
}

// renamedPoints returns the ids of the points that did not bring their own, where only those can show an edit.
func (r *restorer) renamedPoints() (ids map[string]bool) {
	if r.Format.RecordsFacts || r.Format.ByOthers {
		return nil
	}
	for _, point := range r.Model.GetCartesianPoint() {
		if id := r.PointID(point.GetKey()); id != point.GetName() {
			nilmap.Put(&ids, id, true)
		}
	}
	return ids
}

func usesAny(object schema.Object, ids map[string]bool) (found bool) {
	object.Walk(func(inner schema.Object) {
		inner.EachReference(func(_ *schema.Field, id *string) { found = found || ids[*id] })
	})
	return found
}

// lineEnds returns where a centre line begins and ends.
func (r *restorer) lineEnds(line *ap214v1.CentreLine) [2]geom.Vector {
	splines := apmodel.LineSplines(line, r.Position)
	ends := func(spline geom.Spline) [2]geom.Vector {
		if spline.Degree > scene.HighestDegree {
			return geom.Polyline(spline.Points).Ends()
		}
		if spline.Weights == nil && countsUp(spline.Knots) {
			start, end := geom.SplineEnds(spline.Degree, spline.Points, false) // to the last digit as a stored file has always been read
			return [2]geom.Vector{start, end}
		}
		return spline.Ends()
	}
	return [2]geom.Vector{ends(splines[0])[0], ends(splines[len(splines)-1])[1]}
}

// countsUp reports whether knots are those that we write for an unclamped curve.
func countsUp(knots []float64) bool {
	for i := range knots {
		if knots[i] != knots[0]+float64(i) {
			return false
		}
	}
	return true
}
