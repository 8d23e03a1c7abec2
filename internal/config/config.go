// Package config reads holo's configuration: a file, then HOLO_* variables, then flags, each overriding the last.
//
// Every key is a field with a toml tag, its name, and a doc tag, its entry in the reference.
package config

import (
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/raster"
)

// Config is a whole configuration. A key that was not given is zero.
type Config struct {
	Antenna     antenna.Spec       `toml:"antenna" json:"antenna" doc:"The dish."`
	Measurement raster.Measurement `toml:"measurement" json:"measurement" doc:"How the raster was taken. These keys override the same keys in a raster's header."`
	Reduce      Reduce             `toml:"reduce" json:"reduce,omitzero" doc:"From beam to surface map."`
	Adjusters   Adjusters          `toml:"adjusters" json:"adjusters,omitzero" doc:"From surface map to turns of the spanner."`
}
