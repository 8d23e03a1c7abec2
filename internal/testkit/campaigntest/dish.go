// Package campaigntest gives tests cheap maps of a dish whose true surface is known, and campaigns that hold them.
package campaigntest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/surface"
)

// A Dish is measured by making its aperture field directly, with no beam and no transform.
type Dish struct {
	Config  config.Config
	Antenna *antenna.Antenna
	Surface *simulate.Surface
	Random  *rand.Rand

	Noise      float64 // of ε in a pixel, where the dish is brightest
	Pixel      float64
	Wavelength float64
}

// Small returns the configuration of a 6 m dish with 72 rigid panels in rings of 12, 12, 24 and 24.
func Small() config.Config {
	return config.Config{
		Antenna: antenna.Spec{
			Name: "Test dish", DiameterM: 6, FocalLengthM: 2.5, BlockageRadiusM: 0.3,
			Panels: antenna.PanelsSpec{RingRadiiM: []float64{0.3, 1.1, 1.7, 2.35, 3}, PerRing: []int{12, 12, 24, 24}, StartDeg: 90, InsetM: 0.04},
		},
		Adjusters: config.Adjusters{PitchMM: 0.5},
	}
}

// NewDish returns a dish whose adjusters are about 60 µm out.
func NewDish(t testing.TB, cfg config.Config, seed uint64) *Dish {
	t.Helper()
	a, err := cfg.Antenna.Build()
	if err != nil {
		t.Fatal(err)
	}
	d := &Dish{
		Config: cfg, Antenna: a, Surface: simulate.NewSurface(a), Random: rand.New(rand.NewPCG(seed, 1)),
		Noise: 5e-6, Pixel: a.Diameter / 64, Wavelength: 3e-3,
	}
	d.Surface.Misset(60e-6, d.Random)
	return d
}

// Measure returns a map with fresh noise, taken with a fresh error of pointing and focus.
func (d *Dish) Measure(t testing.TB) *pipeline.Result {
	t.Helper()
	a, grid := d.Antenna, surface.NewGrid(d.Antenna.Radius(), d.Pixel)
	f := &surface.Field{
		Grid: grid, Wavelength: d.Wavelength, Resolution: d.Pixel, Sharp: true, Unwrapped: true,
		Amplitude: make([]float64, grid.Len()), Phase: make([]float64, grid.Len()), Noise: d.Noise * 4 * math.Pi / d.Wavelength,
	}
	f.Illumination = f.Amplitude
	draw := d.Random.NormFloat64
	offsets := surface.Offsets{PointingU: 1e-5 * draw(), PointingV: 1e-5 * draw(), Feed: antenna.Vector{X: 1e-4 * draw(), Z: 1e-4 * draw()}}
	for i := range f.Phase {
		if x, y := grid.XY(i); a.Open(x, y) {
			f.Amplitude[i] = 1 - 0.5*(x*x+y*y)/(a.Radius()*a.Radius())
			f.Phase[i] = f.Sensitivity(a, x, y)*d.truth(x, y) + f.OffsetPhase(a, offsets, x, y) + f.Noise/f.Amplitude[i]*draw()
		}
	}
	r, err := pipeline.New(d.Config)
	if err == nil {
		r.Method = "exact"
		err = r.FitField(f)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// truth returns ε at (x, y).
func (d *Dish) truth(x, y float64) float64 {
	if d.Antenna.Layout == nil {
		return d.Surface.Error(-1, x, y)
	}
	return d.Surface.Error(d.Antenna.Layout.PanelAt(x, y), x, y)
}

// Move raises the adjusters by amounts, one for each adjuster of each panel in the layout's order.
func (d *Dish) Move(amounts []float64) {
	for p, panel := range d.Antenna.Layout.Panels {
		d.Surface.Move(p, amounts[:len(panel.Adjusters)])
		amounts = amounts[len(panel.Adjusters):]
	}
}
