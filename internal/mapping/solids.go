package mapping

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// With solids, each Segment is a tube in the shape of the Harness, and a box marks the place of each
// housing and fixing that has no STEP geometry. Neither is in the model, and neither is read back.

// standInSizes are in millimetres, by the class of the part.
var standInSizes = map[string]geom.Vector{"Connector_housing": geom.XYZ(20, 10, 10), "Fixing": geom.XYZ(10, 10, 10)}

// Solids makes the solids for the model that ToAP214 has made of a container. Reserve is told of the
// memory that they take, as they grow.
func Solids(
	ctx context.Context, s *scene.Scene, model *ap214v1.Model, reserve func(bytes int64) error, report *diag.Report,
) (solids ap214.Solids, err error) {
	solids.StandIns = standIns(s, model, report)
	if s.Container.GetHarness() == nil {
		if count := len(s.Container.GetSegment()); count > 0 {
			report.Warn(diag.NoSolid, diag.Place{}, "there is no Harness whose shape could hold the %d segments, so they have no solids", count)
		}
		return solids, nil
	}
	routes, diameters := s.Routes(nil), s.Diameters(report)
	bundles := make([]bundle, len(routes))
	for i, route := range routes {
		bundles[i] = bundle{route: route, diameter: diameters[i]}
	}
	if err := reserve(int64(parallel.Workers()) * workingMemory(s, bundles)); err != nil {
		return solids, err
	}
	const batchSize = 32
	for batch := range slices.Chunk(bundles, batchSize) {
		parallel.Each(len(batch), func(i int) {
			if ctx.Err() == nil {
				batch[i].make(s)
			}
		})
		bytes := 0
		for _, b := range batch {
			b.report(report)
			for _, made := range b.Tubes {
				bytes += made.Bytes()
			}
			if len(b.Tubes) > 0 {
				solids.Bundles = append(solids.Bundles, ap214.Bundle{CentreLine: b.route.Segment.GetId(), Tubes: b.Tubes})
			}
		}
		if err := cmp.Or(ctx.Err(), reserve(int64(bytes))); err != nil {
			return solids, err
		}
	}
	return solids, nil
}

const mostControlPoints = 5000

type bundle struct {
	route    scene.Route
	diameter float64
	// lines is how many separate ones its curves make.
	lines int
	tube.Result
	err error
}

func (b *bundle) make(s *scene.Scene) {
	points := 0
	for _, curve := range b.route.Curves {
		points += len(curve.Points)
	}
	switch {
	case b.diameter == 0:
		b.err = errors.New("neither a cross-section above zero nor a routed wire gives it a diameter")
	case points > mostControlPoints:
		b.err = fmt.Errorf("it has more than %d control points", mostControlPoints)
	default:
		b.sweep(s.Lines(b.route))
	}
}

// sweep makes the tubes of all lines, or of none. A line of no length among others is passed over.
func (b *bundle) sweep(lines []geom.Polyline) {
	lines = slices.DeleteFunc(lines, func(line geom.Polyline) bool { return line.Length() <= tube.ShortestLine })
	if len(lines) == 0 {
		lines = []geom.Polyline{nil}
	}
	length := 0.0
	for _, line := range lines {
		length += line.Length()
	}
	b.lines = len(lines)
	for _, line := range lines {
		result, err := tube.Along(line, b.diameter/2)
		if err = cmp.Or(err, tube.CheckLength(length, b.diameter/2)); err != nil {
			b.Result, b.err = tube.Result{}, err
			return
		}
		b.Tubes, b.Eased = append(b.Tubes, result.Tubes...), b.Eased || result.Eased
	}
}

func (b *bundle) report(report *diag.Report) {
	place, name := diag.KBL(b.route.Segment.GetId()), b.route.Segment.GetIdentifier()
	if b.err != nil {
		report.Warn(diag.NoSolid, place, "Segment %q has no solid, since %v", name, b.err)
		return
	}
	if b.route.Segment.GetForm() == "noncircular" {
		report.Warn(diag.BundleShape, place, "Segment %q is noncircular, but its solid is round", name)
	}
	if b.Eased {
		report.Warn(diag.BundleShape, place, "Segment %q bends too tightly for its %.2f mm, so its solid takes a wider bend", name, b.diameter)
	}
	if b.lines > 1 {
		report.Warn(diag.BundleShape, place, "the curves of Segment %q fork or do not meet, so each of its %d lines has a solid", name, b.lines)
	}
	if len(b.Tubes) > b.lines {
		report.Warn(diag.BundleShape, place, "Segment %q folds back or touches itself, so it is cut into %d solids", name, len(b.Tubes))
	}
}

// standIns returns a box for each part that CAD would show only where its pieces are.
func standIns(s *scene.Scene, model *ap214v1.Model, report *diag.Report) (boxes []ap214.StandIn) {
	placed, firstUnplaced := map[string]int{}, map[string]string{}
	for _, piece := range model.GetNextHigherAssembly() {
		if view := piece.GetRelated(); piece.GetPlacement() != nil {
			placed[view]++
		} else if firstUnplaced[view] == "" {
			firstUnplaced[view] = piece.GetKey()
		}
	}
	for _, assignment := range model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			delete(placed, assignment.GetIsAssignedTo())
		}
	}
	for _, view := range model.GetDesignDisciplineItemDefinition() {
		id := view.GetKey()
		switch size, hasSize := standInSizes[s.Objects.Get(id).Class.Name]; {
		case !hasSize || placed[id] == 0:
		case firstUnplaced[id] == "":
			boxes = append(boxes, ap214.StandIn{View: id, Size: size, Pieces: placed[id]})
		default:
			report.Warn(diag.NoSolid, diag.KBL(firstUnplaced[id]), "%s has no Placement, so %s gets no stand-in, and CAD cannot show its %s",
				kbl.Describe(s.Objects.Get(firstUnplaced[id])), kbl.Describe(s.Objects.Get(id)), english.Plural(placed[id], "placed piece", ""))
		}
	}
	return boxes
}

// workingMemory is what one worker needs for the largest bundle.
func workingMemory(s *scene.Scene, bundles []bundle) (most int64) {
	const perControlPoint = 40 << 10 // for the finest polyline, twice
	for _, b := range bundles {
		length, points := 0.0, 0
		for _, spline := range s.Splines(b.route) { // no curve is longer than its control polygon
			length, points = length+geom.Polyline(spline.Points).Length(), points+len(spline.Points)
		}
		if b.diameter > 0 {
			most = max(most, tube.WorkingMemory(length, b.diameter/2)+perControlPoint*int64(min(points, mostControlPoints)))
		}
	}
	return most
}
