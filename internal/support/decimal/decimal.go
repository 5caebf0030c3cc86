// Package decimal reads and writes the numbers of real files, which mostly have few digits, more quickly than
// strconv does. The results are exactly those of strconv, which does all other numbers.
//
// A whole number of up to 15 digits and a power of ten up to 1e22 are exact as float64. So their quotient is rounded
// once, and rightly. And no two decimals of up to 15 digits give the same float64.
package decimal

import (
	"math"
	"strconv"
)

const mostDigits = 15

// Parse is strconv.ParseFloat for 64 bits.
func Parse[Text string | []byte](text Text) (float64, error) {
	start := 0
	if len(text) > 0 && text[0] == '-' {
		start = 1
	}
	digits, point, whole := 0, -1, uint64(0)
	for i := start; i < len(text); i++ {
		switch c := text[i]; {
		case c-'0' <= 9 && digits < mostDigits:
			digits, whole = digits+1, whole*10+uint64(c-'0')
		case c == '.' && point < 0:
			point = digits
		default:
			return strconv.ParseFloat(string(text), 64)
		}
	}
	if digits == 0 {
		return strconv.ParseFloat(string(text), 64)
	}
	number := float64(whole)
	if point >= 0 {
		number /= math.Pow10(digits - point)
	}
	if start > 0 {
		number = -number
	}
	return number, nil
}

// Append is strconv.AppendFloat without an exponent, and with the fewest digits that keep the value.
func Append(out []byte, number float64) []byte {
	const decimals, scale = 8, 100_000_000
	size := math.Abs(number)
	if !(size < 1e7) {
		return strconv.AppendFloat(out, number, 'f', -1, 64)
	}
	units := int64(size*scale + 0.5)
	if float64(units)/scale != size {
		return strconv.AppendFloat(out, number, 'f', -1, 64)
	}
	if math.Signbit(number) {
		out = append(out, '-')
	}
	out = strconv.AppendInt(out, units/scale, 10)
	if units%scale == 0 {
		return out
	}
	out = strconv.AppendInt(out, scale+units%scale, 10) // the leading 1 keeps the zeros, and makes room for the point
	out[len(out)-decimals-1] = '.'
	for out[len(out)-1] == '0' {
		out = out[:len(out)-1]
	}
	return out
}
