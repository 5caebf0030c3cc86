package pairing

import (
	"regexp"
	"strings"
	"unicode"
)

// This file has what applications do to a name.

// spelling is a name at one degree of exactness. Two names may be the same if they share one.
type spelling struct {
	text     string
	isFolded bool
}

// spellingsOfOurs returns the spellings under which one of our names is looked up.
func spellingsOfOurs(name string) []spelling {
	return withoutBlanks(spelling{text: strings.TrimSpace(name)}, spelling{fold(name), true})
}

// readings returns the spellings that a returned name may stand for, the most literal first.
func readings(name string) []spelling {
	name = strings.TrimSpace(name)
	once := withoutCounter(name)
	twice := withoutCounter(once) // an instance of a copy, as in "Clip (2):1"
	return withoutBlanks(spelling{text: name}, spelling{text: once}, spelling{fold(name), true}, spelling{fold(once), true},
		spelling{text: twice}, spelling{fold(twice), true})
}

// withoutBlanks also drops a spelling that is repeated.
func withoutBlanks(spellings ...spelling) []spelling {
	kept := spellings[:0]
	for _, s := range spellings {
		isNew := s.text != ""
		for _, earlier := range kept {
			isNew = isNew && earlier != s
		}
		if isNew {
			kept = append(kept, s)
		}
	}
	return kept
}

const (
	digits     = "0123456789"
	separators = " :;._#-/~^@<([{"
)

// withoutCounter takes a separator and a number off a name: "X2:1", "X2 (3)" and "X2<1>" are all "X2".
func withoutCounter(name string) string {
	counted := strings.TrimRight(name, ">)]}")
	separated := strings.TrimRight(counted, digits)
	bare := strings.TrimRight(separated, separators)
	if separated == counted || bare == separated || bare == "" {
		return name
	}
	return bare
}

// fold drops case and punctuation. Numbers stay apart, so that "CH-2:1" is not "CH-21".
func fold(name string) string {
	var folded strings.Builder
	afterDigit, afterGap := false, false
	for _, r := range name {
		isDigit := unicode.IsDigit(r)
		if !isDigit && !unicode.IsLetter(r) {
			afterGap = true
			continue
		}
		if isDigit && afterDigit && afterGap {
			folded.WriteByte('.')
		}
		folded.WriteRune(unicode.ToLower(r))
		afterDigit, afterGap = isDigit, false
	}
	return folded.String()
}

// A running counter takes the place of the digits at the end of a name, with no separator of its own:
// the second "CH-2" may be "CH-013", and the second "Clip" "Clip001".
const runningCounterDigits = 3

func trailingDigits(name string) string {
	name = strings.TrimSpace(name)
	return name[len(strings.TrimRight(name, digits)):]
}

// stem is what a running counter leaves of a name.
func stem(name string) string { return fold(strings.TrimRight(strings.TrimSpace(name), digits)) }

func isNumber(name string) bool { return strings.Trim(fold(name), digits+".") == "" }

// wrapperName matches the folded names that say only what kind of thing a shape is. The last three are our own.
var wrapperName = regexp.MustCompile(`^((comp|compound|solid|shell|face|surface|wire|edge|vertex|curve|shape|body|part|component|` +
	`feature|group|link|assembly|unnamed|[0-9.])*|.*steptranslator.*|(bundles|centrelines|standin)[0-9.]*)$`)

// IsWrapperName reports whether a name is blank, or one that CAD gives to what has none, such as "SOLID001".
func IsWrapperName(name string) bool {
	isPartNumber := isNumber(name) && strings.Trim(name, digits+separators) == "" && len(fold(name)) > runningCounterDigits
	return !isPartNumber && wrapperName.MatchString(fold(name))
}

// IsNamedAfter reports whether a returned name is one of ours, but for a counter, case and punctuation.
func IsNamedAfter(returned string, ours ...string) bool {
	var known nameIndex
	for _, name := range ours {
		known.add(name, nil)
	}
	return known.find(returned) != nil || !isNumber(returned) && known.family(returned) != nil
}

// phrases returns the folded runs of words in a name, the longest first.
func phrases(name string) (runs []spelling) {
	const mostWords = 12
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	words = words[:min(len(words), mostWords)]
	for length := len(words); length > 0; length-- {
		for first := 0; first+length <= len(words); first++ {
			phrase := strings.Join(words[first:first+length], " ")
			if !isNumber(phrase) || len(phrase) > runningCounterDigits { // a short number is a counter
				runs = append(runs, spelling{fold(phrase), true})
			}
		}
	}
	return runs
}
