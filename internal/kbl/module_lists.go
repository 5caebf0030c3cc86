package kbl

import (
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// ModuleListElement is the text in which a Module_configuration may list modules.
const ModuleListElement = "Logistic_control_information"

// ModuleList returns the ids in a Module_configuration that lists modules in its text, or false for
// any other object. They are references, though the schema does not say so.
func ModuleList(object schema.Object) (ids []string, isList bool) {
	configuration, _ := object.Message.(*kblv1.ModuleConfiguration)
	if configuration.GetConfigurationType() != "module list" {
		return nil, false
	}
	return strings.Fields(configuration.GetLogisticControlInformation()), true
}
