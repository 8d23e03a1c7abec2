package compare

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/surface"
)

// An Elevated is a map and how the dish stood for it.
type Elevated struct {
	*surface.Map
	Elevation float64
	Setting   int // the same for maps between which no adjuster was turned
}

// Gravity is a dish's surface as a function of elevation E: a constant plus Sine·sin E plus Cosine·cos E, as it must
// be for an elastic structure. What a moved feed can make up for is not in it.
type Gravity struct {
	Sine, Cosine *surface.Map
	// Residuals holds the rms along the normal by which each map departs from the fit. It is nil if there are no more
	// maps than unknowns.
	Residuals []float64

	antenna *antenna.Antenna
	frame   frame
	maps    []*surface.Map
	// shares gives the part of each map in the sine term, the cosine term and the last setting's constant.
	shares [3][]float64
}

// FitGravity fits maps at several elevations. Each setting of the panels has a constant of its own, so maps from
// before an adjustment help to fix the other two terms, and no record of the moves is relied on.
func FitGravity(a *antenna.Antenna, maps []Elevated) (*Gravity, error) {
	g := &Gravity{antenna: a}
	var settings []int // the last first
	for _, m := range slices.Backward(maps) {
		if !slices.Contains(settings, m.Setting) {
			settings = append(settings, m.Setting)
		}
	}
	for _, m := range maps {
		g.maps = append(g.maps, m.Map)
	}
	tooFew := errors.New("a gravity fit needs maps at three or more elevations, well apart, with no adjustment between them")
	if len(maps) < len(settings)+2 {
		return nil, tooFew
	}
	g.maps = common(a, g.maps)
	g.frame = newFrame(a, g.maps)
	rows, w := make([][]float64, len(maps)), weights(g.maps)
	normal, geometry := lsq.New(2+len(settings)), lsq.New(2+len(settings))
	for n, m := range maps {
		rows[n] = make([]float64, 2+len(settings))
		rows[n][0], rows[n][1] = math.Sincos(m.Elevation)
		rows[n][2+slices.Index(settings, m.Setting)] = 1
		normal.Add(rows[n], 0, w[n])
		geometry.Add(rows[n], 0, 1)
	}
	// Three maps 8° apart give terms that are over a hundred times as noisy as a map.
	inverse, spread := normal.Inverse(), geometry.Inverse()
	if inverse == nil || spread == nil || spread.At(0, 0)+spread.At(1, 1) > 100*100 {
		return nil, tooFew
	}
	solutions := make([][]float64, len(maps))
	for n := range maps {
		solutions[n] = lsq.Multiply(inverse, rows[n])
		floats.Scale(w[n], solutions[n])
		for k := range g.shares {
			g.shares[k] = append(g.shares[k], solutions[n][k])
		}
	}
	if len(maps) > len(settings)+2 {
		if err := g.measureResiduals(rows, solutions); err != nil {
			return nil, err
		}
	}
	var err error
	if g.Sine, err = g.combine(g.shares[0]); err != nil {
		return nil, err
	}
	g.Cosine, err = g.combine(g.shares[1])
	return g, err
}

// measureResiduals sets Residuals, and raises the maps' noise if they lie further from the fit than it allows.
func (g *Gravity) measureResiduals(rows, solutions [][]float64) error {
	var excesses []float64
	for n := range g.maps {
		shares := make([]float64, len(g.maps))
		for other := range shares {
			shares[other] = -floats.Dot(rows[n], solutions[other])
		}
		shares[n]++
		residual, err := g.combine(shares)
		if err != nil {
			return err
		}
		// A map that alone fixes a term lies on the fit, whatever its noise.
		if g.Residuals = append(g.Residuals, residual.RMS.Normal); shares[n] > 1e-3 {
			excesses = append(excesses, excess(g.antenna, residual))
		}
	}
	for _, m := range g.maps {
		floats.Scale(beyondChance(excesses), m.Sigma)
	}
	return nil
}

func (g *Gravity) combine(shares []float64) (*surface.Map, error) {
	m := combine(g.maps, shares)
	return m, g.frame.removeBestFit(g.antenna, m)
}

// At returns the surface at an elevation, with the panels as they were set for the last map.
func (g *Gravity) At(elevation float64) (*surface.Map, error) {
	shares := slices.Clone(g.shares[2])
	floats.AddScaled(shares, math.Sin(elevation), g.shares[0])
	floats.AddScaled(shares, math.Cos(elevation), g.shares[1])
	return g.combine(shares)
}

// Sag returns the change in ε from one elevation to another.
func (g *Gravity) Sag(from, to float64) []float64 {
	sag := floats.ScaleTo(make([]float64, g.Sine.Len()), math.Sin(to)-math.Sin(from), g.Sine.Error)
	floats.AddScaled(sag, math.Cos(to)-math.Cos(from), g.Cosine.Error)
	return sag
}
