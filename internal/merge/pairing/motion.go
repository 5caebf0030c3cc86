package pairing

import (
	"context"
	"slices"

	"github.com/kblstep/kblstep/internal/geom"
)

// Motion is what has happened to a harness as a whole.
type Motion struct {
	// Frame is where the axes of the harness are in the returned file.
	Frame geom.Frame
	// Scale is the factor on all lengths.
	Scale float64
	// TurnsParts is true if the own axes of each part were turned with those of the file.
	TurnsParts bool
	// IsFault is true for what exports do and designers do not: another axis is up, or the unit is wrong.
	IsFault bool
}

// Still is no motion.
var Still = Motion{Frame: geom.Identity, Scale: 1}

// UndoPoint takes a point of the returned file into the axes of the harness.
func (m Motion) UndoPoint(point geom.Vector) geom.Vector {
	if m == Still {
		return point
	}
	return m.Frame.Inverse().Point(point).Times(1 / m.Scale)
}

// UndoFrame does the same for a frame. What stands at the origin of the file has no place, and stays there.
func (m Motion) UndoFrame(frame geom.Frame) geom.Frame {
	if m == Still || SameFrame(frame, geom.Identity) {
		return frame
	}
	undone := m.Frame.Inverse().Place(frame)
	if m.TurnsParts {
		undone = undone.Place(m.Frame)
	}
	undone.Origin = m.UndoPoint(frame.Origin)
	return undone
}

// UndoInPart does the same for a frame within a part, which only a fault of the export reaches.
func (m Motion) UndoInPart(frame geom.Frame) geom.Frame {
	if !m.TurnsParts {
		m.Frame = geom.Identity
	}
	return m.UndoFrame(frame)
}

// Curve is the start, the middle and the end of a curve of a route.
type Curve [3]geom.Vector

// CommonMotion returns the motion that most of the returned shapes and curves share, or Still.
// The only error is that of the context.
func CommonMotion(ctx context.Context, input Input, sent, returned []Curve) (Motion, error) {
	p := newPairer(ctx, input)
	p.closeGroupsThatArePieces()
	w := newWitnesses(p, sent, returned)
	best, still := Still, w.agreement(Still, 0)
	if still.sum() == still.total() {
		return Still, ctx.Err()
	}
	most := still.sum()
	for _, motion := range slices.Concat(exportFaults(), p.motionsOfShapes(w.shapes), motionsOfCurves(sent, w.curves)) {
		if ctx.Err() != nil {
			return Still, ctx.Err()
		}
		if found := w.agreement(motion, most); found.sum() > most && found.proves(motion, still) {
			best, most = motion, found.sum()
		}
	}
	return best, nil
}

// witnesses are an even sample of what has returned.
type witnesses struct {
	*pairer
	// shapes are those with a place.
	shapes []*shape
	curves []Curve
	// tubesAtOrigin counts the bodies that stand at the origin of the file, in proportion to the sample.
	tubesAtOrigin int
	curveEnds     geom.Places
}

func newWitnesses(p *pairer, sent, returned []Curve) *witnesses {
	const most = 200
	w := &witnesses{pairer: p, curveEnds: geom.Places{Reach: positionReach}}
	singles := filter(p.shapes, func(s *shape) bool { return !s.isGroup && !s.Product.OnlyCurves && (s.isOpen || isPaired(s)) })
	placed := filter(singles, func(s *shape) bool { return !s.isAtOrigin() })
	tubes := filter(singles, func(s *shape) bool { return s.isAtOrigin() && s.isOpen && s.Product.HasBody && s.guess.isEmpty() })
	step := 1 + (len(placed)+len(returned))/most
	w.shapes, w.curves, w.tubesAtOrigin = everyNth(placed, step), everyNth(returned, step), len(everyNth(tubes, step))
	for _, curve := range sent {
		w.curveEnds.Number(curve[0])
		w.curveEnds.Number(curve[2])
	}
	return w
}

func everyNth[T any](items []T, n int) (sample []T) {
	for i := 0; i < len(items); i += n {
		sample = append(sample, items[i])
	}
	return sample
}

// tally counts witnesses of one kind, and those among them that a motion explains.
type tally struct{ explained, all int }

func (t tally) isMost() bool { return 2*t.explained > t.all }

// agreement is how well a motion explains the witnesses.
type agreement struct {
	pieces, curves tally
	// movedTubes stand where the motion has taken the origin, and stillTubes at that of the file.
	movedTubes, stillTubes int
}

func (a agreement) sum() int { return a.pieces.explained + a.curves.explained + a.movedTubes }

func (a agreement) total() int { return a.pieces.all + a.curves.all + a.movedTubes }

// agreement gives up once the sum cannot pass a rival's.
func (w *witnesses) agreement(motion Motion, rival int) agreement {
	found := agreement{curves: tally{all: len(w.curves)}, stillTubes: w.tubesAtOrigin}
	for i, s := range w.shapes {
		if found.sum()+len(w.shapes)-i+len(w.curves) <= rival {
			return found
		}
		switch where := w.places.find(motion.UndoFrame(s.frame())); {
		case where == origin && s.isOpen && s.guess.isEmpty():
			found.movedTubes++
			continue
		case len(w.piecesAt[where]) > 0:
			found.pieces.explained++
		}
		found.pieces.all++
	}
	for _, curve := range w.curves {
		if w.curveEnds.Find(motion.UndoPoint(curve[0])) >= 0 && w.curveEnds.Find(motion.UndoPoint(curve[2])) >= 0 {
			found.curves.explained++
		}
	}
	return found
}

// proves reports whether the whole has moved, and not some pieces alike.
func (a agreement) proves(motion Motion, still agreement) bool {
	if motion.IsFault { // an export may turn the tubes within their own axes, so those at the origin say nothing
		return 2*a.sum() > a.total() && a.sum() > still.sum()+1 && a.curves.explained >= still.curves.explained
	}
	const fewestPieces = 3
	switch isMostOfAll := 2*a.sum() > a.total()+a.stillTubes; {
	case a.curves.isMost():
		return isMostOfAll || a.pieces.isMost()
	case a.curves.all > 0: // one edit may change most curves of a small harness
		return still.curves.explained == 0 && a.movedTubes > a.stillTubes && a.pieces.isMost()
	case a.movedTubes+a.stillTubes > 0:
		return a.movedTubes > a.stillTubes && isMostOfAll && a.pieces.explained > 0
	default:
		return isMostOfAll && a.pieces.explained >= fewestPieces
	}
}
