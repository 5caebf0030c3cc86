package inspect

import (
	"cmp"
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/variant"
)

// AddVariants adds what can be chosen in a harness, which may be nil.
func AddVariants(ctx context.Context, inspection *mapperv1.Inspection, harness *kblv1.Harness, signs variant.Signs) {
	count := len(harness.GetModuleFamilies()) + len(harness.GetModule()) + len(harness.GetHarnessConfiguration())
	if !newTally(ctx).take(count * bytesPerComponent) {
		return
	}
	for _, family := range harness.GetModuleFamilies() {
		inspection.Families = append(inspection.Families, &mapperv1.Inspection_Family{
			Key:         family.GetId(),
			Name:        unlessPlaceholder(family.GetIdentifier()),
			Description: unlessPlaceholder(family.GetDescription()),
		})
	}
	for _, module := range harness.GetModule() {
		inspection.Modules = append(inspection.Modules, &mapperv1.Inspection_Module{
			Key:         module.GetId(),
			Number:      unlessPlaceholder(module.GetPartNumber()),
			Description: cmp.Or(unlessPlaceholder(module.GetDescription()), unlessPlaceholder(module.GetAbbreviation())),
			Family:      module.GetOfFamily(),
			Expression:  unlessPlaceholder(module.GetModuleConfiguration().GetLogisticControlInformation()),
		})
	}
	for _, configuration := range harness.GetHarnessConfiguration() {
		inspection.Configurations = append(inspection.Configurations, &mapperv1.Inspection_Configuration{
			Key:         configuration.GetId(),
			Number:      unlessPlaceholder(configuration.GetPartNumber()),
			Description: cmp.Or(unlessPlaceholder(configuration.GetDescription()), unlessPlaceholder(configuration.GetAbbreviation())),
			Modules:     slices.DeleteFunc(slices.Clone(configuration.GetModules()), func(id string) bool { return id == schema.EmptyList }),
		})
	}
	inspection.OptionCodes = variant.Codes(ctx, harness, signs)
}
