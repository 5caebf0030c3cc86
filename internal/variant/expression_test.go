package variant_test

import (
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/variant"
)

var car = map[string]bool{"A": true, "B_1": true}

func TestExpressions(t *testing.T) {
	for expression, want := range map[string]bool{
		"": true, "/NULL": true, " + ": true, "A": true, "X": false, "a": false, "A+B_1": true, "A + X": false,
		"X+Y/A": false, "A+X/B_1": true, "X+Y//A": true, "A//X+Y": true, "A/X+Y": false, "(X+Y)/A": true,
	} {
		if got, err := (variant.Signs{}).Holds(expression, car); got != want || err != nil {
			t.Errorf("%q gives %v, %v", expression, got, err)
		}
	}
}

func TestTheSignsOfAnotherHouse(t *testing.T) {
	signs, err := variant.NewSigns(&mapperv1.OptionSigns{And: "AND", Or: "/", Not: "-"})
	if err != nil {
		t.Fatal(err)
	}
	for expression, want := range map[string]bool{"A AND -X": true, "X AND Y/A": true, "-(A/X)": false, "--A": true, "ANDY": false} {
		if got, err := signs.Holds(expression, car); got != want || err != nil {
			t.Errorf("%q gives %v, %v", expression, got, err)
		}
	}
	if _, err := variant.NewSigns(&mapperv1.OptionSigns{And: ",", Or: ","}); err == nil {
		t.Error("one sign may stand for two operators")
	}
}

func TestAnExpressionIsNotGuessed(t *testing.T) {
	for expression, want := range map[string]string{
		"A,X": `"," is unknown`, "A+": "ends where a code", "+A": `"+" where a code`, "A X": `"X" where a sign`, "A///X": `"/" where a code`,
		"(A": "closing bracket", "A)": `")" where a sign`, strings.Repeat("(", 101) + "A": "too deeply", strings.Repeat("A+", 40_000): "65536 bytes",
	} {
		if _, err := (variant.Signs{}).Holds(expression, car); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %s", expression, err, want)
		}
	}
}
