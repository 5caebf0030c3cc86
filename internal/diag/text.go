package diag

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// longestText bounds a message, so that a huge value in a file cannot make a huge response.
const longestText = 600

// Clean makes text from a file fit for a terminal, a log and a protobuf string: control characters
// and invalid UTF-8 become escapes, and a very long text loses its middle.
func Clean(text string) string {
	if len(text) > longestText {
		head, tail := longestText/2, len(text)-longestText/2
		for head > 0 && !utf8.RuneStart(text[head]) {
			head--
		}
		for tail < len(text) && !utf8.RuneStart(text[tail]) {
			tail++
		}
		text = text[:head] + "..." + text[tail:]
	}
	var clean strings.Builder
	for i, r := range text {
		switch {
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD"):
			fmt.Fprintf(&clean, `\x%02x`, text[i])
		case IsUnsafe(r):
			fmt.Fprintf(&clean, `\u%04x`, r)
		default:
			clean.WriteRune(r)
		}
	}
	return clean.String()
}

// JoinEnds joins the spellings of some items, but for those in the middle that Clean would cut out. So a long
// list of long names costs no more than what is shown of it.
func JoinEnds[T any](items []T, separator string, spell func(T) string) string {
	var head, tail []string
	for size := 0; len(items) > 0 && size <= longestText+len(separator); items = items[1:] {
		head = append(head, spell(items[0]))
		size += len(head[len(head)-1]) + len(separator)
	}
	for size := 0; len(items) > 0 && size <= longestText+len(separator); items = items[:len(items)-1] {
		tail = append(tail, spell(items[len(items)-1]))
		size += len(tail[len(tail)-1]) + len(separator)
	}
	slices.Reverse(tail)
	return strings.Join(append(head, tail...), separator)
}

// IsUnsafe reports whether a character can steer a terminal or break a line of a log.
func IsUnsafe(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Format spells a diagnostic as one line, in the form that compilers use. File may be empty.
func Format(file string, diagnostic *mapperv1.Diagnostic) string {
	var line strings.Builder
	place := diagnostic.GetPlace()
	switch {
	case place.GetLine() > 0 && file != "":
		fmt.Fprintf(&line, "%s:%d:%d: ", file, place.GetLine(), place.GetColumn())
	case place.GetLine() > 0:
		fmt.Fprintf(&line, "line %d, column %d: ", place.GetLine(), place.GetColumn())
	case file != "":
		line.WriteString(file + ": ")
	}
	line.WriteString(strings.ToLower(strings.TrimPrefix(diagnostic.GetSeverity().String(), "SEVERITY_")) + ": ")
	for _, name := range []string{place.GetInstance(), place.GetKblId()} {
		if name != "" {
			line.WriteString(name + ": ")
		}
	}
	fmt.Fprintf(&line, "%s [%s]", diagnostic.GetMessage(), diagnostic.GetCode())
	return strings.Map(func(r rune) rune {
		if IsUnsafe(r) {
			return utf8.RuneError
		}
		return r
	}, line.String())
}

// A returns the name of a class or entity after its indefinite article.
func A(name string) string {
	word := strings.ToLower(name)
	if strings.IndexAny(word, "aeio") == 0 || strings.HasPrefix(word, "un") && !strings.HasPrefix(word, "uni") {
		return "an " + name
	}
	return "a " + name
}
