package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"
)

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
