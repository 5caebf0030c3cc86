package part21

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/charset"
)

// codePages are the parts of ISO 8859 that \PA\ to \PI\ select for \S\.
var codePages = [...]*charmap.Charmap{
	charmap.ISO8859_1, charmap.ISO8859_2, charmap.ISO8859_3, charmap.ISO8859_4, charmap.ISO8859_5,
	charmap.ISO8859_6, charmap.ISO8859_7, charmap.ISO8859_8, charmap.ISO8859_9,
}

// standsForItself marks the bytes that stand for themselves in a string.
var standsForItself = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '\'' && c != '\\'
	}
	return table
}()

// string reads the one at pos, and returns its end.
func (d *Decoder) string(statement []byte, pos int, isOftenRepeated bool) (text string, end int, err error) {
	closing := pos + 1
	for closing < len(statement) && standsForItself[statement[closing]] {
		closing++
	}
	if closing < len(statement) && statement[closing] == '\'' && endsValue(statement, closing+1) {
		if isOftenRepeated {
			return d.recentText(statement[pos+1 : closing]), closing + 1, nil
		}
		return d.texts.Make(statement[pos+1 : closing]), closing + 1, nil
	}
	closing, hasLone := scanString(statement, pos)
	if closing == len(statement) {
		return "", 0, errors.New("a string is not closed")
	}
	text = d.text(statement[pos+1 : closing])
	if hasLone && !d.hasLone[d.current] {
		d.hasLone[d.current] = true
		d.warn(diag.StepSyntax, fmt.Sprintf("an apostrophe is not doubled; the text is read as %.80q", text))
	}
	return text, closing + 1, nil
}

// roughHash looks only at the ends of a text. Two texts with one hash merely take turns in Decoder.recent.
func roughHash(text []byte) uint64 {
	const spread = 0x9E3779B97F4A7C15
	ends := uint64(len(text))
	if len(text) >= 8 {
		ends += binary.LittleEndian.Uint64(text) ^ binary.LittleEndian.Uint64(text[len(text)-8:])*spread
	} else {
		for _, c := range text {
			ends = ends<<8 | uint64(c)
		}
	}
	return (ends ^ ends>>32) * spread >> 32
}

// recentText shares a text with its last occurrence, if that is not long ago.
func (d *Decoder) recentText(raw []byte) string {
	known := &d.recent[roughHash(raw)%uint64(len(d.recent))]
	if *known != string(raw) {
		*known = d.texts.Make(raw)
	}
	return *known
}

// text decodes what stands between the apostrophes of a string.
func (d *Decoder) text(raw []byte) string {
	// Raw bytes are decoded first: the second byte of a Shift-JIS character may look like a backslash.
	var damaged bool
	d.decoded, damaged = unescape(d.decoded[:0], d.toUTF8(raw))
	if damaged {
		d.warn(diag.CharacterReplaced, "a string has an escape that stands for no character; it became U+FFFD")
	}
	return d.texts.Make(d.decoded)
}

func (d *Decoder) noteGuess(at Index) {
	if d.guessed {
		return
	}
	d.guessed, d.guessedAt = true, at
	if !d.isBranch && d.report != nil {
		d.report.Warn(diag.EncodingGuessed, diag.Instance(d.file.Name(at)),
			"strings have raw bytes that are not UTF-8, and are read as Windows-1252; if that is wrong, name the encoding with --encoding")
	}
}

func (d *Decoder) toUTF8(raw []byte) []byte {
	encoding := d.file.options.Encoding
	named := encoding != nil
	switch {
	case (!named || charset.IsUnicode(encoding)) && utf8.Valid(raw):
		return raw
	case named && charset.IsUnicode(encoding):
		d.warn(diag.CharacterReplaced, "a string is not valid UTF-8; the bad bytes became U+FFFD")
		return bytes.ToValidUTF8(raw, []byte("\uFFFD"))
	case !named:
		d.noteGuess(d.current)
		return []byte(charset.Guess(string(raw)))
	}
	text, err := encoding.NewDecoder().Bytes(raw)
	if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
		d.warn(diag.CharacterReplaced, "a string has bytes that mean nothing in the encoding; they became U+FFFD")
	}
	return text
}

func (d *Decoder) warn(code diag.Code, message string) {
	if d.report != nil {
		d.report.Warn(code, diag.Instance(d.file.Name(d.current)), "%s", message)
	}
}

// unescape resolves doubled apostrophes and the control directives. A backslash that begins no
// directive stands for itself. A string with such a one comes from a writer that does not escape,
// so its doubled backslashes stay doubled, as in \\server\share.
func unescape(out, text []byte) (decoded []byte, damaged bool) {
	decoded, damaged, bare := unescapeWith(out, text, true)
	if bare {
		decoded, damaged, _ = unescapeWith(out, text, false)
	}
	return decoded, damaged
}

func unescapeWith(out, text []byte, escaping bool) (decoded []byte, damaged, bare bool) {
	page := codePages[0]
	for len(text) > 0 {
		used := 1
		switch c := text[0]; {
		case c == '\'':
			out = append(out, c)
			if len(text) > 1 && text[1] == c {
				used = 2
			}
		case c != '\\':
			out = append(out, c)
		case escaping && len(text) > 1 && text[1] == c:
			out, used = append(out, c), 2
		case escaping && len(text) > 3 && text[1] == 'S' && text[2] == c && text[3] < utf8.RuneSelf:
			out, used = utf8.AppendRune(out, page.DecodeByte(text[3]|0x80)), 4
			if bytes.HasPrefix(text[3:], []byte("''")) {
				used = 5
			}
		case escaping && isPrintDirective(text):
			used = 3
		case escaping && len(text) > 3 && text[1] == 'P' && text[2]-'A' < byte(len(codePages)) && text[3] == c:
			page, used = codePages[text[2]-'A'], 4
		default:
			var bad bool
			out, used, bad = hexDirective(out, text)
			if used == 0 {
				out, used, bare = append(out, c), 1, true
			}
			damaged = damaged || bad
		}
		text = text[used:]
	}
	return out, damaged, bare
}

// isPrintDirective reports whether text begins with a line or page break, which is no part of a string's value.
func isPrintDirective(text []byte) bool {
	return bytes.HasPrefix(text, []byte(`\N\`)) || bytes.HasPrefix(text, []byte(`\F\`))
}

// hexDirective decodes a \X\, \X2\ or \X4\ at the start of text. It uses 0 bytes if there is none.
func hexDirective(out, text []byte) (decoded []byte, used int, damaged bool) {
	if len(text) < 5 || text[1]|0x20 != 'x' {
		return out, 0, false
	}
	if text[2] == '\\' {
		code, err := strconv.ParseUint(string(text[3:5]), 16, 8)
		if err != nil {
			return out, 0, false
		}
		return utf8.AppendRune(out, rune(code)), 5, false
	}
	if text[2] != '2' && text[2] != '4' || text[3] != '\\' {
		return out, 0, false
	}
	width := 2 * int(text[2]-'0')
	digits, rest, _ := bytes.Cut(text[4:], []byte{'\\'})
	if len(digits)%width != 0 || len(rest) < 3 || !bytes.EqualFold(rest[:3], []byte(`X0\`)) {
		return out, 0, false
	}
	var codes []rune
	for i := 0; i < len(digits); i += width {
		code, err := strconv.ParseUint(string(digits[i:i+width]), 16, 32)
		if err != nil {
			return out, 0, false
		}
		codes = append(codes, rune(code))
	}
	for i := 0; i < len(codes); i++ {
		code := codes[i]
		if i+1 < len(codes) && utf16.DecodeRune(code, codes[i+1]) != utf8.RuneError {
			code = utf16.DecodeRune(code, codes[i+1]) // many writers put UTF-16 into \X2\
			i++
		}
		out, damaged = utf8.AppendRune(out, code), damaged || !utf8.ValidRune(code)
	}
	return out, len(digits) + 8, damaged
}
