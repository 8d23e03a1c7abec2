package textenc

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestEncodingsAndLineEnds(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16LE with a mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16BE with a mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		want := "Az (°),move µm\n\n1,2 €\n"
		if name != "Windows-1252" {
			want += "📡\n"
		}
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data); got != want || err != nil || Guessed(data) != (name == "Windows-1252") {
				t.Errorf("%s, %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestStrayBytes(t *testing.T) {
	for data, want := range map[string]string{"é and \xe9\n": "é and é\n", "1,2,3,4\n\x00\x00\x00": "1,2,3,4\n", "1,2\r\n\x1a": "1,2\n"} {
		if got, err := Decode([]byte(data)); got != want || err != nil {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
	if _, err := Decode([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00\x00\x00\x01\x00\x08\x06abc")); !errors.Is(err, ErrBinary) {
		t.Errorf("a picture: %v", err)
	}
	if _, err := Decode([]byte("\xff\xfe1\x002")); err == nil {
		t.Error("half a UTF-16 character was accepted")
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00=\xd8\xe1\xdc", "\x00a\x00b", "\xef\xbb\xbf\xb0"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data); !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("got %q", text)
		}
	})
}
