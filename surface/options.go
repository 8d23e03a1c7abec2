package surface

// A Weighting says how much each pixel counts in the fit of the paraboloid.
type Weighting string

// The weightings.
const (
	ByIllumination Weighting = "illumination" // by field amplitude, which gives the paraboloid of greatest gain
	Uniform        Weighting = "uniform"
)

// Options control the fit and the mask. The zero value gives the defaults.
type Options struct {
	Terms     []Term    // nil fits Piston, Tilt, Axial and Lateral
	Weighting Weighting // ByIllumination if empty

	// The mask keeps the pixels between InnerRadius and OuterRadius and outside strips LegMask wide along the legs.
	// Each that is zero follows the antenna's shadows, with a margin for blur unless the field is Sharp.
	InnerRadius, OuterRadius, LegMask float64
	// MinSNR masks pixels whose illumination is less than this many times the noise; 2 if zero.
	MinSNR float64
}
