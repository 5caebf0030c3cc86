package solids

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/geom/tube"
	"github.com/kblstep/kblstep/internal/scene"
)

const mostControlPoints = 5000

type bundle struct {
	route    scene.Route
	diameter float64
	// lines is how many separate ones its curves make.
	lines int
	tube.Result
	err error
}

func (b *bundle) make(ctx context.Context, s *scene.Scene) {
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
		b.sweep(s.Lines(ctx, b.route))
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

// workingMemory is what one worker needs for the largest bundle.
func workingMemory(ctx context.Context, s *scene.Scene, bundles []bundle) (most int64) {
	const perControlPoint = 40 << 10 // for the finest polyline, twice
	for _, b := range bundles {
		if ctx.Err() != nil {
			break
		}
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
