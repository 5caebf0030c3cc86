package apmodel

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// IsSequence reports whether a relationship makes one version the successor of another.
func IsSequence(link *ap214v1.ItemVersionRelationship) bool {
	return strings.EqualFold(strings.TrimSpace(link.GetRelationType()), "sequence")
}

var versionRun = regexp.MustCompile(`\d+|\pL+`)

// CompareVersions orders versions as people count them: 9 before 10, Z before AA, and A.9 before A.10.
// A placeholder comes before all.
func CompareVersions(a, b string) int {
	runs := func(version string) []string {
		if isPlaceholder(version) {
			return nil
		}
		return versionRun.FindAllString(version, -1)
	}
	return slices.CompareFunc(runs(a), runs(b), func(x, y string) int {
		x, y = strings.ToUpper(strings.TrimLeft(x, "0")), strings.ToUpper(strings.TrimLeft(y, "0"))
		return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
	})
}
