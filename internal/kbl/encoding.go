package kbl

import (
	"regexp"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/support/charset"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"'>]*)["']`)

// toUTF8 decodes a document. Declarations are often wrong, so the bytes are asked first: text in a
// legacy code page is hardly ever valid UTF-8.
func toUTF8(src string, isClean bool, forced encoding.Encoding, report *diag.Report) (string, error) {
	if forced != nil && !charset.IsUnicode(forced) {
		return decodeAs(src, forced, report)
	}
	name := "UTF-8"
	if match := declaredEncoding.FindStringSubmatch(src[:min(len(src), 1024)]); match != nil {
		name = match[1]
	}
	declared := charset.Lookup(name)
	legacy := declared != nil && !charset.IsUnicode(declared)
	if isClean || utf8.ValidString(src) {
		if forced == nil && legacy && strings.ContainsFunc(src, func(r rune) bool { return r >= utf8.RuneSelf }) {
			report.Warn(diag.EncodingGuessed, diag.Place{Line: 1, Column: 1},
				"the file declares %s but is valid Unicode, and is read as that; --encoding overrides this", name)
		}
		return src, nil
	}
	if forced == nil && legacy {
		return decodeAs(src, declared, report)
	}
	bad := firstInvalid(src)
	if !utf8.FullRuneInString(src[bad:]) {
		return src[:bad], nil // cut off inside a character: the scanner says so
	}
	if forced != nil {
		return "", report.Refuse(diag.BadEncoding, placeOf(src, bad), "the text is not valid UTF-8")
	}
	report.Warn(diag.EncodingGuessed, placeOf(src, bad),
		"bytes that are not %s are read as Windows-1252; if that is wrong, name the encoding with --encoding", name)
	return checkReplacements(charset.Guess(src), report), nil
}

func decodeAs(src string, e encoding.Encoding, report *diag.Report) (string, error) {
	text, err := e.NewDecoder().String(src)
	if err != nil {
		return "", report.Refuse(diag.BadEncoding, diag.Place{}, "the text cannot be decoded: %v", err)
	}
	return checkReplacements(text, report), nil
}

func checkReplacements(text string, report *diag.Report) string {
	if i := strings.IndexRune(text, utf8.RuneError); i >= 0 {
		report.Warn(diag.CharacterReplaced, placeOf(text, i), "bytes that mean nothing in the encoding became U+FFFD; try another --encoding")
	}
	return text
}

func firstInvalid(src string) int {
	for i, r := range src {
		if r == utf8.RuneError && !strings.HasPrefix(src[i:], "\uFFFD") {
			return i
		}
	}
	return len(src)
}

// isCleanUTF8 reports whether a text is valid, and has only characters that XML allows. It takes parts
// that stay in a processor's cache, and so is the quick way to learn that nothing is to be reported.
func isCleanUTF8(src string) bool {
	const partSize = 128 << 10
	boundary := func(part int) int {
		offset := min(part*partSize, len(src))
		for end := min(offset+utf8.UTFMax, len(src)); part > 0 && offset < end && !utf8.RuneStart(src[offset]); {
			offset++
		}
		return offset
	}
	var isFaulty atomic.Bool
	parallel.Each(len(src)/partSize+1, func(i int) {
		if part := src[boundary(i):boundary(i+1)]; !utf8.ValidString(part) || xmlscan.CheckCharacters(part) != nil {
			isFaulty.Store(true)
		}
	})
	return !isFaulty.Load()
}
