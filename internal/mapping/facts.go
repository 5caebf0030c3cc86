package mapping

import (
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
)

// Some states are faults only if an edit has made them: real files have connectors at a distance from
// their node, and links into the slots of other parts. Where the KBL has such a state, that is recorded.
const (
	// partFact is the part of an occurrence that has fittings of another.
	partFact = "Part"
	// gapFact is how many millimetres a piece or centre line is from its node, if more than scene.NodeTolerance.
	gapFact = "distance to node"
)

// findFacts returns the values to record, by KBL id.
func (f *toAP214) findFacts() (facts map[string][]*ap214v1.CarriedValue) {
	if f.kbl.GetHarness() == nil && len(f.kbl.GetAssemblyPart()) == 0 {
		return nil
	}
	record := func(object schema.Object, fact, value string) {
		put(&facts, object.ID(), append(facts[object.ID()], carry.Written(fact, value)))
	}
	for _, occurrence := range f.index.Misfits {
		record(occurrence, partFact, occurrence.Reference("Part"))
	}
	for _, gap := range f.scene.Gaps(f.routes) {
		record(gap.Object, gapFact, strconv.FormatFloat(gap.Millimetres, 'g', 7, 64))
	}
	return facts
}
