package sigmf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/format/textenc"
)

const (
	maxMetadata = 64 << 20 // bytes
	maxChannels = 1000
)

// metadata is what holo needs of a .sigmf-meta file.
type metadata struct {
	Global *struct {
		header
		Datatype      string   `json:"core:datatype"`
		SampleRate    *float64 `json:"core:sample_rate"`
		Channels      *count   `json:"core:num_channels"`
		Offset        count    `json:"core:offset"`
		Dataset       string   `json:"core:dataset"`
		MetadataOnly  bool     `json:"core:metadata_only"`
		TrailingBytes count    `json:"core:trailing_bytes"`
		SHA512        string   `json:"core:sha512"`
	} `json:"global"`
	Captures []capture `json:"captures"`
}

type capture struct {
	Start       *count   `json:"core:sample_start"`
	Index       *count   `json:"core:global_index"`
	HeaderBytes count    `json:"core:header_bytes"`
	Datetime    string   `json:"core:datetime"`
	Frequency   *float64 `json:"core:frequency"`
}

// header holds the keys that recordings and collections share.
type header struct {
	Version    string `json:"core:version"`
	Extensions []struct {
		Name     string `json:"name"`
		Optional *bool  `json:"optional"`
	} `json:"core:extensions"`
}

func (h header) check() error {
	// Recorders from before 1.0 write 0.0.x for the same layout, and some write a leading v.
	switch major, _, _ := strings.Cut(strings.TrimPrefix(h.Version, "v"), "."); {
	case h.Version == "":
		return errors.New(`core:version is missing: add "core:version": "1.2.0"`)
	case major != "0" && major != "1":
		return fmt.Errorf("this is SigMF version %.40q, and holo reads version 1", h.Version)
	}
	for _, extension := range h.Extensions {
		if extension.Optional != nil && !*extension.Optional {
			return fmt.Errorf(`it needs the extension %.40q, which holo does not know: if the samples can be read without it, set its "optional" to true`, extension.Name)
		}
	}
	return nil
}

// A count is a whole number from 0 to 2⁶², which JSON may also spell 2.0 or 1e6.
type count int64

func (c *count) UnmarshalJSON(text []byte) error {
	const limit = 1 << 62
	if n, err := strconv.ParseInt(string(text), 10, 64); err == nil && n >= 0 && n <= limit {
		*c = count(n)
	} else if x, err := strconv.ParseFloat(string(text), 64); err == nil && x >= 0 && x <= 1<<53 && x == math.Floor(x) {
		*c = count(x)
	} else if string(text) != "null" {
		return &json.UnmarshalTypeError{Value: fmt.Sprintf("%.40s", text), Type: reflect.TypeFor[count]()}
	}
	return nil
}

// decode parses JSON in any common encoding, and says where it is wrong.
func decode[T metadata | collection](data []byte) (parsed T, err error) {
	text, err := textenc.Decode(data)
	if err != nil {
		return parsed, err
	}
	err = json.Unmarshal([]byte(text), &parsed)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return parsed, fmt.Errorf("line %d is not valid JSON: %w", 1+strings.Count(text[:max(syntax.Offset-1, 0)], "\n"), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		kinds := map[reflect.Kind]string{reflect.Int64: "a whole number, not negative", reflect.Float64: "a number",
			reflect.String: "text in quotes", reflect.Bool: "true or false", reflect.Slice: "a list", reflect.Struct: "an object"}
		key := wrong.Field[strings.LastIndex(wrong.Field, ".")+1:]
		return parsed, fmt.Errorf("%s must be %s (found %s)", cmp.Or(key, "the file"), kinds[wrong.Type.Kind()], wrong.Value)
	}
	return parsed, err
}

func parseMetadata(data []byte) (metadata, error) {
	m, err := decode[metadata](data)
	if err != nil {
		return m, err
	}
	g := m.Global
	if g == nil {
		return m, errors.New(`there is no "global" object, so this is not SigMF metadata`)
	}
	if g.Channels == nil {
		g.Channels = new(count(1))
	}
	switch {
	case g.check() != nil:
		return m, g.check()
	case g.SampleRate == nil:
		return m, errors.New("core:sample_rate is missing: add the rate in samples per second")
	case *g.SampleRate < 1 || *g.SampleRate > 1e12:
		return m, fmt.Errorf("core:sample_rate is %g; it must be from 1 to 1e12", *g.SampleRate)
	case *g.Channels < 1 || *g.Channels > maxChannels:
		return m, fmt.Errorf("core:num_channels is %d; it must be from 1 to %d", *g.Channels, maxChannels)
	case g.MetadataOnly && g.Dataset == "":
		return m, errors.New("core:metadata_only says that it comes without samples")
	case g.Dataset != "" && !isBareName(g.Dataset):
		return m, fmt.Errorf("core:dataset is %.80q; it must name a file in the same folder", g.Dataset)
	}
	return m, nil
}

// isBareName reports whether name stays in its folder on every system.
func isBareName(name string) bool {
	return name != "" && name != ".." && !strings.ContainsAny(name, `/\:`)
}

// collection is what holo needs of a .sigmf-collection file.
type collection struct {
	Collection *struct {
		header
		Streams []stream `json:"core:streams"`
	} `json:"collection"`
}

// A stream names a recording, as an object or as the older [name, hash].
type stream struct{ name string }

func (s *stream) UnmarshalJSON(text []byte) error {
	var object struct{ Name string }
	var tuple []string
	if json.Unmarshal(text, &object) == nil {
		s.name = object.Name
	} else if json.Unmarshal(text, &tuple) == nil && len(tuple) > 0 {
		s.name = tuple[0]
	}
	if !isBareName(s.name) {
		return fmt.Errorf("core:streams holds %.80s; each entry must name a recording in the same folder", text)
	}
	return nil
}

// parseCollection returns the base names of the collection's recordings, in order.
func parseCollection(data []byte) ([]string, error) {
	c, err := decode[collection](data)
	if err != nil {
		return nil, err
	}
	if c.Collection == nil || len(c.Collection.Streams) == 0 {
		return nil, errors.New(`there is no "collection" object with core:streams`)
	}
	var names []string
	for _, s := range c.Collection.Streams {
		names = append(names, strings.TrimSuffix(s.name, metaSuffix))
	}
	return names, c.Collection.check()
}
