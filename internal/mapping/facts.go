package mapping

import (
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// findFacts returns the values to record, by KBL id.
func findFacts(s *scene.Scene, routes []scene.Route, misfits []schema.Object) (facts map[string][]*ap214v1.CarriedValue) {
	if s.Container.GetHarness() == nil && len(s.Container.GetAssemblyPart()) == 0 {
		return nil
	}
	record := func(object schema.Object, fact, value string) {
		nilmap.Put(&facts, object.ID(), append(facts[object.ID()], carry.Written(fact, value)))
	}
	for _, occurrence := range misfits {
		record(occurrence, stored.PartFact, occurrence.Reference("Part"))
	}
	for _, gap := range s.Gaps(routes) {
		record(gap.Object, stored.GapFact, strconv.FormatFloat(gap.Millimetres, 'g', 7, 64))
	}
	return facts
}
