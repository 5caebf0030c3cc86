package join

import (
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
)

// Points and units come and go with the values that use them. This file has those that nothing uses.

// pointSet tells whether a scene has a point in some place.
type pointSet struct {
	scene  *scene.Scene
	points []*kblv1.CartesianPoint
	places *geom.Places // nil until it is needed
}

// pointsOf returns the points that a scene has now.
func pointsOf(s *scene.Scene) *pointSet {
	return &pointSet{scene: s, points: s.Container.GetCartesianPoint()}
}

func positionOf(point *kblv1.CartesianPoint, in *scene.Scene) geom.Vector {
	return geom.FromSlice(point.GetCoordinates()).Times(in.Millimetres)
}

func (s *pointSet) has(position geom.Vector) bool {
	if s.places == nil {
		s.places = &geom.Places{Reach: 1e-6}
		for _, point := range s.points {
			s.places.Number(positionOf(point, s.scene))
		}
	}
	return s.places.Find(position) >= 0
}

// joinLoosePoints takes the ids that ours pointed at, and the points that it had, before the join.
func (j *joiner) joinLoosePoints(wasUsed map[string]bool, inOurs *pointSet) {
	result, inBase, inTheirs := j.scenes[ours], pointsOf(j.scenes[base]), pointsOf(j.scenes[theirs])
	isUsed, isUsedByThem := kbl.Referred(schema.Of(result.Container)), kbl.Referred(schema.Of(inTheirs.scene.Container))
	isKept := func(point *kblv1.CartesianPoint) bool {
		id, position := point.GetId(), positionOf(point, result)
		return isUsed[id] || !wasUsed[id] && !strings.HasPrefix(id, adoptedMark) && (!inBase.has(position) || inTheirs.has(position))
	}
	result.Container.CartesianPoint = keptInPlace(result.Container.GetCartesianPoint(), isKept)

	inResult := pointsOf(result)
	for _, point := range inTheirs.points {
		position := positionOf(point, inTheirs.scene)
		if !isUsedByThem[point.GetId()] && position.Finite() && !inResult.has(position) && (!inBase.has(position) || inOurs.has(position)) {
			j.copyPoint(point)
		}
	}
}

// keptInPlace drops points. One from theirs takes the place of the dropped one that had its id, which keeps a diff of the text short.
func keptInPlace(points []*kblv1.CartesianPoint, isKept func(*kblv1.CartesianPoint) bool) (kept []*kblv1.CartesianPoint) {
	waiting := map[string]*kblv1.CartesianPoint{}
	for _, point := range points {
		if isKept(point) {
			waiting[point.GetId()] = point
		}
	}
	for _, point := range points {
		for _, id := range []string{point.GetId(), adoptedMark + point.GetId()} {
			if waiting[id] != nil {
				kept = append(kept, waiting[id])
				delete(waiting, id)
				break
			}
		}
	}
	return kept
}

// joinLooseUnits adds those that only theirs has. None is removed, since to have a unit says nothing.
func (j *joiner) joinLooseUnits() {
	isOld := map[compare.Measure]bool{}
	for _, unit := range j.scenes[base].Container.GetUnit() {
		isOld[j.meaningOf(unit)] = true
	}
	for _, unit := range j.scenes[theirs].Container.GetUnit() {
		if !isOld[j.meaningOf(unit)] {
			j.adoptUnit(unit)
		}
	}
}
