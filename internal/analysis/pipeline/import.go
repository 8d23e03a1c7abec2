package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/surface"
)

const (
	// A map is resampled to between so many pixels across the dish.
	fewestImportPixels, mostImportPixels = 96, 512
	// usualCells is how many resolution cells across a map is taken to have if nothing says: a modest raster's.
	usualCells = 32
)

// Import turns another program's map of the surface, or of the aperture's phase, into a surface map and moves.
func Import(hdus []fits.HDU, cfg config.Config) (*Result, error) {
	r, err := New(cfg)
	if err != nil {
		return nil, err
	}
	p, err := readPicture(hdus, cfg.Import)
	if err != nil {
		return nil, err
	}
	r.Method = "import"
	a := r.Antenna
	// A map that is far from filling the dish has the wrong unit or centre.
	if span := p.pixel() * float64(max(p.width, p.height)); !(span > a.Diameter/2 && p.pixel() < a.Diameter/8) {
		return nil, fmt.Errorf("the map is %.3g m across with pixels of %.3g m, which does not suit a dish of %g m; check its CDELT and CUNIT, and antenna.diameter_m", span, p.pixel(), a.Diameter)
	}
	wavelength := cmp.Or(cfg.Measurement.Wavelength(), p.wavelength())
	if p.isPhase && wavelength == 0 {
		return nil, errors.New("a map of phase needs its frequency; set measurement.frequency_ghz")
	}
	if p.isPhase && cfg.Import.Along != "" {
		return nil, errors.New("import.along is for a map of lengths, and this is one of phase; leave it out")
	}
	r.judgeConvention(p)
	field := r.resample(p, wavelength)
	if field.Noise, err = r.importedNoise(field); err != nil {
		return nil, err
	}
	if cfg.Import.NoiseUM == 0 && a.Layout != nil {
		field.Noise = min(field.Noise, r.noiseAboutPanels(field))
	}
	m, err := r.fitSurface(field)
	if err != nil {
		return nil, err
	}
	if m.Wavelength = wavelength; wavelength > 0 {
		r.Config.Measurement.FrequencyGHz = cmp.Or(cfg.Measurement.FrequencyGHz, new(unit.SpeedOfLight/wavelength/unit.Gigahertz))
	}
	if !p.isPhase {
		m.Phase, m.Amplitude = nil, nil
	}
	return r, r.FitPanels(m)
}

// wavelength returns the header's, under astrohack's name or holo's, or 0.
func (p *picture) wavelength() float64 {
	return max(p.header.NumberOr("WAVELENG", p.header.NumberOr("WAVELEN", 0)), 0)
}

func (r *Result) judgeConvention(p *picture) {
	var unstated []string
	if r.Config.Import.Positive == "" {
		unstated = append(unstated, "import.positive")
	}
	if r.Config.Import.Axes == "" {
		unstated = append(unstated, "import.axes")
	}
	if len(unstated) > 0 && p.header.Text("HOLOVERS") == "" {
		r.Findings.Add(finding.UnstatedConvention(unstated))
	}
}

// resample returns the picture as a field. A surface becomes the field at a wavelength so long that it cannot wrap.
func (r *Result) resample(p *picture, wavelength float64) *surface.Field {
	a, keys, taper := r.Antenna, r.Config.Import, r.Config.Beam.Taper()
	resolution := cmp.Or(keys.ResolutionM, p.header.NumberOr("RESOLUT", p.header.NumberOr("BMAJ", 0)*p.metres[0]))
	if !(resolution > 0 && resolution < a.Diameter/4) {
		resolution = max(p.pixel(), a.Diameter/usualCells)
		r.Findings.Add(finding.AssumedResolution(resolution))
	}
	grid := surface.NewGrid(a.Radius()+resolution, min(max(p.pixel(), a.Diameter/mostImportPixels), a.Diameter/fewestImportPixels))
	f := &surface.Field{
		Grid: grid, Wavelength: wavelength, Resolution: max(resolution, p.pixel()), Unwrapped: !p.isPhase,
		Sharp:     p.header.Text("HOLOVERS") != "" && p.header.Text("METHOD") == "exact",
		Amplitude: make([]float64, grid.Len()), Phase: make([]float64, grid.Len()),
	}
	scale := 1.0
	if !p.isPhase {
		f.Wavelength = a.Diameter
		scale = 4 * math.Pi / f.Wavelength
	}
	if keys.Positive == "away" {
		scale = -scale
	}
	for i := range f.Phase {
		x, y := grid.XY(i)
		f.Amplitude[i], f.Phase[i] = cmplx.Polar(p.field(x, y, scale))
		if p.amplitudes == nil && !math.IsNaN(f.Phase[i]) {
			f.Amplitude[i] = taper.At(a.Radius(), x, y)
		}
		switch obliquity := a.Obliquity(x, y); {
		case p.isPhase, keys.Along == "half_path":
		case keys.Along == "path":
			f.Phase[i] /= 2
		case keys.Along == "axis":
			f.Phase[i] *= obliquity * obliquity
		default:
			f.Phase[i] *= obliquity
		}
	}
	return f
}

// importedNoise returns the noise that is stated or else that which second differences of the phase show, one
// resolution apart. Those include the dish's own roughness, so the error bars lean to caution.
func (r *Result) importedNoise(f *surface.Field) (float64, error) {
	const varianceGain = 6 // of a second difference: 1 + 4 + 1
	lag, mask := int(math.Ceil(f.Resolution/f.Pixel-1e-6)), r.Config.Reduce.Surface()
	var bends, amplitudes []float64
	open := 0
	for i := lag; i < f.Len()-lag; i++ {
		if x, y := f.XY(i); !mask.Keeps(r.Antenna, 0, x, y) {
			continue
		}
		if open++; !math.IsNaN(f.Phase[i]) {
			amplitudes = append(amplitudes, f.Amplitude[i])
		}
		if bend := math.Remainder(f.Phase[i-lag]-2*f.Phase[i]+f.Phase[i+lag], 2*math.Pi); !math.IsNaN(bend) {
			bends = append(bends, math.Abs(bend)*f.Amplitude[i])
		}
	}
	if len(amplitudes) < open/2 || len(bends) == 0 {
		return 0, errors.New("the map covers less than half of the dish; its coordinates must be 0 at the dish's centre, so check CRPIX and CRVAL")
	}
	if stated := r.Config.Import.NoiseUM * unit.Micrometre; stated > 0 {
		return 4 * math.Pi / f.Wavelength * stated * robust.Quantile(amplitudes, 0.98), nil
	}
	return robust.Median(bends) / robust.NormalMedian / math.Sqrt(varianceGain), nil
}

// noiseAboutPanels returns the noise that the scatter about the fitted panels shows, or +Inf if that cannot be told.
// Unlike second differences, it does not take the steps between small panels for noise.
func (r *Result) noiseAboutPanels(f *surface.Field) float64 {
	const termsPerPanel = 3 // of a rigid one
	quiet := *f
	quiet.Noise = 0
	trial := &Result{Config: r.Config, Antenna: r.Antenna}
	trial.Config.Adjusters = config.Config{}.Adjusters // a locked adjuster leaves an error that is not noise
	if trial.FitField(&quiet) != nil {
		return math.Inf(1)
	}
	var squares, pixels float64
	for i, e := range trial.Setting.Expected {
		if !math.IsNaN(e) {
			x, y := f.XY(i)
			squares += math.Pow(e*f.Sensitivity(r.Antenna, x, y)*f.Amplitude[i], 2)
			pixels++
		}
	}
	cells := pixels * f.Pixel * f.Pixel / (f.Resolution * f.Resolution)
	spare := cells - termsPerPanel*float64(len(r.Antenna.Layout.Panels))
	if spare < cells/4 {
		return math.Inf(1)
	}
	return math.Sqrt(squares / pixels * cells / spare)
}
