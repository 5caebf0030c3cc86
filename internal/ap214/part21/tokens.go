package part21

import (
	"fmt"
	"math"
	"slices"

	"github.com/kblstep/kblstep/internal/support/decimal"
)

func parseNumber(statement []byte, pos int) (float64, int, error) {
	end := pos
	for end < len(statement) {
		if c := statement[end]; c-'0' > 9 && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			break
		}
		end++
	}
	number, err := decimal.Parse(statement[pos:end])
	if err != nil {
		return 0, 0, unexpected(statement, pos, "a value or a finite number")
	}
	return number, end, nil
}

// parseName reads the instance name at pos, which is a "#".
func parseName(statement []byte, pos int) (name uint64, end int, ok bool) {
	for end = pos + 1; end < len(statement) && statement[end]-'0' <= 9; end++ {
		digit := uint64(statement[end] - '0')
		if name >= math.MaxUint64/10 && (name > math.MaxUint64/10 || digit > math.MaxUint64%10) {
			return 0, end, false
		}
		name = name*10 + digit
	}
	return name, end, end > pos+1
}

var inKeyword = func() (table [256]bool) {
	for c := range table {
		table[c] = 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == '!' || '0' <= c && c <= '9'
	}
	return table
}()

// keywordEnd returns the end of the keyword at pos, or pos if there is none.
func keywordEnd(statement []byte, pos int) int {
	if pos < len(statement) && statement[pos]-'0' <= 9 {
		return pos
	}
	for pos < len(statement) && inKeyword[statement[pos]] {
		pos++
	}
	return pos
}

func withoutLineEnds(out, statement []byte) []byte {
	out = slices.Grow(out, len(statement))
	for _, c := range statement {
		if c != '\n' && c != '\r' {
			out = append(out, c)
		}
	}
	return out
}

func unexpected(statement []byte, pos int, wanted string) error {
	if pos >= len(statement) {
		return fmt.Errorf("expected %s, found the end of the instance", wanted)
	}
	return fmt.Errorf("expected %s, found %s", wanted, excerpt(statement[pos:]))
}

func excerpt(statement []byte) string {
	const length = 40
	if len(statement) > length {
		return fmt.Sprintf("%q...", statement[:length])
	}
	return fmt.Sprintf("%q", statement)
}

// opensWith reports whether a text begins with a keyword and a parenthesis.
func opensWith(text []byte, keyword string) bool {
	return len(text) > len(keyword) && text[len(keyword)] == '(' && string(text[:len(keyword)]) == keyword
}
