package convert

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/support/charset"
	"github.com/kblstep/kblstep/internal/variant"
)

// The default limits.
const (
	DefaultMaxKBLBytes  = 1 << 30
	DefaultMaxStepBytes = 4 << 30
	DefaultMaxDepth     = 100
	// deepestAllowed keeps the readers, which recurse, far from the end of their stacks.
	deepestAllowed = 10_000
)

// settings are checked options.
type settings struct {
	to          mapperv1.Format
	strict      bool
	wantsSolids bool
	mapping     mapping.Options
	encoding    encoding.Encoding
	choice      variant.Choice
	// kbl24 and kbl25 are true if that version is asked for by name.
	kbl24, kbl25 bool
	allowed      []diag.Code
	time         time.Time // zero for the default
	limits       limits
}

type limits struct {
	kblBytes, stepBytes int64
	depth, diagnostics  int
}

// CheckOptions says what is wrong with options, which may be nil.
func CheckOptions(options *mapperv1.Options) error {
	_, err := newSettings(options, nil)
	return err
}

// checkedOptions are settings, or what is wrong with them. The jobs of one call share them.
type checkedOptions struct {
	settings
	fault error
}

func checkOptions(options *mapperv1.Options, env Environment) checkedOptions {
	s, err := newSettings(options, env.Ceiling)
	return checkedOptions{s, err}
}

func newSettings(options *mapperv1.Options, ceiling *mapperv1.Limits) (settings, error) {
	s := settings{
		to:          options.GetTo(),
		strict:      options.GetStrict(),
		wantsSolids: options.GetSolids(),
		mapping:     mapping.Options{NativeOnly: options.GetNativeOnly()},
	}
	asked := options.GetLimits()
	s.limits = limits{
		kblBytes:    bound(asked.GetMaxKblBytes(), ceiling.GetMaxKblBytes(), DefaultMaxKBLBytes),
		stepBytes:   bound(asked.GetMaxStepBytes(), ceiling.GetMaxStepBytes(), DefaultMaxStepBytes),
		depth:       int(min(bound(asked.GetMaxDepth(), ceiling.GetMaxDepth(), DefaultMaxDepth), deepestAllowed)),
		diagnostics: int(min(bound(asked.GetMaxDiagnostics(), ceiling.GetMaxDiagnostics(), diag.DefaultLimit), math.MaxInt32)),
	}
	if options == nil {
		return s, nil
	}
	if err := checkOptionLimits(options); err != nil {
		return s, err
	}
	if _, known := mapperv1.Format_name[int32(s.to)]; !known {
		return s, fmt.Errorf("there is no format %d", s.to)
	}
	if _, known := mapperv1.Prefer_name[int32(options.GetPrefer())]; !known {
		return s, fmt.Errorf("there is no side %d to prefer", options.GetPrefer())
	}
	if name := options.GetEncoding(); name != "" {
		s.encoding = charset.Lookup(name)
		if s.encoding == nil {
			return s, fmt.Errorf("the encoding %q is unknown; try a name such as utf-8, windows-1252, cp1251, shift_jis or gbk", name)
		}
	}
	switch version := options.GetKblVersion(); version {
	case "":
	case "2.5":
		s.kbl25 = true
	case "2.4":
		s.kbl24 = true
	default:
		return s, fmt.Errorf("KBL version %q cannot be written; choose 2.5 or 2.4", version)
	}
	if stamp := options.GetTimeStamp(); stamp != nil {
		if !stamp.IsValid() {
			return s, errors.New("the time stamp is out of range")
		}
		s.time = stamp.AsTime()
	}
	for _, name := range slices.Concat(options.GetAllow(), options.GetProfile().GetAllow()) {
		code := diag.Code(strings.ToUpper(strings.TrimSpace(name)))
		if !slices.Contains(diag.Codes, code) {
			return s, fmt.Errorf("%q cannot be allowed: it is no diagnostic code, such as %s", name, diag.DefaultUsed)
		}
		if !slices.Contains(s.allowed, code) {
			s.allowed = append(s.allowed, code)
		}
	}
	var err error
	if s.choice, err = variant.NewChoice(options); err != nil {
		return s, err
	}
	if s.mapping.Profile, err = profile.Compile(options.GetProfile()); err != nil {
		return s, fmt.Errorf("profile: %w", err)
	}
	return s, nil
}

// bound returns what a call asks for, within a ceiling. Zero means that either is not set.
func bound[N uint32 | uint64](asked, ceiling N, fallback uint64) int64 {
	limit := cmp.Or(uint64(asked), uint64(ceiling), fallback)
	if ceiling > 0 {
		limit = min(limit, uint64(ceiling))
	}
	return int64(min(limit, math.MaxInt64))
}

// SourceDate returns the time that SOURCE_DATE_EPOCH fixes, or the zero time if it is not set.
func SourceDate() (time.Time, error) {
	text := os.Getenv("SOURCE_DATE_EPOCH")
	if text == "" {
		return time.Time{}, nil
	}
	seconds, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return time.Time{}, fmt.Errorf("SOURCE_DATE_EPOCH is %q, but must be a whole number of seconds", text)
	}
	return time.Unix(seconds, 0), nil
}

func (s settings) timeStamp() time.Time {
	if !s.time.IsZero() {
		return s.time
	}
	if fixed, _ := SourceDate(); !fixed.IsZero() {
		return fixed
	}
	return time.Now()
}
