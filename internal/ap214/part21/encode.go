package part21

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/kblstep/kblstep/internal/support/decimal"
)

// longestString is the most bytes that Part 21 allows a string, with its escapes and apostrophes.
const longestString = 32769

// mostBytesPerByte bounds what escaping makes of a text.
const mostBytesPerByte = 13

// Fit returns text if it takes at most some bytes as a string, and else a start of it that does.
func Fit(text string, limit int) string { return fit(text, limit, true) }

func fit(text string, limit int, forCAD bool) string {
	for len(text) > limit/mostBytesPerByte && (len(text) > limit || len(appendString(nil, text, forCAD)) > limit) {
		end := min(len(text)/2, limit)
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		text = text[:end]
	}
	return text
}

// endsStringInCAD reports whether Open CASCADE takes a doubled apostrophe that some text follows for the end of the string.
func endsStringInCAD(rest string) bool {
	rest = strings.TrimLeft(rest, " ")
	return rest != "" && (rest[0] == ',' || rest[0] == ')')
}

// appendString encodes text, with its apostrophes, in the basic alphabet.
func appendString(out []byte, text string, forCAD bool) []byte {
	out = append(out, '\'')
	simple := 0
	for simple < len(text) && standsForItself[text[simple]] {
		simple++
	}
	out = append(out, text[:simple]...)
	open := 0 // the number of hex digits for each character of the open directive
	for i, r := range text[simple:] {
		width := 0
		if r > 0xFFFF {
			width = 8
		} else if r < ' ' || r > '~' {
			width = 4
		}
		if width != open && open != 0 {
			out = append(out, `\X0\`...)
		}
		if width != open && width != 0 {
			out = append(out, '\\', 'X', byte('0'+width/2), '\\')
		}
		open = width
		for shift := 4 * (width - 1); shift >= 0; shift -= 4 {
			out = append(out, "0123456789ABCDEF"[r>>shift&0xF])
		}
		switch {
		case width != 0:
		case r == '\'' && forCAD && endsStringInCAD(text[simple+i+1:]):
			out = append(out, `\X\27`...)
		case r == '\'' || r == '\\':
			out = append(out, byte(r), byte(r))
		default:
			out = append(out, byte(r))
		}
	}
	if open != 0 {
		out = append(out, `\X0\`...)
	}
	return append(out, '\'')
}

// appendReal uses the fewest digits that keep the value. Part 21 demands a point in the mantissa.
func appendReal(out []byte, number float64) []byte {
	start := len(out)
	if size := math.Abs(number); size == 0 || 1e-7 <= size && size < 1e15 {
		out = decimal.Append(out, number)
		if bytes.IndexByte(out[start:], '.') < 0 {
			out = append(out, '.')
		}
		return out
	}
	out = strconv.AppendFloat(out, number, 'E', -1, 64)
	if exponent := start + bytes.IndexByte(out[start:], 'E'); exponent >= start && bytes.IndexByte(out[start:], '.') < 0 {
		out = append(out, 0)
		copy(out[exponent+1:], out[exponent:])
		out[exponent] = '.'
	}
	return out
}

func appendFixed(out []byte, number float64) []byte {
	const scale = 100_000_000
	if math.Abs(number) >= 1e10 {
		return appendReal(out, number)
	}
	units := int64(math.Round(number * scale))
	if units < 0 {
		out, units = append(out, '-'), -units
	}
	out = strconv.AppendInt(out, units/scale, 10)
	point := len(out)
	out = strconv.AppendInt(out, scale+units%scale, 10) // the leading 1 keeps the zeros, and makes room for the point
	out[point] = '.'
	return bytes.TrimRight(out, "0")
}
