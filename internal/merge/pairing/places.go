package pairing

import "github.com/kblstep/kblstep/internal/geom"

// Frames that differ by less than these have only been rounded: in millimetres, and in an axis.
const (
	positionReach = 0.01
	axisReach     = 0.001
)

// place is a frame as numbers that are equal for equal frames.
type place struct{ position, x, z int }

// origin is the place of the harness itself.
var origin place

// places numbers frames.
type places struct{ positions, xs, zs geom.Places }

func newPlaces() *places {
	p := &places{geom.Places{Reach: positionReach}, geom.Places{Reach: axisReach}, geom.Places{Reach: axisReach}}
	p.of(geom.Identity) // the first numbers are 0
	return p
}

func (p *places) of(frame geom.Frame) place {
	return place{p.positions.Number(frame.Origin), p.xs.Number(frame.X), p.zs.Number(frame.Z)}
}

// find is of, but gives a place that equals no other if the frame is a new one.
func (p *places) find(frame geom.Frame) place {
	return place{p.positions.Find(frame.Origin), p.xs.Find(frame.X), p.zs.Find(frame.Z)}
}

// SameFrame reports whether two frames differ by no more than rounding.
func SameFrame(a, b geom.Frame) bool {
	return a.Origin.Minus(b.Origin).Length() <= positionReach && max(a.X.Minus(b.X).Length(), a.Z.Minus(b.Z).Length()) <= axisReach
}
