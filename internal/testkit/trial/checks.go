package trial

import (
	"math"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

// Equal fails unless two values are the same.
func Equal[T comparable](t Tester, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// Near fails unless a number is within a tolerance of another.
func Near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

// Find returns the one member of a list for which a getter gives a value.
func Find[T any](t Tester, list []T, get func(T) string, value string) T {
	t.Helper()
	matches := slices.DeleteFunc(slices.Clone(list), func(member T) bool { return get(member) != value })
	if len(matches) != 1 {
		t.Fatalf("%d of %T have %q, want 1", len(matches), list, value)
	}
	return matches[0]
}

// SameKBL fails if testkit.DiffKBL finds a difference.
func SameKBL(t Tester, want, got *kblv1.KblContainer) {
	t.Helper()
	if diff := testkit.DiffKBL(want, got); diff != "" {
		t.Errorf("KBL differs (-want +got):\n%s", diff[:min(len(diff), 4000)])
	}
}

// CheckRoundTrip needs nothing from outside, and is stricter about numbers and ids than kbldiff.
func CheckRoundTrip(t *testing.T, kbl string) {
	t.Helper()
	original, step := AsKBL(t, kbl), Must(t, kbl).Text
	SameKBL(t, original, AsKBL(t, step))
	SameKBL(t, original, AsKBL(t, Must(t, kbl, ToAP214JSON).Text))
	Equal(t, "a second conversion gives the same bytes", Must(t, kbl).Text == step, true)
	for _, output := range []string{step, Must(t, Must(t, kbl, NativeOnly).Text).Text} {
		if o := Validate(t, output); !o.Summary.GetValid() {
			t.Errorf("our own output is not valid:\n%s", o.Messages())
		}
	}
}

// ThroughKBL takes STEP that others wrote to KBL and back, and has the judges look at both.
func ThroughKBL(t *testing.T, step string) string {
	t.Helper()
	kbl := Must(t, step).Text
	back := Must(t, kbl).Text
	SameKBL(t, AsKBL(t, kbl), AsKBL(t, back))
	t.Run("judged", func(t *testing.T) {
		testkit.CheckKBL(t, "KBL25_SR1.xsd", kbl)
		testkit.CheckStep(t, back)
	})
	return back
}

// Edited converts a STEP text, and holds that the KBL is valid and has no link into another part.
func Edited(t *testing.T, step string) (Outcome, *kblv1.KblContainer) {
	t.Helper()
	o := Must(t, step)
	Validate(t, o.Text).Quiet(t)
	t.Run("judged", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", o.Text) })
	return o, AsKBL(t, o.Text)
}

// Joined returns what a getter gives for each member of a list, with commas between.
func Joined[T any](list []T, get func(T) string) string {
	texts := make([]string, len(list))
	for i, member := range list {
		texts[i] = get(member)
	}
	return strings.Join(texts, ", ")
}

// Keys returns those of some AP214 objects, with commas between.
func Keys[T interface{ GetKey() string }](objects []T) string { return Joined(objects, T.GetKey) }
