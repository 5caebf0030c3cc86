package convert

import (
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// Options are worked on before a job has reserved anything, and some of their texts are repeated for each object of a file.
// Package profile has the limits on patterns.
const (
	largestOptions    = 1 << 20
	longestOptionList = 10_000
	longestOptionText = 1024
)

func checkOptionLimits(options *mapperv1.Options) error {
	if size := proto.Size(options); size > largestOptions {
		return fmt.Errorf("the options have %d bytes, and may have at most %d", size, largestOptions)
	}
	profile := options.GetProfile()
	signs := profile.GetOptionSigns()
	var replacements, formats []string
	for _, rule := range profile.GetFileNames() {
		replacements, formats = append(replacements, rule.GetReplace()), append(formats, rule.GetDataFormat())
	}
	for _, list := range []struct {
		name  string
		texts []string
	}{
		{"modules", options.GetModules()},
		{"option_codes", options.GetOptionCodes()},
		{"allow", options.GetAllow()},
		{"profile: allow", profile.GetAllow()},
		{"profile: defaults", slices.Sorted(maps.Values(profile.GetDefaults()))},
		{"profile: document_types", slices.Sorted(maps.Keys(profile.GetDocumentTypes()))},
		{"profile: document_types", slices.Sorted(maps.Values(profile.GetDocumentTypes()))},
		{"profile: file_names", replacements},
		{"profile: file_names", formats},
		{"profile: option_signs", []string{signs.GetOr(), signs.GetAnd(), signs.GetTightOr(), signs.GetNot()}},
	} {
		if err := checkListLength(list.name, len(list.texts)); err != nil {
			return err
		}
		if i := slices.IndexFunc(list.texts, func(text string) bool { return len(text) > longestOptionText }); i >= 0 {
			return fmt.Errorf("%s: a text has %d bytes, and may have at most %d", list.name, len(list.texts[i]), longestOptionText)
		}
	}
	return checkListLength("profile: class_rules", len(profile.GetClassRules()))
}

func checkListLength(name string, length int) error {
	if length > longestOptionList {
		return fmt.Errorf("%s has %d entries, and may have at most %d", name, length, longestOptionList)
	}
	return nil
}
