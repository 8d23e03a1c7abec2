package table

import (
	"math"
	"math/bits"
)

// scanNumber reads the decimal number at text[from:] and returns where it ends, or from if there is none that it can
// round correctly. It is about three times as fast as strconv.
func scanNumber(text string, from int) (number float64, end int) {
	at, negative := from, false
	if at < len(text) && text[at] == '-' {
		at, negative = at+1, true
	}
	var mantissa uint64
	start := at
	for ; at < len(text) && text[at]-'0' < 10; at++ {
		mantissa = mantissa*10 + uint64(text[at]-'0')
	}
	digits, exponent := at-start, 0
	if at < len(text) && text[at] == '.' {
		start = at + 1
		for at = start; at+4 <= len(text); at += 4 {
			four, ok := fourDigits(text[at : at+4])
			if !ok {
				break
			}
			mantissa = mantissa*10000 + four
		}
		for ; at < len(text) && text[at]-'0' < 10; at++ {
			mantissa = mantissa*10 + uint64(text[at]-'0')
		}
		digits, exponent = digits+at-start, start-at
	}
	if at+2 < len(text) && text[at]|0x21 == 'e' && (text[at+1] == '-' || text[at+1] == '+') { // e, E, d or D
		power, sign := 0, text[at+1]
		for start, at = at+2, at+2; at < len(text) && text[at]-'0' < 10 && power < 100; at++ {
			power = power*10 + int(text[at]-'0')
		}
		if at == start {
			return 0, from
		} else if sign == '-' {
			power = -power
		}
		exponent += power
	}
	switch {
	case digits == 0 || digits > 19 || exponent < -22 || exponent > 22 || mantissa >= 1<<53 && exponent > 0:
		return 0, from
	case mantissa >= 1<<53:
		number = divide(mantissa, -exponent)
	case exponent < 0: // both operands are exact, so the result is rounded once
		number = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		number = float64(int64(mantissa)) * powersOfTen[exponent]
	}
	if negative {
		number = -number
	}
	return number, at
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
	1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// fourDigits reads four bytes at once, and reports whether all are digits.
func fourDigits(text string) (uint64, bool) {
	word := uint32(text[0]) | uint32(text[1])<<8 | uint32(text[2])<<16 | uint32(text[3])<<24
	values := word - 0x30303030
	pairs := (values*10 + values>>8) & 0x00ff00ff
	return uint64((pairs*100 + pairs>>16) & 0xffff), (values|(word+0x46464646))&0x80808080 == 0
}

// divide returns mantissa/10^power, correctly rounded, as mantissa/5^power scaled by 2^-power. The quotient has more
// than 60 bits, and its last one records any remainder.
func divide(mantissa uint64, power int) float64 {
	five := uint64(powersOfTen[power] / float64(int64(1)<<power))
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(five)
	quotient, remainder := bits.Div64(mantissa<<up>>2, mantissa<<up<<62, five<<down)
	scale := math.Float64frombits(uint64(1023+down-up-62-power) << 52)
	return float64(int64(quotient|min(remainder, 1))) * scale
}
