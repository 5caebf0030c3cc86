package follow

import (
	"math"
	"strconv"

	"github.com/dustin/go-humanize/english"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/merge/edit"
	"github.com/kblstep/kblstep/internal/scene"
)

// lengthChange is what has happened to the length of a route. The zero value is nothing.
type lengthChange struct {
	millimetres float64
	// isUnknown is true if it has changed by more than that, as a route has that is not drawn to scale.
	isUnknown bool
}

// either returns the change of something that has taken two ways: the larger one, and unknown unless they agree.
func either(a, b lengthChange) lengthChange {
	if math.Abs(b.millimetres) > math.Abs(a.millimetres) {
		a, b = b, a
	}
	a.isUnknown = a.isUnknown || b.isUnknown || math.Abs(a.millimetres-b.millimetres) >= edit.Drift
	return a
}

// growWires changes the DMU length of each wire, core and cable, where mayChange holds, by what it gets at each pass of a segment.
func (f *follower) growWires(
	atPass func(conductor scene.Conductor, segment string) lengthChange, mayChange func(schema.Object, *kblv1.WireLength) bool,
) {
	var pieces []schema.Object
	changes := map[string]lengthChange{}
	f.EachRouted(func(routing *kblv1.Routing, conductor scene.Conductor) {
		var sum lengthChange
		for _, id := range routing.GetSegments() {
			pass := atPass(conductor, id)
			sum = lengthChange{sum.millimetres + pass.millimetres, sum.isUnknown || pass.isUnknown}
		}
		if _, isListed := changes[conductor.Piece.ID()]; !isListed {
			pieces = append(pieces, conductor.Piece)
		}
		for _, id := range []string{conductor.Own.ID(), conductor.Piece.ID()} {
			if other, isRouted := changes[id]; isRouted {
				changes[id] = either(other, sum)
			} else {
				changes[id] = sum
			}
		}
	})
	for _, piece := range pieces {
		f.growWire(piece, changes[piece.ID()], mayChange)
		if cores := piece.Class.Field("Core_occurrence"); cores != nil {
			for _, core := range cores.Children(piece) {
				change, isRouted := changes[core.ID()]
				if !isRouted { // a spare core is as long as its cable
					change = changes[piece.ID()]
				}
				f.growWire(core, change, mayChange)
			}
		}
	}
}

// growWire only names the lengths that have allowances, since we do not know those.
func (f *follower) growWire(wire schema.Object, change lengthChange, mayChange func(schema.Object, *kblv1.WireLength) bool) {
	if !change.isUnknown && math.Abs(change.millimetres) < edit.Drift {
		return
	}
	var toCheck []string
	for _, length := range scene.LengthsOf(wire) {
		millimetres, isLength := f.Length(length.GetLengthValue())
		// A length of 0 is a placeholder.
		follows := scene.IsDMU(length.GetLengthType()) && isLength && millimetres > 0 && millimetres+change.millimetres > 0
		if follows && mayChange(wire, length) {
			f.grow(length.GetLengthValue(), change.millimetres)
		}
		if !follows || change.isUnknown {
			toCheck = append(toCheck, strconv.Quote(length.GetLengthType()))
		}
	}
	if len(toCheck) > 0 {
		f.report.Warn(diag.NeedsLook, diag.KBL(wire.ID()), "the route of %s has changed; check its length %s",
			kbl.Describe(wire), english.WordSeries(toCheck, "and"))
	}
}
