package apmodel

import (
	"regexp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// Null is the placeholder for a required text that has no value.
const Null = "/NULL"

// isPlaceholder reports whether a text is blank or Null.
func isPlaceholder(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || text == Null
}

var filler = regexp.MustCompile(`(?i)^(#\d+|\$|none|null|unknown)$`)

// SaysNothing reports whether an identifier is a placeholder, ours or some STEP writer's.
func SaysNothing(text string) bool {
	return isPlaceholder(text) || filler.MatchString(strings.TrimSpace(text))
}

// boilerplate matches what CAD systems write for a usage that has no name.
var boilerplate = regexp.MustCompile(
	`(?i)^\s*(=>\[[\d:]*\]|nauo\d*|next assembly (relationship|usage( occurrence)?)|single instance( usage)?)\s*$`,
)

// IsNoName reports whether the name of a usage or curve says nothing.
func IsNoName(text string) bool { return SaysNothing(text) || boilerplate.MatchString(text) }

// Primary returns a text without its translations, or nil for none.
func Primary(text *ap214v1.MultiLanguageString) *string {
	if primary := text.GetPrimaryLanguageDependentString(); primary != nil {
		return &primary.Contents
	}
	return nil
}
