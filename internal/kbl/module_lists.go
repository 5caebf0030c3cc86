package kbl

import (
	"slices"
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

// RewriteModuleList gives each id in a module list a new spelling, or with "" removes it. Any other object,
// and a list in which no id changes, stays as it is.
func RewriteModuleList(object schema.Object, rewrite func(id string) string) {
	ids, _ := ModuleList(object)
	var rewritten []string
	for _, id := range ids {
		if spelled := rewrite(id); spelled != "" {
			rewritten = append(rewritten, spelled)
		}
	}
	if !slices.Equal(rewritten, ids) {
		object.SetText(ModuleListElement, new(strings.Join(rewritten, " ")))
	}
}

// ShortenModuleLists takes some ids out of all the module lists in an object.
func ShortenModuleLists(root schema.Object, gone map[string]bool) {
	root.Walk(func(object schema.Object) {
		RewriteModuleList(object, func(id string) string {
			if gone[id] {
				return ""
			}
			return id
		})
	})
}
