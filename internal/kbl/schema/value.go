package schema

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/support/decimal"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Why a value could not be parsed.
var (
	ErrNotNumber    = errors.New("is not a number")
	ErrDecimalComma = errors.New("has a decimal comma; KBL needs a decimal point")
	ErrNotInteger   = errors.New("is not a whole number")
	ErrNotBoolean   = errors.New("is neither true nor false")
)

// AppendValue formats the value of a field that is present and no Child, as XML Schema spells it.
// Lists are separated by spaces.
func (f *Field) AppendValue(out []byte, o Object) []byte {
	switch f.Kind {
	case Text:
		return append(out, **f.Text(o)...)
	case Reference:
		return append(out, *f.Reference(o)...)
	case Number:
		return AppendNumber(out, **f.Number(o))
	case Integer:
		return strconv.AppendInt(out, **f.access.integer(o.Message), 10)
	case Boolean:
		return strconv.AppendBool(out, **f.access.boolean(o.Message))
	case Numbers:
		for i, number := range *f.Numbers(o) {
			if i > 0 {
				out = append(out, ' ')
			}
			out = AppendNumber(out, number)
		}
	case References:
		for i, id := range *f.References(o) {
			if i > 0 {
				out = append(out, ' ')
			}
			out = append(out, id...)
		}
	case Child:
	}
	return out
}

// Copy gives one object the value that another has in a field that is no Child.
func (f *Field) Copy(to, from Object) {
	switch f.Kind {
	case Text:
		*f.Text(to) = *f.Text(from)
	case Number:
		*f.Number(to) = *f.Number(from)
	case Integer:
		*f.access.integer(to.Message) = *f.access.integer(from.Message)
	case Boolean:
		*f.access.boolean(to.Message) = *f.access.boolean(from.Message)
	case Numbers:
		*f.Numbers(to) = slices.Clone(*f.Numbers(from))
	case Reference, References:
		f.SetIDs(to, slices.Clone(f.IDs(from)))
	case Child:
	}
}

// AppendNumber formats an xs:double with the fewest digits that keep its value.
func AppendNumber(out []byte, number float64) []byte {
	switch size := math.Abs(number); {
	case math.IsInf(number, 1):
		return append(out, "INF"...)
	case math.IsInf(number, -1):
		return append(out, "-INF"...)
	case size != 0 && (size < 1e-7 || size >= 1e21):
		return strconv.AppendFloat(out, number, 'e', -1, 64)
	default:
		return decimal.Append(out, number)
	}
}

// ParseNumber reads any spelling of an xs:double.
func ParseNumber(text string) (float64, error) {
	text = TrimSpace(text)
	switch text {
	case "INF", "+INF":
		return math.Inf(1), nil
	case "-INF":
		return math.Inf(-1), nil
	case "NaN":
		return math.NaN(), nil
	}
	for i := range len(text) { // strconv takes more: hexadecimal, underscores, "inf"
		if c := text[i]; c-'0' > 9 && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			if c == ',' && strings.Trim(text, "0123456789.,+-eE") == "" {
				return 0, ErrDecimalComma
			}
			return 0, ErrNotNumber
		}
	}
	number, err := decimal.Parse(text)
	if err != nil && !errors.Is(err, strconv.ErrRange) { // XML Schema rounds an overflow to INF too
		return 0, ErrNotNumber
	}
	return number, nil
}

// TrimSpace removes XML's white space from both ends.
func TrimSpace(text string) string {
	for text != "" && isSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

// EmptyList is the one member of References whose element is present but empty.
const EmptyList = ""

// Parser sets fields from text. The zero value is ready; it is not safe for concurrent use.
type Parser struct {
	texts   slab.Of[string]
	numbers slab.Of[float64]
}

// Parse sets a field that is no Child. Numbers gains one value and References all that text lists.
func (p *Parser) Parse(o Object, f *Field, text string) error {
	switch f.Kind {
	case Text:
		*f.Text(o) = p.texts.Copy(text)
	case Reference:
		*f.Reference(o) = TrimSpace(text)
	case References:
		p.appendIDs(f.References(o), text)
	case Number, Numbers:
		number, err := ParseNumber(text)
		if err != nil {
			return err
		}
		if f.Kind == Number {
			*f.Number(o) = p.numbers.Copy(number)
			break
		}
		list := f.Numbers(o)
		if *list == nil {
			*list = p.numbers.Slice(3)[:0]
		}
		*list = append(*list, number)
	case Integer:
		integer, err := parseInteger(text)
		if err != nil {
			return err
		}
		*f.access.integer(o.Message) = &integer
	case Boolean:
		text = TrimSpace(text)
		if text != "true" && text != "false" && text != "1" && text != "0" {
			return ErrNotBoolean
		}
		*f.access.boolean(o.Message) = new(text == "true" || text == "1")
	case Child:
	}
	return nil
}

// parseInteger also takes "2.0", which exporters with one number type write.
func parseInteger(text string) (int64, error) {
	text = TrimSpace(text)
	if whole, fraction, found := strings.Cut(text, "."); found && strings.Trim(fraction, "0") == "" {
		text = whole
	}
	integer, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, ErrNotInteger
	}
	return integer, nil
}

func (p *Parser) appendIDs(list *[]string, text string) {
	text = TrimSpace(text)
	if text == "" && len(*list) == 0 {
		*list = []string{EmptyList}
	} else if text != "" && (len(*list) == 0 || (*list)[0] == EmptyList) {
		*list = p.texts.Slice(min(strings.Count(text, " ")+1, len(text)/2+1))[:0]
	}
	for text != "" {
		end := 0
		for end < len(text) && !isSpace(text[end]) {
			end++
		}
		*list, text = append(*list, text[:end]), TrimSpace(text[end:])
	}
}
