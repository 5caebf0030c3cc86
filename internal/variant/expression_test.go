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
		"X/Y": false, "X//Y": false, "A/X": true,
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
		"(A": "closing bracket", "A)": `")" where a sign`, strings.Repeat("(", 101) + "A": "too deeply",
		strings.Repeat("A+", 40_000): "65536 bytes",
	} {
		if _, err := (variant.Signs{}).Holds(expression, car); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %s", expression, err, want)
		}
	}
}

func TestAnExpressionMayReachItsLimitsButNotPassThem(t *testing.T) {
	nested := func(levels int) string { return strings.Repeat("(", levels) + "A" + strings.Repeat(")", levels) }
	padded := func(length int) string { return "A" + strings.Repeat(" ", length-1) }
	for expression, isRead := range map[string]bool{
		nested(99): true, nested(101): false, strings.Repeat("(A)+", 200) + "A": true, padded(65536): true, padded(65537): false,
	} {
		if holds, err := (variant.Signs{}).Holds(expression, car); holds != isRead || (err == nil) != isRead {
			t.Errorf("%.20q of %d bytes gives %v, %v", expression, len(expression), holds, err)
		}
	}
}

func TestASignOfAProfileReplacesTheUsualOne(t *testing.T) {
	signs, err := variant.NewSigns(&mapperv1.OptionSigns{And: "&", TightOr: "||", Or: "|", Not: "NOT"})
	equal(t, "the error", err, nil)
	for expression, want := range map[string]bool{"X&Y|A": true, "X&Y||A": false, "NOT A|B_1": true, "NOT A": false, "NOT": true} {
		if got, err := signs.Holds(expression, car); got != want || err != nil {
			t.Errorf("%q gives %v, %v", expression, got, err)
		}
	}
	if _, err := signs.Holds("A+B_1", car); err == nil {
		t.Error("the usual sign is read too")
	}
	equal(t, "the codes", strings.Join(signs.Codes("NOT A&NOTE"), " "), "A NOTE")
}

func TestASignHasNoBracketOrSpace(t *testing.T) {
	for _, sign := range []string{"(", "a)", "a b", "\t"} {
		if _, err := variant.NewSigns(&mapperv1.OptionSigns{Not: sign}); err == nil {
			t.Errorf("%q is accepted", sign)
		}
	}
}
