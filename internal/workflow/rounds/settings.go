package rounds

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
)

// Start starts a campaign.
func Start(dir string, cfg config.Config, note string) (*campaign.Campaign, error) {
	settings, err := encode(cfg)
	if err != nil {
		return nil, err
	}
	return campaign.Create(dir, settings, note)
}

// encode checks a configuration and returns it as a campaign stores it.
func encode(cfg config.Config) ([]byte, error) {
	if _, err := pipeline.New(cfg); err != nil {
		return nil, err
	}
	settings, err := json.MarshalIndent(struct {
		Version int `json:"version"`
		config.Config
	}{config.Version, cfg}, "", "  ")
	return append(settings, '\n'), err
}

// Settings returns the campaign's configuration.
func Settings(s *campaign.State) (config.Config, error) {
	return config.Load(config.Sources{File: s.Settings})
}

// override returns a configuration with one map's own settings, each as key=value, applied.
func override(cfg config.Config, own []string) (config.Config, error) {
	sources := config.Sources{Base: &cfg}
	for _, setting := range own {
		key, value, _ := strings.Cut(setting, "=")
		sources.Overrides = append(sources.Overrides, config.Override{Key: key, Value: value})
	}
	return config.Load(sources)
}

// spell returns overrides as a map keeps them. The dish and the tables in files are the whole campaign's.
func spell(overrides []config.Override) ([]string, error) {
	var own []string
	for _, o := range overrides {
		key := strings.ToLower(strings.TrimSpace(o.Key))
		if key == "preset" || strings.HasPrefix(key, "antenna.") || strings.HasPrefix(key, "adjusters.") || strings.HasSuffix(key, "_file") {
			return nil, fmt.Errorf("%s cannot be set for one map: change it for them all with holo campaign reanalyse --set", key)
		}
		own = append(own, key+"="+o.Value)
	}
	return own, nil
}

// differences returns, as key=value, the settings of the named tables that take one configuration to another.
func differences(from, to config.Config, tables ...string) []string {
	flatten := func(cfg config.Config) map[string]string {
		var tree map[string]map[string]json.RawMessage
		data, _ := json.Marshal(cfg.WithoutRows()) // it was loaded from the like
		_ = json.Unmarshal(data, &tree)
		flat := map[string]string{}
		for _, table := range tables {
			for key, value := range tree[table] {
				var text string
				if json.Unmarshal(value, &text) != nil {
					text = strings.NewReplacer("[", "", "]", "", `"`, "").Replace(string(value))
				}
				flat[table+"."+key] = text
			}
		}
		return flat
	}
	old, wanted := flatten(from), flatten(to)
	for key := range old {
		wanted[key] += ""
	}
	var own []string
	for _, key := range slices.Sorted(maps.Keys(wanted)) {
		if wanted[key] != old[key] {
			own = append(own, key+"="+wanted[key])
		}
	}
	return own
}
