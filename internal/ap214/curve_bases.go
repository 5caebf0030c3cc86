package ap214

import (
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/geom"
)

func (c curveReader) line(e entity) (basis, bool) {
	origin, hasOrigin := e.follow(1).position(c.millimetres)
	vector := e.follow(2).as("REPRESENTATION_ITEM", "VECTOR")
	direction, hasDirection := geom.FromSlice(vector.follow(1).as("REPRESENTATION_ITEM", "DIRECTION").numbers(1)).Unit()
	magnitude, _ := vector.number(2)
	return basis{
		from: math.Inf(-1), to: math.Inf(1), unit: magnitude * c.millimetres,
		parameterOf: func(point geom.Vector) float64 { return point.Minus(origin).Dot(direction) },
		between: func(from, to float64) []stretch {
			return stretchesOf([]geom.Bezier{{origin.Plus(direction.Times(from)), origin.Plus(direction.Times(to))}})
		},
	}, hasOrigin && hasDirection
}

func (c curveReader) conic(e entity) (basis, bool) {
	first, hasRadius := e.number(2)
	second, isEllipse := e.number(3)
	if !isEllipse {
		second = first
	}
	if !hasRadius || first <= 0 || second <= 0 || !e.follow(1).is("AXIS2_PLACEMENT_3D") {
		return basis{}, false
	}
	position, found := c.readAxes(e.follow(1), c.millimetres)
	at := func(angle float64) geom.Vector {
		sin, cos := math.Sincos(angle)
		return position.frame.Point(geom.XYZ(first*cos, second*sin, 0).Times(c.millimetres))
	}
	return basis{
		to: 2 * math.Pi, isClosed: true, isConic: true, unit: c.radians,
		parameterOf: func(point geom.Vector) float64 {
			local := position.frame.Inverse().Point(point)
			return math.Mod(math.Atan2(local.Y/second, local.X/first)+2*math.Pi, 2*math.Pi)
		},
		between: func(from, to float64) (stretches []stretch) {
			count := math.Ceil((to - from) / (math.Pi / 2) * (1 - 1e-9)) // at most a quarter each
			for i := 0.0; i < count && to-from > 1e-9; i++ {
				width := (to - from) / count
				stretches = append(stretches, stretchesOf(geom.Approximate(at, from+i*width, from+(i+1)*width, curveTolerance))...)
			}
			return stretches
		},
	}, found
}

// spline reads a polyline or any kind of B-spline.
func (c curveReader) spline(e entity) (s stretch, found bool) {
	whole := e
	e = e.as("REPRESENTATION_ITEM", "B_SPLINE_CURVE", "B_SPLINE_CURVE_WITH_KNOTS", "POLYLINE")
	degree := 1.0
	if e.is("POLYLINE") {
		s.instances = e.refs(1)
	} else {
		degree, _ = e.number(1)
		s.instances = e.refs(2)
	}
	if degree < 1 || degree >= float64(len(s.instances)) {
		return s, false
	}
	knots := knotsOf(e, int(degree), len(s.instances))
	if !knots.Fit(int(degree), len(s.instances)) {
		return s, false
	}
	points := make([]geom.Vector, len(s.instances))
	for i, index := range s.instances {
		if points[i], found = c.pointPosition(index); !found {
			return s, false
		}
	}
	s.Spline = geom.NewSpline(int(degree), points, knots)
	if e.is("RATIONAL_B_SPLINE_CURVE") {
		weights := whole.as("RATIONAL_B_SPLINE_CURVE").numbers(0)
		if len(weights) != len(points) || slices.Min(weights) <= 0 {
			return s, false
		}
		if slices.Min(weights) != slices.Max(weights) {
			s.Weights = weights
		}
	}
	from, to := s.Domain()
	return s, from < to && s.Degree <= highestDegree
}

func (c curveReader) pointPosition(index part21.Index) (geom.Vector, bool) {
	if point := c.points.get(index); point != nil {
		return apmodel.Position(point), true
	}
	return c.entity(index).position(c.millimetres)
}

// knotsOf returns the knots that a curve has, or that its kind implies.
func knotsOf(e entity, degree, points int) geom.Knots {
	switch {
	case e.is("B_SPLINE_CURVE_WITH_KNOTS"):
		knots := geom.Knots{Values: e.numbers(7)}
		knots.Multiplicities = make([]int32, 0, len(knots.Values))
		for _, multiplicity := range e.numbers(6) {
			knots.Multiplicities = append(knots.Multiplicities, int32(multiplicity))
		}
		return knots
	case e.is("BEZIER_CURVE"):
		knots := geom.UniformKnots(degree, degree+(points-1)/degree, true)
		for i := 1; i < len(knots.Values)-1; i++ {
			knots.Multiplicities[i] = int32(degree)
		}
		return knots
	case e.is("UNIFORM_CURVE"):
		knots := geom.UniformKnots(degree, points, false)
		for i := range knots.Values {
			knots.Values[i] -= float64(degree)
		}
		return knots
	default:
		return geom.UniformKnots(degree, points, true)
	}
}

func (c curveReader) splineBasis(s stretch) basis {
	const closed = 1e-6
	ends := s.Ends()
	b := basis{unit: 1, isClosed: ends[0].Minus(ends[1]).Length() < closed}
	b.from, b.to = s.Domain()
	b.parameterOf = func(point geom.Vector) float64 { return geom.NearestParameter(c.ctx, s.At, s.Breaks(), point) }
	b.between = func(from, to float64) []stretch {
		if slack := 1e-9 * (b.to - b.from); s.Weights == nil && from <= b.from+slack && to >= b.to-slack {
			return []stretch{s} // it keeps its own points
		}
		return stretchesOf(s.Pieces(from, to, curveTolerance))
	}
	return b
}

// chainBasis gives each stretch one unit of the parameter. That is not the file's, so only points can trim it.
func (c curveReader) chainBasis(stretches []stretch) basis {
	local := func(i int, t float64) float64 {
		from, to := stretches[i].Domain()
		return from + min(max(t-float64(i), 0), 1)*(to-from)
	}
	at := func(t float64) geom.Vector {
		i := min(int(t), len(stretches)-1)
		return stretches[i].At(local(i, t))
	}
	breaks := make([]float64, len(stretches)+1)
	for i := range breaks {
		breaks[i] = float64(i)
	}
	return basis{
		to:          float64(len(stretches)),
		parameterOf: func(point geom.Vector) float64 { return geom.NearestParameter(c.ctx, at, breaks, point) },
		between: func(from, to float64) (part []stretch) {
			for i, s := range stretches {
				if a, b := local(i, from), local(i, to); b-a > 1e-7*(local(i, breaks[i+1])-local(i, 0)) {
					part = append(part, c.splineBasis(s).between(a, b)...)
				}
			}
			return part
		},
	}
}
