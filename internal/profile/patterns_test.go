package profile_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/profile"
)

// rulesOf makes rules whose patterns have their number for the # in a text.
func rulesOf(count int, pattern string) *mapperv1.Profile {
	source := &mapperv1.Profile{}
	for i := range count {
		rule := &mapperv1.ClassRule{PartNumber: strings.ReplaceAll(pattern, "#", fmt.Sprint(i)), KblClass: "Fixing"}
		source.ClassRules = append(source.ClassRules, rule)
	}
	return source
}

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestOrdinaryPatternsFitAndTakeNoMoreThanIsSaid(t *testing.T) {
	for pattern, count := range map[string]int{
		`ECP#.*`: 3000, `(?i).*clip #.*`: 2000, `#-[0-9]{3}-[A-Z]{2}\d{4}(-[A-Z0-9]{1,3})?`: 1000, `(?i)[а-я]+ #`: 1000,
		`(?i)(connector|housing|plug) #.*`: 1000, `\pL+ #`: 250, `#[a-z]{1000}`: 20,
	} {
		source := rulesOf(count, pattern)
		before := liveBytes()
		rules, err := profile.Compile(source)
		taken := liveBytes() - before
		if err != nil || taken > rules.Memory()*5/4 {
			t.Errorf("%d times %s: %d bytes are taken and %d said; %v", count, pattern, taken, rules.Memory(), err)
		}
		runtime.KeepAlive(rules)
	}
}

func TestCostlyPatternsAreRefused(t *testing.T) {
	for name, source := range map[string]*mapperv1.Profile{
		"repeats":      rulesOf(100, "#"+strings.Repeat(`[a-z]{1000}`, 100)),
		"classes":      rulesOf(1, strings.Repeat(`\pL`, 20_000)),
		"tables":       rulesOf(10, `#\pL{900}`),
		"groups":       rulesOf(1, strings.Repeat(`(a?)`, 5000)),
		"folded":       rulesOf(1, "(?i)"+strings.Repeat(`[B-\x{1e942}]`, 4000)),
		"long":         rulesOf(1, strings.Repeat("a", 64<<10+1)),
		"replacements": {FileNames: []*mapperv1.FileNameRule{{Match: ".*", Replace: strings.Repeat("$0", 17)}}},
	} {
		if _, err := profile.Compile(source); err == nil {
			t.Errorf("%s: the profile is accepted", name)
		}
	}
}

func TestLongMatchesHeedTheirContext(t *testing.T) {
	source := rulesOf(1, strings.Repeat(`.*a{900}`, 20))
	source.FileNames = []*mapperv1.FileNameRule{{Match: `(a*)\.x`, Replace: "${1}.y"}}
	rules, err := profile.Compile(source)
	if err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("a", 1<<18)
	if name, _ := rules.Rewrite(t.Context(), new(long+".x"), nil); *name != long+".y" {
		t.Error("a long name is not rewritten")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	start := time.Now()
	if rules.ClassOf(ctx, long, "", nil); time.Since(start) > 5*time.Second {
		t.Errorf("matching took %v", time.Since(start))
	}
}
