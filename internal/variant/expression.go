package variant

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl"
)

// The limits of one expression.
const (
	longestExpression = 64 << 10
	deepestNesting    = 100
)

type tokenKind int

// The operators come first, from the one that binds loosest.
const (
	or tokenKind = iota
	and
	tightOr
	not
	opening
	closing
	code
	end
)

type token struct {
	kind tokenKind
	text string
}

// Signs are the spellings of the operators, longest first. The zero value has the usual ones.
type Signs struct{ tokens []token }

var usualSigns = []token{{or, "//"}, {and, "+"}, {tightOr, "/"}, {opening, "("}, {closing, ")"}}

// NewSigns checks the signs of a profile, which may be nil. Each replaces the usual one for its operator.
func NewSigns(named *mapperv1.OptionSigns) (Signs, error) {
	if named == nil {
		return Signs{}, nil
	}
	var tokens []token
	for _, sign := range []token{{or, named.GetOr()}, {and, named.GetAnd()}, {tightOr, named.GetTightOr()}, {not, named.GetNot()}} {
		switch {
		case sign.text == "":
			continue
		case strings.ContainsAny(sign.text, "() \t\r\n"):
			return Signs{}, fmt.Errorf("the sign %q has a bracket or a space", sign.text)
		case slices.ContainsFunc(tokens, func(t token) bool { return t.text == sign.text }):
			return Signs{}, fmt.Errorf("the sign %q is given twice", sign.text)
		}
		tokens = append(tokens, sign)
	}
	for _, usual := range usualSigns {
		if !slices.ContainsFunc(tokens, func(t token) bool { return t.kind == usual.kind || t.text == usual.text }) {
			tokens = append(tokens, usual)
		}
	}
	slices.SortStableFunc(tokens, func(a, b token) int { return cmp.Compare(len(b.text), len(a.text)) })
	return Signs{tokens}, nil
}

func isOfCode(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }

func isNotOfCode(r rune) bool { return !isOfCode(r) }

func (s Signs) all() []token {
	if s.tokens == nil {
		return usualSigns
	}
	return s.tokens
}

// Codes returns the option codes in an expression, whether or not it can be read.
func (s Signs) Codes(expression string) []string {
	if kbl.IsPlaceholder(expression) {
		return nil
	}
	return slices.DeleteFunc(strings.FieldsFunc(expression, isNotOfCode), func(word string) bool {
		return slices.ContainsFunc(s.all(), func(sign token) bool { return sign.text == word })
	})
}

// Holds says whether an expression is true for a car that has just some codes. One without any code always is.
func (s Signs) Holds(expression string, has map[string]bool) (bool, error) {
	if len(expression) > longestExpression {
		return false, fmt.Errorf("it has more than %d bytes", longestExpression)
	}
	if len(s.Codes(expression)) == 0 {
		return true, nil
	}
	e := &evaluator{signs: s.all(), rest: expression, has: has}
	e.advance()
	holds := e.operation(or)
	if e.next.kind != end {
		e.fail("a sign")
	}
	return holds, e.err
}

// evaluator reads an expression by recursive descent. After an error, it is at the end.
type evaluator struct {
	signs []token
	has   map[string]bool
	next  token
	rest  string
	depth int
	err   error
}

func (e *evaluator) stop(err error) { e.err, e.next, e.rest = cmp.Or(e.err, err), token{kind: end}, "" }

func (e *evaluator) fail(expected string) {
	if e.next.kind == end {
		e.stop(fmt.Errorf("it ends where %s must follow", expected))
	} else {
		e.stop(fmt.Errorf("it has %q where %s must be", e.next.text, expected))
	}
}

func (e *evaluator) advance() {
	e.rest = strings.TrimSpace(e.rest)
	word := e.rest[:len(e.rest)-len(strings.TrimLeftFunc(e.rest, isOfCode))]
	sign := slices.IndexFunc(e.signs, func(sign token) bool {
		return sign.text == word || word == "" && strings.HasPrefix(e.rest, sign.text)
	})
	switch {
	case e.rest == "":
		e.next = token{kind: end}
	case sign >= 0:
		e.next = e.signs[sign]
	case word != "":
		e.next = token{code, word}
	default:
		unknown, _ := utf8.DecodeRuneInString(e.rest)
		e.stop(fmt.Errorf("the sign %q is unknown; a profile can name it under option_signs", string(unknown)))
	}
	e.rest = e.rest[len(e.next.text):]
}

// operation reads operands that an operator joins.
func (e *evaluator) operation(operator tokenKind) bool {
	if operator == not {
		return e.operand()
	}
	holds := e.operation(operator + 1)
	for e.next.kind == operator {
		e.advance()
		if other := e.operation(operator + 1); operator == and {
			holds = holds && other
		} else {
			holds = holds || other
		}
	}
	return holds
}

func (e *evaluator) operand() (holds bool) {
	first := e.next
	if first.kind != code && first.kind != not && first.kind != opening {
		e.fail("a code")
		return false
	}
	e.depth++
	defer func() { e.depth-- }()
	if e.depth > deepestNesting {
		e.stop(errors.New("it is nested too deeply"))
		return false
	}
	e.advance()
	switch first.kind {
	case not:
		return !e.operand()
	case opening:
		holds = e.operation(or)
		if e.next.kind != closing {
			e.fail("a closing bracket")
		}
		e.advance()
		return holds
	default:
		return e.has[first.text]
	}
}
