// Package diag collects the findings about one input.
package diag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// ErrRefused is returned by a step that stopped at an error in the input. The report has the cause.
var ErrRefused = errors.New("the input was refused")

// DefaultLimit is how many findings of one code are listed unless Report.Limit says otherwise.
const DefaultLimit = 100

// Place is where a finding is. What is not known is zero.
type Place struct {
	Line, Column int
	Instance     string // a STEP instance name, or the key of an AP214 object
	KBLID        string
}

// KBL is the place of the KBL object with an id.
func KBL(id string) Place { return Place{KBLID: id} }

// Instance is the place of a STEP instance or of the AP214 object with a key.
func Instance(key string) Place { return Place{Instance: key} }

// Report collects diagnostics. The zero value is ready, and a nil Report discards everything.
// It is not safe for concurrent use.
type Report struct {
	// Limit is how many findings of one code are listed; the rest are counted.
	Limit int
	// Lenient makes a Fault a warning instead of an error.
	Lenient bool
	// Ignored are the codes whose infos and warnings are passed over.
	Ignored []Code
	// Memory, which may be nil, is asked for what the listed findings take.
	Memory *budget.Account

	listed   []*mapperv1.Diagnostic
	tallies  []tally
	errors   uint64
	warnings uint64
	leftOut  uint64
}

type tally struct {
	code             Code
	severity         mapperv1.Severity
	listed, unlisted uint64
}

// Error reports something for which the input is refused.
func (r *Report) Error(code Code, place Place, format string, args ...any) {
	r.add(mapperv1.Severity_SEVERITY_ERROR, code, place, format, args...)
}

// Refuse reports an error and returns ErrRefused.
func (r *Report) Refuse(code Code, place Place, format string, args ...any) error {
	r.Error(code, place, format, args...)
	return ErrRefused
}

// IsLenient reports whether faults are only warnings.
func (r *Report) IsLenient() bool { return r != nil && r.Lenient }

// Fault reports a breach of the schema that a conversion can work around.
func (r *Report) Fault(code Code, place Place, format string, args ...any) {
	if r.IsLenient() {
		r.Warn(code, place, format, args...)
	} else {
		r.Error(code, place, format, args...)
	}
}

// Warn reports something that was guessed or replaced.
func (r *Report) Warn(code Code, place Place, format string, args ...any) {
	r.add(mapperv1.Severity_SEVERITY_WARNING, code, place, format, args...)
}

// Lose warns that one value or object is left out, and counts it.
func (r *Report) Lose(code Code, place Place, format string, args ...any) {
	if !r.ignores(code) {
		r.Warn(code, place, format, args...)
		r.CountLeftOut(1)
	}
}

func (r *Report) ignores(code Code) bool { return r == nil || slices.Contains(r.Ignored, code) }

// Info reports something worth knowing.
func (r *Report) Info(code Code, place Place, format string, args ...any) {
	r.add(mapperv1.Severity_SEVERITY_INFO, code, place, format, args...)
}

// CountLeftOut counts values that a diagnostic has named as a group.
func (r *Report) CountLeftOut(n int) {
	if r != nil {
		r.leftOut += uint64(n)
	}
}

func (r *Report) add(severity mapperv1.Severity, code Code, place Place, format string, args ...any) {
	if r == nil || severity != mapperv1.Severity_SEVERITY_ERROR && r.ignores(code) || !r.admit(severity, code) {
		return
	}
	diagnostic := &mapperv1.Diagnostic{Severity: severity, Code: string(code), Message: Clean(fmt.Sprintf(format, args...)), Count: 1}
	if place != (Place{}) {
		diagnostic.Place = &mapperv1.Place{
			Line: uint64(place.Line), Column: uint64(place.Column), Instance: Clean(place.Instance), KblId: Clean(place.KBLID),
		}
	}
	if r.Memory.Take(bytesOf(diagnostic)) {
		r.listed = append(r.listed, diagnostic)
	}
}

// bytesOf includes what it takes to find the line of a diagnostic.
func bytesOf(diagnostic *mapperv1.Diagnostic) int {
	const fixed = 384
	return fixed + len(diagnostic.GetMessage()) + len(diagnostic.GetPlace().GetInstance()) + len(diagnostic.GetPlace().GetKblId())
}

// admit counts a finding, and reports whether there is room to list it.
func (r *Report) admit(severity mapperv1.Severity, code Code) bool {
	t := r.count(severity, code, 1)
	if t.listed >= uint64(cmp.Or(r.Limit, DefaultLimit)) {
		t.unlisted++
		return false
	}
	t.listed++
	return true
}

func (r *Report) count(severity mapperv1.Severity, code Code, n uint64) *tally {
	switch severity {
	case mapperv1.Severity_SEVERITY_ERROR:
		r.errors += n
	case mapperv1.Severity_SEVERITY_WARNING:
		r.warnings += n
	default:
	}
	i := slices.IndexFunc(r.tallies, func(t tally) bool { return t.code == code && t.severity == severity })
	if i < 0 {
		i = len(r.tallies)
		r.tallies = append(r.tallies, tally{code: code, severity: severity})
	}
	return &r.tallies[i]
}

// Errors is the number of errors, listed or not.
func (r *Report) Errors() uint64 {
	if r == nil {
		return 0
	}
	return r.errors
}

// Err returns ErrRefused if there has been an error.
func (r *Report) Err() error {
	if r.Errors() > 0 {
		return ErrRefused
	}
	return nil
}

// Warnings is the number of warnings, listed or not.
func (r *Report) Warnings() uint64 { return r.warnings }

// WarningsBut is the number of warnings that have none of some codes.
func (r *Report) WarningsBut(codes []Code) uint64 {
	warnings := r.warnings
	for _, t := range r.tallies {
		if t.severity == mapperv1.Severity_SEVERITY_WARNING && slices.Contains(codes, t.code) {
			warnings -= t.listed + t.unlisted
		}
	}
	return warnings
}

// LeftOut is the number of values and objects that were left out.
func (r *Report) LeftOut() uint64 { return r.leftOut }

// Diagnostics returns the listed findings in order, then one entry for each code that had more.
func (r *Report) Diagnostics() []*mapperv1.Diagnostic {
	all := slices.Clip(r.listed)
	for _, t := range r.tallies {
		if t.unlisted > 0 {
			all = append(all, &mapperv1.Diagnostic{
				Severity: t.severity, Code: string(t.code), Count: t.unlisted,
				Message: fmt.Sprintf("%d more of this kind are not listed", t.unlisted),
			})
		}
	}
	return all
}
