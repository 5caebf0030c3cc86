package pairing

import (
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// This file suggests the motions that CommonMotion tries.

// exportFaults returns the turns by right angles about the origin, with the factors between common units.
func exportFaults() (faults []Motion) {
	const inch, foot = 25.4, 304.8
	scales := []float64{1}
	for _, factor := range []float64{1000, inch, 10, 100, foot, 1000 / inch} {
		scales = append(scales, factor, 1/factor)
	}
	axes := []geom.Vector{geom.XAxis, geom.YAxis, geom.ZAxis, geom.XYZ(-1, 0, 0), geom.XYZ(0, -1, 0), geom.XYZ(0, 0, -1)}
	for _, scale := range scales {
		for _, x := range axes {
			for _, y := range axes {
				if frame, isTurn := geom.FromXY(geom.Vector{}, x, y); isTurn && (scale != 1 || frame != geom.Identity) {
					faults = append(faults, Motion{frame, scale, false, true}, Motion{frame, scale, true, true})
				}
			}
		}
	}
	return faults
}

func rigid(from, to geom.Frame) Motion { return Motion{Frame: to.Place(from.Inverse()), Scale: 1} }

// motionsOfShapes takes a few shapes, those of the rarest parts first, for each of the pieces that they may be.
func (p *pairer) motionsOfShapes(sample []*shape) (motions []Motion) {
	const mostShapes, mostPieces = 12, 24
	type suspect struct {
		shape  *shape
		pieces []*piece
	}
	var suspects []suspect
	for _, s := range sample {
		found := suspect{s, p.pieces}
		if isPaired(s) {
			found.pieces = []*piece{s.piece}
		} else if part := s.guess.widest().only(); part != nil {
			found.pieces = p.piecesOf[part]
		} else {
			motions = append(motions, rigid(geom.Identity, s.frame())) // it may be a tube
		}
		suspects = append(suspects, found)
	}
	slices.SortStableFunc(suspects, func(a, b suspect) int { return len(a.pieces) - len(b.pieces) })
	for _, found := range suspects[:min(len(suspects), mostShapes)] {
		for _, own := range found.pieces[:min(len(found.pieces), mostPieces)] {
			motions = append(motions, rigid(own.Frame, found.shape.frame()))
		}
	}
	p.pairByNameAndPart()
	for _, s := range filter(sample, isPaired) {
		motions = append(motions, rigid(s.piece.Frame, s.frame()))
	}
	return slices.Compact(motions)
}

// motionsOfCurves takes a few returned curves for a sent one that has the same distance between its ends.
func motionsOfCurves(sent, returned []Curve) (motions []Motion) {
	const mostCurves = 24
	span := func(c Curve) float64 { return math.Round(c[2].Minus(c[0]).Length() / positionReach) }
	bySpan := make(map[float64]Curve, len(sent))
	for _, curve := range sent {
		bySpan[span(curve)] = curve
	}
	for _, curve := range returned[:min(len(returned), mostCurves)] {
		old, isFound := bySpan[span(curve)]
		if !isFound {
			continue
		}
		for _, now := range []Curve{curve, {curve[2], curve[1], curve[0]}} {
			shifted := geom.Identity
			shifted.Origin = now[0].Minus(old[0])
			motions = append(motions, rigid(geom.Identity, shifted), rigid(old.frame(), now.frame()))
		}
	}
	return motions
}

// frame has the default axes for a straight curve.
func (c Curve) frame() geom.Frame {
	frame, _ := geom.FromXY(c[0], c[2].Minus(c[0]), c[1].Minus(c[0]))
	return frame
}
