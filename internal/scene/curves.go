package scene

import "github.com/kblstep/kblstep/internal/geom"

// WithoutKnots returns curves as KBL can hold them: with even knots, clamped or not as a file has them.
// A curve that has other knots is cut into polynomial pieces, which is exact.
func WithoutKnots(splines []geom.Spline, clamped bool) (curves []geom.Spline) {
	for _, spline := range splines {
		if HasEvenKnots(spline.Degree, spline.CountedKnots(), clamped) {
			curves = append(curves, spline)
			continue
		}
		from, to := spline.Domain()
		for _, piece := range spline.Pieces(from, to, 0) {
			points := []geom.Vector(piece)
			if !clamped {
				points = piece.Unclamped()
			}
			curves = append(curves, geom.NewSpline(spline.Degree, points, geom.UniformKnots(spline.Degree, len(points), clamped)))
		}
	}
	return curves
}

// HasEvenKnots reports whether a curve is the same when its knots are left out.
func HasEvenKnots(degree int, knots geom.Knots, clamped bool) bool {
	uniform, isClamped := knots.Uniform(degree)
	return degree == 1 || uniform && isClamped == clamped
}
