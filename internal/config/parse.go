package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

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

func readFile(path string, warn func(...string)) ([]setting, error) {
	data, err := limits.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration %s: %w (holo init writes one)", path, err)
	}
	content, err := textenc.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if textenc.Guessed(data) && warn != nil {
		warn(path + ": " + textenc.GuessWarning)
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

// strictDecoders are viper's decoders, made to refuse what they would otherwise settle in silence.
type strictDecoders struct{}

func (strictDecoders) Decoder(format string) (viper.Decoder, error) {
	plain, err := viper.NewCodecRegistry().Decoder(format)
	return strictDecoder{plain, format}, err
}

type strictDecoder struct {
	plain  viper.Decoder
	format string
}

func (d strictDecoder) Decode(content []byte, tree map[string]any) error {
	err := d.plain.Decode(content, tree)
	switch {
	case err != nil:
	case d.format == "json":
		err = checkJSON(json.NewDecoder(bytes.NewReader(content)), "")
	case d.format == "yaml" || d.format == "yml":
		err = checkYAML(content)
	}
	if err != nil {
		return err
	}
	return checkSpellings(tree, "", map[string]bool{})
}

func repeated(key string) error { return fmt.Errorf("%s is given twice: keep one", key) }

// checkSpellings reports a key or table given in two letter cases, or both with dots and nested.
func checkSpellings(tree map[string]any, prefix string, seen map[string]bool) error {
	for _, name := range slices.Sorted(maps.Keys(tree)) {
		key := prefix + strings.ToLower(name)
		if seen[key] {
			return repeated(key)
		}
		seen[key] = true
		if table, ok := tree[name].(map[string]any); ok {
			if err := checkSpellings(table, key+".", seen); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkJSON walks through the next value of valid JSON, and reports a key that an object repeats.
func checkJSON(d *json.Decoder, prefix string) error {
	opening, err := d.Token()
	if _, nests := opening.(json.Delim); !nests {
		return err
	}
	seen := map[string]bool{}
	for d.More() {
		within := prefix
		if opening == json.Delim('{') {
			name, err := d.Token()
			if err != nil {
				return err
			}
			key := prefix + fmt.Sprint(name)
			if seen[key] {
				return repeated(key)
			}
			seen[key], within = true, key+"."
		}
		if err := checkJSON(d, within); err != nil {
			return err
		}
	}
	_, err = d.Token()
	return err
}

// checkYAML reports settings in a second document, which would be passed over, and numbers taken as octal.
func checkYAML(content []byte) error {
	d := yaml.NewDecoder(bytes.NewReader(content))
	for first := true; ; first = false {
		var document yaml.Node
		if err := d.Decode(&document); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if !first && len(document.Content) > 0 && document.Content[0].ShortTag() != "!!null" {
			return fmt.Errorf("line %d starts a second document: delete the --- between them", document.Line)
		}
		if err := checkOctal(&document); err != nil {
			return err
		}
	}
}

func checkOctal(node *yaml.Node) error {
	digits := strings.TrimLeft(node.Value, "+-")
	if strings.HasPrefix(digits, "0") && len(strings.TrimLeft(digits, "0")) > 1 && node.ShortTag() == "!!int" {
		return fmt.Errorf("line %d: YAML does not read %s as a decimal number: leave out the leading zero, or quote it if it is a label", node.Line, node.Value)
	}
	for _, child := range node.Content {
		if err := checkOctal(child); err != nil {
			return err
		}
	}
	return nil
}
