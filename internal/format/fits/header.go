package fits

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
)

const (
	cardBytes  = 80
	blockBytes = 2880
	hierarch   = "HIERARCH "
)

// A Card is one keyword of a header. Make one with [Text], [Number], [Integer], [Logical] or [Comment].
type Card struct {
	key     string
	value   string // as it is spelled in the file, or the content of a quoted string
	quoted  bool
	comment string
}

// Text returns a card that holds a string of any length and content. Headers are ASCII, so other characters are
// written as Go escapes such as \u00e9.
func Text(key, value, comment string) Card {
	return Card{key: key, value: printable(value), quoted: true, comment: comment}
}

// Number returns a card that holds a real number exactly. FITS has no NaN or infinity: such a card is not written.
func Number(key string, value float64, comment string) Card {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Card{}
	}
	spelled := strconv.FormatFloat(value, 'G', -1, 64)
	if !strings.Contains(spelled, ".") {
		mantissa, _, _ := strings.Cut(spelled, "E")
		spelled = mantissa + ".0" + spelled[len(mantissa):]
	}
	return Card{key: key, value: spelled, comment: comment}
}

// Integer returns a card that holds a whole number.
func Integer(key string, value int, comment string) Card {
	return Card{key: key, value: strconv.Itoa(value), comment: comment}
}

// Logical returns a card that holds T or F.
func Logical(key string, value bool, comment string) Card {
	if value {
		return Card{key: key, value: "T", comment: comment}
	}
	return Card{key: key, value: "F", comment: comment}
}

// Comment returns a COMMENT card. Long text runs over several lines.
func Comment(text string) Card { return Card{key: "COMMENT", comment: text} }

// A Header is a list of cards. Keys are at most eight capitals, digits, hyphens or underscores.
type Header []Card

// Text returns the value of a key without quotes or trailing spaces, or "" if there is none.
func (h Header) Text(key string) string {
	for _, card := range h {
		if card.key == key {
			return card.value
		}
	}
	return ""
}

// Long yields the keys that are too long for FITS, which are stored after HIERARCH, with their values.
func (h Header) Long() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for _, card := range h {
			if key, isLong := strings.CutPrefix(card.key, hierarch); isLong && !yield(key, card.value) {
				return
			}
		}
	}
}

// Number returns the value of a key, and whether there is one that is a finite number.
func (h Header) Number(key string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(h.Text(key)), "D", "E", 1), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, false
	}
	return value, true
}

// NumberOr returns the value of a key, or fallback if it has no numeric one.
func (h Header) NumberOr(key string, fallback float64) float64 {
	if value, ok := h.Number(key); ok {
		return value
	}
	return fallback
}

// lines returns the card as it is stored, in lines of at most 80 characters.
func (c Card) lines() ([]string, error) {
	comment := printable(c.comment)
	var lines []string
	switch {
	case c == Card{}:
		return nil, nil
	case c.key == "" || len(c.key) > 8 || strings.Trim(c.key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") != "":
		return nil, fmt.Errorf("%q is not a FITS keyword", c.key)
	case c.key == "COMMENT":
		for len(comment) > cardBytes-8 {
			cut := strings.LastIndexByte(comment[:cardBytes-8], ' ') + 1
			if cut == 0 {
				cut = cardBytes - 8
			}
			lines, comment = append(lines, "COMMENT "+comment[:cut]), comment[cut:]
		}
		return append(lines, "COMMENT "+comment), nil
	case c.quoted:
		lines = quotedLines(c.key, c.value)
	default:
		lines = []string{fmt.Sprintf("%-8s= %20s", c.key, c.value)}
	}
	if last := &lines[len(lines)-1]; comment != "" && len(*last) < cardBytes-4 {
		*last = fmt.Sprintf("%.80s", fmt.Sprintf("%-30s / %s", *last, comment))
	}
	return lines, nil
}

// quotedLines doubles each quote, and carries a long string on in CONTINUE cards.
func quotedLines(key, value string) []string {
	var lines []string
	line := fmt.Sprintf("%-8s= '", key)
	for _, r := range value {
		if len(line) > cardBytes-4 {
			lines, line = append(lines, line+"&'"), "CONTINUE  '"
		}
		if line += string(r); r == '\'' {
			line += "'"
		}
	}
	if len(lines) > 0 && strings.HasSuffix(value, "&") { // which would otherwise promise another card
		return append(lines, line+"&'", "CONTINUE  ''")
	}
	return append(lines, fmt.Sprintf("%-19s'", line))
}

func printable(text string) string {
	var ascii strings.Builder
	for _, r := range text {
		switch {
		case r >= ' ' && r <= '~':
			ascii.WriteRune(r)
		case r == 'µ' || r == 'μ':
			ascii.WriteByte('u')
		default:
			ascii.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return ascii.String()
}

// with returns h with the stored card added. Cards without a value are passed over.
func (h Header) with(line string) Header {
	if key, value, ok := strings.Cut(line, "="); ok && strings.HasPrefix(key, hierarch) {
		value, _, _ = strings.Cut(value, "/")
		return append(h, Card{key: strings.TrimSpace(key), value: strings.Trim(value, " '")})
	}
	card := Card{key: strings.TrimSpace(line[:8])}
	if line[8] != '=' && card.key != "CONTINUE" {
		return h
	}
	value := strings.TrimSpace(line[9:])
	if card.quoted = strings.HasPrefix(value, "'"); card.quoted {
		value, _, _ = strings.Cut(strings.ReplaceAll(value[1:], "''", "\x00"), "'")
		card.value = strings.TrimRight(strings.ReplaceAll(value, "\x00", "'"), " ")
	} else {
		value, _, _ = strings.Cut(value, "/")
		card.value = strings.TrimSpace(value)
	}
	if card.key != "CONTINUE" {
		return append(h, card)
	}
	if len(h) > 0 && strings.HasSuffix(h[len(h)-1].value, "&") {
		last := &h[len(h)-1]
		last.value = strings.TrimSuffix(last.value, "&") + card.value
	}
	return h
}
