package convert_test

import (
	"slices"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

func TestOptionsAreLimited(t *testing.T) {
	text := func(length int) string { return strings.Repeat("x", length) }
	for name, c := range map[string]struct {
		most    int
		options func(n int) *mapperv1.Options
	}{
		"size":    {1<<20 - 4, func(n int) *mapperv1.Options { return &mapperv1.Options{Configuration: text(n)} }},
		"modules": {10_000, func(n int) *mapperv1.Options { return &mapperv1.Options{Modules: slices.Repeat([]string{"m"}, n)} }},
		"code":    {1024, func(n int) *mapperv1.Options { return &mapperv1.Options{OptionCodes: []string{text(n)}} }},
		"default": {1024, func(n int) *mapperv1.Options {
			return &mapperv1.Options{Profile: &mapperv1.Profile{Defaults: map[string]string{"Company_name": text(n)}}}
		}},
		"rules": {10_000, func(n int) *mapperv1.Options {
			return &mapperv1.Options{Profile: &mapperv1.Profile{ClassRules: slices.Repeat([]*mapperv1.ClassRule{{KblClass: "Fixing"}}, n)}}
		}},
	} {
		if err := convert.CheckOptions(c.options(c.most)); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if err := convert.CheckOptions(c.options(c.most + 1)); err == nil || !strings.Contains(err.Error(), "at most") {
			t.Errorf("%s past the limit: %v", name, err)
		}
	}
}
