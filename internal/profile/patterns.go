package profile

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A short pattern can compile to a huge program, so each is sized before it is compiled.

// MostPatternMemory is what all the patterns of a profile may take once they are compiled.
const MostPatternMemory = 8 << 20

const (
	longestPattern = 64 << 10

	bytesPerPattern = 640
	// bytesPerStep is for an instruction, and bytesPerTabledStep for one of a program so short that regexp makes tables for it.
	bytesPerStep, bytesPerTabledStep = 56, 128
	mostTabledSteps                  = 1000
	bytesPerRange                    = 12
	// bytesPerUnicodeClass is what the lists of one such as \pL take as they grow.
	bytesPerUnicodeClass = 16 << 10
	// bytesPerGroup is what each step may need for a group, while a text is matched.
	bytesPerGroup = 16
)

var errTooLarge = fmt.Errorf("the patterns up to this one would take more than %d MiB when compiled; use fewer, or lower counts in {}",
	MostPatternMemory>>20)

// pattern must match a whole text.
type pattern struct {
	*regexp.Regexp
	// steps is about the most work for one character of a text.
	steps int
}

// compiler compiles the patterns of one profile.
type compiler struct {
	// memory is what those so far take.
	memory int
	known  map[string]*pattern
}

// compile returns nil for an empty text.
func (c *compiler) compile(text string) (*pattern, error) {
	if p := c.known[text]; p != nil || text == "" {
		return p, nil
	}
	if len(text) > longestPattern {
		return nil, fmt.Errorf("a pattern has %d bytes, and may have at most %d", len(text), longestPattern)
	}
	toParse := costToParse(text)
	if c.memory+toParse > MostPatternMemory {
		return nil, errTooLarge
	}
	tree, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return nil, err
	}
	size := sizeOf(tree)
	c.memory += toParse + size.memory()
	if c.memory+size.steps*tree.MaxCap()*bytesPerGroup > MostPatternMemory {
		return nil, errTooLarge
	}
	compiled, err := regexp.Compile(`^(?s:` + text + `)$`)
	if err != nil {
		return nil, err
	}
	c.known[text] = &pattern{compiled, size.steps}
	return c.known[text], nil
}

var (
	foldingFlag = regexp.MustCompile(`\(\?[a-zA-Z]*i`)
	// wideRangeEnd finds the end of a range that goes beyond ASCII.
	wideRangeEnd = regexp.MustCompile(`-(?:\\x\{([[:xdigit:]]+)\}|([^[:ascii:]]))`)
)

// costToParse bounds what even parsing a pattern takes. To ignore case, the parser visits each character of a range,
// and each of those counts as a byte.
func costToParse(text string) int {
	cost := bytesPerUnicodeClass * (strings.Count(text, `\p`) + strings.Count(text, `\P`))
	if !foldingFlag.MatchString(text) {
		return cost
	}
	for _, end := range wideRangeEnd.FindAllStringSubmatch(text, -1) {
		last, _ := utf8.DecodeRuneInString(end[2])
		if number, err := strconv.ParseInt(end[1], 16, 32); err == nil {
			last = rune(number)
		}
		cost += int(min(last, utf8.MaxRune))
	}
	return cost
}

// size is that of a program, with its repetitions written out.
type size struct {
	// steps are instructions, and choices those of them that branch.
	steps, choices int
	// ranges are those of the characters that its steps accept, and ownRanges counts a repeated step only once.
	ranges, ownRanges int
	// openings are the ranges with which its literals and classes begin.
	openings int
}

func sizeOf(tree *syntax.Regexp) size {
	var s size
	for _, sub := range tree.Sub {
		inner := sizeOf(sub)
		s.steps, s.choices, s.openings = s.steps+inner.steps, s.choices+inner.choices, s.openings+inner.openings
		s.ranges, s.ownRanges = s.ranges+inner.ranges, s.ownRanges+inner.ownRanges
	}
	switch count := len(tree.Rune); tree.Op {
	case syntax.OpLiteral:
		return size{steps: count, ranges: count, ownRanges: count, openings: 1}
	case syntax.OpCharClass:
		return size{steps: 1, ranges: count / 2, ownRanges: count / 2, openings: count / 2}
	case syntax.OpConcat:
	case syntax.OpAlternate:
		s.steps, s.choices = s.steps+len(tree.Sub)-1, s.choices+len(tree.Sub)-1
	case syntax.OpStar, syntax.OpPlus, syntax.OpQuest:
		s.steps, s.choices = s.steps+1, s.choices+1
	case syntax.OpRepeat:
		times := max(tree.Min, tree.Max, 1)
		optional := max(times-tree.Min, 1)
		s.steps, s.choices, s.ranges = s.steps*times+optional, s.choices*times+optional, s.ranges*times
	case syntax.OpCapture:
		s.steps += 2
	default:
		s.steps++
	}
	return s
}

// memory is an estimate. In a table, each step has a copy of its ranges, and each choice those that may follow it.
func (s size) memory() int {
	if s.steps >= 2*mostTabledSteps { // well beyond, since steps is not exact
		return bytesPerPattern + s.steps*bytesPerStep + s.ownRanges*bytesPerRange
	}
	return bytesPerPattern + s.steps*bytesPerTabledStep + (s.ranges+s.choices*s.openings/2)*bytesPerRange
}

// isQuick reports whether matching a text takes no more than some milliseconds.
func (p *pattern) isQuick(text string) bool { return p.steps*len(text) < 1<<20 }

// matches is true for a nil pattern. The answer means nothing once the context is done.
func (p *pattern) matches(ctx context.Context, text string) bool {
	switch {
	case p == nil:
		return true
	case ctx.Err() != nil:
		return false
	case p.isQuick(text):
		return p.MatchString(text)
	default:
		return p.MatchReader(stoppableText{ctx, strings.NewReader(text)})
	}
}

// replace returns a template, filled with the groups of a text that matches.
func (p *pattern) replace(ctx context.Context, text, template string) string {
	if p.isQuick(text) {
		return p.ReplaceAllString(text, template)
	}
	return string(p.ExpandString(nil, template, text, p.FindReaderSubmatchIndex(stoppableText{ctx, strings.NewReader(text)})))
}

// stoppableText ends early once its context is done.
type stoppableText struct {
	ctx  context.Context
	text io.RuneReader
}

func (t stoppableText) ReadRune() (r rune, size int, err error) {
	if err := t.ctx.Err(); err != nil {
		return 0, 0, err
	}
	return t.text.ReadRune()
}
