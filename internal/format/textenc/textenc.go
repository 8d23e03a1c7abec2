// Package textenc turns the bytes of a text file, however it was saved, into UTF-8 with "\n" line ends.
package textenc

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ErrBinary reports data that is not text in any encoding that [Decode] knows.
var ErrBinary = errors.New("this is not a text file")

// Decode returns data as UTF-8 without byte-order marks and with every line end (CRLF, CR or LF) as "\n".
//
// It knows UTF-8, and UTF-16 in either byte order with or without a mark. Bytes that are not UTF-8 are read as
// Windows-1252. In another Windows code page numbers and ASCII words therefore come out right, and other letters
// come out as different letters, the same ones each time; [Guessed] tells when that may have happened.
// NUL bytes, which pad fixed-width exports and the end of a file after a power cut, and a DOS end-of-file mark are
// dropped.
func Decode(data []byte) (string, error) {
	var text string
	if wide := utf16Encoding(data); wide != nil {
		if len(data)%2 != 0 {
			return "", errors.New("the file is cut off in the middle of a UTF-16 character; copy it again")
		}
		decoded, _ := wide.NewDecoder().Bytes(data) // it replaces what it cannot read
		text = string(decoded)
	} else if utf8.Valid(data) {
		text = string(data)
	} else {
		text = fromWindows(data)
	}
	text = strings.TrimRight(text, "\x00\x1a")
	if isBinary(text) {
		return "", ErrBinary
	}
	text = strings.ReplaceAll(text, "\x00", "")
	text = strings.ReplaceAll(text, "\ufeff", "") // also within files that were joined end to end
	if strings.Contains(text, "\r") {
		text = strings.ReplaceAll(text, "\r\r\n", "\n") // CRLF written through a Windows text stream
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	return text, nil
}

// GuessWarning tells the user that a code page was [Guessed].
const GuessWarning = "the file is not UTF-8 and was read as Windows-1252; if its labels look wrong, save it as UTF-8"

// Guessed reports whether [Decode] has to assume a code page for data.
func Guessed(data []byte) bool { return utf16Encoding(data) == nil && !utf8.Valid(data) }

// utf16Encoding returns the encoding of UTF-16 data, or nil for anything else. Without a mark, UTF-16 shows by the
// zero high byte of its ASCII characters.
func utf16Encoding(data []byte) encoding.Encoding {
	units := min(len(data), 4096) / 2
	var little, big int
	for i := range units {
		if first, second := data[2*i], data[2*i+1]; first != 0 && second == 0 {
			little++
		} else if first == 0 && second != 0 {
			big++
		}
	}
	markedBig := bytes.HasPrefix(data, []byte{0xfe, 0xff})
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), !markedBig && 2*little > units:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case markedBig, 2*big > units:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows keeps what is valid UTF-8, since a file edited on two systems can hold both encodings.
func fromWindows(data []byte) string {
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

// isBinary reports whether more of the start of text is control characters than a few strays would explain.
func isBinary(text string) bool {
	start := text[:min(len(text), 4096)]
	controls := 0
	for i := range len(start) {
		if c := start[i]; c < '\t' || c > '\r' && c < ' ' && c != 0x1b {
			controls++
		}
	}
	return controls > 2+len(start)/20
}
