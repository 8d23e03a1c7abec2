package config

// Import is the [import] table.
type Import struct {
	Image       string  `toml:"image" json:"image,omitempty" doc:"EXTNAME of the image to take, if several hold a surface or a phase."`
	Unit        string  `toml:"unit" json:"unit,omitempty" oneof:"m mm um mil rad deg" doc:"Unit of the pixels, if BUNIT gives none. A length makes the image a surface, and an angle an aperture phase."`
	Along       string  `toml:"along" json:"along,omitempty" oneof:"normal axis half_path path" doc:"What a surface image measures: the error along the normal (the default) or the axis, or the half or whole change of path."`
	Positive    string  `toml:"positive" json:"positive,omitempty" oneof:"toward_focus away" doc:"Which way the surface lies where the image is positive. The result is doubted until this is set."`
	Axes        string  `toml:"axes" json:"axes,omitempty" oneof:"x,y -x,y x,-y -x,-y y,x -y,x y,-x -y,-x" doc:"The ways in which the coordinates of FITS axes 1 and 2 grow, seen from in front: x is to the right and y up. A map seen from behind is -x,y. The result is doubted until this is set."`
	ResolutionM float64 `toml:"resolution_m" json:"resolution_m,omitempty" min:"0" doc:"Side of the square that holds one independent measurement. The default is the header's RESOLUT or BMAJ."`
	NoiseUM     float64 `toml:"noise_um" json:"noise_um,omitempty" min:"0" doc:"Noise of the surface in such a square, where the dish is brightest. The default is found from the map's scatter."`
}
