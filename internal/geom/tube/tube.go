// Package tube makes round solids along lines, in a form that CAD kernels take. Lengths are in millimetres.
//
// A tube has two half surfaces and two flat ends. Six rails of control points run beside the line in a
// frame that does not twist. Rails 0 1 2 3 and 3 4 5 0, with HalfWeights, each span a cubic half circle.
package tube

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// HalfWeights make a half circle of four rails.
var HalfWeights = [4]float64{3, 1, 1, 3}

// railOffsets are in radii, along the X and Y of the moving frame.
var railOffsets = [6][2]float64{{1, 0}, {1, 2}, {-1, 2}, {-1, 0}, {-1, -2}, {1, -2}}

// Tube is one solid.
type Tube struct {
	Radius float64
	// Ends are frames whose Z points along the line, and whose X points at rail 0.
	Ends [2]geom.Frame
	// Rails are the control points of cubic B-splines. Rails 0 and 3 lie on the surface.
	Rails [6][]geom.Vector
	// Knots are lengths along the line. The first and last count four times, and the others twice.
	Knots    []float64
	Centroid geom.Vector
}

// Length is that of the line.
func (t *Tube) Length() float64 { return t.Knots[len(t.Knots)-1] }

// Volume is that of a straight tube of the same length, which bending does not change.
func (t *Tube) Volume() float64 { return math.Pi * t.Radius * t.Radius * t.Length() }

// Area includes the ends.
func (t *Tube) Area() float64 { return 2 * math.Pi * t.Radius * (t.Length() + t.Radius) }

// Bytes is about the memory that the tube takes.
func (t *Tube) Bytes() int { return 400 + 24*len(t.Rails)*cap(t.Rails[0]) }

// The bounds on what Along takes. They bound its time and memory too.
const (
	// ShortestLine is the length up to which a line is only a point.
	ShortestLine   = 0.1
	smallestRadius = 0.01
	largestRadius  = 1e4
	farthestPoint  = 1e7
	mostSamples    = 50_000
	// mostWork is how many samples may be looked at for one line, over all rounds and cuts.
	mostWork = 400 * mostSamples
)

// WorkingMemory returns the bytes that Along needs besides its line and its result.
func WorkingMemory(length, radius float64) int64 {
	const perSample = 500
	if samples := length / radius * 2; samples < mostSamples {
		return perSample * int64(samples)
	}
	return perSample * mostSamples
}

// Result is the solids for one line.
type Result struct {
	// Tubes has several members if the line had to be cut at a hairpin or in a loop.
	Tubes []*Tube
	// Eased is true if a bend was too tight for the radius, and has been widened.
	Eased bool
}

// CheckLength returns the error of Along for a line that is too long for its radius.
func CheckLength(length, radius float64) error {
	if length/radius*2 > mostSamples {
		return fmt.Errorf("it is more than %d times as long as it is thick", mostSamples/4)
	}
	return nil
}

// Along makes the solids for a line. The error completes the sentence "it has no solid, since".
func Along(line geom.Polyline, radius float64) (Result, error) {
	length := line.Length()
	isFar := func(point geom.Vector) bool { return !(point.Length() <= farthestPoint) }
	switch {
	case !(smallestRadius <= radius && radius <= largestRadius):
		return Result{}, fmt.Errorf("its diameter of %.3g mm is not between %g and %g mm", 2*radius, 2*smallestRadius, 2*largestRadius)
	case slices.ContainsFunc(line, isFar):
		return Result{}, fmt.Errorf("it reaches more than %g km from the origin", farthestPoint/1e6)
	case length <= ShortestLine:
		return Result{}, errors.New("it has no length")
	}
	if err := CheckLength(length, radius); err != nil {
		return Result{}, err
	}
	s := shaper{radius: radius}
	s.shape(line)
	if s.work > mostWork || len(s.result.Tubes) == 0 {
		return Result{}, errors.New("it is too tangled for its diameter")
	}
	return s.result, nil
}
