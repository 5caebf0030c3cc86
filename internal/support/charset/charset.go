// Package charset finds text encodings by the names that files and people use.
package charset

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
)

// Guess decodes text that is not valid UTF-8 when nothing names its encoding. Its stray bytes are taken
// as Windows-1252, and so is all the rest unless that looks like UTF-8.
func Guess(text string) string {
	keepsSequences := looksLikeUTF8(text)
	var decoded strings.Builder
	decoded.Grow(len(text))
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 || !keepsSequences {
			r, size = charmap.Windows1252.DecodeByte(text[0]), 1
		}
		decoded.WriteRune(r)
		text = text[size:]
	}
	return decoded.String()
}

// looksLikeUTF8 is true if sequences outnumber stray bytes, or if one is a letter of Latin-1, which hardly comes about by chance.
func looksLikeUTF8(text string) bool {
	lead := 0
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case size == 2 && r <= 0xFF:
			return true
		case size > 1:
			lead++
		case r == utf8.RuneError:
			lead--
		}
		text = text[size:]
	}
	return lead >= 0
}

// windowsNames are code pages that neither registry knows by number.
var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "utf16": "utf-16"}

// Lookup returns the encoding with a name, or nil. As in browsers, Latin-1 means Windows-1252.
func Lookup(name string) encoding.Encoding {
	name = strings.ToLower(strings.TrimSpace(name))
	if known, found := windowsNames[name]; found {
		name = known
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "_", "-"), strings.ReplaceAll(name, "-", "")} {
		if found, err := htmlindex.Get(spelling); err == nil && found != encoding.Replacement {
			return found
		}
		if found, err := ianaindex.IANA.Encoding(spelling); err == nil && found != nil {
			return found
		}
	}
	return nil
}

// IsUnicode reports whether an encoding is UTF-8 or UTF-16, both of which show in the bytes.
func IsUnicode(e encoding.Encoding) bool {
	name, _ := htmlindex.Name(e)
	return e == unicode.UTF8 || strings.HasPrefix(name, "utf-")
}
