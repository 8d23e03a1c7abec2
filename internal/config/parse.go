package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/textenc"
)

// A setting is a value for one key, and where it came from.
type setting struct {
	key    string
	value  any    // as viper parsed it, or a text
	origin string // the file, variable or flag, for messages
	folder string // against which a path is resolved
}

func readFile(path string) ([]setting, error) {
	data, err := limits.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration %s: %w (holo init writes one)", path, err)
	}
	content, err := textenc.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// A no-break space comes with text pasted from a document, and looks like any other.
	if content = strings.ReplaceAll(content, "\u00a0", " "); strings.TrimSpace(content) == "" {
		return nil, fmt.Errorf("the configuration %s is empty: copy it again, or write a new one with holo init", path)
	}
	return parse(content, formatOf(path, content), path, filepath.Dir(path))
}

// formatOf goes by the file's extension, or failing that by its first line that is not a comment.
func formatOf(path, content string) string {
	if ext := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); slices.Contains([]string{"toml", "yaml", "yml", "json"}, ext) {
		return ext
	}
	for line := range strings.Lines(content) {
		line, _, _ = strings.Cut(strings.TrimSpace(line), "#")
		switch {
		case line == "":
		case line[0] == '{':
			return "json"
		case line[0] == '[' || strings.Contains(line, "="):
			return "toml"
		default:
			return "yaml"
		}
	}
	return "toml"
}

// parse returns the settings of a file, in order of their keys.
func parse(content, format, origin, folder string) ([]setting, error) {
	v := viper.NewWithOptions(viper.WithDecoderRegistry(strictDecoders{}))
	v.SetConfigType(format)
	if err := v.ReadConfig(strings.NewReader(content)); err != nil {
		return nil, syntaxError(errors.Unwrap(err), content, format, origin)
	}
	var settings []setting
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		settings = append(settings, setting{key, v.Get(key), origin, folder})
	}
	return settings, nil
}

// syntaxError quotes the line at fault, where the parser says which it is.
func syntaxError(err error, content, format, origin string) error {
	number := 0
	if tomlErr, ok := errors.AsType[*toml.DecodeError](err); ok {
		number, _ = tomlErr.Position()
	} else if jsonErr, ok := errors.AsType[*json.SyntaxError](err); ok {
		number = 1 + strings.Count(content[:min(max(int(jsonErr.Offset)-1, 0), len(content))], "\n")
	}
	cause := strings.TrimPrefix(strings.Join(strings.Fields(fmt.Sprint(err)), " "), format+": ")
	lines := strings.Split(content, "\n")
	if number < 1 || number > len(lines) {
		return fmt.Errorf("%s is not a configuration in %s: %s", origin, strings.ToUpper(format), cause)
	}
	return fmt.Errorf("%s line %d is not valid %s (%s): check %.80q; text goes in straight quotes with / in paths, and numbers take a decimal point and no unit",
		origin, number, strings.ToUpper(format), cause, strings.TrimSpace(lines[number-1]))
}
