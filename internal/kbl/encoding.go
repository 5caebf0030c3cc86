package kbl

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/kblstep/kblstep/internal/charset"
	"github.com/kblstep/kblstep/internal/diag"
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"'>]*)["']`)

// toUTF8 decodes a document. Declarations are often wrong, so the bytes are asked first: text in a
// legacy code page is hardly ever valid UTF-8.
func toUTF8(src string, forced encoding.Encoding, report *diag.Report) (string, error) {
	if forced != nil && !charset.IsUnicode(forced) {
		return decodeAs(src, forced, report)
	}
	name := "UTF-8"
	if match := declaredEncoding.FindStringSubmatch(src[:min(len(src), 1024)]); match != nil {
		name = match[1]
	}
	declared := charset.Lookup(name)
	legacy := declared != nil && !charset.IsUnicode(declared)
	if utf8.ValidString(src) {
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
