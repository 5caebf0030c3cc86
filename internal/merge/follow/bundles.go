package follow

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// bytesPerBundle is for a bundle and its samples in the index.
const bytesPerBundle = 2 << 10

// leastReach is how near to a centre line a point must be to lie on a thin bundle, in millimetres.
const leastReach = 1

// bundle is a segment in space.
type bundle struct {
	segment *kblv1.Segment
	course  geom.Course
	line    geom.Polyline
	length  float64
	// reach is its radius, or leastReach.
	reach float64
	// order is its position in the index.
	order int
}

// spot is where a bundle comes nearest to a point.
type spot struct {
	*bundle
	along, distance float64
}

// bundleIndex finds the bundles near a point, by samples along their lines.
type bundleIndex struct {
	// ctx has the account for the lines. Once it is done, nothing is found.
	ctx context.Context
	all []*bundle
	// step is the most that two neighbouring samples are apart, and widestReach that of the thickest bundle.
	step, widestReach float64
	samples           *kdtree.Tree
	bundlesAt         map[geom.Vector][]*bundle
}

// bundles returns the index of the segments that there are when it is first called.
func (f *follower) bundles() *bundleIndex {
	if f.index == nil {
		f.index = &bundleIndex{ctx: f.ctx}
		for i, diameter := range f.Diameters(nil) {
			if segment := f.Container.GetSegment()[i]; f.ctx.Err() == nil {
				f.index.add(segment, f.Splines(f.Route(f.ctx, segment)), f.lineNow(segment), diameter/2)
			}
		}
		f.index.build()
	}
	return f.index
}

// add passes over a line without a length. Build must follow.
func (x *bundleIndex) add(segment *kblv1.Segment, course geom.Course, line geom.Polyline, radius float64) {
	b := &bundle{segment: segment, course: course, line: line, length: line.Length(), reach: leastReach, order: len(x.all)}
	if geom.Finite(radius) {
		b.reach = max(radius, leastReach)
	}
	if b.length > 0 && geom.Finite(b.length) {
		budget.Of(x.ctx).Take(bytesPerBundle + line.Bytes() + course.Bytes())
		x.all, x.widestReach = append(x.all, b), max(x.widestReach, b.reach)
	}
}

func (x *bundleIndex) build() {
	const samplesPerBundle = 8
	x.step, x.bundlesAt = 0, map[geom.Vector][]*bundle{}
	for _, b := range x.all {
		x.step += b.length / samplesPerBundle / float64(len(x.all))
	}
	var points kdtree.Points
	for _, b := range x.all {
		if x.ctx.Err() != nil {
			points = nil
			break
		}
		for _, sample := range b.line.Resample(max(1, int(math.Ceil(b.length/x.step)))) {
			if x.bundlesAt[sample] == nil {
				points = append(points, sample.Slice())
			}
			x.bundlesAt[sample] = append(x.bundlesAt[sample], b)
		}
	}
	x.samples = kdtree.New(points, false)
}

// near returns the spots within a distance of a point, the nearest first.
func (x *bundleIndex) near(point geom.Vector, distance float64) (spots []spot) {
	radius := distance + x.step
	keeper := kdtree.NewDistKeeper(radius * radius)
	x.samples.NearestSet(keeper, kdtree.Point(point.Slice()))
	candidates := map[*bundle]bool{}
	for _, found := range keeper.Heap {
		if sample, isSample := found.Comparable.(kdtree.Point); isSample {
			for _, b := range x.bundlesAt[geom.FromSlice(sample)] {
				candidates[b] = true
			}
		}
	}
	for b := range candidates {
		if x.ctx.Err() != nil {
			return nil
		}
		if along, away := b.line.Project(point); away <= distance {
			spots = append(spots, spot{b, along, away})
		}
	}
	slices.SortFunc(spots, func(a, b spot) int { return cmp.Or(cmp.Compare(a.distance, b.distance), a.order-b.order) })
	return spots
}

// beneath returns the spots on the bundles that a point lies on, the nearest first. It lies on one if it is within
// the bundle's reach, or within a distance of its own.
func (x *bundleIndex) beneath(point geom.Vector, ownDistance float64) []spot {
	isOff := func(s spot) bool { return s.distance > max(s.reach, ownDistance) }
	return slices.DeleteFunc(x.near(point, max(x.widestReach, ownDistance)), isOff)
}
