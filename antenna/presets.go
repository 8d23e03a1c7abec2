package antenna

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

//go:embed presets/*.toml
var presets embed.FS

// PresetNames returns the names of the built-in antennas, in order.
func PresetNames() []string {
	files, _ := fs.Glob(presets, "presets/*.toml") // the pattern is well formed
	for i, file := range files {
		files[i] = strings.TrimSuffix(strings.TrimPrefix(file, "presets/"), ".toml")
	}
	return files
}

// PresetText returns the [antenna] table of a built-in antenna as TOML. Its comments say where the figures come
// from; a site must check them against its own drawings.
func PresetText(name string) (string, error) {
	text, err := presets.ReadFile("presets/" + strings.ToLower(name) + ".toml")
	if err != nil {
		return "", fmt.Errorf("there is no preset %q: choose from %s", name, strings.Join(PresetNames(), ", "))
	}
	return string(text), nil
}

// Preset returns a built-in antenna.
func Preset(name string) (*Antenna, error) {
	text, err := PresetText(name)
	if err != nil {
		return nil, err
	}
	var file struct{ Antenna Spec }
	if err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&file); err != nil {
		return nil, fmt.Errorf("preset %s: %w", name, err)
	}
	return file.Antenna.Build()
}
