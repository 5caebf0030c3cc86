package pairing_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

func TestCommonMotion(t *testing.T) {
	yUp := geom.Frame{X: geom.XAxis, Y: geom.XYZ(0, 0, -1), Z: geom.YAxis}
	anyMotion := turned(at(7, 8, 9))
	frames := []geom.Frame{at(100, 20, 30), turned(at(500, 0, 60)), at(900, 70, 0)}
	sent := []pairing.Curve{
		{frames[0].Origin, geom.XYZ(300, 90, 0), frames[1].Origin}, {frames[1].Origin, geom.XYZ(700, 0, 0), frames[2].Origin},
	}
	for name, c := range map[string]struct {
		// ofPieces, ofCurves and ofTubes are zero for what does not come back.
		ofPieces, ofCurves, ofTubes geom.Frame
		want                        geom.Frame
		isFault                     bool
	}{
		"none":                          {geom.Identity, geom.Identity, geom.Identity, geom.Identity, false},
		"all":                           {anyMotion, anyMotion, anyMotion, anyMotion, false},
		"all but the tubes":             {anyMotion, anyMotion, geom.Identity, anyMotion, false},
		"pieces and tubes, no curves":   {anyMotion, geom.Frame{}, anyMotion, anyMotion, false},
		"curves, and nothing else":      {geom.Frame{}, anyMotion, geom.Frame{}, anyMotion, false},
		"the pieces, but not the lines": {anyMotion, geom.Identity, geom.Frame{}, geom.Identity, false},
		"the pieces, but not the tubes": {anyMotion, geom.Frame{}, geom.Identity, geom.Identity, false},
		"Y up":                          {yUp, yUp, geom.Identity, yUp, true},
	} {
		l := newLists()
		var curves []pairing.Curve
		for _, frame := range frames {
			l.piece("X", "CH-2", frame)
			if c.ofPieces != (geom.Frame{}) {
				l.shape("", "CH-2", c.ofPieces.Place(frame))
			}
		}
		for _, curve := range sent {
			if c.ofCurves != (geom.Frame{}) {
				curves = append(curves, pairing.Curve{c.ofCurves.Point(curve[0]), c.ofCurves.Point(curve[1]), c.ofCurves.Point(curve[2])})
			}
			if c.ofTubes != (geom.Frame{}) {
				l.shape("", "SOLID", c.ofTubes)
			}
		}
		got, err := pairing.CommonMotion(t.Context(), l.Input, sent, curves)
		if err != nil || !pairing.SameFrame(got.Frame, c.want) || got.IsFault != c.isFault || got.Scale != 1 {
			t.Errorf("%s: got %v and %v", name, got, err)
		}
	}
}
