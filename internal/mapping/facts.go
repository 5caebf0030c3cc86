package mapping

import (
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// findFacts returns the values to record, by KBL id.
func (f *toAP214) findFacts() (facts map[string][]*ap214v1.CarriedValue) {
	if f.kbl.GetHarness() == nil && len(f.kbl.GetAssemblyPart()) == 0 {
		return nil
	}
	record := func(object schema.Object, fact, value string) {
		nilmap.Put(&facts, object.ID(), append(facts[object.ID()], carry.Written(fact, value)))
	}
	for _, occurrence := range f.index.Misfits {
		record(occurrence, stored.PartFact, occurrence.Reference("Part"))
	}
	for _, gap := range f.scene.Gaps(f.routes) {
		record(gap.Object, stored.GapFact, strconv.FormatFloat(gap.Millimetres, 'g', 7, 64))
	}
	return facts
}
