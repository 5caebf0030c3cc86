package decimal_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/kblstep/kblstep/internal/support/decimal"
)

func agrees(t *testing.T, text string) {
	t.Helper()
	want, wantErr := strconv.ParseFloat(text, 64)
	got, err := decimal.Parse(text)
	if math.Float64bits(got) != math.Float64bits(want) || (err == nil) != (wantErr == nil) {
		t.Fatalf("%q is read as %v and %v, want %v and %v", text, got, err, want, wantErr)
	}
	for _, number := range []float64{want, math.Nextafter(want, 1)} {
		if got, want := string(decimal.Append([]byte("0"), number)), "0"+strconv.FormatFloat(number, 'f', -1, 64); got != want {
			t.Fatalf("%v is written as %q, want %q", number, got, want)
		}
	}
}

func TestOddSpellings(t *testing.T) {
	for _, text := range []string{
		"", "-", ".", "-.", "0", "-0", "-0.0", "1.", ".5", "+1", "1.2.3", "--1", "1-", "1e3", "NaN", "Inf", "100", "0.1", "0.00000001",
		"0.000000001", "9999999.99999999", "10000000", "999999999999999", "9007199254740993", "0.000000000000000000001",
	} {
		agrees(t, text)
	}
}

func TestRandomDecimals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // repeatable on purpose
	for range 200_000 {
		digits := strconv.FormatUint(1e18+random.Uint64N(1e18), 10)[1 : 2+random.IntN(18)]
		point := random.IntN(len(digits) + 1)
		agrees(t, []string{"", "-"}[random.IntN(2)]+digits[:point]+"."+digits[point:])
	}
}
