package trial

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// Outcome is one conversion.
type Outcome struct {
	convert.Result
	Text string
	Err  error
}

// Try converts an input, with a fixed time stamp.
func Try(input string, options ...*mapperv1.Options) Outcome {
	Merged := &mapperv1.Options{TimeStamp: &timestamppb.Timestamp{Seconds: 1_800_000_000}}
	for _, option := range options {
		proto.Merge(Merged, option)
	}
	var out strings.Builder
	result, err := convert.Convert(context.Background(), &out, strings.NewReader(input), Merged, convert.Environment{})
	return Outcome{result, out.String(), err}
}

// Must is Try for an input that may not be refused.
func Must(t Tester, input string, options ...*mapperv1.Options) Outcome {
	t.Helper()
	o := Try(input, options...)
	if o.Err != nil {
		t.Fatalf("%v\n%s", o.Err, o.Messages())
	}
	return o
}

// Validate returns the findings about an input, and no text.
func Validate(t Tester, input string) Outcome {
	t.Helper()
	result, err := convert.Validate(context.Background(), strings.NewReader(input), nil, convert.Environment{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return Outcome{Result: result}
}

// Messages returns the diagnostics, one on each line.
func (o Outcome) Messages() string {
	var lines []string
	for _, diagnostic := range o.Diagnostics {
		lines = append(lines, diag.Format("", diagnostic))
	}
	return strings.Join(lines, "\n")
}

// Says fails unless one diagnostic has a code and all of some texts in its line.
func (o Outcome) Says(t Tester, code diag.Code, texts ...string) Outcome {
	t.Helper()
	for line := range strings.Lines(o.Messages()) {
		if strings.Contains(line, "["+string(code)+"]") &&
			!slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(line, text) }) {
			return o
		}
	}
	t.Errorf("no %s with %q among:\n%s", code, texts, o.Messages())
	return o
}

// Refused fails unless nothing was written, and an error has a code and some texts.
func (o Outcome) Refused(t Tester, code diag.Code, texts ...string) {
	t.Helper()
	if !errors.Is(o.Err, diag.ErrRefused) || o.Text != "" {
		t.Errorf("got %v and %d bytes, want a refusal and none", o.Err, len(o.Text))
	}
	o.Says(t, code, append(texts, "error: ")...)
}

// Quiet fails if there is a warning.
func (o Outcome) Quiet(t Tester) Outcome {
	t.Helper()
	if o.Summary.GetWarnings() > 0 {
		t.Errorf("unexpected warnings:\n%s", o.Messages())
	}
	return o
}

// Has fails unless the output has all of some texts.
func (o Outcome) Has(t Tester, texts ...string) Outcome {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(o.Text, text) {
			t.Errorf("the output lacks %q", text)
		}
	}
	return o
}

// Number returns the number at an XPath in the output.
func (o Outcome) Number(t *testing.T, path string) float64 {
	t.Helper()
	number, err := strconv.ParseFloat(testkit.XPath(t, o.Text, "string("+path+")"), 64)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return number
}

// Reported returns the findings of a step that a test has called itself.
func Reported(report *diag.Report) Outcome {
	summary := &mapperv1.Summary{Errors: report.Errors(), Warnings: report.Warnings(), LeftOut: report.LeftOut()}
	return Outcome{Result: convert.Result{Diagnostics: report.Diagnostics(), Summary: summary}}
}
