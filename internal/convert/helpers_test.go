package convert_test

import (
	"context"
	"errors"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the generated samples and docs")

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "214"); err != nil { // the command line may override it
		panic(err)
	}
	os.Exit(m.Run())
}

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// outcome is one conversion.
type outcome struct {
	convert.Result
	text string
	err  error
}

var (
	toKBL       = &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL}
	toStep      = &mapperv1.Options{To: mapperv1.Format_FORMAT_STEP}
	nativeOnly  = &mapperv1.Options{NativeOnly: true}
	toKBLJSON   = &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL_JSON}
	toAP214JSON = &mapperv1.Options{To: mapperv1.Format_FORMAT_AP214_JSON}
)

func try(input string, options ...*mapperv1.Options) outcome {
	merged := &mapperv1.Options{TimeStamp: &timestamppb.Timestamp{Seconds: 1_800_000_000}}
	for _, option := range options {
		proto.Merge(merged, option)
	}
	var out strings.Builder
	result, err := convert.Convert(context.Background(), &out, strings.NewReader(input), merged, convert.Environment{})
	return outcome{result, out.String(), err}
}

func must(t tester, input string, options ...*mapperv1.Options) outcome {
	t.Helper()
	o := try(input, options...)
	if o.err != nil {
		t.Fatalf("%v\n%s", o.err, o.messages())
	}
	return o
}

func validate(t tester, input string) outcome {
	t.Helper()
	result, err := convert.Validate(context.Background(), strings.NewReader(input), nil, convert.Environment{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return outcome{Result: result}
}

func (o outcome) messages() string {
	var lines []string
	for _, diagnostic := range o.Diagnostics {
		lines = append(lines, diag.Format("", diagnostic))
	}
	return strings.Join(lines, "\n")
}

// says fails unless one diagnostic has a code and all of some texts in its line.
func (o outcome) says(t tester, code diag.Code, texts ...string) outcome {
	t.Helper()
	for line := range strings.Lines(o.messages()) {
		if strings.Contains(line, "["+string(code)+"]") &&
			!slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(line, text) }) {
			return o
		}
	}
	t.Errorf("no %s with %q among:\n%s", code, texts, o.messages())
	return o
}

func (o outcome) refused(t tester, code diag.Code, texts ...string) {
	t.Helper()
	if !errors.Is(o.err, diag.ErrRefused) || o.text != "" {
		t.Errorf("got %v and %d bytes, want a refusal and none", o.err, len(o.text))
	}
	o.says(t, code, append(texts, "error: ")...)
}

func (o outcome) quiet(t tester) outcome {
	t.Helper()
	if o.Summary.GetWarnings() > 0 {
		t.Errorf("unexpected warnings:\n%s", o.messages())
	}
	return o
}

// has fails unless the output has all of some texts.
func (o outcome) has(t tester, texts ...string) outcome {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(o.text, text) {
			t.Errorf("the output lacks %q", text)
		}
	}
	return o
}

func fromJSON[M proto.Message](t tester, text string, message M) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte(text), message); err != nil {
		t.Fatalf("%v", err)
	}
	return message
}

func asKBL(t tester, input string, options ...*mapperv1.Options) *kblv1.KblContainer {
	t.Helper()
	return fromJSON(t, must(t, input, append(options, toKBLJSON)...).text, &kblv1.KblContainer{})
}

func asAP214(t tester, input string) *ap214v1.Model {
	t.Helper()
	return fromJSON(t, must(t, input, toAP214JSON).text, &ap214v1.Model{})
}

func xmlOf(t tester, container *kblv1.KblContainer) string {
	t.Helper()
	return must(t, protojson.Format(container), toKBL).text
}

func sameKBL(t tester, want, got *kblv1.KblContainer) {
	t.Helper()
	if diff := testkit.DiffKBL(want, got); diff != "" {
		t.Errorf("KBL differs (-want +got):\n%s", diff[:min(len(diff), 4000)])
	}
}

func equal[T comparable](t tester, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// find returns the one member of a list for which a getter gives a value.
func find[T any](t tester, list []T, get func(T) string, value string) T {
	t.Helper()
	matches := slices.DeleteFunc(slices.Clone(list), func(member T) bool { return get(member) != value })
	if len(matches) != 1 {
		t.Fatalf("%d of %T have %q, want 1", len(matches), list, value)
	}
	return matches[0]
}

// withInstances adds instances to a STEP text.
func withInstances(step string, instances ...string) string {
	end := strings.LastIndex(step, "ENDSEC;")
	return step[:end] + strings.Join(instances, "\n") + "\n" + step[end:]
}

// golden compares a generated file with the committed one, or rewrites it under -update.
func golden(t *testing.T, path, content string) {
	t.Helper()
	if *update {
		testkit.Write(t, "", path, content)
	}
	if testkit.Read(t, path) != content {
		t.Errorf("%s is out of date; run make generate", path)
	}
}
