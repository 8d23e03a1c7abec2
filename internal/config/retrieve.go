package config

import "github.com/radio-holography/holo/retrieval"

// Retrieve is the [retrieve] table.
type Retrieve struct {
	Method               retrieval.Method `toml:"method" json:"method,omitempty" oneof:"misell zernike" doc:"misell (the default) goes down to single panels; zernike fits large scales only, for a weak source."`
	DefocusMM            []float64        `toml:"defocus_mm" json:"defocus_mm,omitempty" example:"[-12, 12]" doc:"The defocus of each map, in the order given; positive away from the main reflector. It overrides the maps' headers."`
	Order                int              `toml:"order" json:"order,omitempty" min:"0" doc:"Highest radial order of the Zernike fit, from 2 to 12. The default is 5, raised as far as 8 while that fits the maps much better."`
	SourceDiameterArcsec float64          `toml:"source_diameter_arcsec" json:"source_diameter_arcsec,omitempty" min:"0" doc:"Diameter of the source, taken as a uniform disc. Leave out for a point."`
	Starts               int              `toml:"starts" json:"starts,omitempty" min:"0" doc:"How many times the fit is begun afresh, from 3 to 64. More are slower, and surer of both the fit and its uncertainty. The default is 6."`
	Seed                 int              `toml:"seed" json:"seed,omitempty" min:"0" doc:"Chooses the starts."`
}
